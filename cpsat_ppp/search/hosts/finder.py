"""The worker that looks for schedules: a valid one early, then ones with fewer hosts."""

from dataclasses import replace
from random import Random

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.model.schedule import hosts_of
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp.window import WindowSolver
from cpsat_ppp.search.local.tabu import TabuOutcome, tabu_search
from cpsat_ppp.search.strategy import LocalSearch, Strategy

from .bounds import SharedBounds
from .candidates import Candidate, CandidateSets
from .designs import Designer
from .prover import Prover

#: A try ends after this many steps without improvement. It doubles with each try on a host set.
_FIRST_PATIENCE = 2_000
_MOST_PATIENCE = 500_000
#: A neighbour starts from a good grid, so it inherits the patience of its parent, up to this.
_MOST_INHERITED_PATIENCE = 8_000
#: The share of the tries that go to a new neighbour of the best host set.
_NEIGHBOUR_SHARE = 0.3
#: A host set with half as many violations as another gets 2 to this power times its work.
_PREFERENCE_POWER = 3
#: The work of starting a try, of one tabu step, and of filling one cell greedily.
_WORK_OF_TRY = 0.001
_WORK_OF_STEP = 4e-6
_WORK_OF_CELL = 2e-6
#: With more crews × periods than this, a try at the lower bound would delay the first schedule.
_QUICK_CELLS = 30_000


class ScheduleFinder:
    """`search` is tabu search, here or on a cluster. `idle` says that it has nothing to try."""

    def __init__(
        self,
        bounds: SharedBounds,
        context: Context,
        strategy: Strategy,
        search: LocalSearch = tabu_search,
    ) -> None:
        self._search = search
        self.bounds, self.context, self.strategy = bounds, context, strategy
        self.work = 0.0
        self.idle = False
        self._random = Random(context.seed)
        self._prover = Prover(bounds, context, strategy)
        self._designer = Designer(bounds, self._random)
        # While there is no schedule, the next try has this many hosts above the lower bound.
        is_large = len(bounds.constraints.crews) * bounds.constraints.periods > _QUICK_CELLS
        self._extra_hosts = bounds.least // 8 if is_large else 0
        # Once there is one, the next try has at most this many hosts fewer.
        self._hosts_to_drop = bounds.most_hosts
        self._has_start_to_try = bounds.start is not None

    def step(self) -> None:
        """One try at one host count."""
        bounds, strategy = self.bounds, self.strategy
        count = bounds.nearest_open(self._next_count())
        if not bounds.is_open(count):
            return
        sets = bounds.sets(count)
        candidate = self._next_candidate(sets)
        if self.context.budget.over():  # A million pairs take a second or two to set out.
            return
        if candidate:
            self._try(candidate)
        elif strategy.exact:
            self.work += self._prover.propose(sets)
        bounds.refute_if_exhausted(sets)
        if count < bounds.upper:  # The try failed, so take a smaller step next time.
            self._hosts_to_drop = max(1, min(self._hosts_to_drop, bounds.upper - count) // 2)
        # The greedy start never does better on a second try, and only CP-SAT finds more sets.
        cannot_retry = strategy.local == "greedy" or (not candidate and not strategy.exact)
        if cannot_retry and count in (bounds.most_hosts, bounds.upper - 1):
            self.idle = True

    def _next_count(self) -> int:
        """Rise from the lower bound in growing steps until there is a schedule; then bisect."""
        bounds = self.bounds
        if self._has_start_to_try:
            self._has_start_to_try = False
            hosts_in_start = len(hosts_of(bounds.start or []))
            return max(bounds.least, min(hosts_in_start, bounds.upper - 1))
        if bounds.rows:
            half_the_gap = (bounds.upper - bounds.least + 1) // 2
            return bounds.upper - max(1, min(self._hosts_to_drop, half_the_gap))
        count = min(bounds.least + self._extra_hosts, bounds.most_hosts)
        if count == bounds.most_hosts:
            self._extra_hosts = 0
        else:
            self._extra_hosts = max(2 * self._extra_hosts, 1 + bounds.least // 40)
        return count

    def _next_candidate(self, sets: CandidateSets) -> Candidate | None:
        """Untried sets come first. After that, sets with fewer violations get more work."""
        unrefuted = sets.unrefuted()
        for candidate in unrefuted:
            if not candidate.tries:
                return candidate
        guess = sets.add_guess()
        if guess or not unrefuted:
            return guess
        best = min(unrefuted, key=lambda candidate: candidate.violations)
        if self.strategy.local and self._random.random() < _NEIGHBOUR_SHARE:
            neighbour = sets.add_neighbour(best, self._random)
            if neighbour:
                # Its first try doubles this.
                neighbour.patience = min(best.patience, _MOST_INHERITED_PATIENCE) // 2
                return neighbour

        def weighted_effort(candidate: Candidate) -> float:
            ratio = (candidate.violations + 1) / (best.violations + 1)
            return candidate.effort * ratio**_PREFERENCE_POWER

        return min(unrefuted, key=weighted_effort)

    def _try(self, candidate: Candidate) -> None:
        candidate.tries += 1
        reseeded = replace(self.context, seed=self._random.getrandbits(31))
        context = self.bounds.context_for(candidate, reseeded)
        if self.strategy.local:
            work = self._search_locally(candidate, context)
        else:
            work = self._prover.search(candidate)
        candidate.effort += work
        self.work += work

    def _search_locally(self, candidate: Candidate, context: Context) -> float:
        """Try a design, where one suits this try, and otherwise tabu search. Returns the work."""
        party, strategy = candidate.party, self.strategy
        start = self._start_for(candidate)
        if strategy.exact == "periods":
            design = self._designer.construction(candidate, context)
            if design:
                if self._designer.offer(party, design, "construction"):
                    return 0.0
                start = None if party.duties else design
            work = self._designer.search(candidate, context) if strategy.local == "tabu" else 0.0
            if work:
                return work
        if context.budget.over():
            return _WORK_OF_TRY

        candidate.patience = min(2 * candidate.patience or _FIRST_PATIENCE, _MOST_PATIENCE)
        patience = candidate.patience if strategy.local == "tabu" else 0
        outcome: TabuOutcome = self._search(party, context, patience, start)
        if outcome.grid is not None:
            candidate.grid = outcome.grid
            fewest = outcome.fewest_violations
            candidate.violations = min(fewest, candidate.violations or fewest)
            if candidate.violations == fewest:
                candidate.nearest = outcome.grid
            if outcome.valid:
                self._report(party, outcome.grid, outcome.stage, context)
        cells = party.periods * len(party.guests)
        return _WORK_OF_TRY + outcome.steps * _WORK_OF_STEP + cells * _WORK_OF_CELL

    def _report(self, party: FixedHosts, grid: Grid, stage: str, context: Context) -> None:
        """Share a valid grid. Under `cp-full`, it is first the hint for all periods at once."""
        if self.strategy.exact == "whole":
            periods = range(party.periods)
            window = WindowSolver(party).solve(party.pinned_grid(), periods, context, hint=grid)
            grid = window.grid or grid
        self.bounds.found(party, grid, stage)

    def _start_for(self, candidate: Candidate) -> Grid | None:
        """The grid that tabu search starts from. With None, it starts from the greedy one."""
        party = candidate.party
        if (party.duties or party.staying) and candidate.tries > 1 and candidate.tries % 2:
            return None  # A try keeps its rota, and the places of those who stay. Deal them anew.
        if candidate.grid:
            return candidate.grid
        known = self.bounds.rows or self.bounds.start
        return party.to_grid(known) if known else None
