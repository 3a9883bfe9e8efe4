"""From a valid schedule to a good one: the one mechanism behind every aim.

Annealing lowers the costs in order, from several starts and on other hosts where those are free.
On a small event, CP-SAT then proves each cost the least, or finds a lower one. The period-by-period
pass in `last_pass.py` ends with the same costs as its objective.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import ne
from random import Random
from typing import Any

from cpsat_ppp import checker
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.lowered.terms import SquaresTerm, Term, VisitsTerm, is_rounded, term_of
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.schedule import hosts_of
from cpsat_ppp.problem import with_rules
from cpsat_ppp.proofs.cost_bounds import least_cost
from cpsat_ppp.rules.costs import Breaches, Changes, Cost, Count
from cpsat_ppp.runtime.budget import Budget, OutOfTime
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp.costs import minimise_in_order, minimise_together
from cpsat_ppp.search.cp.symmetry import align
from cpsat_ppp.search.cp.window import STAGE as CP_SAT
from cpsat_ppp.search.cp.window import WindowOutcome, WindowSolver
from cpsat_ppp.search.designs.construction import construct
from cpsat_ppp.search.designs.matches import tournament
from cpsat_ppp.search.hosts.search import any_schedule
from cpsat_ppp.search.local.annealing import STAGE as ANNEALING
from cpsat_ppp.search.local.annealing import Annealer, improve
from cpsat_ppp.search.local.annealing_state import typical_change
from cpsat_ppp.search.local.tabu import tabu_search

from .rivals import rival_hosts, without_limits_on_repeats

OVERRUNS, REPEATS, OPPONENTS = Count("overruns"), Count("repeats"), Count("opponents")

#: The effort for a start or a choice of hosts that only has to be compared with the others.
_BRIEF_EFFORT = 0.02
#: Where a plan's steps are limited, a brief effort takes this share of the limit.
_BRIEF_SHARE = 0.04
#: The other choices of hosts that are tried: so many cells in all, within these limits.
_CELLS_TO_TRY, _FEWEST_TRIES, _MOST_TRIES = 1_500, 3, 40
#: The patience of tabu search on other hosts, and on a design that only needs completing.
_PATIENCE, _SHORT_PATIENCE = 2_000, 50
#: The work that the main search gets to find a schedule with no repeats at all.
_WORK_FOR_NO_REPEATS = 0.5
#: And to find one that keeps a preference whole.
_WORK_FOR_A_PREFERENCE = 0.5
#: CP-SAT takes all periods at once up to this many guests × hosts × periods, with this much work
#: for each cost. It gets the last for one period.
_MOST_VISITS_TO_PROVE, _WORK_TO_PROVE, _WORK_FOR_A_PERIOD = 250, 4.0, 0.02
#: With more guests, or for a sum of squares, a proof that does not come at once seldom comes.
_MOST_GUESTS_TO_PERSIST, _BRIEF_WORK_TO_PROVE = 10, 0.1
_LIKE_SQUARES = (Count("meetings"), Count("early breaks"))


class Plan:
    """A schedule on one choice of hosts, with its `score`: its violations, then each cost.

    `least_overruns` is a bound that holds for any hosts.
    """

    def __init__(
        self,
        party: FixedHosts,
        grid: Grid,
        costs: Sequence[Cost],
        seed: int,
        least_overruns: int = 0,
        budget: Budget | None = None,
    ) -> None:
        self.party, self.costs, self.least_overruns = party, costs, least_overruns
        poll = budget.check if budget else None
        self.terms: list[Term] = [term_of(cost, party, poll) for cost in costs]
        self.annealer = Annealer(party, grid, self.terms, seed, budget)
        #: The levels that CP-SAT has proved the least, given the levels above.
        self.proved_levels: set[int] = set()
        #: The stage to credit, if the schedule has changed. CP-SAT comes after all annealing.
        self.changed_by = ANNEALING
        #: The most steps of one full annealing.
        self.most_steps = math.inf
        #: The most work of CP-SAT in the pass, over all periods.
        self.most_work = math.inf

    @property
    def grid(self) -> Grid:
        return self.annealer.best

    @property
    def score(self) -> tuple[float, ...]:
        return self.annealer.score

    def least(self, level: int) -> float:
        """A lower bound on a level, on these hosts. That on meetings takes the repeats as given."""
        if not level:
            return 0
        term = self.terms[level - 1]
        overruns = int(self.score[1]) if self.terms[0] == OVERRUNS else None
        repeats = (
            int(self.score[level - 1]) if level > 1 and self.terms[level - 2] == REPEATS else 0
        )
        bound = least_cost(term, self.party, overruns, repeats)
        return max(bound, self.least_overruns) if term == OVERRUNS else bound

    def is_settled(self, level: int) -> bool:
        return level in self.proved_levels or self.score[level] <= self.least(level)

    @property
    def is_optimal(self) -> bool:
        return all(map(self.is_settled, range(len(self.score))))

    def offer(self, grid: Grid | None) -> bool:
        """Take this schedule from CP-SAT if it is no worse."""
        if grid is None:
            return False
        old_grid, old_score = self.grid, self.score
        if grid != old_grid:
            self.annealer.restart_from(grid)
        if self.score > old_score:
            self.annealer.restart_from(old_grid)
            return False
        if grid != old_grid:
            self.changed_by = CP_SAT
        changed = [level for level, old in enumerate(old_score) if self.score[level] != old]
        self.proved_levels = {n for n in self.proved_levels if n < min(changed, default=n + 1)}
        return True

    def rival(self, party: FixedHosts, grid: Grid, context: Context) -> "Plan":
        """Another schedule under the same costs. Raises OutOfTime."""
        rival = Plan(party, grid, self.costs, context.seed, self.least_overruns, context.budget)
        rival.most_steps, rival.most_work = self.most_steps, self.most_work
        return rival

    def anneal(self, context: Context, effort: float = 1.0) -> None:
        share = _BRIEF_SHARE if effort <= _BRIEF_EFFORT else 1.0
        improve(self.annealer, self.least, context, effort, share * self.most_steps)

    def prove(self, context: Context) -> None:
        """On a small event, minimise each cost over all periods, with those above it held.

        Below a cost that is rounded this proves nothing, since rounding may have broken a tie.
        """
        party = self.party
        if len(party.guests) * len(party.spare) * party.periods > _MOST_VISITS_TO_PROVE:
            return
        for level in range(1, len(self.score)):
            if self.is_settled(level):
                continue
            objective = minimise_in_order(self.terms[:level], self.score[1 : level + 1])
            periods = range(party.periods)
            term = self.terms[level - 1]
            is_squares = isinstance(term, SquaresTerm | VisitsTerm) or term in _LIKE_SQUARES
            is_squares |= OPPONENTS in self.terms[:level]
            is_unlikely = is_squares or len(party.guests) > _MOST_GUESTS_TO_PERSIST
            work = _BRIEF_WORK_TO_PROVE if is_unlikely else _WORK_TO_PROVE
            solved = self._solver.minimise(self.grid, periods, context, objective, work)
            if not (self.offer(solved.grid) and solved.optimal):
                return
            if not any(map(is_rounded, self.terms[: level - 1])):
                self.proved_levels.add(level)

    def solve_period(self, t: int, context: Context) -> WindowOutcome:
        """Smith's CSP for period t, with the others as they are and the costs as its objective."""
        window = list(range(self.party.periods))[max(0, t - 1) :][:2]
        kept = [u for u in window if u != t]
        objective = minimise_together(self.terms, self._units)
        work = min(_WORK_FOR_A_PERIOD, self.most_work / self.party.periods)
        solved = self._solver.minimise(self.grid, window, context, objective, work, kept)
        self.offer(solved.grid)
        return solved

    @cached_property
    def _solver(self) -> WindowSolver:
        return WindowSolver(self.party)

    @cached_property
    def _units(self) -> list[float]:
        return [typical_change(term, self.party) for term in self.terms]


def annealed(plan: Plan, context: Context, *, may_change_hosts: bool) -> Plan:
    """The best plan that local search finds from this one."""
    has_rivals = may_change_hosts and plan.party.constraints.problem.host_set is None
    counts_pairs = any(cost in plan.costs for cost in (OVERRUNS, REPEATS, OPPONENTS))
    if has_rivals or counts_pairs or _preferences(plan):
        third = context.within(context.budget.part(context.budget.remaining / 3))
        levels = list(_preferences(plan))
        if len(levels) > 1:  # A large event has no time for one at a time.
            plan = _with_preferences_as_rules(plan, [levels], third, has_rivals)
        plan = _best_start(plan, third)
        plan = _with_preferences_as_rules(plan, [[level] for level in levels], third, has_rivals)
        plan = _on_best_hosts(plan, third) if has_rivals else plan
    plan.anneal(context, _effort_for(plan))
    return plan


def _effort_for(plan: Plan) -> float:
    """In a re-plan, only the cells that have changed are free to serve the aims."""
    for cost in plan.costs:
        if isinstance(cost, Changes) and OVERRUNS not in plan.costs:
            periods = zip(cost.target, plan.grid, strict=True)
            changed = sum(sum(map(ne, was, now)) for was, now in periods)
            return max(_BRIEF_EFFORT, changed / max(1, plan.annealer.cells))
    return 1.0


def _best_start(plan: Plan, context: Context) -> Plan:
    plan.anneal(context, _BRIEF_EFFORT)
    for grid in _other_starts(plan, context):
        if grid is not None:
            with suppress(OutOfTime):
                other = plan.rival(plan.party, grid, context)
                other.anneal(context, _BRIEF_EFFORT)
                if other.score < plan.score and _has_only_repeats(other):
                    plan = other
        if plan.is_optimal or context.budget.over():
            break
    return plan


def _preferences(plan: Plan) -> dict[int, Breaches]:
    return {level: cost for level, cost in enumerate(plan.costs, 1) if isinstance(cost, Breaches)}


def _with_preferences_as_rules(
    plan: Plan, tries: list[list[int]], context: Context, on_any_hosts: bool
) -> Plan:
    """The main search is better than annealing at keeping a rule whole, where that can be done.

    Each try has the levels that it makes rules of, besides those above them that are kept already.
    """
    preferences, problem = _preferences(plan), plan.party.constraints.problem
    if 1 not in preferences:  # Best effort and a re-plan's changes count for more.
        return plan
    hosts: dict[str, Any] = {"host_count": len(plan.party.hosts), "hosts_at_most": False}
    if not on_any_hosts:
        hosts = {"host_set": frozenset(plan.party.hosts), "host_count": None}
    for levels in tries:
        if not any(plan.score[n] for n in levels) or context.budget.over():
            continue
        kept = (n for n in preferences if n in levels or (n < levels[0] and not plan.score[n]))
        rules = [rule for n in kept for rule in preferences[n].rules]
        brief = context.within(context.budget.part(context.budget.remaining / 2)).aside()
        with suppress(InputError, OutOfTime):  # As rules, they may contradict the others.
            strict = with_rules(problem if problem.host_set else replace(problem, **hosts), rules)
            rows = any_schedule(Constraints(strict), brief, _WORK_FOR_A_PREFERENCE).rows
            if rows and checker.is_valid(problem, plan.party.constraints.with_past(rows)):
                party = FixedHosts(plan.party.constraints, problem.host_set or hosts_of(rows))
                other = plan.rival(party, party.to_grid(rows, complete=True), context)
                other.anneal(context, _BRIEF_EFFORT)
                plan = min(plan, other, key=lambda each: each.score)
    return plan


def _has_only_repeats(plan: Plan) -> bool:
    """Annealing keeps a rota sound, but does not see that the rota of a start is broken."""
    problem, schedule = plan.party.constraints.problem, plan.party.to_schedule(plan.grid)
    return checker.is_valid(without_limits_on_repeats(problem), schedule)


def _other_starts(plan: Plan, context: Context) -> Iterator[Grid | None]:
    """Annealing seldom finds a design, so where repeats are a cost it starts from those too."""
    party, problem = plan.party, plan.party.constraints.problem
    levels = [n for n, cost in enumerate(plan.costs, 1) if cost in (OVERRUNS, REPEATS, OPPONENTS)]
    if plan.is_optimal or not levels or not party.guests:
        return
    for cost in plan.costs:
        if isinstance(cost, Changes):
            target = [list(hosts) for hosts in cost.target]
            yield align(party, plan.grid, target)
            yield tabu_search(party, context, _SHORT_PATIENCE, target, repeats=True).grid
            return
    if all(map(plan.is_settled, levels)) and OVERRUNS not in plan.costs:
        return
    if OPPONENTS in plan.costs:
        yield tournament(party, context)
        if REPEATS not in plan.costs or plan.is_settled(levels[0]):
            return
    if OVERRUNS not in plan.costs and plan.least(levels[0]) == 0:
        on_these_hosts = {"host_set": frozenset(party.hosts), "host_count": None}
        once = replace(problem, max_meetings=1, **on_these_hosts)  # type: ignore[arg-type]
        outcome = any_schedule(Constraints(once), context.aside(), _WORK_FOR_NO_REPEATS)
        rows = outcome.rows or outcome.attempt  # Even where it fails, it leaves few repeats.
        yield party.to_grid(rows) if rows else None
    stretched, plain = (party.allowed_part(construct(party, revisits=r)) for r in (True, False))
    yield tabu_search(party, context, _SHORT_PATIENCE, stretched, repeats=True).grid
    for start, patience in ((plain, 0), (plain, _SHORT_PATIENCE), (None, _SHORT_PATIENCE)):
        yield tabu_search(party, context, patience, start).grid


def _on_best_hosts(plan: Plan, context: Context) -> Plan:
    """Try as many other hosts, the likeliest first, and go on from any that do better."""
    constraints, random = plan.party.constraints, Random(context.seed)
    tries = min(max(_FEWEST_TRIES, _CELLS_TO_TRY // max(1, plan.annealer.cells)), _MOST_TRIES)
    tried = {frozenset(plan.party.hosts)}
    queue: list[frozenset[int]] | None = None
    while len(tried) <= tries and any(plan.score) and not context.budget.over():
        if queue is None:
            queue = rival_hosts(constraints, frozenset(plan.party.hosts), plan.costs).sets
        hosts = next((hosts for hosts in queue if hosts not in tried), None)
        if hosts is None:
            break
        tried.add(hosts)
        party = FixedHosts(constraints, hosts)
        try:
            terms = [term_of(cost, party, context.budget.check) for cost in plan.costs]
        except OutOfTime:
            break
        bounds = [least_cost(term, party) for term in terms]
        if plan.costs[0] == OVERRUNS:  # Only the number of overruns is worth other hosts.
            bounds[0] = max(bounds[0], plan.least_overruns)
            if bounds[0] >= plan.score[1]:
                break
        elif tuple(bounds) >= plan.score[1:]:
            continue
        reseeded = replace(context, seed=random.getrandbits(31))
        start = tabu_search(party, reseeded, _PATIENCE, repeats=OVERRUNS in plan.costs)
        if start.grid and start.valid:
            with suppress(OutOfTime):
                rival = _best_start(plan.rival(party, start.grid, reseeded), reseeded)
                if rival.score < plan.score:
                    plan, queue = rival, None
    return plan
