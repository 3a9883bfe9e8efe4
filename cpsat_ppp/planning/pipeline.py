"""The stages from a resolved request to a checked result: the search, then whatever else is asked.

Most requests need few of the stages, so each of the others is imported where it starts.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.model.errors import SolverFault
from cpsat_ppp.model.schedule import hosts_of
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.rules.costs import Changes
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context, Method
from cpsat_ppp.scorecard import Bound, aims_of, scorecard
from cpsat_ppp.search.hosts.search import search_hosts
from cpsat_ppp.search.strategy import Strategy

from . import last_pass
from .conclusion import after_fault, checked, result_of
from .starts import Replan, WarmStart

#: The share of the time that the search gets where best effort or a re-plan is to follow it.
_SEARCH_SHARE = 0.75
#: The share that a re-plan gets before it lets a group grow past the old plan's largest.
_SHARE_BEFORE_GROWING = 0.4
#: What a search that has a plan leaves for the aims: so many seconds, or at most this share.
_AIMS_SECONDS, _AIMS_SHARE = 4.0, 0.2
#: What a search that has none leaves for advice on the side rules, likewise.
_ADVICE_SECONDS, _ADVICE_SHARE = 1.5, 0.05
#: The seconds that best effort gets even after Ctrl-C, which must still leave a plan.
_LAST_SECONDS = 0.5


@dataclass(frozen=True, kw_only=True)
class Request:
    """A problem with all its rules, and what is wanted of it. `start` is in its boat numbers."""

    problem: Problem
    method: str
    start: WarmStart | Replan | None = None
    max_periods: bool = False
    min_periods: bool = False
    best_effort: bool = False
    balance: bool = False


@dataclass(frozen=True)
class Pipeline:
    """`search` is how the request's method looks: by a strategy of ours, or as published.

    `certify` adds a certificate to a result, where one is wanted. `suggests` says that advice
    is to follow.
    """

    request: Request
    search: Strategy | Method
    context: Context
    certify: Callable[[Result, Context], Result] | None = None
    suggests: bool = False

    def answer(self) -> Result:
        try:
            return self._run_stages()
        except SolverFault as fault:
            return self._reported(after_fault(self.request.problem, self.context, fault))

    def _run_stages(self) -> Result:
        request, context = self.request, self.context
        if isinstance(request.start, Replan):
            result = self._replanned(request.start)
        elif request.start:
            result = self._warm_started(request.start)
        else:
            result = self._searched(request.problem)

        refuted = result.status == "infeasible"
        if self.certify and refuted:  # This comes before best effort can use up the time.
            seconds = context.budget.remaining * (0.5 if request.best_effort else 1)
            result = self.certify(result, context.within(context.budget.part(seconds)))
        if request.best_effort and result.schedule is None:
            from .best_effort import with_everyone_seated

            if context.budget.over():
                context = context.within(Budget(_LAST_SECONDS))
            old_hosts = hosts_of(request.start.rows) if isinstance(request.start, Replan) else ()
            result = with_everyone_seated(result, context, old_hosts)
        result = self._reported(self._finished(result, context))
        if self.certify and not refuted:  # This certificate carries the final schedule.
            result = self.certify(result, context)
        if isinstance(self.search, Strategy) and result.proof and result.problem.side_rules:
            from .blame import with_blame

            result = with_blame(result, context)
        return result

    def _searched(self, problem: Problem) -> Result:
        context = self.context.within(self._budget_to_search(problem))
        start = self.request.start.rows if self.request.start else None
        constraints = Constraints(problem)
        if not isinstance(self.search, Strategy):
            return result_of(constraints, self.search(constraints, context))
        if self.request.max_periods:
            from .most_periods import most_periods

            return most_periods(problem, context, self.search, start).result()
        if self.request.min_periods:
            from .fewest_periods import fewest_periods

            return fewest_periods(problem, context, self.search)
        return result_of(constraints, search_hosts(constraints, context, self.search, start=start))

    def _budget_to_search(self, problem: Problem) -> Budget:
        """What comes after the search needs time too, should the search use all of its own."""
        request, context, budget = self.request, self.context, self.context.budget
        seconds = budget.remaining
        if request.best_effort or isinstance(request.start, Replan):
            seconds *= _SEARCH_SHARE
        for_a_plan = self._seconds_for_the_pass(context)
        if request.balance or aims_of(request.problem):
            for_a_plan += min(_AIMS_SECONDS, _AIMS_SHARE * seconds)
        with_a_plan = budget.part(seconds - for_a_plan)
        if not isinstance(self.search, Strategy):  # It does not say when it has a plan.
            return with_a_plan
        may_advise = self.suggests and bool(problem.side_rules)
        without = budget.part(seconds - may_advise * min(_ADVICE_SECONDS, _ADVICE_SHARE * seconds))
        earlier_plans = len(context.in_hand)

        def is_over() -> bool:
            return (with_a_plan if len(context.in_hand) > earlier_plans else without).over()

        return budget.part(seconds, until=is_over)

    def _warm_started(self, start: WarmStart) -> Result:
        from .nearest import Nearest

        result = self._searched(self.request.problem)
        if result.schedule is None:
            return result
        assert isinstance(self.search, Strategy)
        party, grid = FixedHosts.of_result(result)
        nearest = Nearest(
            party, [Changes(party.to_grid(start.rows))], grid, self.context, self.search
        )
        schedule = party.to_schedule(nearest.briefly())
        return replace(result, schedule=schedule, found_by=nearest.found_by or result.found_by)

    def _replanned(self, start: Replan) -> Result:
        """Groups grow only while there is no plan, or where that leaves fewer people alone."""
        problems = start.with_growing_groups(self.request.problem)
        best: tuple[Result, float] | None = None
        for problem in problems:
            share = 1 if problem is problems[-1] else _SHARE_BEFORE_GROWING
            budget = self.context.budget.part(share * self.context.budget.remaining)
            within = replace(self, context=self.context.within(budget))
            result, alone = within._nearest(problem, start)
            if best is None or not best[0].schedule or alone < best[1]:
                best = result, alone
            if not alone:
                break
        assert best
        return best[0]

    def _nearest(self, problem: Problem, start: Replan) -> tuple[Result, float]:
        """The plan that changes least, and how often someone is alone in it."""
        from .nearest import Nearest

        on_old_hosts = start.with_old_hosts(problem)
        result = self._searched(on_old_hosts)
        # Keeping the old hosts rules out no plan only if one more host never hurts.
        may_need_others = result.status == "infeasible" and on_old_hosts != problem
        if may_need_others and not Constraints(problem).holds(Assumption.MORE_HOSTS_WORK):
            result = self._searched(problem)
        result = replace(result, problem=problem, lower_bound=None)
        if result.schedule is None:
            return result, math.inf
        assert isinstance(self.search, Strategy)
        party, grid = FixedHosts.of_result(result)
        nearest = Nearest(party, start.costs(party), grid, self.context, self.search)
        schedule = party.to_schedule(nearest.thoroughly())
        result = replace(result, status="feasible", schedule=schedule, proof=None)
        result = replace(result, found_by=nearest.found_by or result.found_by)
        return with_details(result, replan={"fewest": nearest.proved}), nearest.alone

    def _finished(self, result: Result, context: Context) -> Result:
        """Pursue the aims, end with the period-by-period pass, and check the final schedule."""
        request, improvement = self.request, None
        if result.schedule is None:
            return checked(result)
        aims = aims_of(result.problem)
        has_flag = request.balance or result.status == "best_effort"
        is_asked_for = has_flag or any(aim.is_asked_for for aim in aims)
        if is_asked_for or (aims and self._pursues_aims_unasked()):
            from .improving import Improvement

            result = replace(result, seed=context.seed)
            improvement = Improvement(result, aims, request.start, request.balance)
            seconds = context.budget.remaining - self._seconds_for_the_pass(context)
            with_cp_sat = isinstance(self.search, Strategy) and bool(self.search.exact)
            part = context.within(context.budget.part(seconds))
            before = result.schedule
            result = improvement.search(part, with_cp_sat=with_cp_sat, is_asked_for=is_asked_for)
            if improvement.plan and result.schedule != before and result.status != "best_effort":
                result = replace(result, found_by=improvement.plan.changed_by)
        if result.status == "best_effort":
            result = checked(result)  # With no repeats left, it is an ordinary schedule.
        if request.method == "hybrid":
            if result.schedule and result.found_by:  # It stands if CP-SAT wrongly rejects it.
                context.in_hand.append((result.schedule, result.found_by))
            has_objective = result.best_effort is None
            plan = improvement.plan if improvement and has_objective else None
            result = last_pass.through_cp_sat(result, self.context, plan)
        result = checked(result)
        if improvement:
            return _with_scorecard(improvement.reported(result), improvement.bounds())
        return _with_scorecard(result, {})

    def _pursues_aims_unasked(self) -> bool:
        """An aim that needs no flag is left alone in a warm start, and by methods without tabu."""
        has_tabu = isinstance(self.search, Strategy) and self.search.local == "tabu"
        return has_tabu and not isinstance(self.request.start, WarmStart)

    def _seconds_for_the_pass(self, context: Context) -> float:
        if self.request.method != "hybrid":
            return 0.0
        return min(last_pass.seconds_needed(self.request.problem), context.budget.remaining / 10)

    def _reported(self, result: Result) -> Result:
        return self.request.start.reported(result) if self.request.start else result


def _with_scorecard(result: Result, bounds: Mapping[str, Bound]) -> Result:
    assert result.schedule is not None
    entries = scorecard(result.problem, result.schedule, bounds)
    return with_details(result, scorecard=entries) if entries else result
