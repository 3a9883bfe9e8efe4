"""The few kinds of constraint that every rule is lowered to. Engines know these, and no rule.

The methods take boats and periods as the user numbers them, and leave out periods that are past.
The attributes count the open periods from 0.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from enum import Enum, auto
from typing import NamedTuple

from cpsat_ppp.model.event import Event, Pair, pair


class Cause(Enum):
    """The primitives that a counting argument can rest on, so that its reason names their rules."""

    KEPT_APART = auto()
    MEETINGS_USED = auto()
    MEETINGS_REQUIRED = auto()
    HOSTS_CLOSED = auto()
    SENT_AWAY = auto()
    JOINED = auto()
    STAYING = auto()
    GUESTS_REQUIRED = auto()
    MOVES_FORBIDDEN = auto()


class SetLimit(NamedTuple):
    """No host has more than `most` of these crews at once, its own crew included.

    None stands for an even share: the crews divided by the hosts of that period, rounded up.
    """

    crews: frozenset[int]
    most: int | None

    def on_one_of(self, hosts: int) -> int:
        return -(-len(self.crews) // max(1, hosts)) if self.most is None else self.most


class Primitives:
    """Collects what the rules lower to. `source` is the name of the rule that is being lowered."""

    def __init__(self, event: Event) -> None:
        self.event = event
        self.source = ""
        self.sources: dict[Cause, set[str]] = defaultdict(set)

        #: The hosts that a (crew, period) is pinned to, and banned from.
        self.pinned: dict[tuple[int, int], set[int]] = {}
        self.banned: dict[tuple[int, int], set[int]] = {}
        #: The hosts that a crew never visits.
        self.closed_hosts: dict[int, set[int]] = {}
        #: The (crew, period) cells in which the crew takes no part.
        self.absences: set[tuple[int, int]] = set()
        self.revisits_allowed = False
        #: The (crew, host) visits that have been made, where they may not come again.
        self.visited: set[tuple[int, int]] = set()

        self.max_meetings = 1
        #: Each pair's meetings so far.
        self.meetings_used = Counter[Pair]()
        self.apart_pairs: set[Pair] = set()
        self.must_meet: set[Pair] = set()
        #: If every two guests must meet, the pairs that are excepted; and otherwise None.
        self.all_meet_but: set[Pair] | None = None

        #: Each limit on a set of crews, with the name of its rule.
        self.set_limits: list[tuple[SetLimit, str]] = []
        self.least_guests = 0

        #: The sets of crews that move as one, and the crews whose periods are all alike.
        self.joined: list[frozenset[int]] = []
        self.staying: set[int] = set()
        #: Whether the move from one host to another, between two periods, is forbidden.
        self.is_move_forbidden: Callable[[int, int], bool] | None = None

    # Cells: where a crew may be.

    def pin(self, crew: int, period: int, host: int) -> None:
        """The crew is at this host in this period. A crew that is pinned to itself hosts."""
        if period > self.event.past_periods:
            self.pinned.setdefault(self._cell(crew, period), set()).add(host)

    def ban(self, crew: int, period: int, host: int) -> None:
        """The crew is not at this host in this period."""
        if period > self.event.past_periods:
            self.banned.setdefault(self._cell(crew, period), set()).add(host)

    def close_host(self, crew: int, host: int) -> None:
        """The crew is never this other boat's guest. A row whose crew has left makes no visits."""
        if self.event.boat(crew).crew:
            self.closed_hosts.setdefault(crew, set()).add(host)
            self.sources[Cause.HOSTS_CLOSED].add(self.source)

    def leave_out(self, crew: int, period: int) -> None:
        """The crew is nowhere in this period."""
        if period > self.event.past_periods:
            self.absences.add(self._cell(crew, period))
            self.sources[Cause.SENT_AWAY].add(self.source)

    def allow_revisits(self) -> None:
        self.revisits_allowed = True

    def count_visit(self, crew: int, host: int) -> None:
        """The crew has been there. Unlike a closed host, best effort may send it again."""
        if not self.revisits_allowed:
            self.visited.add((crew, host))
            self.sources[Cause.HOSTS_CLOSED].add(self.source)

    # Pairs: how often two crews meet.

    def cap_meetings(self, most: int) -> None:
        self.max_meetings = most

    def count_meetings(self, pairs: Collection[Pair]) -> None:
        """Each of these pairs has used one of its meetings, or as many as a mapping gives."""
        self.meetings_used.update(pairs)
        self.sources[Cause.MEETINGS_USED].add(self.source)

    def keep_apart(self, a: int, b: int) -> None:
        """The two are never on one boat, not even as host and guest."""
        self.apart_pairs.add(pair(a, b))
        self.sources[Cause.KEPT_APART].add(self.source)

    def require_meeting(self, a: int, b: int) -> None:
        """The two are on one boat in some open period, perhaps as host and guest."""
        self.must_meet.add(pair(a, b))
        self.sources[Cause.MEETINGS_REQUIRED].add(self.source)

    def require_all_to_meet(self, but: set[Pair]) -> None:
        """Every two guests share a host in some open period, but for these, who have met."""
        self.all_meet_but = but
        self.sources[Cause.MEETINGS_REQUIRED].add(self.source)

    # Sums over the crews on one host.

    def limit_set(self, crews: Collection[int], most: int | None) -> None:
        """No host has more than `most` (1 or more) of these crews; None is an even share."""
        self.set_limits.append((SetLimit(frozenset(crews), most), self.source))

    def require_guests(self, people: int) -> None:
        """Whoever hosts in a period has at least so many people as guests."""
        self.least_guests = max(self.least_guests, people)
        self.sources[Cause.GUESTS_REQUIRED].add(self.source)

    # Rows: how a crew's periods hang together.

    def keep_together(self, crews: Collection[int]) -> None:
        """These guests move as one, and their own meetings are free. No two such sets overlap."""
        self.joined.append(frozenset(crews))
        self.sources[Cause.JOINED].add(self.source)

    def keep_at_one_host(self, crew: int) -> None:
        """Wherever the crew takes part, it is at one and the same host. That is no revisit."""
        self.staying.add(crew)
        self.sources[Cause.STAYING].add(self.source)

    def forbid_moves(self, is_forbidden: Callable[[int, int], bool]) -> None:
        """Nobody goes from host a in one period to host b in the next, if `is_forbidden(a, b)`."""
        earlier = self.is_move_forbidden or (lambda a, b: False)
        self.is_move_forbidden = lambda a, b: earlier(a, b) or is_forbidden(a, b)
        self.sources[Cause.MOVES_FORBIDDEN].add(self.source)

    # What the cells imply for the choice of hosts.

    def boats_that_must_host(self) -> frozenset[int]:
        event = self.event
        return event.required.union(event.host_set or (), *self.pinned.values())

    def boats_that_may_host(self) -> frozenset[int]:
        event = self.event
        offered = event.numbers if event.host_set is None else event.host_set
        able = frozenset(b for b in offered if event.boats[b - 1].spare >= 0) - event.excluded
        if event.take_turns:
            return able
        able = frozenset(b for b in able if event.boats[b - 1].spare >= self.least_guests)
        # A host stays at home throughout, so a crew that is ever sent away is none.
        pinned_away = {crew for (crew, _), hosts in self.pinned.items() if hosts != {crew}}
        banned_from_home = {crew for (crew, _), hosts in self.banned.items() if crew in hosts}
        absent = {crew for crew, _ in self.absences}
        return able.difference(pinned_away, banned_from_home, absent, *self.joined)

    def _cell(self, crew: int, period: int) -> tuple[int, int]:
        return crew, period - self.event.past_periods - 1
