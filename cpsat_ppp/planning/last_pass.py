"""`hybrid` ends as Smith did: period by period in CP-SAT, hinted by the schedule in hand."""

from dataclasses import replace
from operator import ne
from typing import TYPE_CHECKING, Any

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.model.errors import SolverFault
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.runtime.context import Context

if TYPE_CHECKING:
    from .aims import Plan

#: The pass takes time in proportion to boats² × periods. Past these sizes it is left out.
MOST_BOATS, MOST_CELLS = 60, 720
_SECONDS_A_PAIR = 1.5e-5

Solves = list[dict[str, int]]
"""For each period that was solved: its number, its model's size, and the cells that changed."""

_Passed = tuple[Grid, Solves, bool]
"""The schedule, its solves, and whether a failure in CP-SAT ended them."""


def seconds_needed(problem: Problem) -> float:
    """The time to hold back from the search."""
    if _too_large(problem):
        return 0.0
    return len(problem.boats) ** 2 * problem.periods * _SECONDS_A_PAIR


def through_cp_sat(result: Result, context: Context, plan: "Plan | None" = None) -> Result:
    """The result with its schedule read from CP-SAT, and the `pass` key.

    The objective is the costs of the `plan`, if they might still fall; and otherwise the fewest
    changes. The schedule in hand is valid, so it stands if the pass is left out or cut short.
    """
    if result.schedule is None:
        return result
    report: dict[str, Any] = {"hint_from": result.found_by, "periods": [], "left_out": None}
    if result.status == "best_effort":
        report["left_out"] = "a schedule with repeats is no solution of the CSP"
        return with_details(result, **{"pass": report})
    if _too_large(result.problem):
        sizes = f"up to {MOST_BOATS} rows, and up to {MOST_CELLS} rows × periods"
        return with_details(result, **{"pass": report | {"left_out": f"it is for {sizes}"}})
    party, hint = FixedHosts.of_result(result)
    if not party.guests:
        return with_details(result, **{"pass": report | {"left_out": "there is nobody to place"}})

    from cpsat_ppp.search.cp.window import STAGE

    if plan and not plan.is_optimal:
        grid, report["periods"], failed = _with_costs(plan, context)
        report["objective"] = "aims"
    else:
        grid, report["periods"], failed = _with_fewest_changes(
            party, hint, context, result.found_by
        )
    if failed:
        report["left_out"] = "CP-SAT failed"
    elif len(report["periods"]) < party.periods:  # CP-SAT may stop a little before its limit.
        report["left_out"] = "interrupted" if context.budget.interrupted else "time ran out"
    found_by = result.found_by if grid == hint else STAGE
    result = replace(result, schedule=party.to_schedule(grid), found_by=found_by)
    return with_details(result, **{"pass": report})


def _with_fewest_changes(
    party: FixedHosts, hint: Grid, context: Context, stage: str | None
) -> _Passed:
    from cpsat_ppp.search.cp.periods import PeriodSearch

    search = PeriodSearch(party, context.seed, hint, near=True)
    grid = search.follow_hint(context)
    if grid is None and search.last.infeasible:
        raise SolverFault(f"CP-SAT rejects the schedule from {stage}")
    return grid or hint, search.followed, search.last.failed


def _with_costs(plan: "Plan", context: Context) -> _Passed:
    """The costs tie each period to the later ones, so those stay as they are meanwhile."""
    solves: Solves = []
    for t in range(plan.party.periods):
        before = plan.grid[t]
        solved = plan.solve_period(t, context)
        if solved.infeasible:
            raise SolverFault("CP-SAT rejects the schedule from annealing")
        if solved.failed or (solved.grid is None and context.budget.over()):
            return plan.grid, solves, solved.failed
        changed = sum(map(ne, before, plan.grid[t]))
        period = plan.party.period_number(t)
        solves.append({"period": period, **solved.size, "cells_changed": changed})
    return plan.grid, solves, False


def _too_large(problem: Problem) -> bool:
    boats = len(problem.boats)
    return boats > MOST_BOATS or boats * (problem.periods - problem.past_periods) > MOST_CELLS
