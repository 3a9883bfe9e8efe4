"""The few kinds of constraint that every rule is lowered to. Engines know these, and no rule.

Each is a record. Boats and periods are as the user numbers them, and periods that are past are left
out when the records are collected.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from cpsat_ppp.model.event import Pair
from cpsat_ppp.model.shape import Span

#: The levels of a primitive: it must hold, or its breaches are a cost.
HARD, PREFERRED = 0, 1


@dataclass(slots=True, eq=False)
class Primitive:
    """Lowering fills in the `rule` that it came from, and its `level`."""

    rule: Any = field(default=None, kw_only=True, repr=False)
    level: int = field(default=HARD, kw_only=True)


# The general form.


@dataclass(slots=True, eq=False)
class VisitSum(Primitive):
    """The weights of the visits that are made add up to `least` or more, and `most` or less.

    `weights` has a whole number for each (crew, period, host). A host makes the visit to itself.
    A bound of None is no bound.
    """

    weights: Mapping[tuple[int, int, int], int]
    least: int | None = None
    most: int | None = None


# Cells: where a crew may be.


@dataclass(slots=True, eq=False)
class PinnedVisit(Primitive):
    """The crew is at this host in this period. A crew that is pinned to itself hosts."""

    crew: int
    period: int
    host: int


@dataclass(slots=True, eq=False)
class BannedVisits(Primitive):
    """The crew is at none of these hosts in this period."""

    crew: int
    period: int
    hosts: Collection[int]


@dataclass(slots=True, eq=False)
class ClosedHosts(Primitive):
    """The crew is never the guest of these other boats."""

    crew: int
    hosts: Collection[int]


@dataclass(slots=True, eq=False)
class LeftOut(Primitive):
    """The crew is nowhere in this period."""

    crew: int
    period: int


@dataclass(slots=True, eq=False)
class RevisitsAllowed(Primitive):
    pass


@dataclass(slots=True, eq=False)
class VisitsMade(Primitive):
    """Each (crew, host) has been there. Unlike a closed host, best effort may send it again."""

    visits: Collection[tuple[int, int]]


# Pairs: how often two crews meet.


@dataclass(slots=True, eq=False)
class MeetingCap(Primitive):
    most: int


@dataclass(slots=True, eq=False)
class MeetingsUsed(Primitive):
    """A pair has used one of its meetings each time that it is listed, or as a mapping says."""

    pairs: Collection[Pair]


@dataclass(slots=True, eq=False)
class KeptApart(Primitive):
    """The two are never on one boat, not even as host and guest."""

    a: int
    b: int


@dataclass(slots=True, eq=False)
class RequiredMeeting(Primitive):
    """The two are on one boat in some open period, perhaps as host and guest."""

    a: int
    b: int


@dataclass(slots=True, eq=False)
class AllMeet(Primitive):
    """Every two guests share a host in some open period, `but` for these, who have met."""

    but: set[Pair]


# Sums over the crews on one host. Each stands for a VisitSum on every host in every period.


@dataclass(slots=True, eq=False)
class SetLimit(Primitive):
    """No host has more than `most` (1 or more) of these crews at once, its own crew included.

    None stands for an even share: the crews divided by the hosts of that period, rounded up.
    """

    crews: frozenset[int]
    most: int | None

    def on_one_of(self, hosts: int) -> int:
        return -(-len(self.crews) // max(1, hosts)) if self.most is None else self.most


@dataclass(slots=True, eq=False)
class LeastGuests(Primitive):
    """Whoever hosts in a period has at least so many people as guests."""

    people: int


# Rows: how a crew's periods hang together.


@dataclass(slots=True, eq=False)
class Joined(Primitive):
    """These guests move as one, and their own meetings are free. No two such sets overlap."""

    crews: frozenset[int]


@dataclass(slots=True, eq=False)
class Staying(Primitive):
    """Wherever the crew takes part, it is at one and the same host. That is no revisit."""

    crew: int


@dataclass(slots=True, eq=False)
class ForbiddenMoves(Primitive):
    """Nobody goes from host a in one period to host b in the next, if `is_forbidden(a, b)`."""

    is_forbidden: Callable[[int, int], bool]


# Shapes: who hosts when, and how many are where. Only `shapes.py` gives these.


@dataclass(slots=True, eq=False)
class Groups(Primitive):
    """A period has so many groups. `sizes(people present)` is the least and the most in each."""

    count: int
    sizes: Callable[[int], Span | None]


@dataclass(slots=True, eq=False)
class Breaks(Primitive):
    """So many people are nowhere in each period."""

    people: int


@dataclass(slots=True, eq=False)
class Turns(Primitive):
    """A crew that hosts in one period is a guest in the others. So many host at once."""

    hosts: Span


@dataclass(slots=True, eq=False)
class Duties(Primitive):
    """The breaks, or the turns, that each crew takes in the open periods, and has `done` before.

    Unless they `are_shared_out`, fewer turns may be taken than there is room for.
    """

    spans: Mapping[int, Span]
    done: Mapping[int, int]
    are_shared_out: bool
