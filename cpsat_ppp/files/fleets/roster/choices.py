"""What the user says about a sheet, and the questions that ask for it."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.words import listing

ROLES = (
    *("name", "member", "capacity", "guests", "crew", "companions"),
    *("host", "can-host", "must-host", "cannot-host", "coming", "absent"),
    *("lat", "lon", "position", "x", "y", "ignore"),
)
Roles = Mapping[str, str | Iterable[str]] | Iterable[str]
"""A heading or a name, or several, for each role; or texts of the form ROLE=HEADING."""

_FLAGS = {
    "--column": (ROLES, "ROLE=HEADING, such as crew=Adults"),
    "--row": (("read", "ignore"), "read=NAME or ignore=NAME"),
}


@dataclass(frozen=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        """Dictionaries, lists and texts, ready for JSON."""
        return asdict(self, dict_factory=_with_lists)


def _with_lists(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in fields}


@dataclass(frozen=True)
class Option(Record):
    """One way to read a sheet: values for --column and --row, or the NAME of FILE:NAME.

    `meaning` goes on from the flags, as in 'to leave the row out'.
    """

    meaning: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    part: str | None = None

    @property
    def flags(self) -> list[str]:
        flags = [("--column", text) for text in self.columns]
        flags += [("--row", text) for text in self.rows]
        return [word for flag in flags for word in flag]

    def sentence(self, path: str) -> str:
        words = [f"{path}:{self.part}"] if self.part else self.flags
        return f"{' '.join(map(shell_word, words))} {self.meaning}"


NO_CHOICES = Option("")


@dataclass(frozen=True)
class Question(Record):
    """What stops a reading. With no `options`, only a change to the file can answer it.

    `columns` and `rows` are the references of those that it concerns, in `table`.
    """

    text: str
    options: tuple[Option, ...]
    table: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()

    def sentence(self, path: str) -> str:
        if not self.options:
            return self.text
        return f"{self.text}; give {', or '.join(o.sentence(path) for o in self.options)}"


@dataclass(frozen=True)
class Choices:
    """`roles` and `rows` pair a role with a heading or a name. `uses` are the columns that rules
    and the page use, and `of_rules` are those of them that rules name. Groups and turns need no
    capacity, so then none is asked for. `saved` are an earlier plan's, which apply if they fit."""

    roles: tuple[tuple[str, str], ...] = ()
    uses: tuple[str, ...] = ()
    rows: tuple[tuple[str, str], ...] = ()
    part: str | None = None
    needs_capacity: bool = True
    of_rules: tuple[str, ...] = ()
    saved: Option = NO_CHOICES

    @classmethod
    def of(cls, columns: Roles | None, uses: Iterable[str] | None, rows: Roles | None) -> "Choices":
        return cls(_pairs("--column", columns), tuple(_texts(uses)), _pairs("--row", rows))

    def plus(self, option: Option) -> "Choices":
        return replace(
            self,
            roles=self.roles + _pairs("--column", option.columns),
            rows=self.rows + _pairs("--row", option.rows),
            part=option.part or self.part,
        )

    def require_none(self, cause: str) -> None:
        if self.roles or self.rows:
            raise InputError(f"{cause}, so {'--column' if self.roles else '--row'} does not apply")

    def mention(self, heading: str) -> bool:
        typed = [*self.uses, *(text for _, text in self.roles)]
        return any(same_heading(heading, text) for text in typed)


def same_heading(heading: str, typed: str) -> bool:
    return bool(heading) and name_key(heading).rstrip("?:*. ") == name_key(typed).rstrip("?:*. ")


def shell_word(text: str) -> str:
    """`text` as it must be typed. Double quotes are preferred, since Windows knows no others."""
    role, equals, value = text.partition("=")
    if equals and value and re.fullmatch("[a-z-]+", role):
        return f"{role}={shell_word(value)}"
    if re.fullmatch(r"[\w./:,+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def _texts(given: str | Iterable[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _pairs(flag: str, given: Roles | None) -> tuple[tuple[str, str], ...]:
    if isinstance(given, Mapping):
        given = [f"{role}={text}" for role in given for text in _texts(given[role])]
    roles, form = _FLAGS[flag]
    pairs = []
    for text in _texts(given):
        role, _, heading = (part.strip() for part in text.partition("="))
        role = re.sub("[_ ]", "-", role.lower())
        if not heading:
            raise InputError(f"{flag} takes {form}, not {text!r:.60}")
        if role not in roles:
            known = listing(roles, len(roles))
            raise InputError(f"{flag} has no role {role!r:.40}: the roles are {known}")
        pairs.append((role, heading))
    return tuple(dict.fromkeys(pairs))
