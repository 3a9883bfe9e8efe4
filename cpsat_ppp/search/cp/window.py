"""Solve Smith's CSP over a window of periods.

Whatever the grid holds outside the window is frozen. A window of every period is the whole CSP,
and only then does infeasibility prove anything about the party.
"""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.runtime.budget import OutOfTime
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import SolverOutcome, model_size, run_cp_sat, set_hint, total

from .csp import MOST_ROWS, SmithCsp, rows_needed
from .frozen import over_window
from .packing import Packing
from .primitives import Timeline
from .symmetry import break_symmetry, relabel

STAGE = "cp-sat"

#: So many periods are solved sooner than they are presolved, and their model is kept for reuse.
_NARROW = 2
_QUICK: dict[str, Any] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
    "use_sat_inprocessing": False,
}
#: The linear relaxation of this model says little, and makes refutations several times slower.
_WIDE: dict[str, Any] = {"linearization_level": 0}


@dataclass(frozen=True)
class WindowOutcome:
    """`grid` has the window filled in. `optimal` says that no filling has a better objective."""

    grid: Grid | None = None
    infeasible: bool = False
    optimal: bool = False
    failed: bool = False
    work: float = 0.0
    size: Mapping[str, int] = field(default_factory=dict)


class WindowSolver:
    """The windows of one party. With `guests`, only those crews are placed."""

    def __init__(self, party: FixedHosts, guests: Sequence[int] | None = None) -> None:
        self.party, self._guests = party, guests
        self._templates: dict[int, Packing] = {}

    def solve(
        self,
        grid: Grid,
        window: Sequence[int],
        context: Context,
        *,
        work: float | None = None,
        hint: Grid | None = None,
        near: Grid | None = None,
        kept: Collection[int] = (),
    ) -> WindowOutcome:
        """Fill `window` but for its `kept` periods, changing as little of `near` as possible."""
        narrow = len(window) <= _NARROW
        settings = {**_QUICK, "optimize_with_core": bool(near)} if narrow or near else _WIDE

        def build() -> SmithCsp:
            return self._model(grid, window, context, hint, near, kept)

        return self._run(build, grid, window, context, work, settings)

    def _run(
        self,
        build: Callable[[], SmithCsp],
        grid: Grid,
        window: Sequence[int],
        context: Context,
        work: float | None,
        settings: Mapping[str, Any],
    ) -> WindowOutcome:
        if rows_needed(self.party, len(window)) > MOST_ROWS:
            return WindowOutcome()
        started, solved, size = time.perf_counter(), SolverOutcome(), {}
        try:
            csp = build()
            size = model_size(csp.model)
            context.budget.report(f"CP-SAT, {self._describe(window)}")
            workers = 1 if len(window) <= _NARROW else context.workers
            solved = run_cp_sat(
                csp.model, context.budget, seed=context.seed, workers=workers, work=work, **settings
            )
        except OutOfTime:
            pass
        seconds = time.perf_counter() - started
        context.log.add(STAGE, seconds, solves=1, conflicts=solved.conflicts, **size)
        if solved.values is None:
            return WindowOutcome(
                None, solved.infeasible, failed=solved.failed, work=solved.work, size=size
            )
        found = dict(zip(window, csp.read(solved.values), strict=True))
        filled = [found.get(t) or list(hosts) for t, hosts in enumerate(grid)]
        return WindowOutcome(filled, optimal=solved.optimal, work=solved.work, size=size)

    def minimise(
        self,
        grid: Grid,
        window: Sequence[int],
        context: Context,
        objective: Callable[[Timeline], None],
        work: float,
        kept: Collection[int] = (),
        *,
        is_near_zero: bool = False,
    ) -> WindowOutcome:
        """Fill `window` anew, hinted by the full `grid`. `objective` gives the model its aim.

        An objective whose least `is_near_zero` is best approached from below.
        """

        def build() -> SmithCsp:
            packing = self._template(len(window), context)
            csp = over_window(packing.csp, grid, window, context.budget, kept=kept, searching=False)
            objective(Timeline(csp, grid, window, kept))
            part = [grid[t] for t in window]
            hint = csp.assignment(part) | packing.assignment(part) | csp.further_values
            set_hint(csp.model, hint)
            return csp

        is_whole = len(window) - len(kept) == self.party.periods
        settings = _WIDE if is_whole else _QUICK
        if is_near_zero:
            settings = {**_QUICK, "optimize_with_core": True}
        return self._run(build, grid, window, context, work, settings)

    def _model(
        self,
        grid: Grid,
        window: Sequence[int],
        context: Context,
        hint: Grid | None,
        near: Grid | None,
        kept: Collection[int],
    ) -> SmithCsp:
        party, packing = self.party, self._template(len(window), context)
        full_hint = hint is not None and all(OPEN not in hint[t] for t in window)
        searching = not (full_hint and hint == near)
        csp = over_window(packing.csp, grid, window, context.budget, kept=kept, searching=searching)
        if len(window) == party.periods and party.guests and not (near or kept or self._guests):
            break_symmetry(csp)
            hint = relabel(party, hint) if hint and full_hint else None
        if hint:
            part = [hint[t] for t in window]
            set_hint(csp.model, csp.assignment(part) | packing.assignment(part))
        if near:
            _stay_near(csp, [near[t] for t in window])
        return csp

    def _template(self, periods: int, context: Context) -> Packing:
        if periods in self._templates:
            return self._templates[periods]
        shuffle = Random(context.seed)
        csp = SmithCsp(self.party, periods, context.budget, guests=self._guests, shuffle=shuffle)
        packing = Packing(csp)
        if periods <= _NARROW:
            self._templates[periods] = packing
        return packing

    def _describe(self, window: Sequence[int]) -> str:
        if len(window) == 1:
            return f"period {self.party.period_number(window[0])}"
        return f"{len(window)} periods at once"


def _stay_near(csp: SmithCsp, target: Grid) -> None:
    """Minimise the number of cells that differ from `target`."""
    given = [(i, target[t][i], t) for i, t in csp.h if target[t][i] != OPEN]
    csp.model.minimize(len(given) - total(csp.v[visit] for visit in given if visit in csp.v))
