"""Where the hosts are: by positions, or by a table of distances. Nothing is looked up online."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote_plus

from .parts import ByRow, JsonValue

Position = tuple[float, float]
EARTH_RADIUS_METRES = 6_371_008.8
#: No distance or coordinate is larger, so that their sums stay finite.
LARGEST = 1e12
#: What a file has for a way that does not exist. In memory, that way is infinite.
NO_ROUTE = "no route"
#: The two columns of each kind of position, with the largest size of a value in each.
COORDINATES = {"lat-lon": {"lat": 90.0, "lon": 180.0}, "x-y": {"x": LARGEST, "y": LARGEST}}

_DEGREES = r"(-?[0-9]{1,3}\.[0-9]+)"
#: The ways to write a latitude and a longitude. In a link, a marker counts before the map's middle.
_POSITION_FORMS = (
    r"^\(?(-?[0-9]{1,2}[.,][0-9]+)°?(?: *[,;/] *| +)(-?[0-9]{1,3}[.,][0-9]+)°?\)?$",
    rf"!3d{_DEGREES}!4d{_DEGREES}",
    rf"[?&]m?lat={_DEGREES}&m?l(?:on|ng)={_DEGREES}",
    rf"(?:[?&](?:q|query|ll|daddr|destination|coordinate|cp)=|geo:){_DEGREES}[,~] *{_DEGREES}",
    rf"/(?:place|search)/{_DEGREES}, *{_DEGREES}",
    rf"@{_DEGREES},{_DEGREES}",
    rf"map=[0-9.]+/{_DEGREES}/{_DEGREES}",
)


def position_in(text: str) -> tuple[str, str] | None:
    """The latitude and longitude in '53.24, 10.41', or in a link to a map, as they are written."""
    text = unquote_plus(text).replace("−", "-").strip()
    found = next(filter(None, (re.search(form, text) for form in _POSITION_FORMS)), None)
    return (found[1], found[2]) if found else None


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
        kind, rows = self
        if a == b or a > len(rows) or b > len(rows):
            return 0.0
        start, end = rows[a - 1], rows[b - 1]
        if start is None or end is None:
            return 0.0
        if kind != "table":
            return math.dist(start, end) if kind == "x-y" else _great_circle(start, end)
        return float(start[b - 1]) if start[b - 1] != math.inf else 0.0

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

    def rounded(self, length: float) -> float:
        """Whole metres. In the user's own unit, a short way keeps some decimals."""
        is_whole = length >= 100 or (self.unit and length >= 1)
        return round(length) if is_whole else float(f"{length:.3g}")

    def in_words(self, length: float) -> str:
        length = self.rounded(length)
        figure = f"{length:,}" if isinstance(length, int) else f"{length:.3g}"
        return f"{figure} {self.unit}".rstrip()

    def mapped(self, change: Callable[[str, Any], Any]) -> "Places":
        """A table goes by row along both of its edges."""
        rows = change("by row", self.rows)
        if self.kind == "table":
            rows = tuple(row and change("by row", row) for row in rows)
        return Places(self.kind, rows)

    @classmethod
    def converted(cls, given: Any) -> "Places":
        if isinstance(given, Places):
            return given
        kind, rows = given
        if kind not in (*COORDINATES, "table"):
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
        rows = [row and list(map(_shortest_form, row)) for row in self.rows]
        return {"kind": self.kind, "rows": rows}


def _great_circle(a: Position, b: Position) -> float:
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    haversine = math.sin((lat_b - lat_a) / 2) ** 2
    haversine += math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    return 2 * EARTH_RADIUS_METRES * math.asin(min(1.0, math.sqrt(haversine)))


class Venue(NamedTuple):
    """Where everyone goes at the end: at a position, or at the given distance from each boat."""

    name: str
    position: tuple[Any, ...] | None
    distances: ByRow[tuple[Any, ...]] = ()

    def last_leg(self, places: Places, host: int) -> float:
        if not places.knows(host):
            return 0.0
        if self.position:
            return places.to_position(host, self.position)
        return float(self.distances[host - 1])

    @classmethod
    def converted(cls, given: Any) -> "Venue":
        name, position, distances = given
        return Venue(str(name), _numbers(position) if position else None, _numbers(distances or ()))

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Any:
        return saved.get("name").name(), saved.get("position").value, saved.get("distances").value

    def to_json(self) -> dict[str, Any]:
        if self.position:
            return {"name": self.name, "position": list(self.position)}
        return {"name": self.name, "distances": list(self.distances)}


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
    limits = COORDINATES[places.kind].values()
    coordinates = (both for row in rows for both in zip(row, limits, strict=True))
    return all(value is not None and abs(value) <= limit for value, limit in coordinates)


def _shortest_form(number: float | None) -> float | str | None:
    """A large table has to fit a file that can be read again."""
    if number == math.inf:
        return NO_ROUTE
    return int(number) if number is not None and number.is_integer() else number
