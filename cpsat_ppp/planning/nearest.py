"""Bring a valid schedule as near to a target as can be found."""

from contextlib import suppress
from dataclasses import replace
from random import Random

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.rules.costs import Changes
from cpsat_ppp.runtime.budget import OutOfTime
from cpsat_ppp.runtime.context import Context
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
#: The work after which CP-SAT gives up its own repair.
_WORK_TO_REPAIR = 0.12
#: CP-SAT's work on one period, and on all at once. More work seldom finds a nearer schedule.
_WORK_ON_ONE, _WORK_ON_ALL = 0.1, 1.5
#: CP-SAT is left out above this many guests × hosts.
_MOST_VISITS = 5_000


class Nearest:
    """`grid` is always valid. `proved` says that no schedule on these hosts changes less.

    `found_by` is the stage that made `grid`, unless that is still the schedule that was given.
    """

    def __init__(
        self, party: FixedHosts, target: Grid, valid: Grid, context: Context, strategy: Strategy
    ):
        self.party, self.target, self.grid, self.context = party, target, valid, context
        self.proved = not self.changes(valid)
        self.found_by: str | None = None
        self._local = strategy.local == "tabu"
        self._exact = bool(strategy.exact) and len(party.guests) * len(party.hosts) <= _MOST_VISITS
        self._solver = WindowSolver(party)
        self._random = Random(context.seed)
        if not self._done():
            self._offer(align(party, valid, target), None)

    def changes(self, grid: Grid) -> int:
        cells = (zip(was, now, strict=True) for was, now in zip(self.target, grid, strict=True))
        return sum(was not in (OPEN, now) for period in cells for was, now in period)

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
        self.briefly()
        self._all_at_once()
        self._anneal()
        self._period_by_period()
        return self.grid

    def _done(self) -> bool:
        return self.proved or self.context.budget.over()

    def _offer(self, grid: Grid | None, stage: str | None) -> None:
        if grid is not None and self.changes(grid) < self.changes(self.grid):
            self.grid, self.found_by = grid, stage
            self.proved = not self.changes(grid)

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
        context, terms = self.context, [Changes(self.target)]
        with suppress(OutOfTime):
            annealer = Annealer(self.party, self.grid, terms, context.seed, context.budget)
            improve(annealer, lambda level: 0, context)
            self._offer(annealer.best, ANNEALING)

    def _period_by_period(self) -> None:
        if not self._exact:
            return
        for t in range(self.party.periods):
            if not self._done() and self.grid[t] != self.target[t]:
                self._solve([t], _WORK_ON_ONE)

    def _all_at_once(self) -> None:
        if self._exact and not self._done():
            self._solve(list(range(self.party.periods)), _WORK_ON_ALL)

    def _solve(self, window: list[int], work: float) -> None:
        context = replace(self.context, workers=1)
        answer = self._solver.solve(
            self.grid, window, context, work=work, hint=self.grid, near=self.target
        )
        self._offer(answer.grid, CP_SAT)
        self.proved |= answer.optimal and len(window) == self.party.periods
