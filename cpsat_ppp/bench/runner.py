"""Run the tasks that the results file lacks, here or on a cluster."""

import os
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.methods import require_method
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.scheduler import POLL, Scheduler
from cpsat_ppp.solve import new_context

from .golfers import golfer_records
from .journal import Journal
from .suites import instances
from .summary import check_plot, draw_cactus, summarise
from .task import Record, Task, run_task


@dataclass(frozen=True)
class Report:
    """`resumed` of the `runs` were in the results file already."""

    runs: list[Record]
    summary: list[dict[str, Any]]
    resumed: int
    compile_seconds: float
    interrupted: bool
    notes: tuple[str, ...]


@typed
def benchmark(
    sources: Iterable[str | os.PathLike[str]],
    *,
    methods: Sequence[str] = ("hybrid",),
    seeds: Sequence[int] = range(5),
    periods: int | None = None,
    columns: Sequence[str] | None = None,
    rows: Sequence[str] | None = None,
    encoding: str | None = None,
    time_limit: float = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    progress: Callable[[str], object] = lambda _: None,
) -> Report:
    """Solve each suite, bundled instance or file with each method and seed, one run at a time.

    On a cluster, each run takes one worker thread unless `workers` says otherwise.
    """
    if not seeds:
        raise InputError("a benchmark needs at least one seed")
    new_context(time_limit, min(seeds), workers)
    for method in methods:
        require_method(method)
    if plot:
        check_plot(Path(plot))
    problems = _with_distinct_names(
        [
            problem
            for source in sources
            for problem in instances(os.fspath(source), periods, columns, encoding, rows)
        ]
    )
    workers = workers or (1 if scheduler else None)
    best_known = golfer_records() if periods is None else {}
    tasks: dict[str, Task] = {}
    for problem, method, seed in product(problems, methods, seeds):
        task = Task(problem, method, seed, time_limit, workers, best_known.get(problem))
        tasks[task.key] = task
    journal = Journal(Path(output) if output else None)
    pending = [task for key, task in tasks.items() if key not in journal.records]
    resumed, compile_seconds, done = len(tasks) - len(pending), 0.0, 0

    def tell(activity: str) -> None:
        progress(f"{resumed + done} of {len(tasks)} runs done; {activity}")

    budget = Budget(float("inf"))
    if scheduler is None:
        records = _run_locally(pending, tell)
    else:
        records = _run_on_cluster(pending, scheduler, budget, tell)
    try:
        with closing(records):
            for record in records:
                journal.add(record)
                compile_seconds += record["compile_seconds"]
                done += 1
    except KeyboardInterrupt:
        pass
    runs = [journal.records[key] for key in tasks if key in journal.records]
    if plot and runs:
        draw_cactus(runs, Path(plot))
    notes = [*budget.notes, *(note for problem in problems for note in problem.notes)]
    notes += [f"{r['instance']}: {r.get('reason')}" for r in runs if r["status"] == "refused"]
    interrupted = len(runs) < len(tasks)
    return Report(runs, summarise(runs), resumed, compile_seconds, interrupted, tuple(notes))


def _with_distinct_names(problems: list[Problem]) -> list[Problem]:
    """Different instances of one name, such as files in two folders, get a number each."""
    namesakes: dict[str, list[Problem]] = {}
    for problem in problems:
        if problem not in namesakes.setdefault(problem.name, []):
            namesakes[problem.name].append(problem)
    return [
        replace(problem, name=f"{name} ({n})") if n > 1 else problem
        for name, group in namesakes.items()
        for n, problem in enumerate(group, 1)
    ]


def _run_locally(tasks: list[Task], tell: Callable[[str], None]) -> Generator[Record, None, None]:
    for task in tasks:
        tell(f"{task.problem.name}, {task.method}, seed {task.seed}")
        record = run_task(
            task, lambda: tell("compiling the kernels, once: it takes about a minute")
        )
        if record is None:
            return
        yield record


def _run_on_cluster(
    tasks: list[Task], address: str, budget: Budget, tell: Callable[[str], None]
) -> Generator[Record, None, None]:
    """Few tasks are handed over at a time, since Dask cannot take back one that has started.

    If the cluster fails, the runs that it has not finished are done here.
    """
    waiting = tasks[::-1]
    running: dict[Future[Record | None], Task] = {}
    with Scheduler(address, budget) as scheduler:
        while (waiting or running) and scheduler.working:
            while waiting and len(running) < 2 * scheduler.threads:
                task = waiting.pop()
                running[scheduler.submit(run_task, task)] = task
            for future in [future for future in running if future.done()]:
                record = None if future.cancelled() else future.result()
                if record:
                    del running[future]
                    yield record
            tell(f"{scheduler.threads} threads at {address}")
            time.sleep(POLL)
    yield from _run_locally([*running.values(), *reversed(waiting)], tell)
