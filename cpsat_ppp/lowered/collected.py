"""The primitives of a shape and of some rules, by kind. The open periods count from 0."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event, Pair, pair
from cpsat_ppp.model.shape import Span
from cpsat_ppp.rules import primitives as p
from cpsat_ppp.rules.rule import Rule
from cpsat_ppp.rules.shapes import primitives_of_shape

from .sums import Sum, over_open_periods, roles_needed


class CollectedPrimitives:
    def __init__(self, event: Event, rules: Iterable[Rule]) -> None:
        self.event = event
        #: The rules' hard records that have an effect on the open periods.
        self.primitives: list[p.Primitive] = []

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

        self.sums: list[Sum] = []
        self.set_limits: list[p.SetLimit] = []
        self.least_guests = 0

        #: The sets of crews that move as one, and the crews whose periods are all alike.
        self.joined: list[frozenset[int]] = []
        self.staying: set[int] = set()
        #: Those, and the ones that only should. Their meetings, and their revisits, are free.
        self.free_sets: list[frozenset[int]] = []
        self.returning: set[int] = set()
        #: Whether the move from one host to another, between two periods, is forbidden.
        self.is_move_forbidden: Callable[[int, int], bool] | None = None

        #: The number of groups, or 0, and their sizes for a number of people.
        self.groups = 0
        self.group_sizes_for: Callable[[int], Span | None] = lambda people: None
        #: The people on a break in each period.
        self.resting = 0
        #: How many host in each period, where they take turns.
        self.hosts_a_period: Span | None = None
        #: The least and most breaks, or turns at hosting, of each crew, and those that it has had.
        self.duties: Mapping[int, Span] = {}
        self.duties_done: Mapping[int, int] = {}
        self.has_loose_duties = False

        for primitive in primitives_of_shape(event):
            self._collect_shape(primitive)
        self.takes_turns = self.hosts_a_period is not None
        for rule in rules:
            for primitive in filter(self._has_effect, rule.primitives(event)):
                if not isinstance(primitive, p.Primitive):
                    raise InputError(f"{rule!r} gave {primitive!r:.60}, which is no primitive")
                primitive.rule = primitive.rule or rule
                self._collect_what_it_allows(primitive)
                if primitive.level == p.HARD:
                    self.primitives.append(primitive)
                    self._collect(primitive)
                elif isinstance(primitive, p.VisitSum):
                    over_open_periods(primitive, event)  # This refuses a bad one in good time.

    def _collect_shape(self, primitive: p.Primitive) -> None:
        match primitive:
            case p.Groups(count, sizes):
                self.groups, self.group_sizes_for = count, sizes
            case p.Breaks(people):
                self.resting = people
            case p.Turns(hosts):
                self.hosts_a_period = hosts
            case p.Duties(spans, done, are_shared_out):
                self.duties, self.duties_done = spans, done
                self.has_loose_duties = not are_shared_out

    def _has_effect(self, primitive: p.Primitive) -> bool:
        match primitive:
            case p.PinnedVisit() | p.BannedVisits() | p.LeftOut():
                return primitive.period > self.event.past_periods
            case p.ClosedHosts(crew, hosts):  # A row whose crew has left makes no visits.
                return bool(hosts and self.event.boat(crew).crew)
            case p.VisitsMade(visits):
                return bool(visits) and not self.revisits_allowed
        return True

    def _collect_what_it_allows(self, primitive: p.Primitive) -> None:
        """This holds of a primitive that is only preferred too."""
        match primitive:
            case p.RevisitsAllowed():
                self.revisits_allowed = True
            case p.Joined(crews):
                self.free_sets.append(crews)
            case p.Staying(crew):
                self.returning.add(crew)

    def _collect(self, primitive: p.Primitive) -> None:
        match primitive:
            case p.PinnedVisit(crew, period, host):
                self.pinned.setdefault(self._cell(crew, period), set()).add(host)
            case p.BannedVisits(crew, period, hosts):
                self.banned.setdefault(self._cell(crew, period), set()).update(hosts)
            case p.ClosedHosts(crew, hosts):
                self.closed_hosts.setdefault(crew, set()).update(hosts)
            case p.LeftOut(crew, period):
                self.absences.add(self._cell(crew, period))
            case p.VisitsMade(visits):
                self.visited.update(visits)
            case p.MeetingCap(most):
                self.max_meetings = most
            case p.MeetingsUsed(pairs):
                self.meetings_used.update(pairs)
            case p.KeptApart(a, b):
                self.apart_pairs.add(pair(a, b))
            case p.RequiredMeeting(a, b):
                self.must_meet.add(pair(a, b))
            case p.AllMeet(but):
                self.all_meet_but = but
            case p.VisitSum():
                self.sums.append(over_open_periods(primitive, self.event))
            case p.SetLimit():
                self.set_limits.append(primitive)
            case p.LeastGuests(people):
                self.least_guests = max(self.least_guests, people)
            case p.Joined(crews):
                self.joined.append(crews)
            case p.Staying(crew):
                self.staying.add(crew)
            case p.ForbiddenMoves(is_forbidden):
                earlier = self.is_move_forbidden or (lambda a, b: False)
                self.is_move_forbidden = lambda a, b: earlier(a, b) or is_forbidden(a, b)

    # What the cells imply for the choice of hosts.

    def boats_that_must_host(self) -> frozenset[int]:
        event = self.event
        needed = () if self.takes_turns else roles_needed(self.sums)[0]
        return event.required.union(event.host_set or (), needed, *self.pinned.values())

    def boats_that_may_host(self) -> frozenset[int]:
        event = self.event
        offered = event.numbers if event.host_set is None else event.host_set
        able = frozenset(b for b in offered if event.boats[b - 1].spare >= 0) - event.excluded
        if self.takes_turns:
            return able
        able = frozenset(b for b in able if event.boats[b - 1].spare >= self.least_guests)
        # A host stays at home throughout, so a crew that is ever sent away is none.
        pinned_away = {crew for (crew, _), hosts in self.pinned.items() if hosts != {crew}}
        banned_from_home = {crew for (crew, _), hosts in self.banned.items() if crew in hosts}
        absent = {crew for crew, _ in self.absences}
        _, guests = roles_needed(self.sums)
        return able.difference(pinned_away, banned_from_home, absent, guests, *self.joined)

    def _cell(self, crew: int, period: int) -> tuple[int, int]:
        return crew, period - self.event.past_periods - 1
