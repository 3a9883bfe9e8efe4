"""Constrain the model of a window by the frozen periods, and by what is particular to its own."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from itertools import combinations
from math import comb

from cpsat_ppp.lowered.fixed_hosts import OPEN, Grid
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.cp_sat import total

from .csp import SmithCsp
from .primitives import Timeline, state_primitives


def over_window(
    template: SmithCsp,
    grid: Grid,
    window: Sequence[int],
    budget: Budget,
    *,
    kept: Collection[int] = (),
    searching: bool = True,
) -> SmithCsp:
    """A copy of `template` that stands for the periods of `window`, with the rest of `grid` frozen.

    So are the periods of the window that are `kept`. For `searching`, the frozen meetings are
    stated again on each host: that propagates far better, and takes longer to build.
    """
    csp = copy(template)
    csp.model, csp.domain, csp.budget = template.model.clone(), dict(template.domain), budget
    csp.m, csp.further_values = dict(template.m), {}
    been, groups = _read_frozen_periods(csp, grid, window)
    for i, hosts in been.items():
        csp.domain[i] = [j for j in csp.domain[i] if j not in hosts]

    ruled_out = [(i, j, s) for i, hosts in been.items() for j in hosts for s in csp.periods]
    ruled_out += [
        (i, j, s)
        for s, t in enumerate(window)
        if t in kept
        for i in csp.guests
        for j in csp.domain[i]
        if j != grid[t][i]
    ]
    csp.model.add_bool_and([~csp.v[visit] for visit in ruled_out if visit in csp.v])
    _count_frozen_meetings(csp, groups, on_each_host=searching or len(window) == 1)
    state_primitives(Timeline(csp, grid, window, kept))
    return csp


def whole(csp: SmithCsp) -> SmithCsp:
    """Complete a model of every period, in place."""
    state_primitives(Timeline(csp, [], csp.periods))
    return csp


def _count_frozen_meetings(csp: SmithCsp, groups: list[list[int]], *, on_each_host: bool) -> None:
    """Σ_t m[k,l,t] ≤ what the frozen periods leave"""
    used = Counter(both for group in groups for both in combinations(group, 2))
    left = {both: csp.party.meetings_left(both) - times for both, times in used.items()}
    never = []
    for (k, l), most in left.items():
        if (k, l, 0) in csp.m and most <= 0:
            never += [~csp.m[k, l, t] for t in csp.periods]
        elif (k, l, 0) in csp.m:
            csp.model.add(total(csp.m[k, l, t] for t in csp.periods) <= most)
    csp.model.add_bool_and(never)
    for group in groups if on_each_host else ():
        spent = [both for both in combinations(group, 2) if left[both] <= 0]
        csp.keep_apart([group] if len(spent) == comb(len(group), 2) else spent)


def _read_frozen_periods(
    csp: SmithCsp, grid: Grid, window: Sequence[int]
) -> tuple[dict[int, set[int]], list[list[int]]]:
    """The hosts that each guest may not see again, and the groups of guests who have met."""
    been: dict[int, set[int]] = defaultdict(set)
    together: dict[tuple[int, int], list[int]] = defaultdict(list)
    for t, hosts in enumerate(grid):
        for i in () if t in window else csp.guests:
            if hosts[i] not in (OPEN, csp.party.rest):
                together[t, hosts[i]].append(i)
                if not csp.party.may_revisit(i):
                    been[i].add(hosts[i])
    return been, [group for group in together.values() if len(group) > 1]
