"""The report's outer loop: choose hosts, fill the matrix, repair it, add a host after a failure."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import require_whole
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.runtime.context import Context, Outcome

from .matrix_kernel import INFINITE_COST, KERNEL, Matrix, empty_matrix, is_full

Repair = Callable[[Matrix, Context, str], dict[str, Any]]
"""Lowers the cost of a full matrix, reports the activity, and returns the counts for its stage."""

_MAX_ITERATIONS = 10**15


def greedy_then(name: str, repair: Repair, constraints: Constraints, context: Context) -> Outcome:
    """The first schedule found; failing that, the matrix of least cost as an attempt."""
    _check_tuning(name, constraints, context)
    answer, least = Outcome(), INFINITE_COST
    for hosts in host_choices(constraints):
        if context.budget.over():
            break
        party = FixedHosts(constraints, hosts)
        if not _can_be_filled(party):
            continue
        activity = f"{name} with {nouns(constraints.problem).host.count(len(hosts))}"
        context.budget.report(activity)
        matrix, stage = empty_matrix(party, hosts), "greedy"
        _logged(stage, _fill, matrix, context, activity)
        if not is_full(matrix):
            break
        if matrix.counters.best_cost:
            stage = name
            _logged(stage, repair, matrix, context, activity)
        if not matrix.counters.best_cost:
            return Outcome(rows=_best_rows(party, matrix), found_by=stage)
        if matrix.counters.best_cost < least:
            answer, least = Outcome(attempt=_best_rows(party, matrix)), matrix.counters.best_cost
    return answer


def host_choices(constraints: Constraints) -> Iterator[list[int]]:
    """The boats that must host, then those of largest capacity: T in all, then one more each time.

    A choice with too little room for its guests can only fail, and is passed over unless it is
    the last.
    """
    if not constraints.must_host <= constraints.may_host:
        return
    capacity = {
        boat: constraints.problem.boat(boat).capacity for boat in sorted(constraints.may_host)
    }
    others = [boat for boat in capacity if boat not in constraints.must_host]
    ranked = sorted(constraints.must_host) + sorted(others, key=lambda boat: -capacity[boat])
    if constraints.host_count is not None:
        if len(constraints.must_host) <= constraints.host_count <= len(ranked):
            yield ranked[: constraints.host_count]
        return
    people = sum(constraints.crew.values())
    for count in range(max(constraints.periods, len(constraints.must_host)), len(ranked)):
        if sum(capacity[boat] for boat in ranked[:count]) >= people:
            yield ranked[:count]
    yield ranked


def _fill(matrix: Matrix, context: Context, activity: str) -> dict[str, Any]:
    return {"compile_seconds": KERNEL.run(matrix, context.budget, activity)}


def _logged(stage: str, work: Repair, matrix: Matrix, context: Context, activity: str) -> None:
    started = time.monotonic()
    budget = context.budget.watching(
        stage, lambda: matrix.counters.cost if is_full(matrix) else None
    )
    counts = work(matrix, context.within(budget), activity)
    counts["penalties"] = matrix.counters.best_cost if is_full(matrix) else None
    context.log.add(stage, time.monotonic() - started, runs=1, hosts=matrix.hosts, **counts)


def _can_be_filled(party: FixedHosts) -> bool:
    """Whether the side rules leave every cell a host."""
    closures = [len(closed) for closed in party.forbidden.values()]
    return not party.guests or max(closures, default=0) < len(party.hosts)


def _best_rows(party: FixedHosts, matrix: Matrix) -> Schedule:
    guests, periods = range(matrix.guests), range(matrix.periods)
    return party.to_rows([[matrix.best[period, guest] for guest in guests] for period in periods])


def _check_tuning(name: str, constraints: Constraints, context: Context) -> None:
    if context.tuning.iterations is not None:
        require_whole("the number of iterations", context.tuning.iterations, 0, _MAX_ITERATIONS)
    if context.tuning.grow_hosts and constraints.host_count is not None:
        rule = "number of hosts" if constraints.problem.host_set is None else "host set"
        raise InputError(
            f"{name} cannot grow the hosts and also keep to a fixed {rule}: "
            "require the hosts to start from instead"
        )
