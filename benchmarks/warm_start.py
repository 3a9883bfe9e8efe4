"""How much a broken warm start slows CP-SAT's period search, on the six configurations.

    python benchmarks/warm_start.py [--files N] [--seeds N] [NAME ...]

The files are those that `tabu-classic` ends with, after ever more iterations. Each is tried with
each seed, by turns with a run that has no hint. Times are mean CPU times, with one worker.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import count, islice
from statistics import fmean
from typing import Any

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.request.methods import METHODS
from cpsat_ppp.search.hosts.search import search_hosts
from cpsat_ppp.solve import new_context

TIME_LIMIT = 60
ITERATIONS = (100, 1_000, 10_000)


def broken_schedules(problem: ppp.Problem) -> Iterator[Any]:
    for seed in count():
        iterations = ITERATIONS[seed % len(ITERATIONS)]
        result = ppp.solve(problem, method="tabu-classic", seed=seed, iterations=iterations)
        if result.attempt:
            yield result.attempt


def seconds_to_valid(problem: ppp.Problem, start: Any, seed: int) -> float:
    started, context = time.process_time(), new_context(TIME_LIMIT, seed, workers=1)
    outcome = search_hosts(Constraints(problem), context, METHODS["cp"].search, start=start)
    assert outcome.rows, "no schedule within the time limit"
    return time.process_time() - started


def measure(problem: ppp.Problem, start: Any, seed: int) -> tuple[float, ...]:
    """The seconds with no hint, with the hint and for the whole run; and the cells changed."""
    cold, warm = (seconds_to_valid(problem, hint, seed) for hint in (None, start))
    started = time.process_time()
    result = ppp.solve(problem, method="cp", warm_start=start, seed=seed, workers=1)
    return cold, warm, time.process_time() - started, result.details["warm_start"]["cells_changed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[f"pp{number}" for number in range(1, 7)])
    parser.add_argument("--files", type=int, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    seconds_to_valid(ppp.read("pp1"), None, 0)  # This imports OR-Tools.
    print("| | No hint | Broken file | Ratio | With the search for a nearer one | Cells changed |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name in options.names:
        problem = ppp.read(name)
        runs = [
            measure(problem, start, number * options.seeds + seed)
            for number, start in enumerate(islice(broken_schedules(problem), options.files))
            for seed in range(options.seeds)
        ]
        cold, warm, whole, changed = map(fmean, zip(*runs, strict=True))
        times = f"{cold:.2f} s | {warm:.2f} s | {warm / cold:.1f} | {whole:.2f} s"
        print(f"| `{name}` | {times} | {changed:.0f} |", flush=True)


if __name__ == "__main__":
    main()
