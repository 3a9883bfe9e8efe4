"""The period-by-period search: it recovers from dead ends, and widens until it is complete."""

from collections.abc import Collection
from dataclasses import replace
from operator import ne
from random import Random

from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.runtime.context import Context

from .consistent import consistent_part
from .csp import rows_needed
from .window import WindowOutcome, WindowSolver

#: The work for one period and for a wider window, in CP-SAT's deterministic seconds.
PERIOD_WORK = 0.05
WIDE_WORK = 0.1
#: The dead ends that the first round may meet, and the most periods that one of them reopens.
DEAD_ENDS = 12
MOST_DROPPED = 3
#: The work that is counted for building and starting a solve.
_WORK_OF_SOLVE = 0.005
#: CP-SAT has not been seen to refute a larger CSP, once the relaxations have passed it.
SMALL_ROWS = 5_000


class PeriodSearch:
    """Fills one period at a time. With `near`, each changes as little of the hint as it can.

    What a broken hint gets right stays in place, so that a repair does not spread. That often leads
    to dead ends, so without `repair` it is only a hint, and every period starts empty.
    """

    def __init__(
        self,
        party: FixedHosts,
        seed: int,
        hint: Grid | None = None,
        *,
        near: bool = False,
        repair: bool = True,
    ):
        self.party = party
        self.hint = consistent_part(party, hint) if hint else None
        self.near = hint if near else None
        self._repair = repair
        is_broken = self.hint != hint
        self.grid = list(self.hint) if self.hint and is_broken and repair else party.pinned_grid()
        self.work = 0.0
        #: For each period that `follow_hint` has solved: its model's size, and the cells changed.
        self.followed: list[dict[str, int]] = []
        #: The outcome of the last solve.
        self.last = WindowOutcome()
        self._solver = WindowSolver(party)
        self._pins = party.pinned_grid()
        self._random = Random(seed)
        self._rounds = 0

    def follow_hint(self, context: Context, work: float | None = None) -> Grid | None:
        """One solve for each period, in order, with the earlier ones frozen. None at a dead end.

        Each solve takes in the next period too, so as not to close it off; the next reopens it.
        """
        assert self.hint is not None
        periods = self.party.periods
        for t in range(periods):
            window = list(range(periods)[max(0, min(t, periods - 2)) : t + 2])
            solved = self._solve(context, window, work, kept=[u for u in window if u < t])
            if solved.grid is None:
                return None
            self.grid = solved.grid
            changed = sum(map(ne, self.grid[t], self.hint[t]))
            period = self.party.period_number(t)
            self.followed.append({"period": period, **solved.size, "cells_changed": changed})
        return self.grid

    def repaired(self, context: Context, work: float) -> Grid | None:
        """Fill what the hint gets wrong, a period at a time. None if that takes too much work."""
        context = context.within(context.budget.part(until=lambda: self.work > work))
        answer = self._descend(context, 1, DEAD_ENDS, PERIOD_WORK)
        return answer.grid if answer else None

    def advance(self, context: Context, *, proving: bool = False) -> WindowOutcome:
        """One round, twice as long as the last: single periods, then ever wider windows.

        The answer has a full grid, or is a proof of infeasibility, or is empty. `proving` says that
        another search looks for schedules too, so a small model is taken whole after its hint.
        """
        effort = 2**self._rounds
        self._rounds += 1
        whole = list(range(self.party.periods))
        if effort == 1 and self.hint and self._repair:
            grid = self.follow_hint(context, PERIOD_WORK)
            if grid:
                return WindowOutcome(grid)
        if proving and rows_needed(self.party, len(whole)) <= SMALL_ROWS:
            return self._solve(context, whole, 2 * WIDE_WORK * effort**2)
        answer = self._descend(context, 1, DEAD_ENDS * effort, PERIOD_WORK * effort**0.5)
        if answer:
            return answer
        width = 3
        while width < self.party.periods and width <= effort:
            answer = self._descend(context, width, 1, WIDE_WORK * effort / 2)
            if answer:
                return answer
            width *= 2
        return self._solve(context, whole, WIDE_WORK * effort)

    def advance_whole(self, context: Context, hint: Grid | None) -> WindowOutcome:
        """One round on every period at once, four times as long as the last."""
        self.hint = hint or self.hint
        self._rounds += 1
        return self._solve(context, list(range(self.party.periods)), WIDE_WORK * 4**self._rounds)

    def _descend(
        self, context: Context, width: int, dead_ends: int, work: float
    ) -> WindowOutcome | None:
        """Solve `width` periods at a time; at a dead end, reopen a few. None after `dead_ends`."""
        while not context.budget.over():
            unsolved = [t for t, hosts in enumerate(self.grid) if OPEN in hosts]
            if not unsolved:
                # A period that the pins fill has been through no solve.
                problem = self.party.constraints.problem
                schedule = self.party.to_schedule(self.grid)
                return WindowOutcome(self.grid) if is_valid(problem, schedule) else None
            window = unsolved[:width]
            solved = [t for t in range(self.party.periods) if t not in unsolved]
            window += self._random.sample(solved, min(len(solved), width - len(window)))
            frozen = [t for t, pins in enumerate(self._pins) if self.grid[t] != pins]
            frozen = [t for t in frozen if t not in window]
            answer = self._solve(context, sorted(window), work)
            if answer.infeasible and not frozen:
                return answer
            if not answer.grid and width == 1 and solved:
                # Most dead ends give way once a single earlier period may change too.
                answer = self._solve(context, sorted([*window, self._random.choice(solved)]), work)
            if answer.grid:
                self.grid = answer.grid
                continue
            to_reopen = min(len(frozen), self._random.randint(1, MOST_DROPPED))
            for t in self._random.sample(frozen, to_reopen):
                self.grid[t] = list(self._pins[t])
            dead_ends -= 1
            if self.near is None:  # The same hint would lead back to the same dead end.
                self.hint = None
            if not dead_ends:
                break
        return None

    def _solve(
        self, context: Context, window: list[int], work: float | None, kept: Collection[int] = ()
    ) -> WindowOutcome:
        context = replace(context, seed=self._random.getrandbits(31))
        answer = self._solver.solve(
            self.grid, window, context, work=work, hint=self.hint, near=self.near, kept=kept
        )
        self.last = answer
        self.work += answer.work + _WORK_OF_SOLVE
        return answer
