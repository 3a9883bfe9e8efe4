"""The search over host counts and sets: seekers and a prover, until their bounds meet."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

from ..check import check
from ..party import Party
from ..rules import Rules
from ..run import Answer, Run
from ..schedule import Rows, hosts_of
from .board import HYBRID, Board, Strategy
from .prover import Prover
from .seeker import Seeker

Worker = Seeker | Prover


def search_hosts(
    rules: Rules,
    run: Run,
    strategy: Strategy = HYBRID,
    *,
    start: Rows | None = None,
    work: float = float("inf"),
) -> Answer:
    """A schedule with the hosts that the rules ask for, or the fewest, or a proof of none.

    `start` is a schedule to begin from, valid or not.
    A finite `work` ends the search after about that many seconds' worth, in one thread and at the
    same point on every machine.
    """
    board = Board(rules, run, start)
    if start and not board.settled() and not check(rules.problem, rules.with_past(start)):
        party = Party(rules, hosts_of(start))
        board.found(party, party.to_grid(start), "warm-start")
    run = run.within(run.budget.part(until=board.settled))
    first = Seeker(board, run, strategy)
    if strategy.local and not run.budget.over():
        first.step()  # Most problems end here, with no thread started and no model built.
    team: list[Worker] = [
        first,
        *([Prover(board, _reseed(run, 1), strategy)] * bool(strategy.exact)),
    ]
    alone = run.workers == 1 and not strategy.remote
    if alone or work < float("inf") or strategy.local == "greedy":
        _take_turns(team, run, work)
    elif not run.budget.over():
        _side_by_side(board, team, run, strategy)
    answer = board.answer()
    if answer.rows is None and not answer.infeasible and not strategy.exact:
        return replace(answer, attempt=board.best_attempt())
    return answer


def any_schedule(rules: Rules, run: Run, work: float = float("inf")) -> Answer:
    """Whether any party works. With the count free, that is so if the most hosts do."""
    if rules.host_count is None and rules.may_host:
        rules = Rules(replace(rules.problem, host_count=len(rules.may_host)))
    return search_hosts(rules, run, work=work)


def _reseed(run: Run, index: int) -> Run:
    return replace(run, seed=Random(f"{run.seed}/{index}").getrandbits(31))


def _take_turns(team: Sequence[Worker], run: Run, work: float = float("inf")) -> None:
    """The worker that has done least goes next."""
    while not run.budget.over() and sum(worker.work for worker in team) < work:
        willing = [worker for worker in team if not worker.idle]
        if not willing:
            break
        min(willing, key=lambda worker: worker.work).step()


def _side_by_side(board: Board, team: list[Worker], run: Run, strategy: Strategy) -> None:
    """One thread for each worker. The kernel and CP-SAT both release the interpreter's lock."""
    stop = threading.Event()
    run = run.within(run.budget.part(until=stop.is_set))
    extra = [strategy] * (run.workers - len(team))
    extra += [replace(strategy, search=search) for search in strategy.remote]
    team += [Seeker(board, _reseed(run, 2 + i), plan) for i, plan in enumerate(extra)]

    def labour(index: int) -> None:
        try:
            team[index].run = team[index].run.within(run.budget)
            _take_turns([team[index]], run)
            if isinstance(team[index], Prover):  # Nothing left that it can prove.
                _take_turns([Seeker(board, _reseed(run, -1), strategy)], run)
        except BaseException:
            stop.set()
            raise

    with ThreadPoolExecutor(len(team)) as threads:
        others = [threads.submit(labour, index) for index in range(1, len(team))]
        labour(0)
        for other in others:
            other.result()
