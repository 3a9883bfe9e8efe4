"""One state of a person's work, and the folder in which it is saved. Undo keeps earlier states."""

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
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

from cpsat_ppp.files import read_plan, to_json
from cpsat_ppp.files.atomic import unreserved, write_atomically
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.saved import judged
from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.showing import ShowOptions, presented
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.keywords import columns_named
from cpsat_ppp.request.resolve import amend
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.result import Result

from . import form
from .form import Settings
from .source import Source

_FORMAT = "ppp-cp-work/1"
_LONGEST_FILE_NAME = 60


@dataclass(frozen=True)
class Plan:
    """What is on the board: the result's schedule, or its attempt while that is open or broken.

    `question` is that of the work for which it was made. `proved` is a result with the fewest hosts
    that it stems from, and `moved` has the (crew, period) cells that the solver changed last.
    """

    result: Result
    question: str
    proved: Result | None = None
    moved: frozenset[tuple[int, int]] = frozenset()

    @property
    def rows(self) -> Schedule:
        return self.result.schedule or self.result.attempt or []

    @cached_property
    def stepper(self) -> Stepper:
        """For questions only. A change is made on a `new_stepper`, since undo keeps this plan."""
        return self.new_stepper()

    def new_stepper(self, **options: Any) -> Stepper:
        stepper = Stepper(self.result.problem, warm_start=self.rows, **options)
        stepper.adopt(self.rows)
        return stepper

    def after(self, stepper: Stepper) -> "Plan":
        """With the stepper's schedule and pins, checked afresh."""
        problem = replace(self.result.problem, pins=stepper.problem.pins)
        replan = self.result.replan
        edited = PlanFile(
            rows=stepper.schedule,
            problem=problem,
            original=PlanFile(rows=self.rows),
            saved={"replan": replan} if replan else None,
        )
        result = replace(judged(edited, problem), found_by="manual")
        proved = self.proved
        # More pins never allow fewer hosts, so that proof still holds.
        if (
            proved
            and result.hosts == proved.hosts
            and set(proved.problem.pins) <= set(problem.pins)
        ):
            result = replace(
                result,
                status=proved.status,
                proof=proved.proof,
                lower_bound=proved.lower_bound,
                upper_bound=proved.upper_bound,
            )
        return Plan(result, self.question, proved)

    def to_dict(self, result: Result) -> dict[str, Any]:
        """The JSON of `result`, which is this plan's. An unfinished one is as `step` saves it."""
        if not self.stepper.open_periods:
            return result.to_dict()
        unfinished = Result(problem=result.problem, status="unknown")
        return {**unfinished.to_dict(), "partial": self.rows}


@dataclass(frozen=True)
class Notice:
    """What the last step has to say. `suggestions` are those of an infeasible result."""

    title: str
    lines: list[str] = field(default_factory=list)
    is_trouble: bool = False
    suggestions: list[dict[str, Any]] = field(default_factory=list)


class Fault(NamedTuple):
    """A message, and the setting or the step beside which it belongs."""

    where: str
    message: str


@dataclass(frozen=True)
class Work:
    """`kind` is empty until the list can be read. `refuted` is the last result, if infeasible."""

    source: Source | None = None
    kind: str = ""
    settings: Settings = field(default_factory=dict)
    plan: Plan | None = None
    notice: Notice | None = None
    refuted: Result | None = None

    @cached_property
    def listed(self) -> Problem | None:
        """The list, if it can be read."""
        try:
            return self.source.problem(self.kind) if self.source else None
        except InputError:
            return None

    @cached_property
    def question(self) -> str:
        """A fingerprint of everything that a plan depends on."""
        rules = {name: uses for name, uses in self.settings.items() if name not in form.COSMETIC}
        asked = [self.source and asdict(self.source), self.kind, rules]
        return hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()

    @property
    def is_stale(self) -> bool:
        return self.plan is not None and self.plan.question != self.question

    def request(self, settings: Settings | None = None) -> tuple[Problem, dict[str, Any]]:
        """The problem and the keyword arguments for `solve`. Raises InputError."""
        if not self.source or not self.listed:
            raise InputError("there is no list yet, or it has open questions")
        settings = form.still_to_come(self.settings if settings is None else settings)
        arguments = form.arguments(settings, self.listed)
        shown = [heading for name in form.WAYS_TO_TELL for heading in arguments.get(name, ())]
        uses = [*columns_named(arguments), *shown] if self.listed.columns else []
        listed = self.source.problem(self.kind, uses, columns_named(arguments))
        # The form has taken these over from the file, so only the form may bring them back.
        untitled = replace(
            listed.presentation, title=None, period_names=(), start=None, minutes=None
        )
        listed = replace(listed, pins=(), presentation=untitled)
        return form.without_the_gone(listed, settings), arguments

    def asked(self, settings: Settings | None = None) -> Problem:
        """The problem with every rule of the form. Raises InputError."""
        listed, arguments = self.request(settings)
        rules = {name: value for name, value in arguments.items() if name not in form.SEARCH_NAMES}
        problem = amend(listed, **rules)
        for rule in problem.rules:
            rule.require_complete(problem)
        return problem

    @cached_property
    def fault(self) -> Fault | None:
        """What stops the request, beside the setting whose turn it is when that first comes up."""
        message = self._complaint(self.settings) if self.listed else None
        if message is None:
            return None
        first = [*form.SHAPE, "distances"]
        names = [name for name in dict.fromkeys([*first, *self.settings]) if name in self.settings]
        if not form.LENGTHS.isdisjoint(names) or "meet_all" in names:
            for count, name in enumerate(names, 1):
                so_far = {each: self.settings[each] for each in names[:count]}
                if self._complaint(so_far) == message:
                    return Fault(name, message)
        return Fault("periods", message)

    def _complaint(self, settings: Settings) -> str | None:
        try:
            self.asked(settings)
        except InputError as error:
            return str(error)
        return None

    def presented(self, result: Result) -> Result:
        """The result with the form's title, times and columns. Raises InputError."""
        listed, arguments = self.request()
        shown: dict[str, Any] = {name: [] for name in form.WAYS_TO_TELL} | {"surprise": False}
        shown |= {name: arguments[name] for name in arguments.keys() & ShowOptions.__annotations__}
        problem = replace(result.problem, columns=listed.columns, presentation=listed.presentation)
        return replace(result, problem=presented(problem, cast(ShowOptions, shown)))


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
        self._saved_plan: Plan | None = None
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
        """The plan is an ordinary JSON result, which the commands read too."""
        if not work.source:
            return
        plan = work.plan
        if plan and plan is not self._saved_plan:
            document = {**plan.to_dict(plan.result), "question": plan.question}
            self._write(self.folder / "plan.json", to_json(document))
            self._saved_plan = plan
        document = {
            "format": _FORMAT,
            "title": work.settings.get("title", [[work.source.name]])[0][0],
            "source": asdict(work.source),
            "kind": work.kind,
            "settings": work.settings,
            "has_plan": plan is not None,
            "notice": work.notice and asdict(work.notice),
        }
        self._write(self.folder / "work.json", json.dumps(document))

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
            work = _work_from(json.loads((folder / "work.json").read_bytes()), folder)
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
    if saved["format"] != _FORMAT or not saved["settings"].keys() <= form.FIELDS.keys():
        raise ValueError("another version saved it")
    source = saved["source"]
    source |= {"columns": tuple(source["columns"]), "rows": tuple(source["rows"])}
    plan = None
    if saved["has_plan"]:
        file = read_plan(folder / "plan.json")
        plan = plan_from(read_result(file), (file.saved or {})["question"])
    notice = saved["notice"] and Notice(**saved["notice"])
    return Work(Source(**source), saved["kind"], saved["settings"], plan, notice)


def plan_from(result: Result, question: str) -> Plan:
    moves = result.replan["moves"] if result.replan else ()
    moved = frozenset((move["crew"], move["period"]) for move in moves)
    has_fewest_hosts = result.status == "optimal" and result.objective == "hosts"
    return Plan(result, question, result if has_fewest_hosts else None, moved)
