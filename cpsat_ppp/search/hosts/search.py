"""The search over host counts and sets: finders and a prover run until their bounds meet."""

from dataclasses import replace

from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.search.strategy import HYBRID, Strategy

from .bounds import SharedBounds

#: With more cells, checking the nearest schedule would overrun the time limit noticeably.
_MOST_CELLS_TO_EXPLAIN = 10_000


def search_hosts(
    constraints: Constraints,
    context: Context,
    strategy: Strategy = HYBRID,
    *,
    start: Schedule | None = None,
    work: float = float("inf"),
) -> Outcome:
    """A schedule with the hosts that the rules ask for, or the fewest, or a proof of none.

    `start` is a schedule to begin from, valid or not.
    A finite `work` ends the search after about that many seconds' worth, in one thread and at the
    same point on every machine.
    """
    bounds = SharedBounds(constraints, context, start)
    problem = constraints.problem
    if start and not bounds.is_settled() and is_valid(problem, constraints.with_past(start)):
        party = FixedHosts(constraints, problem.host_set or hosts_of(start))
        bounds.found(party, party.to_grid(start), "warm-start")
    if not bounds.is_settled():
        # Counting settles many questions, and those need not import the searches.
        from .workers import run_workers

        run_workers(bounds, context, strategy, work)
    outcome = bounds.outcome()
    nearest = bounds.nearest() if outcome.rows is None and not outcome.infeasible else None
    if nearest is None:
        return outcome
    party, grid = nearest
    is_large = party.periods * len(party.guests) > _MOST_CELLS_TO_EXPLAIN
    if strategy.exact and (is_large or context.budget.interrupted):
        return outcome
    # A try settles more than the rules do, such as which groups are the larger.
    if is_valid(problem, party.to_schedule(grid)):
        bounds.found(party, grid, strategy.local or "tabu")
        return bounds.outcome()
    return replace(outcome, attempt=party.to_rows(grid))


def any_schedule(constraints: Constraints, context: Context, work: float = float("inf")) -> Outcome:
    """A schedule or a proof of none, without minimising the number of hosts."""
    if constraints.host_count is None and not constraints.has_ceiling:
        every_boat = len(constraints.problem.boats)
        constraints = Constraints(
            replace(constraints.problem, host_count=every_boat, hosts_at_most=True)
        )
    return search_hosts(constraints, context, work=work)
