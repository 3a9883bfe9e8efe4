"""Run the greedy start and the tabu search on a party, in slices that respect the budget."""

import time
from dataclasses import dataclass, replace
from itertools import product
from random import Random

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context

from .joined import as_single_guests, partners_keep_rules
from .rota import settle
from .state import COLD, HOT, PenaltyParams, State, grid_of, new_state
from .tabu_kernel import KERNEL, is_filled, is_open

#: With more possible visits (guests × hosts × periods) than this, interpreting is never worth it.
_LARGE = 1_000_000
#: A search of up to this patience uses the HOT penalties. A longer one uses the COLD ones, and
#: then the HOT ones with this share of its patience.
_HOT_PATIENCE, _HOT_SHARE = 4_000, 0.125
#: Under rules that tie cells together, a longer search first spends about its patience on fresh
#: starts, each with this patience.
_RESTART_PATIENCE = 1_000


@dataclass(frozen=True)
class TabuOutcome:
    """Where a search ended. `grid` is None if time ran out before every cell had a host."""

    grid: Grid | None
    valid: bool = False
    fewest_violations: int = 0
    steps: int = 0
    stage: str = "greedy"


def compile_kernel() -> float:
    """Load the compiled kernel now, compiling it if need be. Returns the seconds that took."""
    return KERNEL.load()


def tabu_search(
    party: FixedHosts,
    context: Context,
    patience: int,
    start: Grid | None = None,
    *,
    repeats: bool = False,
) -> TabuOutcome:
    """Complete `start` greedily, then search until `patience` steps bring no new low.

    Patience 0 is the greedy schedule alone. With `repeats`, only the hard rules count.
    """
    if patience <= _HOT_PATIENCE:
        return _search(party, context, patience, start, repeats, HOT)
    steps, random = 0, Random(context.seed)
    is_worth_restarting = not party.constraints.is_basic and party.constraints.all_meet_but is None
    while is_worth_restarting and steps < patience and not context.budget.over():
        reseeded = replace(context, seed=random.getrandbits(31))
        fresh = _search(party, reseeded, _RESTART_PATIENCE, None, repeats, HOT)
        steps += max(fresh.steps, _RESTART_PATIENCE)
        if fresh.valid:
            return replace(fresh, steps=steps)
    cold = _search(party, context, patience, start, repeats, COLD)
    cold = replace(cold, steps=steps + cold.steps)
    if cold.valid or context.budget.over():
        return cold
    # HOT mends some violations that COLD cannot, but leaves a worse start for the next try.
    hot = _search(party, context, int(patience * _HOT_SHARE), cold.grid, repeats, HOT)
    return replace(hot if hot.valid else cold, steps=cold.steps + hot.steps)


def _search(
    party: FixedHosts,
    context: Context,
    patience: int,
    start: Grid | None,
    repeats: bool,
    penalties: PenaltyParams,
) -> TabuOutcome:
    started = time.perf_counter()
    for j in range(len(party.hosts) if party.constraints.is_move_forbidden else 0):
        if context.budget.over():  # Many hosts have millions of moves between them.
            return TabuOutcome(None)
        party.forbidden_after(j)
    setting = settle(party, start, context.seed, even=not (start or repeats))
    if setting is None:
        return TabuOutcome(None)
    setting, guest_of = as_single_guests(setting)
    s = new_state(setting, context.seed, repeats=repeats, penalties=penalties)
    waited = _run(s, context.budget, patience, "greedy")
    filled_at = time.perf_counter()
    context.log.add("greedy", filled_at - started - waited, runs=1, violations=s.counters.broken)
    if not is_filled(s):
        return TabuOutcome(None)
    if patience:
        later = _run(s, context.budget, patience, "tabu")
        context.log.add(
            "tabu",
            time.perf_counter() - filled_at - later,
            runs=1,
            steps=s.counters.steps,
            violations=s.counters.broken,
            compiled=KERNEL.compiled,
            compile_seconds=waited + later,
        )
    grid = [[hosts[g] for g in guest_of] for hosts in grid_of(s)]
    valid = s.counters.broken == 0 and all(s.fitting_hosts) and partners_keep_rules(party, grid)
    cells = product(range(s.guests), range(s.periods))
    if valid and (s.has_rota or setting.party.forbidden):
        valid = all(is_open(s, g, t, s.host_of[t, g]) for g, t in cells)
    fewest = min(s.counters.fewest_broken, s.counters.broken)
    stage = "tabu" if s.counters.steps else "greedy"
    return TabuOutcome(grid, valid, fewest, s.counters.steps, stage)


def _run(s: State, budget: Budget, patience: int, activity: str) -> float:
    budget = budget.watching(activity, lambda: s.counters.broken if is_filled(s) else None)
    return KERNEL.run(s, budget, activity, patience, large=s.guests * s.hosts * s.periods > _LARGE)
