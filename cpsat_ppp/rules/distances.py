"""How far apart the hosts are: by positions on the list, or by the table of `--distances`.

This is the data behind `--short-walks`, `--max-walk` and `--finish`. Nothing is looked up on a
network. Where a table says "no route", it is a rule too: nobody makes that move.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    IN_DOUBT,
    describe_boats,
    find_boat,
    name_key,
    number_in_doubt,
    parse_number,
)
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import Schedule, ScheduleView, Violation
from cpsat_ppp.model.words import listing, printable

from .aim import Preference
from .assumptions import Assumption
from .primitives import Primitives
from .rule import Carried, JsonValue

Position = tuple[float, float]
EARTH_RADIUS_METRES = 6_371_008.8
#: No distance or coordinate is larger, so that their sums stay finite.
LARGEST = 1e12
#: What a file has for a way that does not exist. In memory, that way is infinite.
NO_ROUTE = "no route"
#: A rule on moves tells all hosts apart by where they are, and the order of the periods matters.
KEPT_BY_RULES_ON_MOVES = (
    Assumption.CLASSIC_RULES | Assumption.MORE_HOSTS_WORK | Assumption.FEWER_PERIODS_WORK
)
#: The two columns of each kind of position, with the largest size of a value in each.
_COORDINATES = {"lat-lon": {"lat": 90.0, "lon": 180.0}, "x-y": {"x": LARGEST, "y": LARGEST}}
_NO_PLACES = "{flag} needs hosts that are somewhere, and groups have no positions"
_WITH_PLACES = ("rally", "tables", "homes")


class DistanceTable(NamedTuple):
    """A file's table: `rows[a][b]` is the way from `names[a]` to `names[b]`."""

    source: str
    names: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]
    notes: tuple[str, ...] = ()


class Places(NamedTuple):
    """A row for each boat: its position or, in a table, its distances to each boat.

    None stands for what is not known, which is so of boats that do not host.
    """

    kind: Literal["lat-lon", "x-y", "table"]
    rows: tuple[tuple[Any, ...] | None, ...]

    @property
    def unit(self) -> str:
        return "m" if self.kind == "lat-lon" else ""

    def knows(self, boat: int) -> bool:
        return boat <= len(self.rows) and self.rows[boat - 1] is not None

    def position(self, boat: int) -> tuple[Any, ...]:
        return self.rows[boat - 1] or ()

    def between(self, a: int, b: int) -> float:
        """The way from boat a to boat b. With no route, or a host that has since left, it is 0."""
        if a == b or not (self.knows(a) and self.knows(b)):
            return 0.0
        row: Any = self.rows[a - 1]
        if self.kind != "table":
            return self.to_position(a, self.rows[b - 1])
        return float(row[b - 1]) if row[b - 1] != math.inf else 0.0

    def has_no_route(self, a: int, b: int) -> bool:
        return self.kind == "table" and a != b and self.position(a)[b - 1 : b] == (math.inf,)

    def is_over(self, limit: float, a: int, b: int) -> bool:
        """Whether the way is longer. Floats would make that from x = 0.1 to x = 0.4 over 0.3."""
        length = self.between(a, b)
        if self.kind != "x-y" or not length or not math.isclose(length, limit, rel_tol=1e-3):
            return length > limit
        ends = zip(self.position(a), self.position(b), strict=True)
        squared = sum((Fraction(str(here)) - Fraction(str(there))) ** 2 for here, there in ends)
        return squared > Fraction(str(limit)) ** 2

    def span(self) -> float:
        """The longest way. With positions, it is at least half of that."""
        known = list(filter(None, self.rows))
        if self.kind == "table":
            ways = (set(row) - {None, math.inf} for row in known)
            return float(max((max(row, default=0) for row in ways), default=0))
        first = self.rows.index(known[0]) + 1 if known else 0
        return max((self.to_position(first, position) for position in known), default=0)

    def to_position(self, boat: int, position: Any) -> float:
        start: Any = self.rows[boat - 1]
        return math.dist(start, position) if self.kind == "x-y" else _great_circle(start, position)

    def in_words(self, length: float) -> str:
        """Whole metres. In the user's own unit, a short way keeps some decimals."""
        is_whole = length >= 100 or (self.unit and length >= 1)
        figure = f"{length:,.0f}" if is_whole else f"{length:.3g}"
        return f"{figure} {self.unit}".rstrip()


def _great_circle(a: Position, b: Position) -> float:
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    haversine = math.sin((lat_b - lat_a) / 2) ** 2
    haversine += math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    return 2 * EARTH_RADIUS_METRES * math.asin(min(1.0, math.sqrt(haversine)))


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


def forbid_moves(primitives: Primitives, is_forbidden: Callable[[int, int], bool]) -> None:
    """Forbid these moves between the open periods, and from the last period that is past."""
    event = primitives.event
    primitives.forbid_moves(is_forbidden)
    hosts = possible_hosts(event)
    for crew, row in enumerate(event.past.rows if event.past and event.past_periods else (), 1):
        if not row[-1] or not event.boat(crew).crew:
            continue
        for host in hosts:
            if is_forbidden(row[-1], host):
                primitives.ban(crew, event.past_periods + 1, host)


def possible_hosts(event: Event) -> list[int]:
    offered = event.host_set or set(event.numbers) - event.excluded
    return [b for b in sorted(offered) if event.boat(b).spare >= 0 and event.boat(b).capacity]


def places_for(event: Event, flag: str) -> Places:
    """Raises InputError unless it is known where each possible host is."""
    if nouns(event).kind == "groups":
        raise InputError(_NO_PLACES.format(flag=flag))
    places: Places | None = Distances.of(event).value
    if places is None:
        raise InputError(
            f"{flag} needs to know where the hosts are: give {event.list_label} the "
            "columns lat and lon, or x and y, or give --distances FILE"
        )
    if unknown := [boat for boat in possible_hosts(event) if not places.knows(boat)]:
        lacks = f"{event.list_label} has no position"
        if places.kind == "table":
            lacks = "the table of distances has no row"
        raise InputError(f"{flag}: {lacks} for {describe_boats(event, unknown)}, who may host")
    return places


def positions_from_list(event: Event) -> dict[str, Any]:
    """The field with the list's positions, unless the event has its places already."""
    if Distances.of(event).is_given:
        return {}
    for kind, limits in _COORDINATES.items():
        if limits.keys() <= event.columns.keys():
            for name in limits if kind == "x-y" else ():
                if doubtful := number_in_doubt(event.columns[name]):
                    raise InputError(f"{event.list_label}: {name} {doubtful!r} {IN_DOUBT}")
            return {Distances.name: (kind, [_position(event, b, limits) for b in event.numbers])}
    return {}


def _position(event: Event, boat: int, limits: Mapping[str, float]) -> tuple[float, ...] | None:
    texts = {name: "".join(event.columns[name][boat - 1 : boat]).strip() for name in limits}
    if not any(texts.values()):
        return None
    where = f"{event.list_label}: {event.label(boat)}"
    return tuple(_coordinate(texts[name], name, limit, where) for name, limit in limits.items())


def _coordinate(text: str, name: str, limit: float, where: str) -> float:
    value = parse_number(text)
    if value is None or abs(value) > limit:
        expected = f"a number from -{limit:g} to {limit:g}" if limit < 1000 else "a number"
        found = repr(printable(text)) if text else "nothing"
        raise InputError(f"{where}: expected {expected} as {name}, found {found}")
    return value


def _numbers(given: Any, *, may_lack_routes: bool = False) -> tuple[float | None, ...]:
    numbers = tuple(
        None if value is None else math.inf if value == NO_ROUTE else float(value)
        for value in given
    )
    allowed = (None, math.inf) if may_lack_routes else (None,)
    if not all(abs(value or 0) <= LARGEST or value in allowed for value in numbers):
        raise ValueError
    return numbers


def _is_whole(places: Places) -> bool:
    """Whether each position is a possible one, or a table has every way between its places."""
    rows = list(filter(None, places.rows))
    if places.kind == "table":
        known = [index for index, row in enumerate(places.rows) if row]
        ways = (row[index] for row in rows for index in known)
        is_square = all(len(row) == len(places.rows) for row in rows)
        return is_square and all(way is not None and way >= 0 for way in ways)
    limits = _COORDINATES[places.kind].values()
    coordinates = (both for row in rows for both in zip(row, limits, strict=True))
    return all(value is not None and abs(value) <= limit for value, limit in coordinates)


def _shortest_form(number: float | None) -> float | str | None:
    """A large table has to fit a file that can be read again."""
    if number == math.inf:
        return NO_ROUTE
    return int(number) if number is not None and number.is_integer() else number


class Distances(Preference):
    name = "distances"
    default = None
    expected = "a kind (lat-lon, x-y or table) with a row of numbers for each boat"
    option = Option(
        name,
        "A table of distances",
        "A square table of distances, with names along both edges. A cell may say 'no route'. "
        "Implies --short-walks.",
        ("file",),
        "FILE",
        kinds=_WITH_PLACES,
        group="aims",
    )

    def __init__(self, event: Event, value: Places | None) -> None:
        super().__init__(event, value)
        rows = value.rows if value and value.kind == "table" else ()
        self._lacks_routes = any(math.inf in row for row in rows if row)
        if self._lacks_routes:
            self.keeps = KEPT_BY_RULES_ON_MOVES

    def sentence(self) -> str:
        return "no move where there is no route" if self._lacks_routes else ""

    def as_cause(self) -> str:
        return "the missing routes of --distances" if self._lacks_routes else ""

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if not self._lacks_routes:
            return
        label = self.event.label
        for crew, period, start, end in moves(self.event, schedule.rows):
            if self.value.has_no_route(start, end) and period in schedule.periods:
                message = (
                    f"{self.nouns.the_crew(crew)} goes from {label(start)} to {label(end)} "
                    f"for period {period}, and there is no route"
                )
                yield Violation("walk", message, (crew,), end, (period - 1, period))

    def lower(self, primitives: Primitives) -> None:
        if self._lacks_routes:
            forbid_moves(primitives, self.value.has_no_route)

    def lifted(self) -> dict[str, Any]:
        """Other rules need the distances, so only the missing routes go."""
        rows = [row and [0 if way == math.inf else way for way in row] for row in self.value.rows]
        return {self.name: (self.value.kind, rows)}

    def amended(self, given: DistanceTable, options: Mapping[str, Any]) -> dict[str, Any]:
        """`request/amend.py` has read the file."""
        index = table_rows(self.event, given)
        self._require_rows(given, index)
        rows = [
            None if a is None else [None if b is None else given.rows[a][b] for b in index]
            for a in index
        ]
        notes = (*self.event.notes, *given.notes)
        finish = name_key(options.get("finish") or "")
        used = set(index)
        unused = [n for i, n in enumerate(given.names) if i not in used and name_key(n) != finish]
        if unused:
            notes += (f"{given.source}: not on the list: {listing(map(printable, unused))}",)
        return {self.name: ("table", rows), "short_walks": True, "notes": notes}

    def _require_rows(self, table: DistanceTable, index: list[int | None]) -> None:
        """Each possible host has a row of its own."""
        if nouns(self.event).kind == "groups":
            raise InputError(_NO_PLACES.format(flag="--distances"))
        hosts = possible_hosts(self.event)
        if missing := [boat for boat in hosts if index[boat - 1] is None]:
            names = describe_boats(self.event, missing)
            strangers = [name for row, name in enumerate(table.names) if row not in index]
            hint = f"; it has {listing(map(repr, strangers), 4)}" if strangers else ""
            raise InputError(f"{table.source}: has no row for {names}, who may host{hint}")
        owners: dict[int | None, int] = {}
        for boat in hosts:
            first = owners.setdefault(index[boat - 1], boat)
            if first != boat:
                raise InputError(
                    f"{table.source}: {self.event.label(boat)} could be either of the "
                    f"{nouns(self.event).row}s {first} and {boat}: give them different names"
                )

    def carried(self, new: Event, matched: Mapping[int, int], source: str) -> Carried:
        old: Places = self.value
        fresh: Places | None = self.of(new).value
        if fresh and (fresh.kind == "table" or old.kind != "table"):
            return Carried()
        was = {now: then for then, now in matched.items() if old.knows(then)}
        rows: list[Any] = [old.rows[was[b] - 1] if b in was else None for b in new.numbers]
        if old.kind == "table":
            rows = [
                row and [row[was[b] - 1] if b in was else None for b in new.numbers] for row in rows
            ]
        return Carried({self.name: (old.kind, rows)}, ("the distances",))

    @classmethod
    def converted(cls, given: Any) -> Places | None:
        if given is None or isinstance(given, Places):
            return given
        kind, rows = given
        if kind not in (*_COORDINATES, "table"):
            raise ValueError
        numbers = (_numbers(row, may_lack_routes=kind == "table") if row else None for row in rows)
        places = Places(kind, tuple(numbers))
        # This is checked here, once, since a large table has a million cells.
        if not _is_whole(places):
            raise ValueError
        return places

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Any:
        return saved.get("kind").value, saved.get("rows").value

    def to_json(self) -> dict[str, Any]:
        rows = [row and list(map(_shortest_form, row)) for row in self.value.rows]
        return {"kind": self.value.kind, "rows": rows}


def table_rows(event: Event, table: DistanceTable) -> list[int | None]:
    """The table's row for each boat, by its name, or by its number where it has none."""
    rows = {name_key(name): index for index, name in enumerate(table.names)}
    return [rows.get(name_key(event.boat(b).name or str(b))) for b in event.numbers]


class Venue(NamedTuple):
    """Where everyone goes at the end: at a position, or at the given distance from each boat."""

    name: str
    position: tuple[Any, ...] | None
    distances: tuple[Any, ...] = ()

    def last_leg(self, places: Places, host: int) -> float:
        if not places.knows(host):
            return 0.0
        if self.position:
            return places.to_position(host, self.position)
        return float(self.distances[host - 1])


class Finish(Preference):
    name = "finish"
    default = None
    expected = "a name with a position, or with a distance from each boat"
    option = Option(
        name,
        "Where everyone meets at the end",
        "Add the walk to a party at the end: a name, or a position. Implies --short-walks.",
        ("text",),
        "NAME|A,B",
        kinds=_WITH_PLACES,
        group="aims",
    )

    def amended(self, given: str, options: Mapping[str, Any]) -> dict[str, Any]:
        fields = positions_from_list(self.event)
        places = Distances.converted(fields[Distances.name]) if fields else None
        places = places or places_for(self.event, "--finish")
        venue = self._venue(given.strip(), places, options.get(Distances.name))
        if cut_off := [boat for boat, way in enumerate(venue.distances, 1) if way == math.inf]:
            raise InputError(
                f"--finish needs a way from everywhere, and the table of distances has no route "
                f"to {printable(venue.name)} from {describe_boats(self.event, cut_off)}"
            )
        return fields | {self.name: venue, "short_walks": True}

    def _venue(self, text: str, places: Places, table: DistanceTable | None) -> Venue:
        names = [name_key(name) for name in table.names] if table else []
        if table and name_key(text) in names:
            column = names.index(name_key(text))
            rows = table_rows(self.event, table)
            return Venue(
                text, None, tuple(None if a is None else table.rows[a][column] for a in rows)
            )
        coordinates = text.split(",")
        if len(coordinates) == 2 and all(parse_number(part) is not None for part in coordinates):
            if places.kind == "table":
                raise InputError(
                    "--finish takes a name from the table of distances, not a position"
                )
            limits = _COORDINATES[places.kind].items()
            position = tuple(
                _coordinate(part, name, limit, "--finish")
                for part, (name, limit) in zip(coordinates, limits, strict=True)
            )
            return Venue(text, position)
        try:
            boat = find_boat(self.event, text)
        except InputError as error:
            raise InputError(f"--finish takes a name, or a position as A,B: {error}") from None
        name = self.event.boat(boat).name or str(boat)
        if not places.knows(boat):
            raise InputError(f"--finish: it is not known where {self.event.label(boat)} is")
        if places.kind == "table":
            return Venue(name, None, tuple(row and row[boat - 1] for row in places.rows))
        return Venue(name, places.rows[boat - 1])

    def require_complete(self) -> None:
        venue: Venue = self.value
        places = places_for(self.event, "--finish")
        if venue.position:
            is_known = places.kind != "table" and len(venue.position) == 2
            is_known = is_known and None not in venue.position
        else:
            distances = dict(enumerate(venue.distances, 1))
            hosts = [boat for boat in self.event.numbers if places.knows(boat)]
            ways = map(distances.get, hosts)
            is_known = all(way is not None and way >= 0 for way in ways)
        if not is_known:
            name = printable(venue.name)
            raise InputError(f"the way to {name} is not known from every host: give --finish again")

    def carried(self, new: Event, matched: Mapping[int, int], source: str) -> Carried:
        venue: Venue = self.value
        if self.of(new).is_given:
            return Carried()
        if not venue.position:
            now = {matched[b]: way for b, way in enumerate(venue.distances, 1) if b in matched}
            venue = venue._replace(distances=tuple(now.get(boat) for boat in new.numbers))
        return Carried({self.name: venue}, (f"--finish {printable(venue.name)}",))

    @classmethod
    def converted(cls, given: Any) -> Venue | None:
        if given is None:
            return None
        name, position, distances = given
        return Venue(str(name), _numbers(position) if position else None, _numbers(distances or ()))

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Any:
        return saved.get("name").name(), saved.get("position").value, saved.get("distances").value

    def to_json(self) -> dict[str, Any]:
        venue: Venue = self.value
        if venue.position:
            return {"name": venue.name, "position": list(venue.position)}
        return {"name": venue.name, "distances": list(venue.distances)}
