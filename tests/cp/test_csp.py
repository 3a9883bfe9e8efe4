import math
import random
from itertools import islice

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.budget import Budget
from cpsat_ppp.cp.csp import SmithModel
from cpsat_ppp.cp.periods import PeriodSearch
from cpsat_ppp.cp.run import run_cp_sat
from cpsat_ppp.cp.symmetry import align, break_symmetry, relabel
from cpsat_ppp.cp.window import confirm, solve_window
from cpsat_ppp.local.tabu import tabu_search
from cpsat_ppp.party import Party
from cpsat_ppp.proofs import pins
from cpsat_ppp.rules import Rules
from cpsat_ppp.run import Run

from support.brute import allowed_host_sets, schedule_for, small_problems, tight_problem

FOR_EVER = Budget(math.inf)


def parties(problems):
    """Some host sets of each problem, with brute force's schedule or None."""
    for problem in problems:
        rules = Rules(problem)
        for count in () if pins.refute(rules) else (problem.periods, problem.periods + 1):
            for hosts in islice(allowed_host_sets(problem, count), 3):
                if rules.must_host <= hosts <= rules.may_host and Party(rules, hosts).guests:
                    yield Party(rules, hosts), schedule_for(problem, hosts)


def valid_grid(name):
    problem = ppp.read(name)
    party = Party(Rules(problem), problem.host_set)
    return party, tabu_search(party, Run(FOR_EVER), 10_000).grid


@pytest.mark.parametrize("window", [[0], [3], [1, 4], range(6)], ids=str)
def test_cp_sat_calls_a_valid_hint_complete_and_feasible(window):
    party, grid = valid_grid("pp1")
    csp = SmithModel(party, grid, window, FOR_EVER)
    csp.count_crews_by_size()
    if len(window) == party.periods:
        break_symmetry(csp)
        grid = relabel(party, grid)
    csp.hint(grid)
    log = []
    solved = run_cp_sat(csp.model, FOR_EVER, log=log.append, cp_model_presolve=False)
    assert "The solution hint is complete and is feasible" in "\n".join(log)
    assert csp.read(solved.values) == grid


def test_confirming_rejects_just_what_the_checker_does():
    party, grid = valid_grid("pp2")
    rng, rejected = random.Random(0), 0
    for _ in range(200):
        other = [list(hosts) for hosts in grid]
        t, (g, k) = rng.randrange(6), rng.sample(range(len(party.guests)), 2)
        other[t][g], other[t][k] = other[t][k], other[t][g]
        if ppp.check(party.rules.problem, party.to_rows(other)):
            with pytest.raises(RuntimeError, match="rejects"):
                confirm(party, other, Run(FOR_EVER))
            rejected += 1
        else:
            confirm(party, other, Run(FOR_EVER))
    assert 0 < rejected < 200


@pytest.mark.parametrize("side_rules", [False, True])
def test_the_whole_csp_with_symmetry_rules_agrees_with_brute_force(side_rules):
    problems = small_problems(150, side_rules=side_rules)
    outcomes = set()
    for party, known in parties(
        problems + ([] if side_rules else [*map(tight_problem, range(30))])
    ):
        answer = solve_window(party, party.pinned_grid(), range(party.periods), Run(FOR_EVER))
        assert answer.infeasible == (known is None), party.rules.problem
        assert answer.infeasible or not ppp.check(party.rules.problem, party.to_rows(answer.grid))
        outcomes.add(answer.infeasible)
    assert outcomes == {False, True}


@pytest.mark.parametrize("side_rules", [False, True])
def test_any_schedule_can_be_relabelled_to_obey_the_symmetry_rules(side_rules):
    found = [pair for pair in parties(small_problems(200, side_rules=side_rules)) if pair[1]]
    assert len(found) > 30
    for party, rows in found:
        grid = relabel(party, party.to_grid(rows))
        csp = SmithModel(party, grid, range(party.periods), FOR_EVER)
        break_symmetry(csp)
        csp.hint(grid)
        solved = run_cp_sat(csp.model, FOR_EVER, fix_variables_to_their_hinted_value=True)
        assert solved.values is not None, party.rules.problem
        assert ppp.check(party.rules.problem, party.to_rows(grid)) == []


def test_aligning_undoes_a_shuffle_of_the_periods():
    party, grid = valid_grid("pp1")
    assert align(party, grid[2:] + grid[:2], grid) == grid


def test_the_period_search_widens_until_it_is_complete():
    problems = [*map(tight_problem, range(25)), *small_problems(60, side_rules=True)]
    for party, known in parties(problems):
        search = PeriodSearch(party, seed=0)
        rounds = (search.advance(Run(FOR_EVER)) for _ in range(8))
        answer = next(found for found in rounds if found.grid or found.infeasible)
        assert answer.infeasible == (known is None), party.rules.problem
