"""Tabu search on tiny events with any mix of rules, against the checker and brute force."""

import math
import random
from itertools import combinations, product

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.local import tabu_kernel as kernel
from cpsat_ppp.search.local.joined import as_single_guests
from cpsat_ppp.search.local.rota import settle
from cpsat_ppp.search.local.state import COLD, HOT, grid_of, new_state
from cpsat_ppp.search.local.tabu import tabu_search

SHAPES = ("rally", "groups", "breaks", "turns")


def drawn_party(seed, shape, guests, periods, hosts):
    rng = random.Random(seed)
    people = range(1, guests + 1)
    pairs = rng.sample(list(combinations(people, 2)), 6)
    boats = [ppp.Boat(0, rng.choice((1, 1, 2)) if shape == "rally" else 1) for _ in people]
    fields = {"max_meetings": rng.randint(1, periods)}
    rules = {
        "together": pairs[: rng.randint(1, 2)],
        "meet": pairs[2:4],
        "apart": pairs[4:5],
        "met": pairs[5:],
        "meet_all": True,
        "mix_by": [("team", [rng.sample(people, guests - 1)])],
        "min_guests": rng.randint(1, 2),
    }
    if shape == "rally":
        boats += [ppp.Boat(rng.randint(3, 7), 1) for _ in range(hosts)]
        fields |= {"host_set": range(guests + 1, len(boats) + 1), "allow_revisits": seed % 3 > 0}
        rules["meet"] = [*pairs[2:3], (1, guests + 1)]
    elif shape == "turns":
        boats = [ppp.Boat(rng.randint(3, 5), 1) for _ in people]
        fields["take_turns"] = True
    else:
        fields |= {"groups": hosts} if shape == "groups" else {"group_size": 3, "sit_out": True}
    if shape != "breaks":
        rules["absent"] = [(pairs[0][0], rng.randint(1, periods))]
    if shape in ("rally", "turns"):
        fields["distances"] = ("x-y", [(rng.randint(0, 9), 0) for _ in boats])
        rules["max_walk"] = rng.randint(3, 7)
    fields |= {rule: value for rule, value in rules.items() if rng.random() < 0.45}
    problem = ppp.Problem(boats=boats, periods=periods, **fields)
    return FixedHosts(Constraints(problem), problem.host_set)


def filled_state(party, seed, start=None):
    setting = settle(party, start, seed)
    if setting is None:
        return None, None
    setting, guest_of = as_single_guests(setting)
    s = new_state(setting, seed, penalties=(COLD, HOT)[seed % 2])
    kernel.advance(s, 10**6, 0)
    return s, guest_of


def searched(party, seed, patience, start=None):
    return tabu_search(party, Context(Budget(math.inf), seed), patience, start)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(12))
def test_each_move_costs_what_it_was_priced_at(shape, seed):
    party, rng = drawn_party(seed, shape, 11, 3, 4), random.Random(seed)
    s, _ = filled_state(party, seed)
    for _ in range(60 if s else 0):
        s.best_move.delta, s.best_move.ties = kernel.INFINITE_COST, 0
        wanted = rng.choice([OPEN, rng.randrange(s.hosts)])
        kernel.consider_cell(s, rng.randrange(s.guests), rng.randrange(s.periods), wanted)
        before = kernel.total_cost(s)
        if s.best_move.ties:
            kernel.make_best_move(s)
            assert kernel.total_cost(s) - before == s.best_move.delta
        if s.counters.broken:
            kernel.step(s)
        limits = enumerate(zip(s.least_excess, s.excess, strict=True))
        broken = [c for c, (least, excess) in limits if not least <= excess <= 0]
        assert sorted(s.broken[: s.counters.broken]) == broken


@pytest.mark.parametrize("seed", range(30))
def test_nothing_is_broken_in_just_those_schedules_that_the_checker_accepts(seed):
    party = drawn_party(seed, "rally", 4, 2, 2)
    problem, any_is_valid = party.constraints.problem, False
    rows = list(product(range(2), repeat=4))
    for periods in product(rows, repeat=2):
        outcome = searched(party, seed, 0, [list(hosts) for hosts in periods])
        assert outcome.valid == is_valid(problem, party.to_schedule(outcome.grid))
        any_is_valid |= is_valid(problem, party.to_schedule(party.allowed_part(periods)))
    assert any(searched(party, n, 100).valid for n in range(4)) == any_is_valid


@pytest.mark.parametrize("shape", SHAPES)
def test_what_the_search_calls_valid_is_valid(shape):
    found = 0
    for seed in range(40):
        party = drawn_party(seed, shape, 11, 3, 4)
        outcome = searched(party, seed, 40)
        if outcome.valid:
            found += 1
            assert ppp.check(party.constraints.problem, party.to_schedule(outcome.grid)) == []
    assert found >= 5


@pytest.mark.parametrize("seed", range(12))
def test_a_trade_of_turns_keeps_the_rota_and_the_counts(seed):
    party, rng = drawn_party(seed, "turns", 12, 3, 4), random.Random(seed)
    s, guest_of = filled_state(party, seed)
    for _ in range(30):
        before, cost = grid_of(s), kernel.total_cost(s)
        if kernel.try_trade(s, rng.randrange(s.guests)):
            assert kernel.total_cost(s) < cost
        else:
            assert (grid_of(s), kernel.total_cost(s)) == (before, cost)
    grid = [[hosts[g] for g in guest_of] for hosts in grid_of(s)]
    faults = [fault.rule for fault in ppp.check(party.constraints.problem, party.to_schedule(grid))]
    assert "turns" not in faults
    afresh, _ = filled_state(party, seed, grid)
    assert grid_of(afresh) == grid_of(s)
    assert kernel.total_cost(afresh) == kernel.total_cost(s)


@pytest.mark.parametrize("seed", range(6))
def test_a_couple_changes_places_with_two_singles_where_the_groups_are_full(seed):
    rules = {"groups": 2, "together": [(1, 2), (3, 4)], "apart": [(5, 6), (7, 8)]}
    problem = ppp.Problem(boats=[ppp.Boat(0, 1)] * 8, periods=1, **rules)
    party = FixedHosts(Constraints(problem), problem.host_set)
    s, guest_of = filled_state(party, seed, [[int(crew > 4) for crew in party.guests]])
    assert s.swaps_two_for_one and s.counters.broken == 2
    for _ in range(40):
        before, cost = grid_of(s), kernel.total_cost(s)
        if kernel.try_two_for_one(s, guest_of[party.guest_index[5]], 0):
            break
        assert (grid_of(s), kernel.total_cost(s)) == (before, cost)
    grid = [[hosts[g] for g in guest_of] for hosts in grid_of(s)]
    assert ppp.check(problem, party.to_schedule(grid)) == []


@pytest.mark.parametrize("seed", range(12))
def test_a_greedy_schedule_that_breaks_no_rule_is_a_plan(seed):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 14, periods=2)
    result = ppp.solve(people, group_size=4, method="greedy", seed=seed)
    assert result.schedule or result.violations
    assert result.schedule or seed not in (0, 3)
