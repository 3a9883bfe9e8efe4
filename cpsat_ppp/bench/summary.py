"""The runs of each instance and method, summed up as figures and as a plot."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from io import BytesIO
from math import ceil
from pathlib import Path
from statistics import median
from typing import Any

from cpsat_ppp.files.atomic import require_writable, write_atomically
from cpsat_ppp.model.errors import InputError

from .task import Record

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def is_solved(run: Record) -> bool:
    """A run that ended with a schedule or a proof that there is none; or that met a record."""
    if "best_known" in run:
        return bool((run.get("lower_bound") or 0) >= run["best_known"])
    return run["status"] in ("optimal", "feasible", "infeasible")


def penalties(run: Record) -> int | None:
    """The report's cost at the end: 0 with a schedule, and None if the method has no such cost."""
    if run["status"] in ("optimal", "feasible"):
        return 0
    stages = run.get("stages")
    last = stages[-1] if isinstance(stages, list) and stages else None
    return last.get("penalties") if isinstance(last, dict) else None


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
    left = [count for count in map(penalties, runs) if isinstance(count, int)]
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
        "best_known": max(known("best_known"), default=None),
        "penalties": median(left) if len(left) == len(runs) else None,
        "peak_mb": max(known("peak_mb"), default=None),
    }


def check_plot(path: Path) -> None:
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"{path}: a plot is written as one of {', '.join(_PLOT_FORMATS)}")
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: install with the 'plot' extra")
    require_writable(path)


def draw_cactus(runs: Sequence[Record], path: Path) -> None:
    """A cactus plot: how many runs each method solves within a given time."""
    seconds: dict[str, list[float | None]] = {}
    for run in runs:
        seconds.setdefault(run["method"], []).append(run["seconds"] if is_solved(run) else None)
    draw_times(seconds, "Runs solved within that time", path)


def draw_times(seconds: Mapping[str, Sequence[float | None]], counted: str, path: Path) -> None:
    """A line for each solver. None is a run that did not succeed."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for method, runs in seconds.items():
        times = sorted(max(time, 1e-6) for time in runs if time is not None)
        label = f"{method} ({len(times)} of {len(runs)})"
        axes.step(times, range(1, len(times) + 1), where="post", label=label)
    if any(time is not None for runs in seconds.values() for time in runs):
        axes.set_xscale("log")
    axes.set(xlabel="Seconds for one run", ylabel=counted)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=path.suffix.lower()[1:], dpi=110)
    write_atomically(path, picture.getvalue())
