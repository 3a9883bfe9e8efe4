"""The runs of each instance and method, summed up."""

from collections import defaultdict
from collections.abc import Iterable
from math import ceil
from statistics import median
from typing import Any

from .task import Record


def is_solved(run: Record) -> bool:
    """A run that ended with a schedule or a proof that there is none."""
    return run["status"] in ("optimal", "feasible", "infeasible")


def summarise(runs: Iterable[Record]) -> list[dict[str, Any]]:
    """Times are over all runs, solved or not; bounds are the best that any run reached."""
    groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for run in runs:
        groups[run["instance"], run["method"]].append(run)
    return [_summary(instance, method, group) for (instance, method), group in groups.items()]


def _summary(instance: str, method: str, runs: list[Record]) -> dict[str, Any]:
    def known(key: str) -> list[int]:
        return [run[key] for run in runs if isinstance(run.get(key), int)]

    times = sorted(run["seconds"] for run in runs if run["status"] != "refused")
    return {
        "instance": instance,
        "method": method,
        "runs": len(runs),
        "solved": sum(map(is_solved, runs)),
        "proved": sum(run["status"] in ("optimal", "infeasible") for run in runs),
        "median": median(times) if times else None,
        "p90": times[ceil(0.9 * len(times)) - 1] if times else None,
        "lower_bound": max(known("lower_bound"), default=None),
        "upper_bound": min(known("upper_bound"), default=None),
        "peak_mb": max(known("peak_mb"), default=None),
    }
