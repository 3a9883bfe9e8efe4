import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.rules import balance
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.local import tabu_kernel as kernel
from cpsat_ppp.search.local.annealing import Annealer, improve
from cpsat_ppp.search.local.rota import settle
from cpsat_ppp.search.local.state import COLD, HOT, grid_of, new_state
from cpsat_ppp.search.local.tabu import tabu_search
from cpsat_ppp.search.local.tabu_kernel import KERNEL, board, leave


def crowded_party(seed):
    """Too small to have a schedule, so that the search goes on."""
    rng = random.Random(seed)
    boats = [ppp.Boat(rng.randint(6, 9), 2) for _ in range(4)]
    boats += [ppp.Boat(0, rng.randint(1, 4)) for _ in range(10)]
    pairs = rng.sample(list(combinations(range(5, 15), 2)), 3)
    problem = ppp.Problem(boats=boats, periods=3, met=pairs, bans=[(5, 1, 1)])
    return FixedHosts(Constraints(problem), range(1, 5))


def recount(party, s):
    """The excess of every constraint, from the cells alone."""
    excess = Counter(
        {t * s.hosts + h: -party.spare[h] for t in range(s.periods) for h in range(s.hosts)}
    )
    excess.update(dict.fromkeys(range(s.first_visit, len(s.excess)), -1))
    excess.update(s.first_meeting + g * s.guests + k for g, k in party.met)
    for t, hosts in enumerate(grid_of(s)):
        for g, h in enumerate(hosts):
            excess[t * s.hosts + h] += party.crew[g]
            excess[s.first_visit + g * s.hosts + h] += 1
            excess.update(
                s.first_meeting + g * s.guests + k for k in range(g + 1, s.guests) if hosts[k] == h
            )
    return [excess[c] for c in range(len(s.excess))]


def assert_invariants(party, s):
    excess = recount(party, s)
    assert list(s.excess) == excess
    broken = list(s.broken[: s.counters.broken])
    assert sorted(broken) == [c for c, over in enumerate(excess) if over > 0]
    assert [s.broken_index[c] for c in broken] == list(range(len(broken)))
    conflicts = [0] * s.guests
    for c in (c for c in broken if c >= s.first_visit):
        for g in (
            divmod(c - s.first_meeting, s.guests)
            if c >= s.first_meeting
            else [(c - s.first_visit) // s.hosts]
        ):
            conflicts[g] += excess[c]
    assert list(s.conflict_count) == conflicts
    raised = [c for c, weight in enumerate(s.weight) if weight > kernel.base_weight(s, c)]
    assert sorted(s.raised[: s.counters.raised]) == raised
    for c in range(s.first_visit):
        (t, h), aboard, g = divmod(c, s.hosts), [], s.first_guest[divmod(c, s.hosts)]
        while g != OPEN:
            aboard.append(g)
            g = s.next_guest[t, g]
        assert sorted(aboard) == [g for g in range(s.guests) if s.host_of[t, g] == h]


def weighted_cost(s):
    def cost(c, over):
        if c < s.first_visit:
            return kernel.overload_penalty(s, over)
        return (
            (s.penalties.revisit if c < s.first_meeting else kernel.MEETING_PENALTY)
            * s.load_unit
            * max(over, 0)
        )

    return sum(s.weight[c] * cost(c, over) for c, over in enumerate(s.excess))


def greedy_state(party, seed):
    s = new_state(settle(party, None, seed), seed, penalties=(COLD, HOT)[seed % 2])
    assert kernel.advance(s, 10**6, 0) == 1
    return s


@pytest.mark.parametrize("seed", range(8))
def test_any_sequence_of_moves_leaves_the_state_equal_to_a_recount(seed):
    party, rng = crowded_party(seed), random.Random(seed)
    s = greedy_state(party, seed)
    for _ in range(300):
        if rng.random() < 0.3:
            g, t = rng.randrange(s.guests), rng.randrange(s.periods)
            leave(s, g, t)
            board(s, g, t, rng.randrange(s.hosts))
        elif s.counters.broken:
            kernel.step(s)
        assert_invariants(party, s)


MIXED = [("a", [range(5, 11), range(11, 15)]), ("b", [[1, *range(7, 14)]])]
PEOPLE = {"boats": [ppp.Boat(9, 1)] * 14, "periods": 5, "mix_by": MIXED}
EVENTS = [
    lambda p: p,
    lambda p: replace(p, mix_by=MIXED),
    lambda p: replace(p, periods=7, max_meetings=2, allow_revisits=True),
    lambda _: ppp.Problem(**PEOPLE, group_size=4, sit_out=True),
    lambda _: ppp.Problem(**PEOPLE, take_turns=True),
]


@pytest.mark.parametrize("seed", range(10))
def test_a_move_costs_what_it_was_priced_at(seed):
    problem, rng = EVENTS[seed % 5](crowded_party(seed).constraints.problem), random.Random(seed)
    party = FixedHosts(Constraints(problem), problem.host_set or range(1, 5))
    s = greedy_state(party, seed)
    for _ in range(200):
        s.best_move.delta, s.best_move.ties = kernel.INFINITE_COST, 0
        kernel.consider_cell(s, rng.randrange(s.guests), rng.randrange(s.periods), OPEN)
        before = weighted_cost(s)
        if s.best_move.ties:
            kernel.make_best_move(s)
            assert weighted_cost(s) - before == s.best_move.delta
        if s.counters.broken:
            kernel.step(s)


@pytest.mark.usefixtures("compiled")
def test_constraints_that_stay_stuck_gain_a_higher_base():
    party = crowded_party(0)
    s = greedy_state(party, 0)
    KERNEL(s, 100_000, 10**6)
    assert_invariants(party, s)
    bases = [kernel.base_weight(s, c) for c in range(len(s.weight))]
    assert (min(bases), max(bases)) == (8, 24)


@pytest.mark.usefixtures("compiled")
def test_the_compiled_kernel_takes_the_same_steps():
    for seed in range(4):
        party = crowded_party(seed)
        native, interpreted = (
            new_state(settle(party, None, seed), seed),
            new_state(settle(party, None, seed), seed),
        )
        for _ in range(2):  # The greedy start, then the search.
            KERNEL(native, 600, 10**6)
            kernel.advance(interpreted, 600, 10**6)
        assert KERNEL.compiled and native == interpreted


@pytest.mark.usefixtures("compiled")
def test_annealing_keeps_a_schedule_valid():
    problem = ppp.read("pp1")
    party, run = FixedHosts(Constraints(problem), problem.host_set), Context(Budget(math.inf))
    start = tabu_search(party, run, 10_000).grid
    terms = [term_of(cost, party) for cost in balance.costs(problem)]
    annealer = Annealer(party, start, terms, seed=0)
    before = annealer.score
    improve(annealer, lambda level: 0, run, effort=0.1)
    assert annealer.score < before
    assert ppp.check(problem, party.to_rows(annealer.best)) == []
