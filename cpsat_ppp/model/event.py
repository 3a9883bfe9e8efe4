"""Who takes part in an event, who may host, and for how long. Boats and periods count from 1."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

from .limits import MAX_PERIODS, plain
from .parts import ByRow, Count, HostRow, JsonValue, Length, PeriodNumber, Row, RowPair, Rows
from .pickles import get_state, set_state
from .places import Places, Venue
from .presentation import Presentation
from .words import name_key, printable

#: The highest `max_meetings`. No event reaches it, and saved files have it where there is no cap.
NO_CAP = 100 * MAX_PERIODS
_NOT_GIVEN: Any = None

Pair = tuple[int, int]
"""Two boat numbers, the smaller first."""


def pair(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


@dataclass(frozen=True)
class Boat:
    """`capacity` counts the boat's own crew. A boat with no crew is a place, such as a table."""

    capacity: int
    crew: int
    name: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", plain(self.capacity))
        object.__setattr__(self, "crew", plain(self.crew))

    @property
    def spare(self) -> int:
        """Room for guests; negative where the boat cannot host."""
        return self.capacity - self.crew


class Visit(NamedTuple):
    """A crew aboard a host in a period."""

    crew: Row
    period: PeriodNumber
    host: HostRow


class Absence(NamedTuple):
    crew: Row
    period: PeriodNumber


class Spread(NamedTuple):
    """A column of the sheet, and the sets of two or more crews that share a value in it."""

    column: str
    sets: tuple[frozenset[Row], ...]


class Need(NamedTuple):
    """One value of two matched columns: the crews that need it, and the hosts that offer it."""

    needs: str
    offers: str
    value: str
    guests: frozenset[Row]
    hosts: frozenset[HostRow]


class Wish(NamedTuple):
    """Met if the crew is at the host in one of these periods; with none, in any period."""

    crew: Row
    host: HostRow
    periods: tuple[int, ...] = ()


class Wishes(NamedTuple):
    column: str
    wishes: tuple[Wish, ...]


class Numbers(NamedTuple):
    column: str
    values: ByRow[tuple[float | None, ...]]


@dataclass(frozen=True)
class Past:
    """The periods of a re-planned event that are over.

    `rows` has one row for each boat. `away` keeps the rows of crews that have left the fleet,
    by name, so that their visits count again if they come back.
    """

    rows: tuple[tuple[int | None, ...], ...]
    away: tuple[tuple[str, tuple[int | None, ...]], ...] = ()

    @property
    def periods(self) -> int:
        return len(self.rows[0])

    def for_rows(self, count: int) -> "Past":
        """With rows cut or added at the end, where the places of groups are."""
        added = ((None,) * self.periods,) * (count - len(self.rows))
        return Past((*self.rows[:count], *added), self.away)

    @property
    def all_rows(self) -> list[tuple[int | None, ...]]:
        return [*self.rows, *(row for _, row in self.away)]

    @property
    def schedule(self) -> list[list[int | None]]:
        return [list(row) for row in self.rows]

    @classmethod
    def converted(cls, given: object) -> Self:
        if not isinstance(given, cls):
            raise TypeError
        return given

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Self:
        rows = saved.get("rows").matrix(boats)
        away = [
            (crew.get("name").name() or "", tuple(crew.get("row").row(rows, boats)))
            for crew in saved.get("away").items()
        ]
        return cls(tuple(map(tuple, rows)), tuple(away))

    def to_json(self) -> dict[str, Any]:
        away = [{"name": name, "row": list(row)} for name, row in self.away]
        return {"rows": self.schedule, "away": away}


@dataclass(frozen=True, kw_only=True)
class Event:
    """An event in numbers, as every rule reads it. A `Problem` is one that has been validated.

    `host_count` asks for exactly that many hosts or, with `hosts_at_most`, for no more than that.
    `host_set` asks for exactly those hosts. With neither, the aim is the fewest.

    The fields from `group_size` to `take_turns` are the event's shape: see `shape.py`. If it
    `is_replan`, what only makes a plan even is a preference: the sizes of groups up to
    `largest_group`, the turns at hosting, and the shares of breaks and of `mix_by`. The number of
    `groups` follows from their size, unless it `has_fixed_groups`.

    Those from `allow_revisits` to `max_walk` hold the rules of their flags. `met` pairs met at an
    earlier event, and `met_again` lists a pair once for each further such meeting. `faced`
    lists a pair for each time that they were opponents there, and `earlier_breaks` a crew for each
    break by which it is ahead. Left out, `max_meetings` is 1, or NO_CAP under `meet_all` or
    `versus`.

    The fields from `name` on are no part of the mathematical problem, and are not compared. `notes`
    says what was inferred or skipped. `columns` has each column of the sheet by its heading, with a
    text for each boat, and `source` names its file. Neither is saved, so `selections` remembers the
    rows that each selection stood for.
    """

    boats: tuple[Boat, ...]
    periods: int
    host_count: int | None = None
    hosts_at_most: bool = False
    host_set: frozenset[Row] | None = None
    required: frozenset[Row] = frozenset()
    excluded: frozenset[Row] = frozenset()

    group_size: int | None = None
    groups: int | None = None
    sit_out: bool = False
    has_fixed_groups: bool = False
    versus: bool = False
    courts: int | None = None
    take_turns: bool = False
    is_replan: bool = False
    largest_group: int | None = None

    allow_revisits: bool = False
    max_meetings: Count = _NOT_GIVEN
    apart: frozenset[RowPair] = frozenset()
    apart_by: tuple[Spread, ...] = ()
    mix_by: tuple[Spread, ...] = ()
    met: frozenset[RowPair] = frozenset()
    met_again: tuple[RowPair, ...] = ()
    faced: tuple[RowPair, ...] = ()
    earlier_breaks: tuple[Row, ...] = ()
    past: Past | None = None
    pins: tuple[Visit, ...] = ()
    bans: tuple[Visit, ...] = ()
    together: tuple[Rows, ...] = ()
    meet: tuple[RowPair, ...] = ()
    meet_all: bool = False
    stay: tuple[tuple[Row], ...] = ()
    absent: tuple[Absence, ...] = ()
    match: tuple[Need, ...] = ()
    min_guests: Count = 0
    wish_by: Wishes | None = None
    even_by: Numbers | None = None
    distances: Places | None = None
    short_walks: bool = False
    finish: Venue | None = None
    max_walk: Length | None = None

    name: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False, repr=False)
    source: str = field(default="", compare=False)
    #: The rows for which the list gives no number of people, and which count as one.
    guessed_crews: frozenset[int] = field(default=frozenset(), compare=False, repr=False)
    presentation: Presentation = field(default_factory=Presentation, compare=False)
    selections: Mapping[str, frozenset[int]] = field(
        default_factory=dict, compare=False, repr=False
    )

    __getstate__ = get_state

    def __setstate__(self, state: dict[str, Any]) -> None:
        absent = tuple(Absence(*entry) for entry in state.get("absent", ()))
        set_state(self, {"max_meetings": 1} | state | {"absent": absent})

    @cached_property
    def absences(self) -> frozenset[tuple[int, int]]:
        """Each (crew, period) of `absent`."""
        return frozenset(self.absent)

    @cached_property
    def rows_by_name(self) -> dict[str, list[int]]:
        """The boats that have each name, by its `name_key`."""
        rows: dict[str, list[int]] = {}
        for number, boat in enumerate(self.boats, 1):
            rows.setdefault(name_key(boat.name or ""), []).append(number)
        return rows

    @property
    def numbers(self) -> range:
        return range(1, len(self.boats) + 1)

    @property
    def past_periods(self) -> int:
        return self.past.periods if self.past else 0

    @property
    def open_periods(self) -> range:
        """The periods that are still to come."""
        return range(self.past_periods + 1, self.periods + 1)

    def open_periods_in(self, rows: Sequence[Sized]) -> range:
        """The same for a schedule, which may have another number of periods than the event."""
        return range(self.past_periods + 1, len(rows[0]) + 1)

    @property
    def people(self) -> int:
        return sum(boat.crew for boat in self.boats)

    @property
    def group_sizes(self) -> tuple[int, int] | None:
        """The least and the most people in a group, where the shape says and all are present."""
        return self.group_sizes_for(self.people)

    def group_sizes_for(self, people: int) -> tuple[int, int] | None:
        if self.sit_out and self.group_size:
            return self.group_size, self.group_size
        if self.largest_group:
            return 0, self.largest_group
        if self.groups and (self.group_size or not self.take_turns):
            return people // self.groups, -(-people // self.groups)
        return None

    @property
    def list_label(self) -> str:
        """What an error about one of the `columns` calls the list."""
        return self.source or self.name or "the list"

    def boat(self, number: int) -> Boat:
        return self.boats[number - 1]

    def label(self, number: int) -> str:
        """The boat's name, or its number where it has none, safe to show in a terminal."""
        return printable(self.boat(number).name or str(number))
