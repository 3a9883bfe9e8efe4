"""Run CP-SAT on a model, within a budget. OR-Tools is imported on first use."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .budget import Budget
from .forks import lock_against_forks
from .interruptible import wait_for

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, LinearExpr

#: Work that is over too soon to be worth a thread from which it could be stopped...
MOMENT = 0.01
#: ...in a model of at most so many rows.
_SMALL = 20_000
#: What an exception in native code becomes.
_NATIVE_ERRORS = (RuntimeError, MemoryError, OverflowError, IndexError, ValueError)
_importing = lock_against_forks()


@dataclass(frozen=True)
class SolverOutcome:
    """CP-SAT's answer: `values[x.index]`. With none, it was `infeasible`, `failed` or too slow."""

    values: Sequence[int] | None = None
    infeasible: bool = False
    optimal: bool = False
    failed: bool = False
    bound: float = float("-inf")
    conflicts: int = 0
    work: float = 0.0


def load_cp_sat() -> ModuleType:
    """`cp_model`. It imports pandas, which takes far longer than most problems do."""
    with _importing:
        from ortools.sat.python import cp_model

    return cp_model


def new_model() -> CpModel:
    model: CpModel = load_cp_sat().CpModel()
    return model


def total(terms: Iterable[LinearExpr]) -> LinearExpr:
    """Unlike `sum`, this is flat however many the terms, and an expression even with none."""
    expression: LinearExpr = load_cp_sat().LinearExpr.sum(list(terms))
    return expression


def model_size(model: CpModel) -> dict[str, int]:
    return {"variables": len(model.proto.variables), "rows": len(model.proto.constraints)}


def model_text(model: CpModel) -> str:
    """The `CpModelProto` as protobuf text."""
    return str(model.proto)


def set_hint(model: CpModel, values: Mapping[int, int]) -> None:
    """Hint variables by their indices: several times quicker than `add_hint` for each."""
    model.clear_hints()  # type: ignore[no-untyped-call]
    model.proto.solution_hint.vars.extend(list(values))
    model.proto.solution_hint.values.extend(list(values.values()))


def run_cp_sat(
    model: CpModel,
    budget: Budget,
    *,
    seed: int = 0,
    workers: int = 1,
    work: float | None = None,
    **parameters: Any,
) -> SolverOutcome:
    """Solve `model`. `work` limits CP-SAT's deterministic time, so that runs can be repeated.

    `parameters` are fields of `SatParameters`, and give way to the user's. A failure in CP-SAT
    leaves a note and no answer, so that the run goes on with what it has.
    """
    if budget.over():
        return SolverOutcome()
    cp_model = load_cp_sat()
    solver = cp_model.CpSolver()
    parameters |= {
        **budget.cp_sat,
        "log_to_stdout": False,
        "random_seed": seed % 2**31,
        "num_workers": workers,
        "max_time_in_seconds": min(budget.remaining, 1e9),
        "catch_sigint_signal": False,
    }
    if work is not None:
        parameters["max_deterministic_time"] = work
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    if parameters.get("log_search_progress"):
        solver.log_callback = _log
    try:
        if work is not None and work <= MOMENT and len(model.proto.constraints) <= _SMALL:
            status = solver.solve(model)
        else:
            status = wait_for(lambda: solver.solve(model), budget, stop=solver.stop_search)
    except _NATIVE_ERRORS as error:
        return _failure(repr(error), budget)
    if status is None:
        return SolverOutcome()
    if status == cp_model.MODEL_INVALID:
        return _failure(solver.solution_info(), budget)
    response = solver.response_proto
    return SolverOutcome(
        values=list(response.solution) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None,
        infeasible=status == cp_model.INFEASIBLE,
        optimal=status == cp_model.OPTIMAL,
        bound=response.best_objective_bound,
        conflicts=response.num_conflicts,
        work=response.deterministic_time,
    )


def _log(line: str) -> None:
    """CP-SAT's log goes to standard error, where it cannot spoil a result that is piped."""
    with suppress(OSError, ValueError):
        if sys.stderr:
            sys.stderr.write(f"{line}\n")


def _failure(cause: str, budget: Budget) -> SolverOutcome:
    first_line = cause.partition("\n")[0]
    budget.note(
        f"CP-SAT failed ({first_line:.100}), and the run went on without that answer. "
        "That is a fault in ppp-cp, not in your input: please report it",
        topic="CP-SAT failed",
    )
    return SolverOutcome(failed=True)
