import math
import random

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.planning.improving import Improvement
from cpsat_ppp.rules.costs import Count
from cpsat_ppp.rules.even_tables import EvenTables
from cpsat_ppp.rules.short_walks import LeastWalking
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.scorecard import aims_of
from cpsat_ppp.search.local import annealing_kernel
from cpsat_ppp.search.local.annealing import Annealer
from cpsat_ppp.search.local.annealing_state import new_state


def test_tables_stay_even_while_the_walks_are_annealed():
    rng = random.Random(0)
    columns = {axis: [str(rng.randrange(1000)) for _ in range(16)] for axis in "xy"}
    homes = ppp.Problem(boats=[ppp.Boat(8, 2)] * 16, periods=3, columns=columns)
    plan = ppp.solve(homes, take_turns=True, workers=1)
    problem = ppp.amend(homes, take_turns=True, short_walks=True)
    party = FixedHosts(Constraints(problem), plan.hosts)
    terms = [term_of(aim(problem).cost(), party) for aim in (EvenTables, LeastWalking)]
    s = Annealer(party, party.to_grid(plan.schedule), terms, seed=0).state
    unevenness = s.totals[s.total_of_level[1]]
    s.control.level, s.control.temperature = 2, 2.0 * s.level_unit[2]
    s.control.least_penalty = s.control.penalty = s.control.temperature / 10
    for _ in range(1500):
        annealing_kernel.step(s)
        assert s.totals[s.total_of_level[1]] <= unevenness


def test_a_large_event_keeps_its_plan_if_there_is_no_time_to_score_it():
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 600, periods=2)
    plan = ppp.solve(people, groups=2, max_meetings=2, method="greedy")
    improvement = Improvement(plan, aims_of(plan.problem), None, balanced=False)
    searched = improvement.search(Context(Budget(0)), with_cp_sat=True, is_asked_for=True)
    assert searched.schedule == plan.schedule is not None
    assert improvement.plan is None and improvement.bounds() == {}


@pytest.mark.parametrize(("workers", "notes"), [(1, 1), (2, 0)])
def test_one_worker_is_told_when_the_clock_hurries_a_cooling(workers, notes):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 20, periods=6)
    plan = ppp.solve(people, group_size=5, max_meetings=6, method="greedy")
    party, grid = FixedHosts.of_result(plan)
    annealer = Annealer(party, grid, [Count("repeats")], seed=0)
    context = Context(Budget(math.inf), workers=workers)
    annealer.cool(1, 100, 0, context, math.inf)
    assert not any("clock" in note for note in context.budget.notes)
    annealer.cool(1, 10**9, 0, context, 0.01)
    assert sum("clock" in note for note in context.budget.notes) == notes


def test_no_move_regroups_very_large_groups_in_every_period():
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 1600, periods=50)
    party = FixedHosts(Constraints(ppp.amend(people, groups=2, max_meetings=50)), [1601, 1602])
    s = new_state(party, [[0, 1] * 800] * 50, [], 0, Budget(math.inf))
    assert 2 * 1600 <= s.most_relocations <= 3_000_000 // 800


@pytest.mark.usefixtures("compiled")
def test_aims_that_nobody_asked_for_get_a_limited_number_of_steps(monkeypatch):
    monkeypatch.setattr("cpsat_ppp.planning.improving._STEPS_UNASKED", 5_000)
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 30, periods=8)
    options = {"group_size": 5, "max_meetings": 8, "method": "tabu", "workers": 1}
    result = ppp.solve(people, **options, time_limit=600)
    (steps,) = (stage.counts["steps"] for stage in result.stages if stage.name == "annealing")
    assert 2_500 <= steps <= 7_500
