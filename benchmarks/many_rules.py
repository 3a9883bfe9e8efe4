"""Time the search on events with several rules at once, and on `--meet-all`.

    python benchmarks/many_rules.py planted --seeds 1000 1100
    python benchmarks/many_rules.py large meet-all stopping

Only the public API is timed, so another release can run this too. The kernels are loaded first.
"""

import argparse
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from planted import SHAPES, planted

import cpsat_ppp as ppp
from cpsat_ppp.search.local import annealing_kernel, tabu_kernel

MEET_ALL = ((100, 5), (150, 8), (200, 8), (400, 8))
#: People, the size of a group, periods, and the cap on meetings.
STOPPING = ((11, 4, 10, 10), (30, 4, 6, 1), (50, 6, 8, 3), (64, 6, 11, 2), (99, 7, 10, 3))


def people(count: int, periods: int = 1) -> ppp.Problem:
    return ppp.Problem(
        boats=[ppp.Boat(0, 1, f"Guest {n + 1}") for n in range(count)], periods=periods
    )


def first_plan(problem: ppp.Problem, seconds: float, **options: Any) -> float | None:
    """The seconds to a valid plan. The run is stopped once it turns to the aims."""
    stop = threading.Event()

    def watch(progress: ppp.Progress) -> None:
        if progress.activity == "improving the schedule":
            stop.set()

    result = ppp.solve(
        problem, time_limit=seconds, suggest=False, progress=watch, stop=stop, **options
    )
    if result.status == "infeasible":
        raise AssertionError(f"an event that has a plan was refuted: {result.proof}")
    times = [stage.counts.get("first_schedule_seconds") for stage in result.stages]
    return min((t for t in times if t is not None), default=None) if result.schedule else None


def in_words(seconds: float | None) -> str:
    return "none" if seconds is None else f"{seconds:.2f} s"


def planted_events(options: argparse.Namespace) -> Iterator[str]:
    times: dict[str, list[float | None]] = {shape: [] for shape in SHAPES}
    for seed in range(*options.seeds):
        with tempfile.TemporaryDirectory() as folder:
            event = planted(seed, Path(folder))
        seconds = first_plan(event.problem, options.time_limit)
        times[event.title.partition(",")[0]].append(seconds)
        if seconds is None or seconds > 1:
            yield f"seed {seed}, {event.title}: {in_words(seconds)}"
    for shape, runs in times.items():
        if found := [seconds for seconds in runs if seconds is not None]:
            spread = f"median {in_words(median(found))}, slowest {in_words(max(found))}"
            yield f"{shape}: {len(found)} of {len(runs)}, {spread}"


def large(options: argparse.Namespace) -> Iterator[str]:
    drawn = Random(0).sample(range(1, 1601), 200)
    pairs = list(zip(drawn[::2], drawn[1::2], strict=True))
    rules = {"group_size": 8, "together": pairs[:50], "meet": pairs[50:]}
    seconds = first_plan(people(1600, periods=20), options.time_limit, **rules)
    yield f"1,600 people, 50 couples, 50 pairs who must meet: {in_words(seconds)}"


def meet_all(options: argparse.Namespace) -> Iterator[str]:
    for count, size in MEET_ALL:
        periods = []
        for seconds in (1, options.time_limit):
            result = ppp.solve(
                people(count), group_size=size, meet_all=True, min_periods=True, time_limit=seconds
            )
            periods.append(
                f"{result.periods if result.schedule else 'no'} periods in {seconds:g} s"
            )
        yield f"{count} in groups of {size}: {', '.join(periods)}; at least {result.lower_bound}"


def stopping(_: argparse.Namespace) -> Iterator[str]:
    for count, size, periods, cap in STOPPING:
        started, cpu = time.perf_counter(), time.process_time()
        result = ppp.solve(people(count), group_size=size, periods=periods, max_meetings=cap)
        took = f"{in_words(time.perf_counter() - started)} ({time.process_time() - cpu:.2f} of CPU)"
        yield f"{count} in groups of {size} for {periods} periods: {result.status}, after {took}"


CASES = {"planted": planted_events, "large": large, "meet-all": meet_all, "stopping": stopping}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="+", choices=CASES)
    parser.add_argument("--seeds", nargs=2, type=int, default=(1000, 1100), metavar=("FROM", "TO"))
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    tabu_kernel.KERNEL.load()
    annealing_kernel.KERNEL.load()
    for case in options.cases:
        for line in CASES[case](options):
            print(line, flush=True)


if __name__ == "__main__":
    main()
