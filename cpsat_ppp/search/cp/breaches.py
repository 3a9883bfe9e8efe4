"""The breaches of a preference, as expressions over Smith's variables. See `costs.py`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, pairwise, product
from typing import TYPE_CHECKING

from cpsat_ppp.lowered.breaches import BreachesTerm, OnePlace
from cpsat_ppp.lowered.sums import Weights
from cpsat_ppp.runtime.cp_sat import total

from .primitives import Timeline, certain_meeting

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import LinearExpr


def breaches(term: BreachesTerm, timeline: Timeline) -> Iterator[LinearExpr]:
    for weights, limit in _upper_limits(term, timeline):
        timeline.csp.budget.check()
        made = total(w * timeline.visit(i, j, t) for (i, t, j), w in weights.items())
        in_grid = sum(w * timeline.visit_in_grid(i, j, t) for (i, t, j), w in weights.items())
        most = sum(weight for weight in weights.values() if weight > 0) - limit
        if most > 0:
            yield timeline.at_least(made - limit, in_grid - limit, most)
    yield from _meetings_out_of_bounds(term, timeline)
    for cells in term.one_place:
        yield _further_places(cells, timeline)


def _upper_limits(term: BreachesTerm, timeline: Timeline) -> Iterator[tuple[Weights, int]]:
    """The forms that are sums over visits, each as Σ w[i,t,j] v[i,j,t] ≤ limit."""
    party, guests, hosts = timeline.party, timeline.csp.guests, range(len(timeline.party.hosts))
    # The guest whose home a host is, where hosts take turns.
    owner = {j: party.guest_index[b] for j, b in enumerate(party.hosts) if b in party.guest_index}
    for each in term.sums:
        yield from each.upper_limits()
    for i, closed in term.closed:
        yield {(i, t, j): 1 for t in timeline.open for j in closed}, 0
    fewest, most = party.hosts_a_period
    for quota, t, j in product(term.quotas, timeline.open, hosts):
        weights = {(i, t, j): 1 for i in quota.guests}
        lost_with_one_more_host = quota.room(j, fewest) - quota.room(j, most)
        for home, i in owner.items() if lost_with_one_more_host else ():
            weights[i, t, home] = weights.get((i, t, home), 0) + lost_with_one_more_host
        yield weights, quota.room(j, fewest) + lost_with_one_more_host * fewest
    for people, t, j in product(term.least_guests, timeline.open, hosts):
        weights = {(i, t, j): -party.crew[i] for i in guests}
        yield (weights | {(owner[j], t, j): people}, 0) if j in owner else (weights, -people)
    steps = [step for step in pairwise(timeline.periods) if timeline.open.keys() & step]
    for forbidden, (t, u), i in product(term.moves, steps, guests):
        for j in timeline.hosts_of(i, t):
            if j != party.rest and any(forbidden[j]):
                yield {(i, t, j): 1} | {(i, u, k): 1 for k in hosts if forbidden[j][k]}, 1


def _meetings_out_of_bounds(term: BreachesTerm, timeline: Timeline) -> Iterator[LinearExpr]:
    csp = timeline.csp
    of_every_pair = (
        (both, bounds)
        for bounds, excepted in term.every_pair
        for both in combinations(csp.guests, 2)
        if both not in excepted
    )
    for (k, l), (least, most) in chain(term.pairs, of_every_pair):
        csp.budget.check()
        in_grid = [timeline.meeting_in_grid(k, l, t) for t in timeline.periods]
        frozen = sum(met for t, met in enumerate(in_grid) if t not in timeline.open)
        if frozen < least:
            meetings = total(certain_meeting(timeline, k, l, t) for t in timeline.open)
            yield timeline.at_least(least - frozen - meetings, least - sum(in_grid), least)
        if frozen + len(timeline.open) > most:
            meetings = total(
                csp.m[k, l, t] if (k, l, t) in csp.m else csp.meeting(k, l, t)
                for t in timeline.open.values()
            )
            yield timeline.at_least(frozen + meetings - most, sum(in_grid) - most, len(in_grid))


def _further_places(form: OnePlace, timeline: Timeline) -> LinearExpr:
    """v[i,j,t] ⇒ used[j], and the cost is Σ_j used[j] - 1"""
    used, used_in_grid = [], 0
    for j in (j for j in timeline.csp.hosts if j != form.ignored):
        in_grid = any(timeline.visit_in_grid(i, j, t) for i, t in form.cells)
        used.append(timeline.new_variable(1, int(in_grid)))
        used_in_grid += in_grid
        for i, t in form.cells:
            timeline.require_any([used[-1]], given=timeline.visit(i, j, t))
    return timeline.at_least(total(used) - 1, used_in_grid - 1, len(used))
