"""Run SCIP on a linear model, within a budget.

Of OR-Tools' ways to reach SCIP, only `pywraplp` can stop a search quietly: the model builder
cannot stop it, and under MathOpt's interrupter SCIP prints errors on every solve.
"""

import math
from typing import Any

from ..budget import Budget
from ..cp.run import Solved
from ..waiting import wait_for
from .exact import budgeted
from .linear import LinearModel

SOLVER = "SCIP"


def run_mip(model: LinearModel, budget: Budget, *, seed: int = 0) -> Solved:
    """Solve `model`, or raise OutOfTime before the search starts.

    Values are returned only if they satisfy the model in exact arithmetic.
    """
    from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

    scip = pywraplp.Solver.CreateSolver(SOLVER)
    variables = _load(scip, model, budget)
    scip.SetSolverSpecificParametersAsString(
        f"misc/catchctrlc = FALSE\nrandomization/randomseedshift = {seed % 2**30}"
    )
    scip.SetTimeLimit(max(1, math.ceil(1000 * min(budget.remaining, 1e9))))

    status = wait_for(scip.Solve, budget, stop=scip.InterruptSolve)
    if status not in (scip.OPTIMAL, scip.FEASIBLE):
        return Solved(infeasible=status == scip.INFEASIBLE)
    values = [round(variable.solution_value()) for variable in variables]
    if not all(row.holds_for(values) for row in model.rows):
        return Solved()
    return Solved(values=values, optimal=status == scip.OPTIMAL, bound=scip.Objective().BestBound())


def _load(scip: Any, model: LinearModel, budget: Budget) -> list[Any]:
    variables = [scip.IntVar(0, most, "") for most in budgeted(model.most, budget)]
    for x in model.objective:
        scip.Objective().SetCoefficient(variables[x], 1)
    for row in budgeted(model.rows, budget):
        constraint = scip.RowConstraint(row.bound if row.sense == "=" else -math.inf, row.bound, "")
        for x, coefficient in row.terms():
            constraint.SetCoefficient(variables[x], coefficient)
    return variables
