"""One solve of Smith's CSP over a window of periods."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ..budget import OutOfTime
from ..party import OPEN, Grid, Party
from ..run import Run
from .csp import MOST_ROWS, SmithModel, rows_needed
from .run import MOMENT, Solved, run_cp_sat
from .symmetry import break_symmetry, relabel

STAGE = "cp-sat"

#: One or two periods are solved sooner than they are presolved.
QUICK = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
    "use_sat_inprocessing": False,
}
#: The linear relaxation of this model says little, and makes refutations several times slower.
_WIDE = {"linearization_level": 0}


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
        narrow = len(window) <= 2
        settings = {**QUICK, "optimize_with_core": bool(near)} if narrow or near else _WIDE
        run.budget.report(f"CP-SAT, {_describe(party, window)}")
        solved = run_cp_sat(
            csp.model,
            run.budget,
            seed=run.seed,
            workers=1 if narrow else run.workers,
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


def confirm(party: Party, valid: Grid, run: Run) -> None:
    """Have CP-SAT accept a schedule as a solution of the whole CSP, with every domain fixed to it.

    A valid hint leaves nothing to search, and the full domains take far longer to load.
    """
    started = time.perf_counter()
    try:
        model = SmithModel(party, valid, range(party.periods), run.budget, fixed=True).model
    except OutOfTime:
        return
    solved = run_cp_sat(model, run.budget, work=MOMENT, **QUICK)  # type: ignore[arg-type]
    if solved.infeasible:
        raise RuntimeError("CP-SAT rejects a schedule that was taken for valid")
    run.log.add(STAGE, time.perf_counter() - started, solves=1, confirmed=solved.values is not None)


def _describe(party: Party, window: Sequence[int]) -> str:
    if len(window) == 1:
        return f"period {party.rules.problem.past_periods + window[0] + 1}"
    return f"{len(window)} periods at once"
