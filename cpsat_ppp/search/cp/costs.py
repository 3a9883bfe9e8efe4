"""Each kind of cost as an expression over Smith's variables, for an objective.

Every cell outside the open periods must be filled. An expression may leave out parts that those
cells settle. It may exceed its cost, but not once it has been minimised.

Each new variable is given its value in the timeline's grid, since CP-SAT prefers a complete hint.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise, product
from typing import TYPE_CHECKING, Any

from cpsat_ppp.lowered.breaches import BreachesTerm
from cpsat_ppp.lowered.fixed_hosts import OPEN
from cpsat_ppp.lowered.terms import MovesTerm, SquaresTerm, Term, VisitsTerm
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.rules.costs import Changes
from cpsat_ppp.runtime.cp_sat import total

from .breaches import breaches
from .csp import MOST_ROWS
from .primitives import Timeline, at_home

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar, LinearExpr

#: A cost weighs so many times the next, unless the first would then weigh more than the most.
_WEIGHT_OF_LEVEL, _MOST_WEIGHT = 100.0, 1e16


def expression(term: Term, timeline: Timeline) -> LinearExpr:
    """Adds the variables that it needs to the model. The costs of best effort have none."""
    if isinstance(term, SquaresTerm):
        return total(_squares(term, timeline))
    if isinstance(term, VisitsTerm):
        return total(_visits(term, timeline))
    if isinstance(term, BreachesTerm):
        return total(breaches(term, timeline)) + term.constant
    if isinstance(term, MovesTerm):
        return total(_moves(term, timeline)) + term.constant
    if isinstance(term, Changes):
        return total(_changes(term, timeline))
    counts = {
        "alone": _alone,
        "duties": _squared_duties,
        "meetings": _meetings,
        "opponents": _opponents,
        "early breaks": _early_breaks,
        "repeats": _repeats,
        "empty": _empty_hosts,
        "break runs": _break_runs,
        "larger group": _times_in_larger_group,
    }
    return total(counts[term.what](timeline))


def minimise_in_order(terms: Sequence[Term], most: Sequence[float]) -> Callable[[Timeline], None]:
    """For a model of all periods: no cost exceeds its `most`, and the last is the objective."""

    def state(timeline: Timeline) -> None:
        costs = [expression(term, timeline) for term in terms]
        for cost, limit in zip(costs, most, strict=True):
            timeline.model.add(cost <= int(limit))
        timeline.model.minimize(costs[-1])

    return state


def minimise_by_rank(terms: Sequence[Term]) -> Callable[[Timeline], None]:
    """One objective, for costs of at most 1 a cell, in which each outweighs all that follow."""

    def state(timeline: Timeline) -> None:
        base = len(timeline.party.guests) * timeline.party.periods + 1
        costs = enumerate(expression(term, timeline) for term in reversed(terms))
        timeline.model.minimize(total(base**rank * cost for rank, cost in costs))

    return state


def minimise_together(terms: Sequence[Term], units: Sequence[float]) -> Callable[[Timeline], None]:
    """One objective, in which a typical change in a cost counts for far more than in the next."""

    def state(timeline: Timeline) -> None:
        ratio = min(_WEIGHT_OF_LEVEL, _MOST_WEIGHT ** (1 / len(terms)))
        weights = [ratio ** (len(terms) - n) / unit for n, unit in enumerate(units)]
        costs = [expression(term, timeline) for term in terms]
        timeline.model.minimize(total(w * c for w, c in zip(weights, costs, strict=True)))

    return state


def _none_of(timeline: Timeline, visits: Sequence[tuple[int, int, int]]) -> IntVar:
    """1 if none of these visits is made"""
    made = total(timeline.visit(*visit) for visit in visits)
    made_in_grid = sum(timeline.visit_in_grid(*visit) for visit in visits)
    return timeline.at_least(1 - made, 1 - made_in_grid)


def _square(timeline: Timeline, value: LinearExpr, value_in_grid: int, most: int) -> IntVar:
    """value², for a value from -most to most"""
    size = timeline.new_variable(most, abs(value_in_grid))
    timeline.model.add_abs_equality(size, value)
    square = timeline.new_variable(most**2, value_in_grid**2)
    timeline.model.add_multiplication_equality(square, [size, size])
    return square


def _squares(term: SquaresTerm, timeline: Timeline) -> Iterator[LinearExpr]:
    guests = timeline.csp.guests
    least = sum(weight for weight in term.weight if weight < 0)
    most = sum(weight for weight in term.weight if weight > 0)
    for t, (j, factor) in product(timeline.open, enumerate(term.factor)):
        if factor:
            base = term.base[j]
            weights = total(term.weight[i] * timeline.visit(i, j, t) for i in guests)
            in_grid = sum(term.weight[i] * timeline.visit_in_grid(i, j, t) for i in guests)
            largest = max(-(base + least), base + most)
            yield factor * _square(timeline, base + weights, base + in_grid, largest)


def _moves(term: MovesTerm, timeline: Timeline) -> Iterator[LinearExpr]:
    first, last = timeline.periods[0], timeline.periods[-1]
    for i in timeline.csp.guests:
        for j in timeline.hosts_of(i, last):
            yield term.last_leg[j] * timeline.visit(i, j, last)
        for j in timeline.hosts_of(i, first) if term.came_from[i] != OPEN else ():
            yield term.length[term.came_from[i]][j] * timeline.visit(i, j, first)
    for t, u in pairwise(timeline.periods):
        timeline.csp.budget.check()
        if t in timeline.open and u in timeline.open:
            yield from _moves_between_open_periods(term, timeline, t, u)
            continue
        for i in timeline.csp.guests:  # At least one of the two visits is a number.
            for j, k in product(timeline.hosts_of(i, t), timeline.hosts_of(i, u)):
                yield term.length[j][k] * timeline.visit(i, j, t) * timeline.visit(i, k, u)


def _moves_between_open_periods(
    term: MovesTerm, timeline: Timeline, t: int, u: int
) -> Iterator[LinearExpr]:
    """goes[j,k] is true for the move that a guest makes; crews[j,k] counts those who make it."""
    csp, model, party = timeline.csp, timeline.model, timeline.party
    moves = len(csp.guests) * len(csp.hosts) ** 2 * (party.periods - 1)
    if moves > MOST_ROWS:
        raise InputError(f"walks would take {moves:,} variables, past the limit of {MOST_ROWS:,}")
    movers, movers_in_grid = defaultdict(list), Counter[tuple[int, int]]()
    for i in csp.guests:
        hosts = csp.domain[i]
        goes = {}
        for j, k in product(hosts, hosts):
            in_grid = timeline.visit_in_grid(i, j, t) * timeline.visit_in_grid(i, k, u)
            goes[j, k] = timeline.new_variable(1, in_grid)
            movers[j, k].append(goes[j, k])
            movers_in_grid[j, k] += in_grid
        for j in hosts:
            model.add(total(goes[j, k] for k in hosts) == timeline.visit(i, j, t))
            model.add(total(goes[k, j] for k in hosts) == timeline.visit(i, j, u))

    # The rest is implied, and lets CP-SAT bound the length from the hosts alone.
    two_would_meet_twice = party.constraints.max_meetings == 1 and not party.free_pairs
    crews: dict[tuple[int, int], Any] = {}
    for (j, k), made in movers.items():
        is_limited = two_would_meet_twice and party.rest not in (j, k)
        crews[j, k] = timeline.new_variable(1 if is_limited else len(made), movers_in_grid[j, k])
        model.add(crews[j, k] == total(made))
        for host, period in ((j, t), (k, u)):
            if party.constraints.hosts_a_period and host != party.rest:
                is_away = ~at_home(csp, host, timeline.open[period])
                model.add(crews[j, k] == 0).only_enforce_if(is_away)
        yield term.length[j][k] * crews[j, k]
    for j in csp.hosts:
        leaving = total(crews.get((j, k), 0) for k in csp.hosts)
        arriving = total(crews.get((k, j), 0) for k in csp.hosts)
        model.add(leaving == total(timeline.visit(i, j, t) for i in csp.guests))
        model.add(arriving == total(timeline.visit(i, j, u) for i in csp.guests))


def _changes(term: Changes, timeline: Timeline) -> Iterator[LinearExpr]:
    """Each cell is a visit that the target has, or a turn that it has or lacks."""
    party = timeline.party
    for i in set(timeline.csp.guests) - term.exempt:
        if term.what != "turns":
            cells = [((i, row[i], t), 1) for t, row in enumerate(term.target) if row[i] != OPEN]
        elif i in party.duties:
            home = party.duties[i].host
            cells = [((i, home, t), int(row[i] == home)) for t, row in enumerate(term.target)]
        else:
            continue
        differences = [(1 - timeline.visit(*v)) if was else timeline.visit(*v) for v, was in cells]
        if term.what == "cells":
            yield total(differences)
            continue
        in_grid = any(timeline.visit_in_grid(*visit) != was for visit, was in cells)
        is_changed = timeline.new_variable(1, int(in_grid))
        for difference in differences:
            timeline.model.add(is_changed >= difference)
        yield is_changed


def _alone(timeline: Timeline) -> Iterator[LinearExpr]:
    """Someone is alone on a host if it is there, and nobody else is."""
    party, guests = timeline.party, timeline.csp.guests
    turns = party.constraints.hosts_a_period
    for t, j in product(timeline.open, range(len(party.hosts))):
        candidates = [i for i in guests if party.crew[i] == 1]
        if turns:
            candidates = [party.guest_index[party.hosts[j]]]
        present = total(timeline.visit(i, j, t) for i in guests)
        group = [i for i in guests if timeline.visit_in_grid(i, j, t)]
        is_alone = timeline.new_variable(1, int(len(group) == 1 and group[0] in candidates))
        for i in candidates:
            timeline.model.add(is_alone >= 2 * timeline.visit(i, j, t) - present)
        yield is_alone


def _squared_duties(timeline: Timeline) -> Iterator[LinearExpr]:
    party = timeline.party
    for i, done in enumerate(party.duties_done):
        periods = timeline.periods if i in party.duties else ()
        visits = [(i, party.duties[i].host, t) for t in periods]
        taken = total(timeline.visit(*visit) for visit in visits) + done
        in_grid = sum(timeline.visit_in_grid(*visit) for visit in visits) + done
        yield _square(timeline, taken, in_grid, done + party.periods)


def _times_before(
    timeline: Timeline, before: int, happens: Mapping[int, Any], in_grid: Mapping[int, int]
) -> Iterator[LinearExpr]:
    """For each open period in which something `happens`, how often it has happened otherwise."""
    before += sum(value for t, value in in_grid.items() if t not in happens)
    times, times_in_grid = total(happens.values()), sum(in_grid[t] for t in happens)
    yield before * times
    for earlier in range(1, len(happens)):
        yield timeline.at_least(times - earlier, times_in_grid - earlier, len(happens))


def _times_at(
    timeline: Timeline, before: int, i: int, hosts: Sequence[int], periods: range
) -> Iterator[LinearExpr]:
    there = {
        t: total(timeline.visit(i, j, t) for j in hosts) for t in timeline.open if t in periods
    }
    in_grid = {t: sum(timeline.visit_in_grid(i, j, t) for j in hosts) for t in periods}
    return _times_before(timeline, before, there, in_grid)


def _visits(term: VisitsTerm, timeline: Timeline) -> Iterator[LinearExpr]:
    for i, (place, hosts) in product(timeline.csp.guests, enumerate(term.places)):
        yield from _times_at(timeline, term.past[i][place], i, hosts, timeline.periods)


def _early_breaks(timeline: Timeline) -> Iterator[LinearExpr]:
    party = timeline.party
    for i, t in product(timeline.csp.guests, timeline.periods):
        yield from _times_at(timeline, party.duties_done[i], i, [party.rest], range(t + 1))


def _meetings(timeline: Timeline) -> Iterator[LinearExpr]:
    party = timeline.party
    for k, l in combinations(timeline.csp.guests, 2):
        if (k, l) not in party.free_pairs and party.meetings_left((k, l)):
            meet = dict(zip(timeline.open, _open_meetings(timeline, k, l), strict=True))
            in_grid = {t: timeline.meeting_in_grid(k, l, t) for t in timeline.periods}
            yield from _times_before(timeline, party.meetings_had(k, l), meet, in_grid)


def _opponents(timeline: Timeline) -> Iterator[LinearExpr]:
    party, grid = timeline.party, timeline.grid
    for k, l in combinations(timeline.csp.guests, 2):
        timeline.csp.budget.check()
        in_grid = {
            t: int(bool(grid) and party.facing.get(grid[t][k]) == grid[t][l])
            for t in timeline.periods
        }
        face = {t: timeline.new_variable(1, in_grid[t]) for t in timeline.open}
        for t, (j, other) in product(face, party.facing.items()):
            timeline.model.add(face[t] >= timeline.visit(k, j, t) + timeline.visit(l, other, t) - 1)
        yield from _times_before(timeline, party.opposed.get((k, l), 0), face, in_grid)


def _open_meetings(timeline: Timeline, k: int, l: int) -> list[IntVar]:
    csp, periods = timeline.csp, timeline.open.values()
    return [csp.m[k, l, t] if (k, l, t) in csp.m else csp.meeting(k, l, t) for t in periods]


def _repeats(timeline: Timeline) -> Iterator[LinearExpr]:
    csp, party = timeline.csp, timeline.party
    frozen = [hosts for t, hosts in enumerate(timeline.grid) if t not in timeline.open]
    for k, l in combinations(csp.guests, 2):
        if (k, l) in party.free_pairs or not party.meetings_left((k, l)):
            continue
        have_met = party.meetings_had(k, l) > 0
        have_met |= any(hosts[k] == hosts[l] != party.rest for hosts in frozen)
        meetings = _open_meetings(timeline, k, l)
        if have_met:
            yield total(meetings)
        elif len(meetings) > 1:
            in_grid = sum(timeline.meeting_in_grid(k, l, t) for t in timeline.open)
            yield timeline.at_least(total(meetings) - 1, in_grid - 1, len(meetings))


def _empty_hosts(timeline: Timeline) -> Iterator[LinearExpr]:
    party, guests = timeline.party, timeline.csp.guests
    for j in range(len(party.hosts)):
        if party.spare[j]:
            yield from (_none_of(timeline, [(i, j, t) for i in guests]) for t in timeline.open)
            yield _none_of(timeline, [(i, j, t) for i in guests for t in timeline.periods])


def _break_runs(timeline: Timeline) -> Iterator[LinearExpr]:
    party = timeline.party
    for i in timeline.csp.guests:
        before: Any = int(party.rested_last(i))
        before_in_grid = before
        for t in timeline.periods:
            now = timeline.visit(i, party.rest, t)
            now_in_grid = timeline.visit_in_grid(i, party.rest, t)
            yield timeline.at_least(before + now - 1, before_in_grid + now_in_grid - 1)
            before, before_in_grid = now, now_in_grid


def _times_in_larger_group(timeline: Timeline) -> Iterator[LinearExpr]:
    csp, party = timeline.csp, timeline.party
    times: list[list[Any]] = [[] for _ in party.guests]
    times_in_grid = Counter[int]()
    for t, j in product(timeline.periods, range(len(party.hosts))):
        least, _ = party.constraints.group_sizes(t) or (0, 0)
        group = [i for i in csp.guests if timeline.visit_in_grid(i, j, t)]
        excess_in_grid = sum(party.crew[i] for i in group) - least
        in_larger = group if excess_in_grid > 0 else []
        times_in_grid.update(in_larger)
        load = sum(party.crew[i] * timeline.visit(i, j, t) for i in csp.guests)
        if isinstance(load, int):
            for i in in_larger:
                times[i].append(1)
            continue
        is_larger = timeline.at_least(load - least, excess_in_grid)
        for i in csp.guests:
            both = timeline.visit(i, j, t) + is_larger - 1
            times[i].append(timeline.at_least(both, int(i in in_larger)))
    for i in csp.guests:
        yield _square(timeline, total(times[i]), times_in_grid[i], party.periods)
