"""What tabu search fixes before it starts: who rests, hosts or stays, and which groups are larger.

With those fixed, breaks, turns, staying and group sizes are only fixed cells, closed hosts and
capacities. The next try may fix them otherwise, and CP-SAT leaves them open.
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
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
    """`hosting[t]` lists who hosts in period t, each for `least_load[t][j]` to `room[t][j]` people.

    `duty[t][g]` is the home or the place of rest at which guest g has to be, or OPEN.
    """

    party: FixedHosts
    start: Grid | None
    least_load: list[list[int]]
    room: list[list[int]]
    hosting: list[list[int]]
    duty: Grid


def settle(
    party: FixedHosts, start: Grid | None, seed: int, *, even: bool = False
) -> Setting | None:
    """Keeps to `start` where that is fair. `even` shares the people out evenly among homes.

    None if no rota was found, which proves nothing.
    """
    periods = party.periods
    hosting = [list(range(len(party.hosts)))] * periods
    duty = party.empty_grid()
    has_shape = bool(party.constraints.groups or party.constraints.takes_turns)
    least_load = _least_loads(party)
    if not (has_shape or party.staying or party.absences or party.constraints.least_guests):
        return Setting(party, start, least_load, [party.spare] * periods, hosting, duty)

    random, grid = Random(seed), party.allowed_part(start or party.pinned_grid())
    if party.staying:
        party = with_stayers_fixed(party, grid, random)
    if party.duties:
        partners = _partners(party)
        rota = _rota(party, grid, random)
        if rota is None:
            return None
        if party.constraints.takes_turns:
            hosting = [sorted(party.duties[g].host for g in on_duty) for on_duty in rota]
        for t, on_duty in enumerate(rota):
            in_use = set(hosting[t])
            grid[t] = [j if j in in_use else OPEN for j in grid[t]]
            for g in on_duty:
                for k in partners[g]:
                    grid[t][k] = duty[t][k] = party.duties[g].host
        for g, t in party.absences:
            duty[t][g] = party.rest
    grid = party.allowed_part(grid)
    room = [party.spare] * periods
    if has_shape:
        room = [_room(party, t, grid[t], hosting[t], random, even) for t in range(periods)]
    if party.constraints.least_guests and not party.constraints.takes_turns:
        room = [_room_left(party, t, least_load[t], room[t]) for t in range(periods)]
    return Setting(party, grid, least_load, room, hosting, duty)


def _least_loads(party: FixedHosts) -> list[list[int]]:
    """Fixed groups need none for their sizes, since their room adds up to the people."""
    constraints, periods = party.constraints, range(party.periods)
    least = [[0] * len(party.spare) for _ in periods]
    if constraints.least_guests or constraints.takes_turns:
        for t, j in product(periods, range(len(party.hosts))):
            least[t][j] = party.load_span(j, t)[0]
    return least


def _room_left(party: FixedHosts, t: int, least: list[int], room: list[int]) -> list[int]:
    """A host that has the guests whom another needs is overloaded, so that steps go there too."""
    people = sum(size for g, size in enumerate(party.crew) if (g, t) not in party.absences)
    to_spare = max(0, people - sum(least))
    left = [min(room[j], least[j] + to_spare) for j in range(len(party.hosts))]
    return left + room[len(left) :]


def _partners(party: FixedHosts) -> list[list[int]]:
    """For each guest, those who stay together with it, itself included."""
    partners = [[g] for g in range(len(party.guests))]
    for g, k in party.joined:
        partners[g].append(k)
        partners[k].append(g)
    return partners


def with_stayers_fixed(party: FixedHosts, grid: Grid, random: Random | None = None) -> FixedHosts:
    """The party, with all hosts but one closed to each guest who stays.

    That is a host which no other such guest has, if one is open, and where `grid` has it most.
    Those who move as one have the same. Those with the least choice choose first.
    """
    if not party.staying:
        return party
    hosts, periods = range(len(party.hosts)), range(party.periods)
    closed, taken = dict(party.forbidden), Counter[int]()
    partners = _partners(party)
    host_of_partner: dict[int, int] = {}

    @cache  # Cells share their sets, which are as long as the list of hosts.
    def all_but(chosen: int, already: frozenset[int]) -> frozenset[int]:
        return already.union(j for j in hosts if j != chosen)

    def periods_of(g: int) -> list[int]:
        return [t for t in periods if (g, t) not in party.absences]

    def unusable_for(g: int) -> set[int]:
        shut = {closed.get((k, t), frozenset()) for k in partners[g] for t in periods_of(k)}
        return {j for j in hosts if party.crew[g] > party.spare[j]}.union(*shut)

    for g in sorted(party.staying, key=lambda g: (-len(unusable_for(g)), g)):
        present, unusable = periods_of(g), unusable_for(g)
        visits = Counter(grid[t][g] for t in present)
        ranks = []
        for j in hosts:
            # A schedule that is only being improved keeps the hosts that it has.
            others = taken[j] if random else 0
            ranks.append((j in unusable, others, -visits[j], random.random() if random else 0, j))
        chosen = host_of_partner.get(g, min(ranks)[-1])
        host_of_partner |= dict.fromkeys(partners[g], chosen)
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
        is_frugal = party.constraints.has_loose_duties and bool(in_grid) and not deals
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

    A period's `filled` counts the people on a break, or the hosts. Those who stay together have
    their breaks together, and their turns in different periods.
    """

    def __init__(self, party: FixedHosts, random: Random) -> None:
        self.party, self.random = party, random
        resting = party.constraints.resting
        self.is_of_breaks = bool(resting)
        self.least, self.most = (resting, resting) if resting else party.hosts_a_period
        self.rota: Rota = [set() for _ in range(party.periods)]
        self.filled, self.seats = [0] * party.periods, [0] * party.periods
        self.taken = Counter[int]()
        self.partners = _partners(party)
        #: What is left under each limit on a sum of visits, and the limits that a visit uses.
        self.left: list[int] = []
        self.limits_of = defaultdict[tuple[int, int, int], list[tuple[int, int]]](list)
        for weights, limit in (row for each in party.sums for row in each.upper_limits()):
            if all(weight > 0 for weight in weights.values()):
                for visit, weight in weights.items():
                    self.limits_of[visit].append((len(self.left), weight))
                self.left.append(limit)
        if not resting:  # Whoever is visited by a pin hosts then.
            for t, hosts in enumerate(party.pinned_grid()):
                for j in set(hosts) - {OPEN, party.rest}:
                    owner = party.guest_index[party.hosts[j]]
                    if (owner, t) not in party.absences:
                        self.give(owner, t)

    def allows(self, g: int, t: int) -> bool:
        party, host = self.party, self.party.duties[g].host
        if self.filled[t] + self._weight(g, t) > self.most or (g, t) in party.absences:
            return False
        if any(self.left[limit] < used for limit, used in self.limits_of.get((g, t, host), ())):
            return False
        for k in self._present(g, t):
            if k in self.rota[t] or host in party.forbidden.get((k, t), ()):
                return False
        sharing = self._present(g, t) if self.is_of_breaks else [g]
        return all(k in party.duties and self.taken[k] < party.duties[k].most for k in sharing)

    def give(self, g: int, t: int) -> None:
        for k in self._present(g, t) if self.is_of_breaks else [g]:
            self.rota[t].add(k)
            self.taken[k] += 1
        self.filled[t] += self._weight(g, t)
        self.seats[t] += self.party.spare[self.party.duties[g].host]
        for limit, used in self.limits_of.get((g, t, self.party.duties[g].host), ()):
            self.left[limit] -= used

    def complete(self, is_frugal: bool, noise: float) -> bool:
        """Give each guest the duties that it owes, then one more where there is room."""
        party, random, duties = self.party, self.random, self.party.duties

        def noisy_size(g: int) -> float:
            people = sum(party.crew[k] for k in self.partners[g])
            size = people if self.is_of_breaks else party.spare[duties[g].host]
            return size * (1 + noise * random.random())

        order = sorted(duties, key=lambda g: -noisy_size(g))
        rounds = product(range(party.periods), order)
        owed = [g for turn, g in rounds if self.taken[g] <= turn < duties[g].least]
        emptiest_first = sorted(map(self._rank, range(party.periods)))
        spare_rounds = party.periods if party.constraints.has_loose_duties else 1
        wanted = self.least if is_frugal else self.most
        for index, g in enumerate(owed + order * spare_rounds):
            if index >= len(owed) and emptiest_first[0][0] >= wanted:
                break
            if index < len(owed) and self.taken[g] >= duties[g].least:
                continue  # It has shared a partner's break.
            for place, (_, _, _, t) in enumerate(emptiest_first):
                if self.allows(g, t):
                    self.give(g, t)
                    del emptiest_first[place]
                    insort(emptiest_first, self._rank(t))
                    break
        is_fair = all(duty.least <= self.taken[g] <= duty.most for g, duty in duties.items())
        if not self.is_of_breaks and any(
            g in on and k in on for g, k in party.joined for on in self.rota
        ):
            return False
        return is_fair and self.least <= min(self.filled) <= max(self.filled) <= self.most

    def _rank(self, t: int) -> tuple[int, int, float, int]:
        return self.filled[t], self.seats[t], self.random.random(), t

    def _present(self, g: int, t: int) -> list[int]:
        return [k for k in self.partners[g] if (k, t) not in self.party.absences]

    def _weight(self, g: int, t: int) -> int:
        return sum(self.party.crew[k] for k in self._present(g, t)) if self.is_of_breaks else 1


def _room(
    party: FixedHosts, t: int, at: list[int], hosting: list[int], random: Random, even: bool
) -> list[int]:
    """The room on each host in one period."""
    people, room = party.constraints.people_present(t), list(party.spare)
    sizes = party.constraints.group_sizes(t)
    if sizes and party.constraints.takes_turns:
        room[: len(party.hosts)] = [party.load_span(j, t)[1] for j in range(len(party.hosts))]
    elif sizes:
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
