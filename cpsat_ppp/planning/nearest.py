"""Bring a valid schedule as near to a target as can be found."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache
from random import Random

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.rules.costs import Changes, Cost
from cpsat_ppp.runtime.budget import OutOfTime
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp.costs import minimise_by_rank
from cpsat_ppp.search.cp.periods import PeriodSearch
from cpsat_ppp.search.cp.symmetry import align
from cpsat_ppp.search.cp.window import STAGE as CP_SAT
from cpsat_ppp.search.cp.window import WindowSolver
from cpsat_ppp.search.local.annealing import STAGE as ANNEALING
from cpsat_ppp.search.local.annealing import Annealer, improve
from cpsat_ppp.search.local.tabu import tabu_search
from cpsat_ppp.search.strategy import Strategy

#: The repairs by tabu search, and CP-SAT's sweeps over the periods.
_RESTARTS, _SWEEPS = 12, 2
#: The tries, and the patience, of tabu search while most guests keep their places.
_NARROW_TRIES, _NARROW_PATIENCE = 3, 100
#: The work after which CP-SAT gives up its own repair.
_WORK_TO_REPAIR = 0.12
#: CP-SAT's work on one period, and on all at once. More work seldom finds a nearer schedule.
_WORK_ON_ONE, _WORK_ON_ALL = 0.1, 1.5
#: CP-SAT is left out above this many guests × hosts, and takes all periods at once only up to
#: this many guests.
_MOST_VISITS, _MOST_GUESTS = 5_000, 60
_ANNEALING_EFFORT = 0.2


class Nearest:
    """`grid` is always valid. `proved` says that no schedule on these hosts is nearer.

    `costs` say what is nearer, in order. The last is the cells that differ from the target.

    `found_by` is the stage that made `grid`, unless that is still the schedule that was given.
    """

    def __init__(
        self,
        party: FixedHosts,
        costs: Sequence[Cost],
        valid: Grid,
        context: Context,
        strategy: Strategy,
    ):
        assert isinstance(costs[-1], Changes)
        self.party, self.grid, self.context = party, valid, context
        self.target = target = [list(hosts) for hosts in costs[-1].target]
        self._costs = costs
        self._terms = [term_of(cost, party) for cost in costs]
        self._distance = self.distance(valid)
        self.proved = not any(self._distance)
        self.found_by: str | None = None
        self._local = strategy.local == "tabu"
        self._exact = bool(strategy.exact) and len(party.guests) * len(party.hosts) <= _MOST_VISITS
        self._solver = WindowSolver(party)
        self._random = Random(context.seed)
        if not self._done():
            self._offer(align(party, valid, target), None)

    @property
    def alone(self) -> int:
        """How often someone is alone, where that is the first cost."""
        return 0 if isinstance(self._costs[0], Changes) else self._distance[0]

    def distance(self, grid: Grid) -> list[int]:
        return [self._cost(cost, grid) for cost in self._costs]

    def _cost(self, cost: Cost, grid: Grid) -> int:
        party = self.party
        turns = party.constraints.hosts_a_period
        if not isinstance(cost, Changes):  # Those who are alone.
            counts = [Counter(hosts) for hosts in grid]
            return sum(
                count[host] == 1 and host != party.rest and bool(turns or party.crew[g] == 1)
                for hosts, count in zip(grid, counts, strict=True)
                for g, host in enumerate(hosts)
            )
        changed = []
        for was, now in zip(self.target, grid, strict=True):
            if cost.what == "turns":
                homes = ((g, duty.host) for g, duty in party.duties.items())
                changed += [g for g, home in homes if (was[g] == home) != (now[g] == home)]
            else:
                changed += [g for g, host in enumerate(now) if was[g] not in (OPEN, host)]
        return len(changed) if cost.what == "cells" else len(set(changed) - cost.exempt)

    def briefly(self) -> Grid:
        if self._local:
            self._repair_by_tabu_search()
        else:
            self._repair_by_cp_sat()
        for _ in range(_SWEEPS):
            before = self.grid
            self._period_by_period()
            if self.grid == before:
                break
        return self.grid

    def thoroughly(self) -> Grid:
        """CP-SAT proves sooner from a near schedule, so the quick searches go first."""
        self._move_only_those_who_must()
        self.briefly()
        self._all_at_once()
        self._anneal()
        self._period_by_period()
        return self.grid

    def _done(self) -> bool:
        return self.proved or self.context.budget.over()

    def _offer(self, grid: Grid | None, stage: str | None) -> None:
        if grid is not None and (distance := self.distance(grid)) < self._distance:
            self.grid, self.found_by, self._distance = grid, stage, distance
            self.proved = not any(distance)

    def _move_only_those_who_must(self) -> None:
        """Tabu search on the open cells alone, and then on the whole rows that have any."""
        party = self.party
        all_but = cache(lambda host: frozenset(range(len(party.spare))) - {host})
        with_open_cells = {g for hosts in self.target for g, at in enumerate(hosts) if at == OPEN}
        for free in (set(), with_open_cells) if self._local else ():
            narrowed = copy(party)
            narrowed.forbidden = party.forbidden | {
                (g, t): all_but(host)
                for t, hosts in enumerate(self.target)
                for g, host in enumerate(hosts)
                if host != OPEN and g not in free
            }
            for _ in range(_NARROW_TRIES):
                if self._done():
                    return
                context = replace(self.context, seed=self._random.getrandbits(31))
                searched = tabu_search(narrowed, context, _NARROW_PATIENCE, self.target)
                self._offer(searched.grid if searched.valid else None, searched.stage)

    def _repair_by_tabu_search(self) -> None:
        """Tabu search from the target, with other seeds; short repairs stay near."""
        for _ in range(_RESTARTS):
            if self._done():
                break
            context = replace(self.context, seed=self._random.getrandbits(31))
            searched = tabu_search(self.party, context, 20, self.target)
            self._offer(searched.grid if searched.valid else None, searched.stage)

    def _repair_by_cp_sat(self) -> None:
        """Keep what is right in the target, and give up soon if the rest cannot be filled."""
        if self._exact and not self._done():
            search = PeriodSearch(self.party, self.context.seed, self.target, near=True)
            self._offer(search.repaired(self.context, _WORK_TO_REPAIR), CP_SAT)

    def _anneal(self) -> None:
        if not self._local or self._done():
            return
        context, terms = self.context, self._terms
        with suppress(OutOfTime):
            annealer = Annealer(self.party, self.grid, terms, context.seed, context.budget)
            improve(annealer, lambda level: 0, context, _ANNEALING_EFFORT)
            self._offer(annealer.best, ANNEALING)

    def _period_by_period(self) -> None:
        if not self._exact:
            return
        for t in range(self.party.periods):
            if not self._done() and self.grid[t] != self.target[t]:
                self._solve([t], _WORK_ON_ONE)

    def _all_at_once(self) -> None:
        if self._exact and len(self.party.guests) <= _MOST_GUESTS and not self._done():
            self._solve(list(range(self.party.periods)), _WORK_ON_ALL)

    def _solve(self, window: list[int], work: float) -> None:
        context = replace(self.context, workers=1)
        objective = minimise_by_rank(self._terms)
        answer = self._solver.minimise(
            self.grid, window, context, objective, work, is_near_zero=True
        )
        self._offer(answer.grid, CP_SAT)
        self.proved |= answer.optimal and len(window) == self.party.periods
