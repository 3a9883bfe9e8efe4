from collections import Counter
from dataclasses import replace

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.checker import REPEATS

from support import fleet, tables
from support.brute import allowed_host_sets, fewest_hosts, schedule_for, small_problems
from support.meetings import meetings

pytestmark = pytest.mark.usefixtures("compiled")


def test_six_full_tables_need_six_repeats():
    problem = tables(6, 6, 2)
    refusal = ppp.solve(problem)
    assert refusal.status == "infeasible"
    assert "best-effort" in [way["kind"] for way in refusal.details["suggestions"]]
    result = ppp.solve(problem, best_effort=True)
    assert (result.status, len(result.violations)) == ("best_effort", 6)
    assert result.details["best_effort"] == {"repeats": 6, "lower_bound": 6, "most_for_one_crew": 1}


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "most"), [((7, 7, 7), 42), ((8, 7, 9), 77)])
def test_a_design_is_stretched_past_its_size(shape, most):
    result = ppp.solve(tables(*shape), best_effort=True, suggest=False)
    assert result.schedule and len(result.violations) <= most


def test_repeats_are_spread_over_the_crews():
    result = ppp.solve(tables(4, 4, 5), best_effort=True)
    shares = Counter(crew for repeat in result.violations for crew in repeat.crews)
    assert max(shares.values()) <= len(result.violations) / 4


def test_the_flag_changes_nothing_where_the_rules_can_hold():
    plain, eased = (ppp.solve(ppp.read("pp2"), workers=1, best_effort=b) for b in (False, True))
    assert (eased.status, eased.schedule) == (plain.status, plain.schedule)


def test_best_effort_against_brute_force():
    tried = 0
    for problem in small_problems(150, side_rules=True):
        problem = replace(problem, host_count=min(2, len(problem.boats)))
        if fewest_hosts(problem) is not None or problem.periods > 3:
            continue
        result = ppp.solve(problem, best_effort=True, suggest=False, workers=1)
        sets = list(allowed_host_sets(problem, problem.host_count))
        if result.schedule is None:
            assert not any(schedule_for(problem, hosts, 99) for hosts in sets), problem
            continue
        assert {violation.rule for violation in result.violations} <= REPEATS
        bound = result.details["best_effort"]["lower_bound"]
        assert not any(schedule_for(problem, hosts, bound - 1) for hosts in sets), problem
        tried += 1
    assert tried >= 8


def test_apart_and_history_hold_and_are_saved(tmp_path):
    problem = ppp.read("classic")
    earlier = ppp.solve(ppp.read("classic", 2), hosts=14)
    result = ppp.solve(problem, apart=["40,41", "42,3"], history=[earlier])
    met = [{both for both, _, _ in meetings(r.schedule)} for r in (earlier, result)]
    assert not met[0] & met[1] and (40, 41) not in met[1] and 3 not in result.schedule[41]
    ppp.write(result, tmp_path / "plan.json")
    saved = ppp.read_result(tmp_path / "plan.json").problem
    assert (saved.met, saved.apart) == (met[0], {(40, 41), (3, 42)})


def test_balance_fills_every_host():
    problem = fleet(";".join(["12,2"] * 5 + ["0,2"] * 5), 3)
    result = ppp.solve(problem, hosts=5, balance=True)
    before, after = result.details["balance"].values()
    assert before["empty"] > 0 == after["empty"] == after["unevenness"]
    assert ppp.check(problem, result.schedule) == []


def test_best_effort_finds_the_hosts_that_bans_leave():
    problem = fleet("8,1;10,2;6,1;10,3", 3, bans=[(3, 2, 2), (3, 2, 4)])
    assert ppp.solve(problem, hosts=1, best_effort=True).hosts == [1]


def test_best_effort_gives_a_plan_when_no_time_is_left():
    result = ppp.solve(ppp.read("classic", 11), hosts=13, best_effort=True, time_limit=1e-6)
    assert result.status == "best_effort"
