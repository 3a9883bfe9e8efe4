"""A problem's rules, lowered to primitives, and what follows from those for every search."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from itertools import accumulate, combinations

from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.shape import Span
from cpsat_ppp.problem import Problem, by_kind
from cpsat_ppp.rules.assumptions import Assumption, kept_by_shape
from cpsat_ppp.rules.primitives import KeptApart, Primitive, SetLimit
from cpsat_ppp.rules.rule import Rule

from .collected import CollectedPrimitives


class Constraints(CollectedPrimitives):
    """The constraints on the open periods. Boats count from 1, and periods from 0.

    Searches see only the periods that are not past; `with_past` puts those back in front.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.rules)
        self.problem = problem
        self.assumptions = kept_by_shape(problem)
        for kind, rules in by_kind(problem.rules).items():
            self.assumptions &= kind.assumptions_kept(rules, problem)

        self.periods = problem.periods - problem.past_periods
        self.crew = {b: boat.crew for b, boat in enumerate(problem.boats, 1)}
        self.spare = {b: boat.spare for b, boat in enumerate(problem.boats, 1)}
        #: The boats with a crew: each is a host or a guest. The others are places.
        self.crews = [b for b, size in self.crew.items() if size]
        goes_round = self.holds(Assumption.NO_REVISITS | Assumption.EVERYONE_ATTENDS)
        #: The different hosts that a guest is known to need.
        self.distinct_hosts = self.periods if goes_round else 1
        self.visited = {(crew, host) for crew, host in self.visited if crew not in self.returning}
        #: The pairs that move as one.
        self.joined_pairs = {both for s in self.joined for both in combinations(sorted(s), 2)}
        #: The pairs whose meetings do not count.
        self.free_pairs = {both for s in self.free_sets for both in combinations(sorted(s), 2)}
        for both in self.free_pairs:
            del self.meetings_used[both]
        #: The pairs with no meeting left. Best effort may repeat these, and the visits.
        self.met = {both for both, n in self.meetings_used.items() if n >= self.max_meetings}

        self._settle_the_choice_of_hosts()
        self._sort_set_limits()

    def holds(self, assumption: Assumption) -> bool:
        return assumption in self.assumptions

    def rules_behind(self, kinds: Collection[type[Primitive]] = (Primitive,)) -> list[Rule]:
        """The side rules that gave primitives of these kinds. Parted sets count as `KeptApart`."""
        return [
            primitive.rule
            for primitive in self.primitives
            if type(primitive.rule) in self.problem.side_rules
            and (
                isinstance(primitive, tuple(kinds))
                or (
                    KeptApart in kinds
                    and type(primitive) is SetLimit
                    and primitive not in self.limits
                )
            )
        ]

    def _settle_the_choice_of_hosts(self) -> None:
        problem = self.problem
        #: This may hold boats outside `may_host`. Then no choice of hosts is allowed.
        self.must_host = self.boats_that_must_host()
        self.may_host = self.boats_that_may_host()
        #: The exact number of hosts, or None where the search chooses it.
        self.host_count = problem.host_count if problem.host_set is None else len(problem.host_set)
        self.most_hosts = len(self.may_host) if self.host_count is None else self.host_count
        #: Under a ceiling, a schedule with any number up to `most_hosts` answers the question.
        self.has_ceiling = problem.hosts_at_most and problem.host_count is not None
        if self.has_ceiling:
            self.most_hosts = min(self.most_hosts, len(self.may_host))
            # If one more host never hurts, the most that are allowed speak for every other number.
            self.host_count = self.most_hosts if self.holds(Assumption.MORE_HOSTS_WORK) else None

    def _sort_set_limits(self) -> None:
        """Pairs kept apart are the stronger form, so a limit of one to a host becomes those."""
        #: The sets of which a host has one crew at most, and the other limits.
        self.parted: list[frozenset[int]] = []
        self.limits: list[SetLimit] = []
        known_hosts = len(self.problem.host_set or ())
        if self.hosts_a_period:
            known_hosts = self.hosts_a_period[0]
        for limit in self.set_limits:
            if limit.most == 1 or (limit.most is None and len(limit.crews) <= known_hosts):
                self.parted.append(limit.crews)
            else:
                self.limits.append(limit)

    @cached_property
    def apart(self) -> frozenset[Pair]:
        """The pairs that never share a boat."""
        within_sets = (combinations(sorted(crews), 2) for crews in self.parted)
        return frozenset(self.apart_pairs).union(*within_sets)

    @cached_property
    def kept_from(self) -> dict[int, set[int]]:
        """For each boat that has any, the hosts that it may never visit."""
        avoided = defaultdict(set, {crew: set(hosts) for crew, hosts in self.closed_hosts.items()})
        for crews in (*map(frozenset, self.apart_pairs), *self.parted):
            for crew in crews if len(crews) > 1 else ():
                avoided[crew] |= crews - {crew}
        return dict(avoided)

    def most_resting(self, crews: Iterable[int]) -> int:
        """How many of these crews can be on a break at once."""
        if not self.resting:
            return 0
        smallest_first = sorted(self.crew[crew] for crew in crews)
        return bisect_right(list(accumulate(smallest_first)), self.resting)

    def allows(self, crew: int, period: int, host: int) -> bool:
        """Whether `crew` may be a guest of `host` in that period, capacity aside."""
        return (
            self.pinned.get((crew, period), {host}) == {host}
            and host not in self.banned.get((crew, period), ())
            and (crew, host) not in self.visited
            and host not in self.kept_from.get(crew, ())
        )

    def meetings_allowed(self, a: int, b: int) -> int:
        both = pair(a, b)
        if both in self.apart:
            return 0
        if both in self.free_pairs:
            return self.periods
        return max(0, self.max_meetings - self.meetings_used[both])

    def periods_absent(self, crew: int) -> set[int]:
        return {t for t in range(self.periods) if (crew, t) in self.absences}

    def people_present(self, period: int) -> int:
        return self.problem.people - sum(self.crew[b] for b, t in self.absences if t == period)

    def group_sizes(self, period: int) -> Span | None:
        """The least and the most people in a group, where the shape says."""
        return self.group_sizes_for(self.people_present(period))

    @property
    def is_basic(self) -> bool:
        """Whether all primitives are closed cells, caps on meetings, limits on sets, or sums."""
        has_meetings = self.must_meet or self.all_meet_but is not None
        ties_cells = self.joined or self.returning or self.is_move_forbidden
        return not (has_meetings or ties_cells or self.least_guests or self.absences)

    def with_past(self, rows: Schedule) -> Schedule:
        """The whole schedule, given its open periods."""
        past = self.problem.past
        if past is None:
            return [list(row) for row in rows]
        return [[*was, *row] for was, row in zip(past.rows, rows, strict=True)]

    # Which boats can be exchanged, for dominance and symmetry.

    @cached_property
    def singled_out(self) -> frozenset[int]:
        """The boats that the rules treat otherwise than by their sizes."""
        problem = self.problem
        if not self.holds(Assumption.BOATS_ALIKE):
            return frozenset(problem.numbers)
        boats = self._named_one_by_one.union(*self.apart_pairs, *self.meetings_used, *self.parted)
        boats.update(*(limit.crews for limit in self.limits))
        if self.takes_turns or (self.resting and (problem.past or any(self.duties_done.values()))):
            boats.update(self.crews)
        return frozenset(boats)

    @cached_property
    def _named_one_by_one(self) -> set[int]:
        """The boats that a primitive about cells or rows names, as the guest or as the host."""
        boats = set[int]().union(*self.visited, self.closed_hosts, *self.closed_hosts.values())
        for (crew, _), hosts in (*self.pinned.items(), *self.banned.items()):
            boats |= {crew, *hosts}
        for each in self.sums:
            boats.update(boat for crew, _, host in each.weights for boat in (crew, host))
        absent = (crew for crew, _ in self.absences)
        pairs = (*self.must_meet, *(self.all_meet_but or ()))
        return boats.union(self.returning, absent, *self.free_sets, *pairs)

    @cached_property
    def likeness(self) -> dict[int, int]:
        """For each boat, the first of its class. Any reordering of a class keeps every rule.

        Sizes play no part. Boats are in one class if they have met, and are kept from, the same
        others, and are in the same limited sets.
        """
        if not self.singled_out:
            return dict.fromkeys(self.crew, 1)
        unique = self._named_one_by_one
        if self.duties or not self.holds(Assumption.BOATS_ALIKE):
            unique = unique | self.singled_out
        # `ties[a][b]` is 0 for two who have no tie, and otherwise a number for its kind.
        size = len(self.crew) + 1
        ties = [array("H", [0]) * size for _ in range(size)]
        for (a, b), used in self.meetings_used.items():
            ties[a][b] = ties[b][a] = 2 + max(0, self.max_meetings - used)
        for a, b in self.apart:
            ties[a][b] = ties[b][a] = 1
        sets = defaultdict(list)
        for index, limit in enumerate(self.limits):
            for crew in limit.crews:
                sets[crew].append(index)

        first_with: dict[Hashable, int] = {}
        classes = {b: b for b in self.crew}
        for b in sorted(classes.keys() - unique):
            # Two boats that have a tie to each other look the same once each has it to itself too.
            for tie in {0, *ties[b]}:
                ties[b][b] = tie
                view = ties[b].tobytes()
                classes[b] = min(classes[b], first_with.setdefault((view, *sets[b]), b))
        return classes
