"""Simulated annealing lowers the costs of the aims in order.

Its work is counted in steps, so that a seed repeats. Only a deadline cuts a cooling short, by
cooling faster, and with one worker a note then says so.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.lowered.terms import MovesTerm, SquaresTerm, Term, VisitsTerm
from cpsat_ppp.rules.costs import Count
from cpsat_ppp.runtime.budget import Budget, OutOfTime
from cpsat_ppp.runtime.context import Context

from .annealing_kernel import KERNEL
from .annealing_state import new_state

STAGE = "annealing"
#: The topic of the notes that say why a seed may not repeat its schedule.
CLOCK = "clock"
_HURRIED = "the clock cut short the search for a better plan: another run may give another plan"


class Cooling(NamedTuple):
    """The temperatures are multiples of a typical change in the cost."""

    hot: float
    cold: float
    #: The longest cooling has so many steps for each cell.
    steps_per_cell: int
    #: One unit of a higher level costs at least so many times the temperature.
    least_penalty: float = 2.0
    #: The longest cooling counts at least so many cells.
    fewest_cells: int = 35


_FOR_COUNTS = Cooling(hot=0.4, cold=0.08, steps_per_cell=3_000)
#: How the repeats of best effort are shared matters less than their number.
_FOR_SHARES = {
    Count("recurrence"): _FOR_COUNTS._replace(steps_per_cell=1_000),
    Count("burden"): _FOR_COUNTS._replace(steps_per_cell=200),
}
#: A small tournament is tight: nearly every pair is needed.
_FOR_OPPONENTS = Cooling(hot=0.35, cold=0.1, steps_per_cell=3_000, fewest_cells=350)
_FOR_SQUARES = Cooling(hot=0.3, cold=0.0005, steps_per_cell=3_000)
_FOR_MOVES = Cooling(hot=2.0, cold=0.07, steps_per_cell=6_000)
#: This keeps to the moves that cost the levels above nothing, as where whole groups change places.
_STRICT = Cooling(hot=2.0, cold=0.2, steps_per_cell=3_000, least_penalty=1_000.0)
#: These may come below a design, which annealing can leave but seldom finds again. After such a
#: cooling, the next is strict.
_BELOW_DESIGNS = (Count("opponents"), Count("break runs"))
#: The first cooling has so many steps for each cell, and each is so many times the last.
_FIRST_STEPS_PER_CELL, _GROWTH = 20, 4
#: The longest cooling counts so many cells at most. So many long ones may be in vain.
_MOST_CELLS, _TRIES_IN_VAIN = 5_000, 2
#: A gain of less than this share of the cost counts as none.
_SLIGHT_GAIN = 0.002
#: A cooling has a temperature for so many steps, within these limits.
_STEPS_PER_TEMPERATURE, _FEWEST_TEMPERATURES, _MOST_TEMPERATURES = 1_000, 5, 40
#: A cooling of fewer steps is not worth a second thread.
_STEPS_FOR_THREADS = 200_000
_MOST_THREADS = 4
#: With more cells than this, even setting out the schedule is worth the compiled kernel. With no
#: more cells, meetings or pairs of hosts than this, it is too brief to be cut short.
_LARGE = 20_000


class Annealer:
    """Keeps the best schedule that it has seen: by its violations, then by each term in turn.

    Making one raises OutOfTime if `budget` is over before a large start has been scored.
    """

    def __init__(
        self,
        party: FixedHosts,
        start: Grid,
        terms: Sequence[Term],
        seed: int,
        budget: Budget | None = None,
    ) -> None:
        self.party, self.terms = party, terms
        self.cells = party.periods * len(party.guests)
        hosts = max(1, len(party.spare))
        meetings = self.cells * len(party.guests) // hosts
        if budget is None or max(self.cells, meetings, hosts * hosts) <= _LARGE:
            budget = Budget(math.inf)
        self.state = new_state(party, start, terms, seed, budget)
        self.steps_per_second = math.inf
        #: The level of the last cooling, if that did not find its way back in the levels above.
        self._lost_at: int | None = None
        self.restart_from(start, budget)

    @property
    def best(self) -> Grid:
        guests = range(self.state.guests)
        return [[self.state.best[t, g] for g in guests] for t in range(self.state.periods)]

    @property
    def score(self) -> tuple[float, ...]:
        """The violations of the best schedule, and its cost in each term."""
        return tuple(self.state.best_totals)

    def restart_from(self, grid: Grid, budget: Budget | None = None) -> None:
        s = self.state
        for t, hosts in enumerate(grid):
            for g, h in enumerate(hosts):
                s.best[t, g] = h
        for level, total in enumerate(s.total_of_level):  # These stand if there is no guest.
            s.best_totals[level] = s.totals[total]
        if not self._go_back_to_best(budget or Budget(math.inf)):
            raise OutOfTime

    def cool(self, level: int, steps: int, bound: float, context: Context, seconds: float) -> None:
        """Anneal one level from the best schedule, until it is cold or the cost is at `bound`."""
        s, control, started = self.state, self.state.control, time.perf_counter()
        first_step, waited = control.steps, 0.0
        control.level, control.bound = level, bound
        activity = "improving the schedule" if level else STAGE
        if not self._go_back_to_best(context.budget, activity):
            return
        term = self.terms[level - 1] if level else None
        is_strict = self._lost_at == level and term in _BELOW_DESIGNS
        hot, cold, _, least_penalty, _ = _STRICT if is_strict else cooling_for(term)
        control.penalty = 4 * least_penalty * hot * s.level_unit[level]
        deadline = time.monotonic() + seconds
        temperatures = steps // _STEPS_PER_TEMPERATURE
        temperatures = min(max(temperatures, _FEWEST_TEMPERATURES), _MOST_TEMPERATURES)
        for index in range(temperatures):
            if context.budget.over() or s.best_totals[level] <= bound:
                break
            cooled = (cold / hot) ** (index / (temperatures - 1))
            control.temperature = hot * cooled * s.level_unit[level]
            control.least_penalty = least_penalty * control.temperature
            seconds_left = max(1e-9, deadline - time.monotonic())
            in_time = self.steps_per_second * seconds_left / (temperatures - index)
            count = int(min(steps / temperatures, in_time)) + 1
            share = context.budget.part(2 * seconds / temperatures)
            share = share.watching(STAGE, lambda: int(self.score[0]))
            before, began, was_compiled = control.steps, time.perf_counter(), KERNEL.compiled
            wait = KERNEL.run(s, share, activity, before + count)
            worked = time.perf_counter() - began - wait
            self.steps_per_second = (control.steps - before + 1) / max(worked, 1e-9)
            if KERNEL.compiled != was_compiled:  # The interpreter's speed no longer matters.
                self.steps_per_second = math.inf
            if in_time < steps / temperatures or not share.remaining:
                _note_the_clock(context)
            waited += wait
        above = [s.totals[total] for total in s.total_of_level[:level]]
        self._lost_at = level if above > list(s.best_totals[:level]) else None
        took, done = time.perf_counter() - started - waited, control.steps - first_step
        context.log.add(STAGE, took, runs=1, steps=done, compile_seconds=waited)

    def _go_back_to_best(self, budget: Budget, activity: str = STAGE) -> bool:
        """False if time ran out. The totals are then of no schedule, but the best is as it was."""
        s = self.state
        s.control.restored = 0
        if self.cells:
            KERNEL.run(s, budget, activity, s.control.steps, large=self.cells > _LARGE)
        return s.control.restored == self.cells


def cooling_for(term: Term | None) -> Cooling:
    if isinstance(term, VisitsTerm):
        return _STRICT
    if isinstance(term, MovesTerm):
        return _FOR_MOVES
    if term == Count("opponents"):
        return _FOR_OPPONENTS
    if isinstance(term, Count):
        return _FOR_SHARES.get(term, _FOR_COUNTS)
    is_fine_grained = isinstance(term, SquaresTerm) and len({*term.weight, *term.factor} - {0}) > 1
    return _FOR_SQUARES if is_fine_grained else _FOR_COUNTS


def improve(
    annealer: Annealer,
    least: Callable[[int], float],
    context: Context,
    effort: float = 1.0,
    most_steps: float = math.inf,
) -> None:
    """Lower each level in turn, until it is at its bound or no longer gains.

    `least` gives a level's bound. With an `effort` below 1, the coolings are shorter. A level
    gets half of the time and of the `most_steps` that are left, or all if no later one can gain.
    """
    levels = range(len(annealer.score))
    for level in levels:
        bound = least(level)
        later = any(annealer.score[other] > least(other) for other in levels[level + 1 :])
        share, before = 0.5 if later else 1.0, annealer.state.control.steps
        part = context.within(context.budget.part(share * context.budget.remaining))
        _improve_level(annealer, level, bound, part, effort, share * most_steps)
        most_steps -= annealer.state.control.steps - before
        if annealer.score[0] > 0:
            return


def _improve_level(
    annealer: Annealer, level: int, bound: float, context: Context, effort: float, steps_left: float
) -> None:
    """Ever longer coolings, until some that are the longest, or nearly so, have gained nothing."""
    cooling = cooling_for(annealer.terms[level - 1] if level else None)
    cells = min(max(annealer.cells, cooling.fewest_cells), _MOST_CELLS)
    # A handful of cells have few schedules.
    longest = min(effort * cooling.steps_per_cell * cells, max(annealer.cells, 4) ** 4)
    steps, tries_in_vain = _FIRST_STEPS_PER_CELL * annealer.cells, 0
    annealers = [annealer]
    while annealer.score[level] > bound and annealer.cells and not context.budget.over():
        before = annealer.score
        if steps_left < steps * (1 + _GROWTH):  # One cooling with all of them does better than two.
            steps = int(steps_left)
        steps = int(min(steps, longest))
        if steps <= 0:
            return
        steps_left -= steps
        if steps >= _STEPS_FOR_THREADS and KERNEL.compiled:
            _add_annealers(annealers, context)
        _cool_side_by_side(annealers, level, steps, bound, context)
        gain = before[level] - annealer.score[level]
        if steps * _GROWTH >= longest and gain <= _SLIGHT_GAIN * (before[level] - bound):
            tries_in_vain += 1
        if tries_in_vain >= _TRIES_IN_VAIN * effort:
            return
        # Where the time allows only two more coolings, one that takes all of it does better.
        seconds_for_two = steps * (_GROWTH + _GROWTH**2) / annealer.steps_per_second
        steps *= _GROWTH
        if seconds_for_two >= context.budget.remaining and steps < longest:
            steps = int(longest)
            _note_the_clock(context)


def _note_the_clock(context: Context) -> None:
    """One worker is expected to repeat its seed. Nobody sees the plan of a side question."""
    if context.workers == 1 and context.budget.may_compile:
        context.budget.note(_HURRIED, CLOCK)


def _add_annealers(annealers: list[Annealer], context: Context) -> None:
    first = annealers[0]
    with suppress(OutOfTime):
        for index in range(len(annealers), min(context.workers, _MOST_THREADS)):
            seed = context.seed + index
            annealers.append(Annealer(first.party, first.best, first.terms, seed, context.budget))


def _cool_side_by_side(
    annealers: list[Annealer], level: int, steps: int, bound: float, context: Context
) -> None:
    """Each cools from the same schedule, and then all take the best that any has found."""
    seconds = 0.9 * context.budget.remaining

    def one_is_at_bound() -> bool:
        return any(other.score[level] <= bound for other in annealers)

    context = context.within(context.budget.part(until=one_is_at_bound))
    first, *others = annealers
    with ThreadPoolExecutor(max(1, len(others))) as threads:
        runs = [threads.submit(a.cool, level, steps, bound, context, seconds) for a in others]
        first.cool(level, steps, bound, context, seconds)
        for run in runs:
            run.result()
    winner = min(annealers, key=lambda annealer: annealer.score)
    for annealer in annealers:
        if annealer.score > winner.score:
            annealer.restart_from(winner.best)
