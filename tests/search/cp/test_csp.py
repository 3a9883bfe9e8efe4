import math
import random
from itertools import islice

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.proofs.contradictions import refute_pins
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import run_cp_sat, set_hint
from cpsat_ppp.search.cp.csp import SmithCsp
from cpsat_ppp.search.cp.frozen import whole
from cpsat_ppp.search.cp.periods import PeriodSearch
from cpsat_ppp.search.cp.symmetry import align, break_symmetry, relabel
from cpsat_ppp.search.cp.window import WindowSolver
from cpsat_ppp.search.local.tabu import tabu_search

from support import quick_and_slow
from support.brute import allowed_host_sets, schedule_for, small_problems, tight_problem

FOR_EVER = Budget(math.inf)


def parties(problems):
    """Some host sets of each problem, with brute force's schedule or None."""
    for problem in problems:
        rules = Constraints(problem)
        for count in () if refute_pins(rules) else (problem.periods, problem.periods + 1):
            for hosts in islice(allowed_host_sets(problem, count), 3):
                if rules.must_host <= hosts <= rules.may_host and FixedHosts(rules, hosts).guests:
                    yield FixedHosts(rules, hosts), schedule_for(problem, hosts)


def valid_grid(name):
    problem = ppp.read(name)
    party = FixedHosts(Constraints(problem), problem.host_set)
    return party, tabu_search(party, Context(FOR_EVER), 10_000).grid


@quick_and_slow("count", 8, 200)
def test_the_pass_changes_just_the_hints_that_the_checker_rejects(count):
    party, grid = valid_grid("pp2")
    rng, repaired = random.Random(0), 0
    for _ in range(count):
        other = [list(hosts) for hosts in grid]
        t, (g, k) = rng.randrange(6), rng.sample(range(len(party.guests)), 2)
        other[t][g], other[t][k] = other[t][k], other[t][g]
        k = k if rng.random() < 0.5 else g
        other = other if k != g else grid[t:] + grid[:t]
        broken = bool(ppp.check(party.constraints.problem, party.to_rows(other)))
        search = PeriodSearch(party, 0, other, near=True)
        found = search.follow_hint(Context(FOR_EVER), 0.05)
        assert (found != other) == broken
        assert found is None or not ppp.check(party.constraints.problem, party.to_rows(found))
        repaired += broken and found is not None
    assert repaired


@pytest.mark.parametrize("side_rules", [False, True])
@quick_and_slow("count", 80, 150)
def test_the_whole_csp_with_symmetry_rules_agrees_with_brute_force(side_rules, count):
    problems = small_problems(count, side_rules=side_rules)
    outcomes = set()
    for party, known in parties(
        problems + ([] if side_rules else [*map(tight_problem, range(30))])
    ):
        answer = WindowSolver(party).solve(
            party.pinned_grid(), range(party.periods), Context(FOR_EVER)
        )
        assert answer.infeasible == (known is None), party.constraints.problem
        assert answer.infeasible or not ppp.check(
            party.constraints.problem, party.to_rows(answer.grid)
        )
        outcomes.add(answer.infeasible)
    assert outcomes == {False, True}


@pytest.mark.parametrize("side_rules", [False, True])
def test_any_schedule_can_be_relabelled_to_obey_the_symmetry_rules(side_rules):
    found = [pair for pair in parties(small_problems(200, side_rules=side_rules)) if pair[1]]
    assert len(found) > 30
    for party, rows in found:
        grid = relabel(party, party.to_grid(rows))
        csp = whole(SmithCsp(party, party.periods, FOR_EVER))
        break_symmetry(csp)
        set_hint(csp.model, csp.assignment(grid))
        solved = run_cp_sat(csp.model, FOR_EVER, fix_variables_to_their_hinted_value=True)
        assert solved.values is not None, party.constraints.problem
        assert ppp.check(party.constraints.problem, party.to_rows(grid)) == []


def test_aligning_undoes_a_shuffle_of_the_periods():
    party, grid = valid_grid("pp1")
    assert align(party, grid[2:] + grid[:2], grid) == grid


@quick_and_slow("counts", (12, 40), (25, 60))
def test_the_period_search_widens_until_it_is_complete(counts):
    tight, small = counts
    problems = [*map(tight_problem, range(tight)), *small_problems(small, side_rules=True)]
    for party, known in parties(problems):
        search = PeriodSearch(party, seed=0)
        rounds = (search.advance(Context(FOR_EVER)) for _ in range(8))
        answer = next(found for found in rounds if found.grid or found.infeasible)
        assert answer.infeasible == (known is None), party.constraints.problem
