"""One solve of Smith's CSP over a window of periods."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ..budget import OutOfTime
from ..party import OPEN, Grid, Party
from ..run import Run
from .csp import MOST_ROWS, SmithModel, rows_needed
from .run import Solved, run_cp_sat
from .symmetry import break_symmetry, relabel

STAGE = "cp-sat"

#: A single period is solved sooner than it is presolved.
QUICK = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
    "use_sat_inprocessing": False,
}


@dataclass(frozen=True)
class Window:
    """`grid` has the window filled in. `closest` says that no filling is nearer to the target."""

    grid: Grid | None = None
    infeasible: bool = False
    closest: bool = False
    work: float = 0.0


def solve_window(
    party: Party,
    grid: Grid,
    window: Sequence[int],
    run: Run,
    *,
    work: float | None = None,
    hint: Grid | None = None,
    near: Grid | None = None,
    guests: Sequence[int] | None = None,
) -> Window:
    """Fill `window`, with the rest of `grid` frozen, changing as little of `near` as possible."""
    if rows_needed(party, len(window)) > MOST_ROWS:
        return Window()
    started, solved, counts = time.perf_counter(), Solved(), {}
    try:
        csp = SmithModel(party, grid, window, run.budget, guests=guests, shuffle=Random(run.seed))
        csp.count_crews_by_size()
        if len(window) == party.periods and party.guests and not near and not guests:
            break_symmetry(csp)
            hint = relabel(party, hint) if hint and all(OPEN not in row for row in hint) else None
        if hint:
            csp.hint(hint)
        if near:
            csp.stay_near(near)
        settings = {**QUICK, "optimize_with_core": bool(near)} if len(window) == 1 or near else {}
        run.budget.report(f"CP-SAT, {_describe(party, window)}")
        solved = run_cp_sat(
            csp.model,
            run.budget,
            seed=run.seed,
            workers=1 if len(window) == 1 else run.workers,
            work=work,
            **settings,  # type: ignore[arg-type]
        )
        counts = {"variables": len(csp.model.variables), "rows": len(csp.model.constraints)}
    except OutOfTime:
        pass
    run.log.add(
        STAGE, time.perf_counter() - started, solves=1, conflicts=solved.conflicts, **counts
    )
    filled = None if solved.values is None else csp.read(solved.values)
    return Window(filled, solved.infeasible, solved.optimal, solved.work)


def confirm(party: Party, valid: Grid, run: Run) -> Grid:
    """Put a valid schedule through the CSP period by period, as a hint that CP-SAT must accept."""
    started, grid, solves = time.perf_counter(), party.empty_grid(), 0
    for t in range(party.periods):
        try:
            csp = SmithModel(party, grid, [t], run.budget)
        except OutOfTime:
            break
        csp.hint(valid)
        settings = {**QUICK, "fix_variables_to_their_hinted_value": True}
        solved = run_cp_sat(csp.model, run.budget, **settings)  # type: ignore[arg-type]
        if solved.infeasible:
            raise RuntimeError(f"CP-SAT rejects period {t + 1} of a schedule taken for valid")
        if solved.values is None:
            break
        grid, solves = csp.read(solved.values), solves + 1
    run.log.add(STAGE, time.perf_counter() - started, solves=solves)
    return grid if solves == party.periods else valid


def _describe(party: Party, window: Sequence[int]) -> str:
    if len(window) == 1:
        return f"period {party.rules.problem.past_periods + window[0] + 1}"
    return f"{len(window)} periods at once"
