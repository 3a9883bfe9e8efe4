"""How far apart the hosts are: by positions on the list, or by the table of `--distances`.

This is the data behind `--short-walks`, `--max-walk` and `--finish`.
Where a table says "no route", it is a rule too: nobody makes that move.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    IN_DOUBT,
    describe_boats,
    name_key,
    number_in_doubt,
    parse_number,
)
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import (
    File,
)
from cpsat_ppp.model.places import COORDINATES, Places, position_in
from cpsat_ppp.model.schedule import (
    Schedule,
    ScheduleView,
    Violation,
)
from cpsat_ppp.model.words import listing, printable

from .assumptions import EVERYTHING, Assumption
from .primitives import (
    BannedVisits,
    ForbiddenMoves,
    Primitive,
)
from .rule import Lookup, Rule, derived

#: A rule on moves tells all hosts apart by where they are, and the order of the periods matters.
KEPT_BY_RULES_ON_MOVES = (
    Assumption.CLASSIC_RULES | Assumption.MORE_HOSTS_WORK | Assumption.FEWER_PERIODS_WORK
)
_NO_PLACES = "{flag} needs hosts that are somewhere, and groups have no positions"


class DistanceTable(NamedTuple):
    """A file's table: `rows[a][b]` is the way from `names[a]` to `names[b]`."""

    source: str
    names: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]
    notes: tuple[str, ...] = ()

    def rows_for(self, event: Event) -> list[int | None]:
        """The table's row for each boat, by its name, or by its number where it has none."""
        rows = {name_key(name): index for index, name in enumerate(self.names)}
        return [rows.get(name_key(event.boat(b).name or str(b))) for b in event.numbers]


@dataclass(frozen=True)
class Distances(Rule):
    """`table` is what the file holds. With no file, the `places` are the positions on the list."""

    file: File
    table: DistanceTable | None = derived()
    places: Places = derived()

    option = Option(
        "distances",
        "A table of distances",
        "A square table of distances, with names along both edges. A cell may say 'no route'. "
        "This also implies --short-walks.",
        "FILE",
        kinds=("rally", "tables", "homes"),
        group="aims",
    )

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        return KEPT_BY_RULES_ON_MOVES if _lacks_routes(event.distances) else EVERYTHING

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        event, table = lookup.event, self.table
        if table is None:
            is_table = self.places.kind == "table"
            return iter([self] if is_table else [*_positions(event), self][:1])
        index = table.rows_for(event)
        _require_rows(event, table, index)
        rows = [
            None if a is None else [None if b is None else table.rows[a][b] for b in index]
            for a in index
        ]
        lookup.notes.extend(table.notes)
        texts = {name_key(text) for rule in lookup.stated for text in rule.pieces("text")}
        used = set(index)
        unused = [
            n for i, n in enumerate(table.names) if i not in used and name_key(n) not in texts
        ]
        if unused:
            lookup.notes.append(
                f"{table.source}: not on the list: {listing(map(printable, unused))}"
            )
        return iter([Distances("", places=Places.converted(("table", rows)))])

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if not _lacks_routes(self.places):
            return
        label = schedule.event.label
        for crew, period, start, end in moves(schedule.event, schedule.rows):
            if self.places.has_no_route(start, end) and period in schedule.periods:
                message = (
                    f"{schedule.nouns.the_crew(crew)} goes from {label(start)} to {label(end)} "
                    f"for period {period}, and there is no route"
                )
                yield Violation("walk", message, (crew,), end, (period - 1, period))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        if _lacks_routes(self.places):
            yield from forbidden_moves(event, self.places.has_no_route)

    def lifted(self) -> Iterator[Rule]:
        """Other rules need the distances, so only the missing routes go."""
        rows = [row and [0 if way == math.inf else way for way in row] for row in self.places.rows]
        yield Distances("", places=Places.converted((self.places.kind, rows)))

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return "no move where there is no route" if _lacks_routes(event.distances) else ""

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return "the missing routes of --distances"


def _lacks_routes(places: Places | None) -> bool:
    rows = places.rows if places and places.kind == "table" else ()
    return any(math.inf in row for row in rows if row)


def _require_rows(event: Event, table: DistanceTable, index: list[int | None]) -> None:
    """Each possible host has a row of its own."""
    if nouns(event).kind == "groups":
        raise InputError(_NO_PLACES.format(flag="--distances"))
    hosts = possible_hosts(event)
    if missing := [boat for boat in hosts if index[boat - 1] is None]:
        names = describe_boats(event, missing)
        strangers = [name for row, name in enumerate(table.names) if row not in index]
        hint = f"; it has {listing(map(repr, strangers), 4)}" if strangers else ""
        raise InputError(f"{table.source}: has no row for {names}, who may host{hint}")
    owners: dict[int | None, int] = {}
    for boat in hosts:
        first = owners.setdefault(index[boat - 1], boat)
        if first != boat:
            raise InputError(
                f"{table.source}: {event.label(boat)} could be either of the "
                f"{nouns(event).row}s {first} and {boat}: give them different names"
            )


def moves(event: Event, rows: Schedule) -> Iterator[tuple[int, int, int, int]]:
    """Each (crew, period, from, to): the move that ends in that period.

    A break has none. Nor has a crew that has left, although its boat may go on to host.
    """
    for crew, row in enumerate(rows, 1):
        last = len(row) if event.boat(crew).crew else min(len(row), event.past_periods)
        for period in range(2, last + 1):
            start, end = row[period - 2], row[period - 1]
            if start and end and start != end:
                yield crew, period, start, end


def forbidden_moves(event: Event, is_forbidden: Callable[[int, int], bool]) -> Iterator[Primitive]:
    """These moves are forbidden between the open periods, and from the last period that is past."""
    yield ForbiddenMoves(is_forbidden)
    hosts = possible_hosts(event)
    for crew, row in enumerate(event.past.rows if event.past and event.past_periods else (), 1):
        if row[-1] and event.boat(crew).crew:
            too_far = [host for host in hosts if is_forbidden(row[-1], host)]
            yield from [BannedVisits(crew, event.past_periods + 1, too_far)] if too_far else ()


def possible_hosts(event: Event) -> list[int]:
    offered = event.host_set or set(event.numbers) - event.excluded
    return [b for b in sorted(offered) if event.boat(b).spare >= 0 and event.boat(b).capacity]


def places_for(event: Event, flag: str) -> Places:
    """Raises InputError unless it is known where each possible host is."""
    if nouns(event).kind == "groups":
        raise InputError(_NO_PLACES.format(flag=flag))
    places = event.distances
    if places is None:
        raise InputError(
            f"{flag} needs to know where the hosts are: give {event.list_label} the "
            "columns lat and lon, or x and y, or give --distances FILE"
            + _columns_like_positions(event)
        )
    if unknown := [boat for boat in possible_hosts(event) if not places.knows(boat)]:
        lacks = f"{event.list_label} has no position"
        if places.kind == "table":
            lacks = "the table of distances has no row"
        raise InputError(f"{flag}: {lacks} for {describe_boats(event, unknown)}, who may host")
    return places


def _columns_like_positions(event: Event) -> str:
    """The flags that would read positions from under other headings, if any would."""

    def mostly(is_so: Callable[[str], object], texts: Sequence[str]) -> bool:
        return 2 * sum(bool(is_so(text)) for text in texts) > sum(map(bool, texts))

    def is_degrees(text: str) -> bool:
        return bool(re.fullmatch(r"[-−]?[0-9]{1,3}[.,][0-9]{3,}°?", text.strip()))

    whole = [heading for heading, texts in event.columns.items() if mostly(position_in, texts)]
    halves = [heading for heading, texts in event.columns.items() if mostly(is_degrees, texts)][:2]
    if halves and any(abs(parse_number(text) or 0) > 90 for text in event.columns[halves[0]]):
        halves.reverse()
    roles = {"position": whole[0]} if whole else dict(zip(("lat", "lon"), halves, strict=False))
    if not whole and len(halves) < 2:
        return ""
    flags = " ".join(f'--column {role}="{printable(heading)}"' for role, heading in roles.items())
    return f". If the list has them under other headings, give {flags}"


def positions_on_the_list(event: Event) -> Iterator[Distances]:
    """The rule with the list's positions, unless the event has its places already."""
    return iter(()) if event.distances else _positions(event)


def _positions(event: Event) -> Iterator[Distances]:
    for kind, limits in COORDINATES.items():
        if limits.keys() <= event.columns.keys():
            for name in limits if kind == "x-y" else ():
                if doubtful := number_in_doubt(event.columns[name]):
                    raise InputError(f"{event.list_label}: {name} {doubtful!r} {IN_DOUBT}")
            positions = [_position(event, boat, limits) for boat in event.numbers]
            yield Distances("", places=Places.converted((kind, positions)))
            return


def _position(event: Event, boat: int, limits: Mapping[str, float]) -> tuple[float, ...] | None:
    texts = {name: "".join(event.columns[name][boat - 1 : boat]).strip() for name in limits}
    if not any(texts.values()):
        return None
    where = f"{event.list_label}: {event.label(boat)}"
    return tuple(coordinate(texts[name], name, limit, where) for name, limit in limits.items())


def coordinate(text: str, name: str, limit: float, where: str) -> float:
    value = parse_number(text)
    if value is None or abs(value) > limit:
        expected = f"a number from -{limit:g} to {limit:g}" if limit < 1000 else "a number"
        found = repr(printable(text)) if text else "nothing"
        raise InputError(f"{where}: expected {expected} as {name}, found {found}")
    return value
