"""One run of a benchmark, wherever it is done."""

import hashlib
import json
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, cast

from cpsat_ppp.checker import check
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.methods import METHODS, MethodName
from cpsat_ppp.runtime.budget import Progress
from cpsat_ppp.runtime.cp_sat import load_cp_sat
from cpsat_ppp.runtime.kernels import load_all_kernels
from cpsat_ppp.solve import solve

FORMAT = "ppp-cp-bench/1"
Record = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """With `best_known`, the run seeks the most periods, and ends once it has that many."""

    problem: Problem
    method: str
    seed: int
    time_limit: float
    workers: int | None
    best_known: int | None = None

    @property
    def key(self) -> str:
        """The same for the same run, and different once the instance or a setting is."""
        settings = [self.problem.name, self.method, self.seed, float(self.time_limit), self.workers]
        if self.best_known:
            settings.append(self.best_known)
        return hashlib.sha256(repr([_digest(self.problem), *settings]).encode()).hexdigest()[:16]


@cache
def _digest(problem: Problem) -> str:
    return hashlib.sha256(json.dumps(problem.to_dict()).encode()).hexdigest()


def run_task(task: Task, while_compiling: Callable[[], object] = lambda: None) -> Record | None:
    """The run's line of the results file, or None if Ctrl-C cut it short."""
    load_cp_sat()
    is_published = "iterations" in METHODS[task.method].options
    record: Record = {
        "format": FORMAT,
        "key": task.key,
        "instance": task.problem.name,
        "method": task.method,
        "seed": task.seed,
        "time_limit": task.time_limit,
        "workers": task.workers,
        "compile_seconds": load_all_kernels(while_compiling, with_rare=is_published),
    }
    reached = threading.Event()

    def stop_at_best_known(progress: Progress) -> None:
        if task.best_known and (progress.lower_bound or 0) >= task.best_known:
            reached.set()

    if task.best_known:
        record["best_known"] = task.best_known
    _reset_peak_memory()
    try:
        result = solve(
            task.problem,
            method=cast(MethodName, task.method),
            seed=task.seed,
            time_limit=task.time_limit,
            workers=task.workers,
            suggest=False,
            max_periods=bool(task.best_known),
            progress=stop_at_best_known if task.best_known else None,
            stop=reached,
        )
    except InputError as refusal:
        return {**record, "status": "refused", "reason": str(refusal), "seconds": 0.0}
    if result.interrupted and not reached.is_set():
        return None
    problem = replace(task.problem, periods=result.periods) if task.best_known else task.problem
    broken = check(problem, result.schedule) if result.schedule else []
    if broken:
        raise RuntimeError(f"{task.method} on {task.problem.name}: {broken[0].message}")
    waited = sum(stage.counts.get("compile_seconds", 0.0) for stage in result.stages)
    return {
        **record,
        "compile_seconds": record["compile_seconds"] + waited,
        "status": result.status,
        "seconds": round(max(0.0, result.seconds - waited), 6),
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
        "found_by": result.found_by,
        "stages": [stage.to_dict() for stage in result.stages],
        "peak_mb": _peak_memory(),
    }


def _reset_peak_memory() -> None:
    """Only Linux can do this; elsewhere the peak is that of the process so far."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_memory() -> int | None:
    with suppress(OSError):
        peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        if peak:
            return int(peak[1]) // 1024
    if sys.platform == "win32":
        return None
    import resource

    unit = 1024**2 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // unit
