"""Run the finders and the prover: by turns in one thread, or in a thread each."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.local.tabu import tabu_search
from cpsat_ppp.search.strategy import Strategy

from .bounds import SharedBounds
from .finder import ScheduleFinder
from .prover import Prover

Worker = ScheduleFinder | Prover

#: A finder keeps up to 50 bytes for each pair of rows, or twice that under turns. There are only so
#: many threads that together they keep this many pairs.
_MOST_PAIRS = 12_000_000


def run_workers(bounds: SharedBounds, context: Context, strategy: Strategy, work: float) -> None:
    """Improve the bounds until they meet, or the time or the `work` runs out."""
    context = context.within(context.budget.part(until=bounds.is_settled))
    finder = ScheduleFinder(bounds, context, strategy)
    if strategy.local and not context.budget.over():
        finder.step()
    if context.budget.over():
        return  # Most problems end here, with no thread started and no model built.
    workers: list[Worker] = [finder]
    if strategy.exact:
        workers.append(Prover(bounds, _reseeded(context, 1), strategy))
    problem = bounds.constraints.problem
    pairs = len(problem.boats) ** 2 * (2 if bounds.constraints.takes_turns else 1)
    context = replace(context, workers=min(context.workers, _MOST_PAIRS // pairs))
    has_one_thread = context.workers == 1 and not strategy.remote
    if has_one_thread or work < float("inf") or strategy.local == "greedy":
        _run_by_turns(workers, context, work)
    else:
        _run_in_threads(bounds, workers, context, strategy)


def _reseeded(context: Context, index: int) -> Context:
    return replace(context, seed=Random(f"{context.seed}/{index}").getrandbits(31))


def _run_by_turns(workers: Sequence[Worker], context: Context, work: float = float("inf")) -> None:
    """The worker that is furthest behind its share of the work goes next."""
    while not context.budget.over() and sum(worker.work for worker in workers) < work:
        active = [worker for worker in workers if not worker.idle]
        if not active:
            break
        min(active, key=_work_charged).step()


def _work_charged(worker: Worker) -> float:
    return worker.work + (worker.extra_tabu_work if isinstance(worker, Prover) else 0.0)


def _prove_or_find(prover: Prover, finder: ScheduleFinder, context: Context) -> None:
    """The prover shares its thread with a finder, which does the extra tabu work."""
    while not context.budget.over() and not (prover.idle and finder.idle):
        finder_is_behind = finder.work < prover.extra_tabu_work and not finder.idle
        if prover.idle or finder_is_behind:
            finder.step()
        else:
            prover.step()


def _run_in_threads(
    bounds: SharedBounds, workers: list[Worker], context: Context, strategy: Strategy
) -> None:
    """Add a finder for each free core. The kernel and CP-SAT both release the GIL."""
    from concurrent.futures import ThreadPoolExecutor

    failed = threading.Event()
    context = context.within(context.budget.part(until=failed.is_set))
    free_cores = context.workers - len(workers)
    searches = [tabu_search for _ in range(free_cores)]
    for index, search in enumerate([*searches, *strategy.remote], 2):
        workers.append(ScheduleFinder(bounds, _reseeded(context, index), strategy, search))

    def run(worker: Worker) -> None:
        try:
            worker.context = worker.context.within(context.budget)
            if isinstance(worker, Prover):
                finder = ScheduleFinder(bounds, _reseeded(context, -1), strategy)
                _prove_or_find(worker, finder, context)
            else:
                _run_by_turns([worker], context)
        except BaseException:
            failed.set()
            raise

    with ThreadPoolExecutor(len(workers)) as threads:
        others = [threads.submit(run, worker) for worker in workers[1:]]
        run(workers[0])
        for other in others:
            other.result()
