"""The part of a broken schedule that can stay."""

from collections import Counter
from itertools import product

from cpsat_ppp.checker import check
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.model.event import pair


def consistent_part(party: FixedHosts, grid: Grid) -> Grid:
    """The pins, and then each cell of `grid` that breaks no rule given the cells before it."""
    kept = party.pinned_grid()
    visited, met = set(party.visited), Counter[tuple[int, int]]()
    aboard: list[list[list[int]]] = [[[] for _ in party.spare] for _ in kept]

    def meets(g: int, t: int, j: int) -> list[tuple[int, int]]:
        return [pair(g, k) for k in aboard[t][j] if j != party.rest]

    def place(g: int, t: int, j: int) -> None:
        met.update(meets(g, t, j))
        kept[t][g] = j
        aboard[t][j].append(g)
        visited.add((g, j))

    for t, g in product(range(party.periods), range(len(party.guests))):
        if kept[t][g] != OPEN:
            place(g, t, kept[t][g])
    for t, hosts in enumerate(grid):
        for g, j in enumerate(hosts):
            if j == OPEN or kept[t][g] != OPEN or j in party.forbidden.get((g, t), ()):
                continue
            fits = sum(party.crew[k] for k in (g, *aboard[t][j])) <= party.spare[j]
            new = all(met[both] < party.meetings_left(both) for both in meets(g, t, j))
            if fits and new and (party.may_revisit(g) or (g, j) not in visited):
                place(g, t, j)
    return _without_unsound_periods(party, kept)


def _without_unsound_periods(party: FixedHosts, grid: Grid) -> Grid:
    """Some rules are about a whole period, or about all of them. The checker finds those."""
    problem, pins = party.constraints.problem, party.pinned_grid()
    has_sums = party.duties or party.quotas or party.sums or party.constraints.groups
    if party.constraints.is_basic and not has_sums:
        return grid
    full = [t for t, hosts in enumerate(grid) if OPEN not in hosts]
    broken = check(problem, party.to_schedule(grid))
    unsound = {period for violation in broken for period in violation.periods}
    dropped = {t for t in full if party.period_number(t) in unsound}
    if broken and not dropped and len(full) == party.periods:
        dropped = {full[-1]}
    return [pins[t] if t in dropped else hosts for t, hosts in enumerate(grid)]
