"""The stage that pursues a request's aims, and then reports on them."""

from dataclasses import replace

from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.rules import balance
from cpsat_ppp.rules.aim import Aim
from cpsat_ppp.rules.costs import Cost, Count
from cpsat_ppp.runtime.budget import OutOfTime
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.scorecard import Bound
from cpsat_ppp.search.local.annealing import CLOCK
from cpsat_ppp.search.local.annealing_kernel import KERNEL

from .aims import OVERRUNS, REPEATS, Plan, annealed
from .starts import Replan, WarmStart

#: A kernel that has been interpreted for so long is not in the cache, or it would be loaded.
_SECONDS_TO_FIND_OUT = 0.5
#: Annealing then gets so many more seconds.
_INTERPRETED_SECONDS = 1.0
#: For aims that were asked for, it goes on at least until the run has taken so long.
_SECONDS_WORTH_WAITING = 4.5
#: Aims that nobody asked for get so many steps, and more with the square of a larger event's size.
_STEPS_UNASKED, _GUESTS_FOR_THOSE_STEPS = 400_000, 100
#: With more guests at a host than this, a step takes longer, so there are fewer in proportion.
_GUESTS_AT_A_HOST = 8
#: Such aims also get only so much of CP-SAT's work in the pass.
_WORK_UNASKED = 0.05

_CUT_SHORT = (
    "the clock cut short the search for a better plan, since it was not compiled: "
    "another run may give another plan"
)


class Improvement:
    """The costs of a request, in order, and the plan that comes of them.

    The order is: the overruns of best effort; the changes to a plan that is kept; how the overruns
    are shared; and then the aims, with `--balance` after those that come first or need no flag.
    """

    def __init__(
        self, result: Result, aims: list[Aim], start: WarmStart | Replan | None, balanced: bool
    ) -> None:
        self._before, self._start, self._balanced = result, start, balanced
        self._party, self._grid = FixedHosts.of_result(result)
        costs: list[Cost] = [OVERRUNS] if result.status == "best_effort" else []
        if isinstance(start, Replan):
            costs += start.costs(self._party)
        elif costs:
            costs += [Count("recurrence"), Count("burden")]
        self._levels_of_changes = range(1, len(costs) + 1)
        #: The level of each aim. Level 0 has the violations.
        self._levels: dict[Aim, int] = {}
        to_balance = balance.costs(result.problem) if balanced else []
        for aim in aims:
            if aim.is_asked_for and not aim.comes_first:
                costs, to_balance = costs + to_balance, []
            costs.append(aim.cost())
            self._levels[aim] = len(costs)
        self._costs = costs + to_balance
        #: None until `search` has scored the schedule, for which a large event may have no time.
        self.plan: Plan | None = None

    def search(self, context: Context, *, with_cp_sat: bool, is_asked_for: bool) -> Result:
        before = self._before
        least = before.best_effort["lower_bound"] if before.best_effort else 0
        try:
            plan = Plan(self._party, self._grid, self._costs, before.seed, least, context.budget)
        except OutOfTime:
            return before
        if not is_asked_for:
            plan.most_steps, plan.most_work = _steps_unasked(self._party), _WORK_UNASKED
        if isinstance(self._start, Replan) and before.replan and before.replan["fewest"]:
            plan.proved_levels.update(self._levels_of_changes)
        # Balance is reported for one choice of hosts, and a schedule that was given keeps its own.
        may_change_hosts = not self._balanced and self._start is None
        self.plan = plan = _annealed_without_waiting(plan, context, is_asked_for, may_change_hosts)
        if with_cp_sat and OVERRUNS not in plan.costs:
            plan.prove(context)
        return replace(before, schedule=plan.party.to_schedule(plan.grid))

    def reported(self, result: Result) -> Result:
        """The result with its `balance` key, if that was asked for."""
        if not self._balanced or not self._before.schedule or not result.schedule:
            return result
        report = {
            "before": balance.figures(result.problem, self._before.schedule),
            "after": balance.figures(result.problem, result.schedule),
        }
        return with_details(result, balance=report)

    def bounds(self) -> dict[str, Bound]:
        """What is proved of each aim whose figure is its cost."""
        if self.plan is None:
            return {}
        plan, bounds = self.plan, {}
        options = HostOptions.of(plan.party.constraints, len(plan.party.hosts))
        scope = " with these hosts" if options.only_choice is None else ""
        for aim, level in self._levels.items():
            if not aim.is_exact:
                continue
            if plan.score[level] <= plan.least(level):
                bounds[aim.name] = Bound(None, scope)
            elif level in plan.proved_levels:
                given = ", given what comes first" if level > 1 else ""
                bounds[aim.name] = Bound(None, scope + given)
            elif plan.costs[level - 1] == REPEATS and plan.least(level):
                bounds[aim.name] = Bound(plan.least(level), scope)
        return bounds


def _steps_unasked(party: FixedHosts) -> float:
    guests = len(party.guests)
    size = max(1.0, guests / _GUESTS_FOR_THOSE_STEPS)
    crowding = max(1.0, guests / max(1, len(party.hosts)) / _GUESTS_AT_A_HOST)
    return _STEPS_UNASKED * size**2 / crowding


def _annealed_without_waiting(
    plan: Plan, context: Context, is_asked_for: bool, may_change_hosts: bool
) -> Plan:
    """A search that turns out to be interpreted goes on to a near deadline, and says so."""
    budget, most = context.budget, KERNEL.interpreted_seconds + _SECONDS_TO_FIND_OUT

    def is_slow() -> bool:
        return KERNEL.interpreted_seconds > most

    until_slow = context.within(budget.part(until=is_slow))
    plan = annealed(plan, until_slow, may_change_hosts=may_change_hosts)
    if not is_slow() or budget.over():
        return plan
    if not KERNEL.compiled:
        worth_waiting = _SECONDS_WORTH_WAITING - budget.elapsed if is_asked_for else 0.0
        context = context.within(budget.part(max(_INTERPRETED_SECONDS, worth_waiting)))
    plan = annealed(plan, context, may_change_hosts=may_change_hosts)
    if budget.may_compile:  # Otherwise this is a side question, whose plan nobody sees.
        budget.note(_CUT_SHORT, CLOCK)
    return plan
