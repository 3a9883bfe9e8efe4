"""The Metropolis algorithm on the report's matrix, cost, greedy start and choice of hosts."""

import math
from typing import Any

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.runtime.arrays import seeded, vector
from cpsat_ppp.runtime.context import Context, Outcome, Tuning

from .heuristic import greedy_then
from .matrix_kernel import Matrix
from .metropolis_kernel import CERTAIN, KERNEL, Counters, Metropolis

#: docs/methods.md has the measurements behind the temperature.
TEMPERATURE = 0.055
STEPS_PER_NEIGHBOUR = 20_000


def solve(constraints: Constraints, context: Context) -> Outcome:
    temperature = _temperature(context.tuning)
    if not isinstance(temperature, int | float) or not 0 < temperature < math.inf:
        raise InputError(f"the temperature must be a number above 0, not {temperature!r}")
    return greedy_then("metropolis", _repair, constraints, context)


def start(matrix: Matrix, tuning: Tuning, seed: int) -> Metropolis:
    """A search from a full matrix."""
    default = STEPS_PER_NEIGHBOUR * matrix.guests * matrix.periods * (matrix.hosts - 1)
    # One change can repeat a visit for each period, meet every other guest and overload a host.
    rises = range(matrix.periods + matrix.guests + 1)
    return Metropolis(
        matrix=matrix,
        iterations=default if tuning.iterations is None else tuning.iterations,
        odds=vector(int(CERTAIN * math.exp(-rise / _temperature(tuning))) for rise in rises),
        generator=seeded(seed),
        counters=Counters(),
    )


def _temperature(tuning: Tuning) -> float:
    return TEMPERATURE if tuning.temperature is None else tuning.temperature


def _repair(matrix: Matrix, context: Context, activity: str) -> dict[str, Any]:
    search = start(matrix, context.tuning, context.seed)
    waited = KERNEL.run(search, context.budget, activity)
    temperature = _temperature(context.tuning)
    return {"steps": search.counters.steps, "temperature": temperature, "compile_seconds": waited}
