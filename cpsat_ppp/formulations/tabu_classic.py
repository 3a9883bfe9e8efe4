"""The greedy and tabu search of Chesta's report, with its two proposals as options."""

from typing import Any

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.limits import require_whole
from cpsat_ppp.runtime.arrays import full
from cpsat_ppp.runtime.context import Context, Outcome, Tuning

from .heuristic import greedy_then
from .matrix_kernel import Matrix
from .tabu_classic_kernel import KERNEL, Scan, Tabu

ITERATIONS = 200
TABU_LENGTH = 50
_MAX_TABU_LENGTH = 10**9


def solve(constraints: Constraints, context: Context) -> Outcome:
    if context.tuning.tabu_length is not None:
        require_whole("the tabu length", context.tuning.tabu_length, 0, _MAX_TABU_LENGTH)
    return greedy_then("tabu-classic", _repair, constraints, context)


def start(matrix: Matrix, tuning: Tuning) -> Tabu:
    """A search from a full matrix, with an empty list."""
    return Tabu(
        matrix=matrix,
        iterations=ITERATIONS if tuning.iterations is None else tuning.iterations,
        length=TABU_LENGTH if tuning.tabu_length is None else tuning.tabu_length,
        shrinks=bool(tuning.shrink_tabu),
        last_move=full((matrix.periods, matrix.guests)),
        scan=Scan(),
    )


def _repair(matrix: Matrix, context: Context, activity: str) -> dict[str, Any]:
    search = start(matrix, context.tuning)
    waited = KERNEL.run(search, context.budget, activity)
    return {"steps": search.scan.steps, "tabu_length": search.length, "compile_seconds": waited}
