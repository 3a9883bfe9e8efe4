"""The folders in which work is saved, and the form that it has there."""

import hashlib
import json
import os
import re
import secrets
import shutil
import tempfile
import time
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from cpsat_ppp.files import to_json
from cpsat_ppp.files.atomic import unreserved, write_atomically
from cpsat_ppp.files.text.json_text import Node
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_BOATS
from cpsat_ppp.model.parts import hints_of
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.rules import Rule
from cpsat_ppp.stated import StatedEvent

from . import migration
from .plan import Held, Plan
from .source import Source
from .work import Notice, Work

_FORMAT = "ppp-cp-work/2"
_LONGEST_FILE_NAME = 60
#: The fields of `Work` that are saved as they are, and those that are sources.
_PLAIN, _SOURCES = (
    ("kind", "search", "from_period", "no_certificate"),
    ("source", "known", "opened"),
)


class Saved(NamedTuple):
    """Work that can be taken up again."""

    folder: str
    title: str
    time: float


def default_home() -> Path:
    """Where programs keep their state; or a temporary folder, if that cannot be written to."""
    base = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(OSError, RuntimeError):
        home = (Path(base) if base else Path.home() / ".local" / "state") / "ppp-cp"
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.access(home, os.W_OK):
            return home
    return Path(tempfile.mkdtemp(prefix="ppp-cp-"))


class Store:
    """A folder for each piece of work, under one `home` that only its owner can read."""

    def __init__(self, home: Path) -> None:
        self.home = home.absolute()
        self._written: dict[Path, Plan] = {}
        self.folder = self.new_folder()

    def new_folder(self) -> Path:
        return self.home / f"{time.strftime('%Y-%m-%d')}-{secrets.token_hex(3)}"

    def keep_file(self, name: str, data: bytes) -> str:
        """Copy a file's contents here, and return its path. The name never picks the folder."""
        path = self.folder / hashlib.sha256(data).hexdigest()[:12] / _safe_file_name(name)
        self._write(path, data)
        return str(path)

    def without_paths(self, text: str) -> str:
        """A message in which our copies of files go by their bare names."""
        return re.sub(re.escape(str(self.home)) + r"[/\\][\w-]+[/\\][0-9a-f]{12}[/\\]", "", text)

    def save(self, work: Work) -> None:
        """Each plan is an ordinary JSON result, which the commands read too."""
        if not work.source:
            return
        held = work.held
        document = {
            "format": _FORMAT,
            "title": work.stated.presentation.get("title") or work.source.name,
            **{name: getattr(work, name) for name in (*_PLAIN, "lost_roles", "dropped")},
            **{name: (source := getattr(work, name)) and asdict(source) for name in _SOURCES},
            "event": work.stated.to_dict(),
            "aside": {kind: stated.to_dict() for kind, stated in work.aside.items()},
            "plan": self._saved("plan", work.plan),
            "held": self._saved("held", held.plan if held else None),
            "before": self._saved("before", held.before if held else None),
            "is_handed_out": bool(held and held.is_handed_out),
            "notice": work.notice and asdict(work.notice),
        }
        self._write(self.folder / "work.json", json.dumps(document))

    def _saved(self, name: str, plan: Plan | None) -> dict[str, Any] | None:
        """Write the plan's file, and return what else there is to say of it."""
        if not plan:
            return None
        path = self.folder / f"{name}.json"
        if self._written.get(path) is not plan:
            self._write(path, to_json(plan.to_dict(plan.result)))
            self._written[path] = plan
        return {"source": asdict(plan.source), "kind": plan.kind, "unplanned": [*plan.unplanned]}

    def earlier(self) -> list[Saved]:
        """The other saved work, newest first."""
        found = []
        for path in self.home.glob("*/work.json"):
            try:
                title = str(json.loads(path.read_bytes())["title"])
                found.append(Saved(path.parent.name, title, path.stat().st_mtime))
            except (OSError, ValueError, KeyError, TypeError):
                continue
        others = (saved for saved in found if saved.folder != self.folder.name)
        return sorted(others, key=lambda saved: saved.time, reverse=True)

    def resume(self, name: str) -> Work:
        folder = self._earlier_folder(name)
        try:
            saved = json.loads((folder / "work.json").read_bytes())
            is_older = saved["format"] == migration.FORMAT
            work = migration.work_from(saved, folder) if is_older else _work_from(saved, folder)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"the work in {folder} cannot be read: {error}") from None
        self.folder = folder
        return work

    def forget(self, name: str) -> None:
        shutil.rmtree(self._earlier_folder(name), ignore_errors=True)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _earlier_folder(self, name: str) -> Path:
        if name not in (saved.folder for saved in self.earlier()):
            raise InputError("that work is no longer saved")
        return self.home / name

    def _write(self, path: Path, content: str | bytes) -> None:
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.folder.mkdir(mode=0o700, exist_ok=True)
            path.parent.mkdir(mode=0o700, exist_ok=True)
            write_atomically(path, content)
            path.chmod(0o600)
        except OSError as error:
            raise InputError(f"{self.home}: cannot be written: {error.strerror}") from None


def _safe_file_name(name: str) -> str:
    """The name's last part, in a form that every system allows. Letters keep their marks."""
    last_part = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    plain = "".join(
        sign if unicodedata.category(sign)[0] in "LMN" or sign in " .()+,&'-" else "_"
        for sign in last_part
    )
    return unreserved(plain[-_LONGEST_FILE_NAME:].strip(" .-") or "list")


def _work_from(saved: Mapping[str, Any], folder: Path) -> Work:
    if saved["format"] != _FORMAT:
        raise ValueError("another version saved it")

    def plan(name: str) -> Plan | None:
        if not (about := saved[name]):
            return None
        result = read_result(folder / f"{name}.json")
        made = Plan.of(result, Source.from_json(about["source"]), about["kind"])
        if made.unplanned == set(about["unplanned"]):
            return made
        made = replace(made, unplanned=frozenset(about["unplanned"]))
        return made.judged(result.problem, result.attempt or [], False)

    held = plan("held")
    fields = {name: saved[name] for name in _PLAIN}
    fields |= {name: saved[name] and Source.from_json(saved[name]) for name in _SOURCES}
    return Work(
        **fields,
        lost_roles=tuple(saved["lost_roles"]),
        dropped=tuple(saved["dropped"]),
        stated=_event_from(saved["event"]),
        aside={kind: _event_from(event) for kind, event in saved["aside"].items()},
        plan=plan("plan"),
        held=Held(held, saved["is_handed_out"], plan("before")) if held else None,
        notice=saved["notice"] and Notice(**saved["notice"]),
    )


def _event_from(saved: Any) -> StatedEvent:
    stated = StatedEvent.from_json(Node(saved), MAX_BOATS)
    return replace(stated, rules=tuple(map(_with_records, stated.rules)))


def _with_records(rule: Rule) -> Rule:
    """A record such as a venue is read as a bare tuple, which would be saved in another form."""
    records = {
        name: hint.converted(getattr(rule, name))
        for name, hint in hints_of(type(rule)).items()
        if hasattr(hint, "converted") and getattr(rule, name) is not None
    }
    return rule.with_values(**records) if records else rule
