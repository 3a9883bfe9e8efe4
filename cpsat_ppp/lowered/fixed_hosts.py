"""One choice of hosts, in the dense indices that the searches work with."""

from array import array
from collections.abc import Collection, Sequence
from functools import cache, cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

from cpsat_ppp.model import sides
from cpsat_ppp.model.event import pair
from cpsat_ppp.model.schedule import Schedule, without_past
from cpsat_ppp.result import Result
from cpsat_ppp.rules.primitives import SetLimit

from .constraints import Constraints
from .sums import Sum

Grid = list[list[int]]
"""`grid[t][g]` is the index of guest g's host in period t, or OPEN."""

OPEN = -1


class Duty(NamedTuple):
    """A guest's breaks, or turns at hosting: from `least` to `most` visits to one host."""

    host: int
    least: int
    most: int


class Quota(NamedTuple):
    """A limit on a set of crews: its guests, and the hosts whose own crews are in it."""

    limit: SetLimit
    guests: list[int]
    hosts: frozenset[int]

    def room(self, j: int, hosts: int) -> int:
        """How many of the guests host j may have, in a period with so many hosts."""
        return self.limit.on_one_of(hosts) - (j in self.hosts)


class FixedHosts:
    """Guests by falling crew size, hosts by falling spare room, and the side rules between them.

    With breaks or absences, `spare` has one more entry than `hosts`. That is for `rest`, the place
    of those who are nowhere, where nobody meets.

    Crews who take turns are both hosts and guests, and count toward their own home's room.
    """

    def __init__(self, constraints: Constraints, hosts: Collection[int]) -> None:
        self.constraints = constraints
        self.periods = constraints.periods
        problem = constraints.problem
        turns = constraints.takes_turns
        room = {b: problem.boat(b).capacity for b in hosts} if turns else constraints.spare
        self.hosts = sorted(sorted(hosts), key=room.__getitem__, reverse=True)
        self.host_index = {boat: j for j, boat in enumerate(self.hosts)}
        visitors = [boat for boat in constraints.crews if turns or boat not in self.host_index]
        self.guests = sorted(visitors, key=constraints.crew.__getitem__, reverse=True)
        self.guest_index = {boat: g for g, boat in enumerate(self.guests)}
        self.crew = [constraints.crew[boat] for boat in self.guests]
        self.spare = [room[boat] for boat in self.hosts]
        self.rest = OPEN
        if constraints.resting or constraints.absences:
            self.rest = len(self.hosts)
            fewest_present = min(map(constraints.people_present, range(self.periods)))
            self.spare.append(constraints.resting + problem.people - fewest_present)
        self.hosts_a_period = constraints.hosts_a_period or (len(self.hosts), len(self.hosts))

        #: (guest, host) visits and (guest, later guest) meetings that are used up.
        self.visited = {
            (self.guest_index[crew], self.host_index[host])
            for crew, host in constraints.visited
            if crew in self.guest_index and host in self.host_index
        }
        self.met = self.guest_pairs(constraints.met)
        self.apart = self.guest_pairs(constraints.apart)
        #: The pairs that move as one.
        self.joined = self.guest_pairs(constraints.joined_pairs)
        self.free_pairs = self.guest_pairs(constraints.free_pairs)

        #: The guests who must meet. Where one of the two hosts, that is among the `sums`.
        self.must_meet = self.guest_pairs(constraints.must_meet)
        if constraints.all_meet_but is not None:
            every_pair = set(combinations(range(len(self.guests)), 2))
            self.must_meet |= every_pair - self.guest_pairs(constraints.all_meet_but)
        self.sums = [self.sum_of(each) for each in constraints.sums]
        self.sums += [
            Sum.of(self.visits_between(a, b), least=1, most=None)
            for a, b in sorted(constraints.must_meet)
            if a not in self.guest_index or b not in self.guest_index
        ]
        self._forbidden_after: dict[int, Sequence[int]] = {}
        self.staying = set(self.guests_among(constraints.staying))
        #: The (guest, period) cells that are at `rest`, whatever the schedule.
        self.absences = {
            (self.guest_index[crew], t)
            for crew, t in constraints.absences
            if crew in self.guest_index
        }
        self.duties = {
            self.guest_index[crew]: Duty(self.host_index[crew] if turns else self.rest, *span)
            for crew, span in constraints.duties.items()
        }
        self.quotas = [self.quota_of(limit) for limit in constraints.limits]

    @classmethod
    def of_result(cls, result: Result) -> tuple["FixedHosts", Grid]:
        """The hosts of a result that has a schedule, and its open periods."""
        party = cls(Constraints(result.problem), result.problem.host_set or result.hosts or ())
        return party, party.to_grid(without_past(result.problem, result.schedule or []))

    @cached_property
    def forbidden(self) -> dict[tuple[int, int], frozenset[int]]:
        """The hosts that are closed to each (guest, period) that has any."""
        constraints, closed = self.constraints, {}
        for crew, avoided in constraints.kept_from.items():
            hosts = self.host_indices(avoided)
            if hosts and crew in self.guest_index:
                closed.update({(self.guest_index[crew], t): hosts for t in range(self.periods)})
        for crew, t in constraints.pinned.keys() | constraints.banned.keys():
            if crew in self.guest_index:
                cell = self.guest_index[crew], t
                barred = set(constraints.banned.get((crew, t), ()))
                for pinned in constraints.pinned.get((crew, t), ()):
                    barred.update(host for host in self.hosts if host != pinned)
                closed[cell] = closed.get(cell, frozenset()) | self.host_indices(barred)
                if self.rest != OPEN and (crew, t) in constraints.pinned:
                    closed[cell] |= {self.rest}
        if constraints.absences:
            hosts, rest = frozenset(range(len(self.hosts))), frozenset({self.rest})
            union = cache(frozenset[int].union)  # Cells with the same closed hosts share one set.
            for cell in product(range(len(self.guests)), range(self.periods)):
                shut = hosts if cell in self.absences else rest
                closed[cell] = union(closed[cell], shut) if cell in closed else shut
        return closed

    @cached_property
    def forbidden_moves(self) -> list[set[int]]:
        """For each host, those to which nobody goes on next. Empty with no such rule."""
        if self.constraints.is_move_forbidden is None:
            return []
        return [set(self.forbidden_after(j)) for j in range(len(self.hosts))]

    def forbidden_after(self, j: int) -> Sequence[int]:
        """One row of `forbidden_moves`, for a caller who polls the budget between two."""
        is_forbidden, start = self.constraints.is_move_forbidden, self.hosts[j]
        if is_forbidden and j not in self._forbidden_after:
            ends = [k for k, end in enumerate(self.hosts) if is_forbidden(start, end)]
            self._forbidden_after[j] = array("H", ends)
        return self._forbidden_after.get(j, ())

    def quota_of(self, limit: SetLimit) -> Quota:
        steady_hosts = self.host_indices([b for b in limit.crews if b not in self.guest_index])
        return Quota(limit, self.guests_among(limit.crews), steady_hosts)

    def sum_of(self, given: Sum) -> Sum:
        """The sum in indices. Steady hosts are at home, and other boats have no visitors."""
        weights, made = {}, 0
        for (crew, t, host), weight in given.weights.items():
            if host in self.host_index and crew in self.guest_index:
                weights[self.guest_index[crew], t, self.host_index[host]] = weight
            elif host in self.host_index and crew == host:
                made += weight
        return Sum.of(weights, given.least, given.most, made)

    def visits_between(self, a: int, b: int) -> dict[tuple[int, int, int], int]:
        """Each visit of one of these boats to the other, with the weight 1."""
        return {
            (self.guest_index[crew], t, self.host_index[host]): 1
            for crew, host in ((a, b), (b, a))
            if crew in self.guest_index and host in self.host_index
            for t in range(self.periods)
        }

    def may_revisit(self, g: int) -> bool:
        return self.constraints.revisits_allowed or self.guests[g] in self.constraints.returning

    @cached_property
    def duties_done(self) -> list[int]:
        """Each guest's breaks, or turns, before the open periods."""
        return [self.constraints.duties_done.get(boat, 0) for boat in self.guests]

    @cached_property
    def facing(self) -> dict[int, int]:
        """The side that each side plays against. Empty unless sides play each other."""
        index, courts = self.host_index, sides.courts(self.constraints.problem)
        return {index[a]: index[b] for both in courts for a, b in permutations(both) if a in index}

    @cached_property
    def opposed(self) -> dict[tuple[int, int], int]:
        """How often two guests have been opponents, at earlier events and in past periods."""
        problem, index = self.constraints.problem, self.guest_index
        rows = problem.past.schedule if problem.past else [[]]
        times = sides.times_opposed(problem, rows).items()
        return {pair(index[a], index[b]): n for (a, b), n in times if a in index and b in index}

    def meetings_had(self, k: int, l: int) -> int:
        """Before the open periods, up to the cap."""
        used = self.constraints.meetings_used[pair(self.guests[k], self.guests[l])]
        return min(used, self.constraints.max_meetings)

    def rested_last(self, g: int) -> bool:
        """Whether the guest was nowhere in the last period that is past."""
        past = self.constraints.problem.past
        return past is not None and past.rows[self.guests[g] - 1][-1:] == (None,)

    def load_span(self, j: int, t: int) -> tuple[int, int]:
        """The least and the most people who visit host j in period t, if it hosts then."""
        constraints = self.constraints
        least, most = self._group_sizes[t] or (0, self.spare[j])
        if constraints.least_guests:
            at_home = constraints.crew[self.hosts[j]] if constraints.takes_turns else 0
            least = max(least, constraints.least_guests + at_home)
        return least, min(most, self.spare[j])

    @cached_property
    def _group_sizes(self) -> list[tuple[int, int] | None]:
        return [self.constraints.group_sizes(t) for t in range(self.periods)]

    def domain(self, g: int) -> list[int]:
        """The hosts that have room for guest g, and that it has not visited in the past."""
        fitting = (j for j, spare in enumerate(self.spare) if self.crew[g] <= spare)
        return [j for j in fitting if (g, j) not in self.visited]

    @cached_property
    def limited(self) -> dict[tuple[int, int], int]:
        """The meetings left to each pair for which that is not `max_meetings`."""
        index, most = self.guest_index, self.constraints.max_meetings
        left = {
            pair(index[a], index[b]): most - used if used < most else 0
            for (a, b), used in self.constraints.meetings_used.items()
            if a in index and b in index
        }
        left.update(dict.fromkeys(self.free_pairs, self.periods) | dict.fromkeys(self.apart, 0))
        return left

    def meetings_left(self, both: tuple[int, int]) -> int:
        return self.limited.get(both, self.constraints.max_meetings)

    def guests_among(self, boats: Collection[int]) -> list[int]:
        return sorted(self.guest_index[boat] for boat in boats if boat in self.guest_index)

    def period_number(self, t: int) -> int:
        """What the user calls period t."""
        return self.constraints.problem.past_periods + t + 1

    def empty_grid(self) -> Grid:
        return [[OPEN] * len(self.guests) for _ in range(self.periods)]

    def pinned_grid(self) -> Grid:
        """A grid that holds the pins and the absences, and nothing else."""
        grid = self.allowed_part(self.empty_grid()) if self.absences else self.empty_grid()
        for (crew, t), hosts in self.constraints.pinned.items():
            if crew in self.guest_index:
                grid[t][self.guest_index[crew]] = self.host_index[min(hosts)]
        return grid

    def to_rows(self, grid: Grid) -> Schedule:
        """The open periods as a schedule, in boat numbers."""
        rows: Schedule = [
            [boat if boat in self.host_index else None] * self.periods
            for boat in self.constraints.crew
        ]
        numbers: list[int | None] = [*self.hosts, None]  # `rest` and OPEN index the last
        for boat, visits in zip(self.guests, zip(*grid, strict=True), strict=True):
            rows[boat - 1] = [numbers[j] for j in visits]
        return rows

    def to_schedule(self, grid: Grid) -> Schedule:
        """The whole schedule, past periods included."""
        return self.constraints.with_past(self.to_rows(grid))

    def to_grid(self, rows: Schedule, *, complete: bool = False) -> Grid:
        """As much of `rows` (open periods only) as fits this party; the other cells are OPEN.

        Where there are breaks, None is one, except in a period that is not planned yet. `complete`
        says that `rows` has no such period.
        """
        grid = self.empty_grid()
        for t, hosts in enumerate(grid[: len(rows[0])]):
            cells = [rows[boat - 1][t] for boat in self.guests]
            nowhere = sum(size for size, at in zip(self.crew, cells, strict=True) if at is None)
            # A period in which half of the groups' seats are empty is not planned yet.
            planned = complete or 2 * nowhere < sum(self.crew) + self.constraints.resting
            without_host = self.rest if planned else OPEN
            hosts[:] = [
                without_host if at is None else self.host_index.get(at, OPEN) for at in cells
            ]
        return self.allowed_part(grid)

    def allowed_part(self, grid: Grid) -> Grid:
        """A copy in which the cells that a side rule forbids are OPEN, or at rest if absent."""
        grid = [list(hosts) for hosts in grid]
        for (g, t), closed in self.forbidden.items():
            if grid[t][g] in closed:
                grid[t][g] = OPEN
        for g, t in self.absences:
            grid[t][g] = self.rest
        return grid

    def host_indices(self, boats: Collection[int]) -> frozenset[int]:
        return frozenset(self.host_index[boat] for boat in boats if boat in self.host_index)

    def guest_pairs(self, pairs: Collection[tuple[int, int]]) -> set[tuple[int, int]]:
        index = self.guest_index
        return {pair(index[a], index[b]) for a, b in pairs if a in index and b in index}
