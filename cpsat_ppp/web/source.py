"""The list that a person brought, how they have said to read it, and who has come or gone since."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from cpsat_ppp.files.bundled import catalogue
from cpsat_ppp.files.fleets.roster.report import Reading, RowReading
from cpsat_ppp.files.matching import ListRow, match_rows
from cpsat_ppp.files.reading import inspect_sheet, read_problem
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.nouns import kind_of
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.problem import Boat, Problem
from cpsat_ppp.restated import HOST_RULES, statements_of, was_stated
from cpsat_ppp.rules import Exclude, HostSet, Require, Rule
from cpsat_ppp.rules.hosts import boats_in
from cpsat_ppp.stated import StatedEvent

#: The periods that the form starts with, where the list does not say.
DEFAULT_PERIODS = 3
#: The name under which pasted text is kept.
PASTED = "pasted.txt"
#: The readings that are remembered. Each step compares several versions of a list.
_REMEMBERED = 32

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
    "club.csv": Example("Club doubles", "courts", {"periods": "5", "courts": "3"}),
    "tables.csv": Example("A seating plan", "tables", {"periods": "2"}),
    "pp2": Example("Smith's original party", "rally", {}),
}


def example_bytes(name: str) -> bytes:
    return files("cpsat_ppp.examples").joinpath(name).read_bytes()


class Newcomer(NamedTuple):
    """Someone who was typed in on the day, with a text for some of the list's columns."""

    name: str
    people: int = 1
    cells: tuple[tuple[str, str], ...] = ()


class Row(NamedTuple):
    """A row of a source. `place` tells it from the others of the same file, however that is read.

    `boat` is its number on the list, if it is on that, and `reading` is for the row of a sheet.
    """

    place: tuple[str, int | str]
    name: str
    boat: int | None
    reading: RowReading | None = None


@dataclass(frozen=True)
class Source:
    """`path` is a bundled name, or our own copy of the file. The next four are as the flags say.

    Whoever has `gone` keeps an empty row, so that everyone else keeps their number.
    """

    path: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    part: str | None = None
    encoding: str | None = None
    added: tuple[Newcomer, ...] = ()
    gone: tuple[int, ...] = ()

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Source":
        added = (
            Newcomer(name, people, tuple(map(tuple, cells)))
            for name, people, cells in saved.get("added", ())
        )
        lists = {name: tuple(saved.get(name, ())) for name in ("columns", "rows", "gone")}
        return cls(**{**saved, **lists, "added": tuple(added)})

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def is_bundled(self) -> bool:
        return self.path in catalogue()

    @property
    def file(self) -> "Source":
        """Without the changes of the day."""
        return replace(self, added=(), gone=())

    def reading(self, kind: str = "groups", earlier: StatedEvent | None = None) -> Reading:
        """How the sheet is read, even while questions are open. Raises InputError."""
        return _reading(self.file, _needs_capacity(kind), earlier)

    def as_read(
        self, kind: str = "groups", uses: Iterable[str] = (), of_rules: Iterable[str] = ()
    ) -> Problem:
        """The file's list with the rules that it has. Raises InputError."""
        return _as_read(self.file, _needs_capacity(kind), tuple(uses), tuple(of_rules))

    def listed(
        self, kind: str = "groups", uses: Iterable[str] = (), of_rules: Iterable[str] = ()
    ) -> Problem:
        """The list as it is today, with none of the rules that the form takes over."""
        return _listed(self, kind, tuple(uses), tuple(of_rules))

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
        """What a command takes to read the list in this way, but for the newcomers."""
        words = [f"{self.name}:{self.part}" if self.part else self.name]
        gone = (row.reading for row in rows_of(self) if row.boat in self.gone)
        rows = [*self.rows, *(f"ignore={row.reference}" for row in gone if row)]
        for flag, values in (("--column", self.columns), ("--row", rows)):
            for value in values:
                words += [flag, value]
        return [*words, "--encoding", self.encoding] if self.encoding else words


def _needs_capacity(kind: str) -> bool:
    return kind not in ("groups", "courts", "homes")


@lru_cache(maxsize=_REMEMBERED)
def _reading(source: Source, needs_capacity: bool, earlier: StatedEvent | None) -> Reading:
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
        earlier=earlier,
    )


@lru_cache(maxsize=_REMEMBERED)
def _as_read(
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


def own_rules(read: Problem) -> list[Rule]:
    """The rules in a file, in numbers, but for what its list says of who hosts."""
    return [
        rule
        for rule in statements_of(read)
        if not (isinstance(rule, HOST_RULES) and read.stated) or was_stated(rule, read)
    ]


@lru_cache(maxsize=_REMEMBERED)
def _listed(source: Source, kind: str, uses: tuple[str, ...], of_rules: tuple[str, ...]) -> Problem:
    read = source.as_read(kind, uses, of_rules)
    size, gone, rules = listed_rows(read), frozenset(source.gone), own_rules(read)
    boats = [*read.boats[:size], *(Boat(0, new.people, new.name) for new in source.added)]
    boats = [Boat(0, 0, boat.name) if n in gone else boat for n, boat in enumerate(boats, 1)]

    def in_the_form(kind: type[Rule]) -> frozenset[int]:
        return boats_in((rule for rule in rules if type(rule) is kind), read)

    def column(heading: str, texts: tuple[str, ...]) -> tuple[str, ...]:
        added = (dict(newcomer.cells).get(heading, "") for newcomer in source.added)
        return (*(texts + ("",) * size)[:size], *added)

    host_set = read.host_set or frozenset()
    has_own_hosts = not (read.groups or read.take_turns or in_the_form(HostSet) or host_set & gone)
    has_positions = read.distances and read.distances.kind != "table"
    shown, said = read.presentation, read.stated or StatedEvent()
    columns = {
        **shown.shown,
        **shown.tell_guests,
        **shown.tell_hosts,
        **shown.email,
        **read.columns,
    }
    return Problem(
        boats=tuple(boats),
        periods=read.periods,
        host_count=read.host_count if read.hosts_at_most else None,
        hosts_at_most=read.hosts_at_most,
        host_set=read.host_set if has_own_hosts else None,
        required=read.required - gone - in_the_form(Require),
        excluded=frozenset(b for b in read.excluded - in_the_form(Exclude) if b <= size),
        distances=read.distances if has_positions else None,
        columns={heading: column(heading, texts) for heading, texts in columns.items()},
        selections=read.selections,
        stated=StatedEvent(columns=said.columns, rows=said.rows),
        guessed_crews=read.guessed_crews,
        name=read.name,
        notes=read.notes,
        source=read.source,
        encoding=read.encoding,
    )


def fitting_kinds(listed: Problem) -> list[str]:
    """The kinds of event that can be made of this list, the likeliest first."""
    kind = kind_of(listed)
    if kind != "rally":
        return [kind]
    if not any(boat.capacity for boat in listed.boats):
        return ["groups", "courts", "homes"]
    return ["rally"] if listed.host_set else ["rally", "homes", "groups", "courts"]


@lru_cache(maxsize=_REMEMBERED)
def rows_of(source: Source) -> list[Row]:
    """Every row, also those that are left out. Raises InputError."""
    tables = source.reading().tables
    rows = [
        Row((table.label if len(tables) > 1 else "", row.number), row.name, row.boat, row)
        for table in tables
        for row in table.rows
    ]
    if not tables:
        boats = source.file.listed().boats
        rows = [Row(("", n), boat.name or "", n) for n, boat in enumerate(boats, 1)]
    last = max((row.boat or 0 for row in rows), default=0)
    names = enumerate((newcomer.name for newcomer in source.added), last + 1)
    return rows + [Row(("", name), name, boat) for boat, name in names]


@lru_cache(maxsize=_REMEMBERED)
def same_rows(old: Source, new: Source) -> list[tuple[Row, Row]]:
    """Each row of one source with its row in the other. Raises InputError."""
    before, after = rows_of(old), rows_of(new)
    if old.path == new.path:
        by_place = {row.place: row for row in after}
        return [(row, by_place[row.place]) for row in before if row.place in by_place]
    are_sheets = bool(old.reading().tables and new.reading().tables)
    matched = match_rows(_to_match(old, are_sheets), _to_match(new, are_sheets))
    return [(before[was], after[now]) for was, now in matched.items()]


def _to_match(source: Source, by_cells: bool) -> list[ListRow]:
    """A list that is no sheet has only its sizes to go by."""
    tables, cells = source.reading().tables, list[dict[str, str]]()
    if by_cells:
        for table in tables:
            headings = {column.letter: column.reference.casefold() for column in table.columns}
            cells += [
                {headings.get(letter, letter): text for letter, text in row.cells.items()}
                for row in table.rows
            ]
    elif not source.reading().questions:
        boats = source.file.listed().boats
        sizes = {n: {"sizes": f"{b.capacity} {b.crew}"} for n, b in enumerate(boats, 1)}
        cells = [sizes.get(row.boat or 0, {}) for row in rows_of(source)]
    cells += [{}] * (len(rows_of(source)) - len(cells))
    return [
        ListRow(row.name, of_row, not (row.reading and row.reading.left_out))
        for row, of_row in zip(rows_of(source), cells, strict=True)
    ]


def rows_today(old: Source, new: Source) -> dict[int, int]:
    """The number on the new list of each boat of the old one that is still on it."""
    return {was.boat: now.boat for was, now in same_rows(old, new) if was.boat and now.boat}
