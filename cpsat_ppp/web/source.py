"""The list that a person brought, and what they have said about how to read it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from cpsat_ppp.files.bundled import catalogue
from cpsat_ppp.files.fleets.roster.report import Reading
from cpsat_ppp.files.reading import inspect_sheet, read_problem
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.problem import Problem

#: The periods that the form starts with, where the list does not say.
DEFAULT_PERIODS = 3

#: A name that looks like a number, or holds what parts one name from the next.
_NEEDS_QUOTES = re.compile(r"^\s*#?[0-9]+\s*$|[,:]")

ROLE_LABELS = {
    "name": "Name",
    "member": "One of its people",
    "capacity": "Capacity in all",
    "guests": "Room for guests",
    "crew": "Number of people",
    "companions": "Number of others",
    "host": "Hosts: yes or no",
    "can-host": "Willing to host",
    "must-host": "Must host",
    "cannot-host": "Cannot host",
    "coming": "Is coming",
    "absent": "Is not coming",
    "lat": "Latitude",
    "lon": "Longitude",
    "position": "Latitude and longitude, or a map link",
    "x": "Position x",
    "y": "Position y",
    "ignore": "Ignore",
}


class Example(NamedTuple):
    """`settings` are what the form starts with."""

    label: str
    kind: str
    settings: dict[str, str]


EXAMPLES = {
    "rally.csv": Example(
        "A yacht rally",
        "rally",
        {"periods": "4", "title": "Midsummer Rally", "start": "19:00", "minutes": "30"},
    ),
    "homes.csv": Example(
        "A progressive dinner",
        "homes",
        {"periods": "3", "title": "Street Supper", "period_names": "Starter, Main, Dessert"},
    ),
    "staff.csv": Example("Workshop groups", "groups", {"periods": "3", "group_size": "4"}),
    "tables.csv": Example("A seating plan", "tables", {"periods": "2"}),
    "pp2": Example("Smith's original party", "rally", {}),
}


def example_bytes(name: str) -> bytes:
    return files("cpsat_ppp.examples").joinpath(name).read_bytes()


@dataclass(frozen=True)
class Source:
    """`path` is a bundled name, or our own copy of the file. The rest are as the flags say."""

    path: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    part: str | None = None
    encoding: str | None = None

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def is_bundled(self) -> bool:
        return self.path in catalogue()

    def reading(self, kind: str) -> Reading:
        """How the sheet is read, even while questions are open. Raises InputError."""
        return _reading(self, _needs_capacity(kind))

    def problem(self, kind: str, uses: Iterable[str] = (), of_rules: Iterable[str] = ()) -> Problem:
        """The list with the rules that its file has. Raises InputError."""
        return _problem(self, _needs_capacity(kind), tuple(uses), tuple(of_rules))

    def with_role(self, column: str, role: str) -> "Source":
        """An empty role leaves the column to the reader again."""
        others = [given for given in self.columns if given.partition("=")[2] != column]
        return replace(self, columns=(*others, f"{role}={column}") if role else tuple(others))

    def with_row(self, row: str, is_read: bool) -> "Source":
        wanted, opposite = ("read", "ignore") if is_read else ("ignore", "read")
        if f"{opposite}={row}" in self.rows:
            rows = tuple(given for given in self.rows if given != f"{opposite}={row}")
            return replace(self, rows=rows)
        return replace(self, rows=(*self.rows, f"{wanted}={row}"))

    def arguments(self) -> list[str]:
        """What a command takes to read the list in this way."""
        words = [f"{self.name}:{self.part}" if self.part else self.name]
        for flag, values in (("--column", self.columns), ("--row", self.rows)):
            for value in values:
                words += [flag, value]
        return [*words, "--encoding", self.encoding] if self.encoding else words


def _needs_capacity(kind: str) -> bool:
    return kind not in ("groups", "homes")


@lru_cache(maxsize=8)
def _reading(source: Source, needs_capacity: bool) -> Reading:
    if source.is_bundled:
        return Reading(summary=catalogue()[source.path]["about"])
    try:
        data = Path(source.path).read_bytes()
    except OSError as error:
        raise InputError(
            f"{source.name}: its saved copy cannot be read: {error.strerror}"
        ) from None
    return inspect_sheet(
        data,
        source.name,
        columns=source.columns,
        rows=source.rows,
        part=source.part,
        encoding=source.encoding,
        needs_capacity=needs_capacity,
    )


@lru_cache(maxsize=8)
def _problem(
    source: Source, needs_capacity: bool, uses: tuple[str, ...], of_rules: tuple[str, ...]
) -> Problem:
    return read_problem(
        f"{source.path}:{source.part}" if source.part else source.path,
        None,
        default_periods=DEFAULT_PERIODS,
        columns=source.columns,
        rows=source.rows,
        encoding=source.encoding,
        uses=uses,
        of_rules=of_rules,
        needs_capacity=needs_capacity,
    )


def fitting_kinds(listed: Problem) -> list[str]:
    """The kinds of event that can be made of this list, the likeliest first."""
    kind = nouns(listed).kind
    if kind != "rally":
        return [kind]
    if not any(boat.capacity for boat in listed.boats):
        return ["groups", "homes"]
    return ["rally"] if listed.host_set else ["rally", "homes", "groups"]


def references(problem: Problem) -> dict[int, str]:
    """How a flag names each boat.

    A number is the last resort, since it means another boat once a row above it is left out.
    """
    uses = Counter(name_key(boat.name or "") for boat in problem.boats)

    def reference(number: int, name: str | None) -> str:
        if not name:
            return f"#{number}" if uses[str(number)] else str(number)
        if uses[name_key(name)] > 1:
            return f"#{number}"
        if not _NEEDS_QUOTES.search(name):
            return name
        return f"#{number}" if '"' in name else f'"{name}"'

    return {number: reference(number, boat.name) for number, boat in enumerate(problem.boats, 1)}


def set_of(problem: Problem, boats: Iterable[int]) -> str:
    """How a flag names several boats. `members` takes it apart again."""
    named = references(problem)
    return ", ".join(named[boat] for boat in sorted(boats))


def members(boats: str) -> list[str]:
    return re.findall(r'(?:^|, )("[^"]*"(?=, |$)|[^,]+)', boats)
