"""Smith's symmetry rules for the whole CSP, and the relabellings that they allow."""

from collections import defaultdict
from itertools import pairwise, product
from operator import eq

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.rules.assumptions import Assumption

from .csp import SmithCsp


def break_symmetry(csp: SmithCsp) -> None:
    """The first guest visits its hosts in order, and guests of equal crew size are ordered.

    Groups can be renumbered in each period, which says more than the first rule and replaces it.
    """
    party, h, holds = csp.party, csp.h, csp.party.constraints.assumptions
    if _groups_are_alike(party):
        for (i, j, _), visit in csp.v.items():
            if j > i and j != party.rest:  # Guest i is in one of the first i + 1 groups.
                csp.model.add(visit == 0)
    elif _periods_are_alike(party):
        for t, u in pairwise(csp.periods):
            csp.model.add(h[0, t] + int(Assumption.NO_REVISITS in holds) <= h[0, u])
    # Where two guests share a host once at most, the first two periods order them strictly.
    strict = int((Assumption.MEET_ONCE | Assumption.STEADY_ROLES) in holds)
    H = len(party.spare)
    for alike in _guests_alike(party):
        for k, l in pairwise(alike):
            if party.periods == 1:
                csp.model.add(h[k, 0] <= h[l, 0])
            else:
                csp.model.add(H * h[k, 0] + h[k, 1] + strict <= H * h[l, 0] + h[l, 1])


def relabel(party: FixedHosts, grid: Grid) -> Grid:
    """The same schedule, with periods and guests exchanged so that it obeys `break_symmetry`."""
    if _groups_are_alike(party):
        while True:  # Each of the two orders may disturb the other, until both hold.
            ordered = _with_guests_in_order(party, _renumbered(party, grid))
            if ordered == grid:
                return grid
            grid = ordered
    if _periods_are_alike(party):
        rivals = next((alike for alike in _guests_alike(party) if alike[0] == 0), [0])
        leader = min(rivals, key=lambda i: sorted(hosts[i] for hosts in grid))
        grid = sorted(grid, key=lambda hosts: hosts[leader])
    return _with_guests_in_order(party, grid)


def _renumbered(party: FixedHosts, grid: Grid) -> Grid:
    """With the groups of each period numbered as they first occur."""
    orders = [[*dict.fromkeys(j for j in hosts if j != party.rest)] for hosts in grid]
    return [
        [j if j == party.rest else order.index(j) for j in hosts]
        for hosts, order in zip(grid, orders, strict=True)
    ]


def _with_guests_in_order(party: FixedHosts, grid: Grid) -> Grid:
    rows = list(zip(*grid, strict=True))
    for alike in _guests_alike(party):
        for i, row in zip(alike, sorted(rows[i] for i in alike), strict=True):
            rows[i] = row
    return [list(hosts) for hosts in zip(*rows, strict=True)]


def align(party: FixedHosts, grid: Grid, target: Grid) -> Grid:
    """The same schedule, with its periods in an order that agrees well with `target`."""
    if not _periods_are_alike(party):
        return grid
    periods = range(party.periods)
    agreement = {(t, u): sum(map(eq, target[t], grid[u])) for t, u in product(periods, periods)}
    source: dict[int, int] = {}
    for t, u in sorted(agreement, key=agreement.__getitem__, reverse=True):
        if t not in source and u not in source.values():
            source[t] = u
    better = sum(agreement[t, source[t]] - agreement[t, t] for t in periods) > 0
    return [grid[source[t]] for t in periods] if better else grid


def _periods_are_alike(party: FixedHosts) -> bool:
    return party.constraints.holds(Assumption.PERIODS_ALIKE)


def _groups_are_alike(party: FixedHosts) -> bool:
    constraints = party.constraints
    made = bool(constraints.groups) and not constraints.takes_turns
    unnamed = constraints.singled_out.isdisjoint(party.hosts)
    return made and unnamed and constraints.holds(Assumption.GROUPS_ALIKE)


def _guests_alike(party: FixedHosts) -> list[list[int]]:
    classes = defaultdict(list)
    for i, boat in enumerate(party.guests):
        classes[party.crew[i], party.constraints.likeness[boat]].append(i)
    return list(classes.values())
