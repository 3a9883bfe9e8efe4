"""As few periods as the rules allow. That is a question where everyone has to meet."""

import math
from bisect import bisect_left
from dataclasses import replace
from statistics import median_high

from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import plural
from cpsat_ppp.problem import Problem, with_periods
from cpsat_ppp.proofs import counting
from cpsat_ppp.result import Proof, Result, with_details
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.search.hosts.search import search_hosts
from cpsat_ppp.search.strategy import Strategy

from .conclusion import result_of
from .most_periods import most_hosts, shortest_event, with_hosts_settled

#: The work for a number of periods. A few more periods than the fewest are usually easy, so quick
#: tries come first. Longer ones follow if those give no schedule.
_QUICK_WORK, _LONGER_WORK = 0.02, 1.0
#: The work for mending a schedule that has lost its last period.
_WORK_TO_SHORTEN = 0.05


def fewest_periods(problem: Problem, context: Context, strategy: Strategy) -> Result:
    """No assumption says that one more period never hurts, so each number is refuted on its own."""
    search = _Search(with_hosts_settled(problem, "--min-periods"), context, strategy)
    search.try_plenty(_QUICK_WORK)
    search.count()
    search.trim()
    search.try_a_construction()
    search.shorten()
    search.climb(_QUICK_WORK)
    if search.best is None:
        search.climb(_LONGER_WORK)
    search.shorten()
    search.descend()
    result = _result(search.problem, search.best, search.undecided(), search.proofs)
    return with_details(result, min_periods=True)


class _Search:
    """`best` is the shortest schedule, with its periods. `proofs` refute numbers of periods."""

    def __init__(self, problem: Problem, context: Context, strategy: Strategy) -> None:
        self.problem, self.context, self.strategy = problem, context, strategy
        self.quiet = context.within(context.budget.part(aside=True))
        #: Tabu search alone, if the method has it.
        self.local = strategy._replace(exact=None) if strategy.local == "tabu" else None
        self.proofs: dict[int, Proof] = {}
        self.best: tuple[int, Outcome] | None = None

    def undecided(self) -> list[int]:
        end = self.best[0] if self.best else MAX_PERIODS + 1
        return [n for n in range(shortest_event(self.problem), end) if n not in self.proofs]

    def try_plenty(self, work: float) -> None:
        """Try twice the fewest periods that counting allows, so that a short run has a plan.

        Bisection is enough to estimate that number.
        """
        numbers = self.undecided()
        index = bisect_left(numbers, True, key=lambda n: not self._is_refuted_by_counting(n))
        if index < len(numbers):
            plenty = min(2 * numbers[index], MAX_PERIODS)
            if not self._is_refuted_by_counting(plenty):
                self._is_decided_by_search(plenty, work, self.local or self.strategy)

    def count(self) -> None:
        """Refute the numbers that counting shows to be too few."""
        for periods in self.undecided():
            if not self._is_refuted_by_counting(periods):
                return

    def climb(self, work: float) -> None:
        """Go up in growing strides to a schedule. Counting tries each number on the way."""
        stride, next_try, best_before = 1, 0, self.best
        for periods in self.undecided():
            if self._is_refuted_by_counting(periods):
                continue
            if self.context.budget.over():
                return
            if periods >= next_try and not self._is_decided_by_search(periods, work, self.strategy):
                next_try, stride = periods + stride, 2 * stride
            if self.best is not best_before:
                return

    def trim(self) -> None:
        """Drop those last periods of the best schedule that no rule needs."""
        if self.best is None:
            return

        def is_enough(periods: int) -> bool:
            problem = with_periods(self.problem, periods)
            return is_valid(problem, Constraints(problem).with_past(self._first(periods)))

        shorter = self.undecided()
        index = bisect_left(shorter, True, key=is_enough)
        if index < len(shorter):
            self.best = shorter[index], replace(self.best[1], rows=self._first(shorter[index]))

    def try_a_construction(self) -> None:
        """One may need far fewer periods than tabu search would ever reach."""
        if self.local and self.strategy.exact and self.best and not self.context.budget.over():
            for periods in self.undecided()[:1]:
                self._is_decided_by_search(periods, 0.0, self.strategy._replace(local="greedy"))

    def shorten(self) -> None:
        """Drop one period after another from the best schedule, while it can soon be mended."""
        strategy, budget = self.local, self.context.budget
        while strategy and self.best and (shorter := self.undecided()) and not budget.over():
            periods = shorter[-1]
            if not self._is_decided_by_search(
                periods, _WORK_TO_SHORTEN, strategy, self._first(periods)
            ):
                return

    def descend(self) -> None:
        """Decide the numbers below the best from the top down; with no best, from the middle."""
        while (undecided := self.undecided()) and not self.context.budget.over():
            periods = undecided[-1] if self.best else median_high(undecided)
            if not self._is_decided_by_search(periods, math.inf, self.strategy):
                return
            self.shorten()

    def _first(self, periods: int) -> Schedule:
        """The open ones among so many first periods of the best schedule."""
        rows = self.best[1].rows if self.best else None
        return [row[: periods - self.problem.past_periods] for row in rows or ()]

    def _is_refuted_by_counting(self, periods: int) -> bool:
        if self.context.budget.over():
            return False
        proof = counting.refute(most_hosts(self.problem, periods))
        if proof:
            self.proofs[periods] = proof
        return proof is not None

    def _is_decided_by_search(
        self, periods: int, work: float, strategy: Strategy, start: Schedule | None = None
    ) -> bool:
        upper = self.best[0] if self.best else None
        self.context.budget.report(lower_bound=self.undecided()[0], upper_bound=upper)
        constraints = Constraints(with_periods(self.problem, periods))
        outcome = search_hosts(constraints, self.quiet, strategy, start=start, work=work)
        if self.best and outcome.found_by == "warm-start":  # It needed no mending.
            outcome = replace(outcome, found_by=self.best[1].found_by)
        if outcome.rows is not None:
            self.best = periods, outcome
        elif outcome.infeasible and outcome.proof:
            self.proofs[periods] = outcome.proof
        return outcome.rows is not None or periods in self.proofs


def _no_number_works(proofs: dict[int, Proof]) -> Proof:
    """It quotes the two numbers between which the reason changes, as from too few to too many."""
    first = min(n for n in proofs if proofs[n].kind == proofs[MAX_PERIODS].kind)
    reason = f"No number of periods works, up to {MAX_PERIODS}."
    for periods in (first - 1, first):
        if periods in proofs:
            reason += f" With {periods}: {proofs[periods].reason}"
    return replace(proofs[first], reason=reason)


def _result(
    problem: Problem,
    best: tuple[int, Outcome] | None,
    undecided: list[int],
    proofs: dict[int, Proof],
) -> Result:
    if best is None and not undecided:
        proof = _no_number_works(proofs)
        return Result(problem=problem, status="infeasible", objective="periods", proof=proof)
    if best is None:
        asked = with_periods(problem, undecided[0])
        return Result(
            problem=asked, status="unknown", objective="periods", lower_bound=undecided[0]
        )
    periods, outcome = best
    lower = min([periods, *undecided])
    reason = f"The event cannot have fewer than {plural(lower, 'period')}."
    proof = Proof("periods", reason, {"periods": lower - 1})
    last_refuted = proofs.get(lower - 1)
    if last_refuted:
        reason = f"{plural(lower - 1, 'period')} cannot work. {last_refuted.reason}"
        proof = Proof(last_refuted.kind, reason, {**last_refuted.numbers, "periods": lower - 1})
    return replace(
        result_of(Constraints(with_periods(problem, periods)), outcome),
        status="optimal" if lower == periods else "feasible",
        objective="periods",
        lower_bound=lower,
        upper_bound=periods,
        proof=proof,
    )
