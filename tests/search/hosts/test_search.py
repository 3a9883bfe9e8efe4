"""The whole search against brute force."""

import random
from dataclasses import replace

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.proofs import counting

from support import fleet, quick_and_slow
from support.brute import fewest_hosts, small_problems, tight_problem, works_with

pytestmark = pytest.mark.usefixtures("compiled")


def assert_agrees(problem, **options):
    result, fewest = ppp.solve(problem, suggest=False, **options), fewest_hosts(problem)
    if fewest is None:
        assert result.status == "infeasible" and result.proof.reason, problem
    else:
        assert len(result.hosts) == fewest and not ppp.check(problem, result.schedule), problem
        assert result.status == "optimal" or problem.host_count, problem
    return result


@pytest.mark.parametrize("side_rules", [False, True])
@pytest.mark.parametrize(
    ("method", "workers", "count"),
    [("hybrid", 1, 200), ("hybrid", 3, 60), ("cp", 1, 60), ("cp-full", 2, 60), ("smith", 1, 40)],
)
@quick_and_slow("share", 0.5, 1)
def test_the_fewest_hosts(method, workers, count, side_rules, share):
    for problem in small_problems(int(share * count), side_rules=side_rules):
        assert_agrees(problem, method=method, workers=workers)


def test_answers_above_the_counting_bound():
    kinds = []
    for problem in map(tight_problem, range(250)):
        bound = counting.lower_bound(Constraints(problem), len(problem.boats))[0]
        if not works_with(problem, bound):
            kinds.append(assert_agrees(problem, workers=1).proof.kind)
    assert len(kinds) >= 10 and "host-sets" in kinds


@pytest.mark.parametrize("side_rules", [False, True])
def test_an_exact_count(side_rules):
    for seed, problem in enumerate(small_problems(120, side_rules=side_rules)):
        count = random.Random(seed).randint(1, len(problem.boats))
        assert_agrees(replace(problem, host_count=count), workers=1)


@pytest.mark.parametrize("method", ["tabu", "greedy"])
def test_heuristics_claim_only_what_is_true(method):
    with_a_schedule, refuted = [], []
    for problem in small_problems(40, side_rules=True):
        result = ppp.solve(problem, method=method, time_limit=0.5, suggest=False)
        fewest = fewest_hosts(problem)
        assert result.status != "infeasible" or fewest is None, problem
        assert result.status != "optimal" or fewest == len(result.hosts), problem
        if fewest is None:
            refuted.append(result.status == "infeasible")
        else:
            with_a_schedule.append(result.schedule is not None)
        if result.schedule:
            assert not ppp.check(problem, result.schedule), problem
    # A heuristic may fail now and then, but these problems are tiny.
    assert sum(with_a_schedule) >= 0.7 * len(with_a_schedule) > 0
    assert sum(refuted) >= 0.7 * len(refuted) > 0


def test_the_most_periods():
    for seed in range(40):
        problem = replace(tight_problem(seed), host_count=3 + seed % 2)
        result = ppp.solve(problem, max_periods=True, suggest=False, workers=1)
        most = sum(works_with(replace(problem, periods=t), problem.host_count) for t in range(1, 6))
        expected = ("optimal", most) if most else ("infeasible", 1)
        assert (result.status, result.periods) == expected, problem


def test_a_party_with_no_guests_has_no_most_periods():
    result = ppp.solve(fleet("4,1;4,1", 1), hosts=2, max_periods=True)
    assert (result.status, result.upper_bound) == ("feasible", None)
    assert "no maximum" in result.notes[0]


def test_conflicting_pins_are_blamed_and_no_others():
    result = ppp.solve(ppp.read("pp1"), pins=["39:2:3", "22:2:3", "30:5:9"])
    assert (result.status, result.proof.numbers["crews"]) == ("infeasible", [22, 39])


def test_a_blamed_set_is_infeasible_and_minimal():
    blamed = 0
    for problem in small_problems(200, side_rules=True):
        result = ppp.solve(problem, suggest=False, workers=1)
        if result.status == "infeasible" and result.proof.kind == "pins":
            rules = {
                k: [tuple(v.values()) for v in result.proof.numbers[k]] for k in ("pins", "bans")
            }
            assert fewest_hosts(replace(problem, **rules)) is None, problem
            for kind, visits in rules.items():
                for visit in visits:
                    fewer = {**rules, kind: [other for other in visits if other != visit]}
                    assert fewest_hosts(replace(problem, **fewer)) is not None, problem
            blamed += 1
    assert blamed > 20


def test_each_suggestion_works(monkeypatch):
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._PROMPT_SECONDS", 60)
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._MOST_SECONDS", 60)
    problem = ppp.read("classic")
    found = {s["kind"]: s for s in ppp.solve(problem, hosts=12).details["suggestions"]}
    assert found.keys() == {"host", "release"}
    assert ppp.solve(problem, host_set=found["host"]["hosts"]).schedule
    assert ppp.solve(problem, hosts=12, release=found["release"]["boats"]).schedule

    found = {s["kind"]: s for s in ppp.solve(ppp.read("pp5", 9)).details["suggestions"]}
    assert found["periods"]["periods"] == 7 and "best-effort" in found
    assert ppp.solve(ppp.read("pp5", 9), host_set=found["host"]["hosts"]).schedule


def test_the_most_periods_with_pins_and_bans_beyond_the_instances():
    result = ppp.solve(ppp.read("pp5"), max_periods=True, pins=["20:7:1"])
    assert (result.periods, result.schedule[19][6]) == (7, 1)
    bans = [(4, 3, host) for host in (1, 2, 3)]
    result = ppp.solve(fleet("9,1;9,1;9,1;0,1;0,1", 1), hosts=3, max_periods=True, bans=bans)
    assert result.periods == 2 and "given the 3 bans in period 3" in result.proof.reason


def test_a_fleet_of_places_needs_no_host():
    result = ppp.solve(fleet("5,0;4,0", 2))
    assert (result.status, result.hosts, result.proof.kind) == ("optimal", [], "hosts")
