"""What tabu search fixes before it starts: who rests, hosts or stays, and which groups are larger.

With those fixed, breaks, turns, staying and group sizes are only fixed cells, closed hosts and
capacities. The next try may fix them otherwise, and CP-SAT leaves them open.
"""

from bisect import bisect_left, insort
from collections import Counter
from copy import copy
from functools import cache
from itertools import product
from random import Random
from typing import NamedTuple

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid

#: How often the duties are dealt afresh before a try is given up.
_DEALS = 40
#: A large event has fewer deals, so that together they cover at most so many cells.
_MOST_CELLS_DEALT = 400_000

Rota = list[set[int]]
"""The guests who have a duty in each period: a break, or a turn at hosting."""


class Setting(NamedTuple):
    """`room[t][j]` is host j's spare room in period t, and `hosting[t]` lists who hosts then.

    `duty[t][g]` is the home or the place of rest at which guest g has to be, or OPEN.
    """

    party: FixedHosts
    start: Grid | None
    room: list[list[int]]
    hosting: list[list[int]]
    duty: Grid


def settle(
    party: FixedHosts, start: Grid | None, seed: int, *, even: bool = False
) -> Setting | None:
    """Keeps to `start` where that is fair. `even` shares the people out evenly among homes.

    None if no rota was found, which proves nothing.
    """
    problem, periods = party.constraints.problem, party.periods
    hosting = [list(range(len(party.hosts)))] * periods
    duty = party.empty_grid()
    has_shape = bool(problem.groups or problem.take_turns)
    if not (has_shape or party.staying or party.absences):
        return Setting(party, start, [party.spare] * periods, hosting, duty)

    random, grid = Random(seed), party.allowed_part(start or party.pinned_grid())
    if party.staying:
        party = with_stayers_fixed(party, grid, random)
    if party.duties:
        rota = _rota(party, grid, random)
        if rota is None:
            return None
        if problem.take_turns:
            hosting = [sorted(party.duties[g].host for g in on_duty) for on_duty in rota]
        for t, on_duty in enumerate(rota):
            in_use = set(hosting[t])
            grid[t] = [j if j in in_use else OPEN for j in grid[t]]
            for g in on_duty:
                grid[t][g] = duty[t][g] = party.duties[g].host
        for g, t in party.absences:
            duty[t][g] = party.rest
    grid = party.allowed_part(grid)
    room = [party.spare] * periods
    if has_shape:
        room = [_room(party, t, grid[t], hosting[t], random, even) for t in range(periods)]
    return Setting(party, grid, room, hosting, duty)


def with_stayers_fixed(party: FixedHosts, grid: Grid, random: Random | None = None) -> FixedHosts:
    """The party, with all hosts but one closed to each guest who stays.

    That is a host which no other such guest has, if one is open, and where `grid` has it most.
    Those who move as one have the same.
    """
    if not party.staying:
        return party
    hosts, periods = range(len(party.hosts)), range(party.periods)
    closed, taken = dict(party.forbidden), Counter[int]()
    host_of_partner: dict[int, int] = {}

    @cache  # Cells share their sets, which are as long as the list of hosts.
    def all_but(chosen: int, already: frozenset[int]) -> frozenset[int]:
        return already.union(j for j in hosts if j != chosen)

    for g in sorted(party.staying):
        present = [t for t in periods if (g, t) not in party.absences]
        visits = Counter(grid[t][g] for t in present)
        ever_closed = set[int]().union(*{closed.get((g, t), frozenset()) for t in present})
        ranks = []
        for j in hosts:
            is_unusable = j in ever_closed or party.crew[g] > party.spare[j]
            # A schedule that is only being improved keeps the hosts that it has.
            others = taken[j] if random else 0
            ranks.append((is_unusable, others, -visits[j], random.random() if random else 0, j))
        chosen = host_of_partner.get(g, min(ranks)[-1])
        host_of_partner |= {k: chosen for first, k in party.joined if first == g}
        taken[chosen] += 1
        for t in present:
            closed[g, t] = all_but(chosen, closed.get((g, t), frozenset()))
    narrowed = copy(party)
    narrowed.forbidden = closed
    return narrowed


def _rota(party: FixedHosts, grid: Grid, random: Random) -> Rota | None:
    """Each deal keeps less of the grid's own rota. One whose homes lack seats is a last resort."""
    cells = product(range(party.periods), party.duties)
    in_grid = [(g, t) for t, g in cells if grid[t][g] == party.duties[g].host]
    people = [party.constraints.people_present(t) for t in range(party.periods)]
    last_resort = None
    cells_dealt = party.periods * len(party.duties)
    most_deals = min(_DEALS, max(2, _MOST_CELLS_DEALT // cells_dealt))
    for deals in range(most_deals):
        deal = _Deal(party, random)
        for g, t in in_grid:
            if random.random() >= 4 * deals / most_deals and deal.allows(g, t):
                deal.give(g, t)
        # A re-plan gives no further turn unless it has to.
        is_frugal = party.constraints.problem.is_replan and bool(in_grid) and not deals
        if deal.complete(is_frugal, noise=0.2 + deals / most_deals):
            has_seats = all(
                seats >= wanted for seats, wanted in zip(deal.seats, people, strict=True)
            )
            if deal.is_of_breaks or has_seats:
                return deal.rota
            last_resort = last_resort or deal.rota
    return last_resort


class _Deal:
    """Gives out the duties one by one, the largest first, each to the period that has the least.

    A period's `filled` counts the people on a break, or the hosts.
    """

    def __init__(self, party: FixedHosts, random: Random) -> None:
        self.party, self.random = party, random
        resting = party.constraints.resting
        self.is_of_breaks = bool(resting)
        self.least, self.most = (resting, resting) if resting else party.hosts_a_period
        self.rota: Rota = [set() for _ in range(party.periods)]
        self.filled, self.seats = [0] * party.periods, [0] * party.periods
        self.taken = Counter[int]()
        if not resting:  # Whoever is visited by a pin hosts then.
            for t, hosts in enumerate(party.pinned_grid()):
                for j in set(hosts) - {OPEN, party.rest}:
                    owner = party.guest_index[party.hosts[j]]
                    if (owner, t) not in party.absences:
                        self.give(owner, t)

    def allows(self, g: int, t: int) -> bool:
        duty = self.party.duties[g]
        return (
            g not in self.rota[t]
            and self.taken[g] < duty.most
            and self.filled[t] + self._weight(g) <= self.most
            and duty.host not in self.party.forbidden.get((g, t), ())
        )

    def give(self, g: int, t: int) -> None:
        self.rota[t].add(g)
        self.taken[g] += 1
        self.filled[t] += self._weight(g)
        self.seats[t] += self.party.spare[self.party.duties[g].host]

    def complete(self, is_frugal: bool, noise: float) -> bool:
        """Give each guest the duties that it owes, then one more where there is room."""
        party, random, duties = self.party, self.random, self.party.duties

        def noisy_size(g: int) -> float:
            size = party.crew[g] if self.is_of_breaks else party.spare[duties[g].host]
            return size * (1 + noise * random.random())

        order = sorted(duties, key=lambda g: -noisy_size(g))
        rounds = product(range(party.periods), order)
        owed = [g for turn, g in rounds if self.taken[g] <= turn < duties[g].least]
        emptiest_first = sorted(map(self._rank, range(party.periods)))
        spare_rounds = party.periods if party.constraints.problem.is_replan else 1
        wanted = self.least if is_frugal else self.most
        for index, g in enumerate(owed + order * spare_rounds):
            if index >= len(owed) and emptiest_first[0][0] >= wanted:
                break
            for place, (_, _, _, t) in enumerate(emptiest_first):
                if self.allows(g, t):
                    self.give(g, t)
                    del emptiest_first[place]
                    insort(emptiest_first, self._rank(t))
                    break
        is_fair = all(duty.least <= self.taken[g] <= duty.most for g, duty in duties.items())
        return is_fair and self.least <= min(self.filled) <= max(self.filled) <= self.most

    def _rank(self, t: int) -> tuple[int, int, float, int]:
        return self.filled[t], self.seats[t], self.random.random(), t

    def _weight(self, g: int) -> int:
        return self.party.crew[g] if self.is_of_breaks else 1


def _room(
    party: FixedHosts, t: int, at: list[int], hosting: list[int], random: Random, even: bool
) -> list[int]:
    """The room on each host in one period."""
    people, room = party.constraints.people_present(t), list(party.spare)
    if sizes := party.constraints.group_sizes(t):
        least, most = sizes
        loads = Counter[int]()
        for size, j in zip(party.crew, at, strict=True):
            loads[j] += size
        larger_groups = people - least * len(hosting) if least < most else 0
        ranked = sorted(hosting, key=lambda j: (room[j] < most, -loads[j], random.random()))
        for rank, j in enumerate(ranked):
            room[j] = min(room[j], most if rank < larger_groups else least)
    elif even:

        def seats_up_to(level: int) -> int:
            return sum(min(room[j], level) for j in hosting)

        level = bisect_left(range(people), people, key=seats_up_to)
        level = max(level, party.crew[0] + party.crew[-1])
        room = [min(spare, level) for spare in room]
    return room
