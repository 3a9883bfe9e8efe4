"""Run CP-SAT on a model, within a budget."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..budget import Budget
from ..waiting import wait_for
from .model import Model

_PARSED_AT_ONCE = 20_000
#: Work that is over too soon to be worth a thread from which it could be stopped.
MOMENT = 0.01


@dataclass(frozen=True)
class Solved:
    """CP-SAT's answer. With no `values` and not `infeasible`, it ran out of time."""

    values: Sequence[int] | None = None
    infeasible: bool = False
    optimal: bool = False
    bound: float = float("-inf")
    conflicts: int = 0
    work: float = 0.0


def load_cp_sat() -> Any:
    """CP-SAT's native module, imported on first use."""
    from ortools.sat.python import cp_model_helper

    return cp_model_helper


def run_cp_sat(
    model: Model,
    budget: Budget,
    *,
    seed: int = 0,
    workers: int = 1,
    work: float | None = None,
    log: Callable[[str], None] | None = None,
    **parameters: object,
) -> Solved:
    """Solve `model`. `work` limits CP-SAT's deterministic time, so that runs can be repeated.

    `parameters` are fields of `SatParameters`, with enumerations given by name.
    """
    sat = load_cp_sat()
    proto, entries = sat.CpModelProto(), model.entries()
    for start in range(0, len(entries), _PARSED_AT_ONCE):
        if budget.over():
            return Solved()
        if not proto.merge_text_format(" ".join(entries[start : start + _PARSED_AT_ONCE])):
            raise RuntimeError("CP-SAT could not parse the model")

    parameters |= {
        "random_seed": seed % 2**31,
        "num_workers": workers,
        "max_time_in_seconds": min(budget.remaining, 1e9),
        "catch_sigint_signal": False,
    }
    if work is not None:
        parameters["max_deterministic_time"] = work
    solver, settings = sat.SolveWrapper(), sat.SatParameters()
    if log:
        parameters |= {"log_search_progress": True, "log_to_stdout": False}
        solver.add_log_callback(log)
    if not settings.parse_text_format(" ".join(f"{k}:{v}" for k, v in parameters.items())):
        raise RuntimeError(f"CP-SAT refused the parameters {parameters}")
    solver.set_parameters(settings)

    if work is not None and work <= MOMENT and len(entries) <= _PARSED_AT_ONCE:
        response = solver.solve(proto)
    else:
        response = wait_for(lambda: solver.solve(proto), budget, stop=solver.stop_search)
    if response is None:
        return Solved()
    status = response.status.name
    if status == "MODEL_INVALID":
        raise RuntimeError(f"CP-SAT refused the model: {response.solution_info}")
    return Solved(
        values=list(response.solution) if status in ("OPTIMAL", "FEASIBLE") else None,
        infeasible=status == "INFEASIBLE",
        optimal=status == "OPTIMAL",
        bound=response.best_objective_bound,
        conflicts=response.num_conflicts,
        work=response.deterministic_time,
    )
