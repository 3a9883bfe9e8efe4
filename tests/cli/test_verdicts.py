"""Questions that a task turns into other questions, each with its answer by exhaustive search."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.planning import pipeline
from cpsat_ppp.search.hosts.bounds import SharedBounds

from support import DATA, fleet, needs_data


def people(*names, periods=2):
    return ppp.Problem(boats=[ppp.Boat(0, 1, name) for name in names], periods=periods)


def test_a_ceiling_on_hosts_stays_a_ceiling(cli):
    """With two hosts, boats 1 and 3 may not share one, and boat 2 has no room."""
    rules = {"host_count": 2, "hosts_at_most": True, "mix_by": [("team", [[1, 3]])]}
    result = ppp.solve(fleet("3,1;1,1;0,1", 1, **rules))
    assert result.hosts == [1] and result.problem.hosts_at_most
    ppp.write(result, "plan.json")
    assert "at most 2 hosts" in cli("check plan.json").text
    assert "at most 2 hosts" in cli("check plan.json plan.json").text


def test_a_ceiling_is_used_in_full_where_one_more_host_never_hurts():
    result = ppp.solve(fleet("3,1;1,1;0,1", 1, host_count=3, hosts_at_most=True))
    assert result.hosts == [1, 2] and result.problem.hosts_at_most


@pytest.mark.parametrize(
    ("text", "revisits", "periods"),
    [("0,1;0,1;0,1;0,1;4,0;1,0", False, 1), ("0,1;0,1;0,1;0,1;0,1;1,0;3,0;2,0;1,0", True, 5)],
)
def test_the_most_periods_may_leave_a_table_out(text, revisits, periods):
    problem = fleet(text, 1, mix_by=[("team", [[1, 2, 3, 4]])], allow_revisits=revisits)
    result = ppp.solve(problem, max_periods=True)
    assert (result.status, result.periods) == ("optimal", periods)


def test_a_crew_that_has_left_needs_no_host_of_its_own():
    family = {"allow_revisits": True, "apart_by": [("family", [[1, 2, 3]])]}
    plan = ppp.solve(fleet("4,1;4,1;4,1;0,1", 2, **family))
    later = ppp.solve(fleet("4,1;4,1;0,0;0,1", 2), keep=plan, from_period=2, hosts=2)
    assert later.hosts == [1, 2]
    assert ppp.solve(fleet("4,1;4,1;0,0;0,1", 2, **family), hosts=2).hosts == [1, 2]


def test_a_replan_gives_up_an_old_host_where_mixing_needs_that():
    """Once boat 2 has no room, two hosts cannot part crews 1 and 3. One host need not."""
    plan = ppp.solve(fleet("3,1;2,1;0,1", 1), hosts=2)
    mixed = fleet("3,1;1,1;0,1", 1, mix_by=[("team", [[1, 3]])])
    assert ppp.solve(mixed, keep=plan, from_period=1).hosts == [1]


def five_in_pairs():
    problem = ppp.amend(people("Ida", "Jo", "Kit", "Lu", "Max"), group_size=2, sit_out=True)
    rows = [[7, 6], [6, None], [None, 6], [6, 7], [7, 7], [6, 6], [7, 7]]
    return ppp.read_result(rows, problem)


def test_a_vanished_group_is_no_break():
    result = ppp.solve(people("Jo", "Kit", "Lu"), keep=five_in_pairs(), from_period=2)
    report = result.details["replan"]
    assert report["fewest"] and report["moves"] == [{"crew": 3, "period": 2, "from": 5, "to": 4}]


def test_a_move_from_a_group_without_a_number_is_listed(cli):
    ppp.write(five_in_pairs(), "plan.json")
    Path("three.txt").write_text("Jo\nKit\nLu\n")
    done = cli("solve three.txt --keep plan.json --from-period 1 -o new.json")
    moves = json.loads(Path("new.json").read_text())["replan"]["moves"]
    assert "Lu, period 2: Group 2 ->" in done.text
    assert ppp.read_result("new.json").details["replan"]["moves"] == moves


@pytest.mark.usefixtures("compiled")
def test_best_effort_keeps_bans_beside_breaks():
    for seed in range(8):
        rules = {"group_size": 4, "sit_out": True, "bans": ["Kit:2:Group 1"], "suggest": False}
        five = people("Ida", "Jo", "Kit", "Lu", "Max")
        result = ppp.solve(five, best_effort=True, workers=1, seed=seed, **rules)
        assert result.status == "best_effort" and result.schedule[2][1] is None
        assert not result.notes


@pytest.mark.usefixtures("compiled")
def test_best_effort_keeps_pins_beside_turns():
    rules = {"take_turns": True, "groups": 2, "apart": ["A,G", "C,G", "E,F"], "pins": ["A:1:D"]}
    result = ppp.solve(people(*"ABCDEFG"), best_effort=True, workers=1, seed=34, **rules)
    assert result.status == "best_effort" and result.found_by == "best-effort"


def test_a_schedule_that_a_later_stage_spoils_gives_way_to_the_one_in_hand(monkeypatch):
    def spoil(result, context, plan):
        return replace(result, schedule=[[1, 1] for _ in result.schedule])

    monkeypatch.setattr(pipeline.last_pass, "through_cp_sat", spoil)
    result = ppp.solve(ppp.read("ian01"))
    assert result.status == "feasible" and ppp.check(result.problem, result.schedule) == []
    assert "a fault in ppp-cp" in result.notes[0] and result.proof is None


def test_with_no_valid_schedule_in_hand_the_fault_is_called_ours(cli, monkeypatch):
    found = SharedBounds.found

    def all_on_one_host(bounds, party, grid, stage):
        found(bounds, party, [[0] * len(hosts) for hosts in grid], stage)

    monkeypatch.setattr(SharedBounds, "found", all_on_one_host)
    done = cli("solve ian01 --method tabu")
    assert done.status == 4 and "a fault in ppp-cp, not in your input" in done.err


@needs_data
@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("ceiling-mixed.json", "1 host for 1 period"),
        ("two-tables.csv --mix-by Team --max-periods", "Optimal: 1 table for 1 period"),
        ("four-tables.csv --mix-by Team --allow-revisits --max-periods", "3 tables for 5 periods"),
        ("three.txt --keep five-plan.json --from-period 2", "1 cell changed, the fewest"),
    ],
)
def test_the_sample_files(cli, monkeypatch, line, answer):
    monkeypatch.chdir(DATA / "verdicts")
    assert answer in cli(f"solve {line}").text


@pytest.mark.parametrize(
    ("before", "after"), [("2,1;0,1;5,1", "2,1;0,0;5,1"), ("3,1;0,1;3,1;3,1", "3,1;0,0;3,1;3,1")]
)
def test_a_capacity_that_equals_the_head_count_is_not_taken_for_made_up_room(before, after):
    plan = ppp.solve(fleet(before, 1), take_turns=True, groups=2)
    assert ppp.solve(fleet(after, 1), keep=plan, from_period=1).status == "feasible"


def test_a_table_that_has_gone_is_not_kept_as_a_host():
    rows, mixed = "0,1;2,1;1,1;3,1;2,1;", {"mix_by": [("team", [[1, 3, 4, 5]])]}
    plan = ppp.solve(fleet(rows + "3,0", 2, **mixed), host_set=[2, 4, 6], workers=1, seed=90)
    later = ppp.solve(fleet(rows + "0,0", 2, **mixed), keep=plan, from_period=2, exclude=[3])
    assert {2, 4} <= set(later.hosts) and 6 not in later.hosts


def test_no_advice_leaves_out_a_flag_that_the_kept_plan_brings_back():
    rules = {"group_size": 3, "sit_out": True, "apart": ["C,E"], "max_meetings": 2}
    plan = ppp.solve(people(*"ABCDE", periods=3), workers=1, **rules)
    result = ppp.solve(people(*"BCDE", periods=3), keep=plan, from_period=1, sit_out=True)
    assert result.status == "infeasible"
    assert not any("without" in way for way in result.details["suggestions"])


def test_the_needs_of_a_crew_that_has_left_refute_nothing():
    needs = [("Needs", "Offers", "ramp", [1], [])]
    homes = [ppp.Boat(0, 0), *[ppp.Boat(4, 1)] * 3]
    problem = ppp.Problem(boats=homes, periods=1, take_turns=True, match=needs)
    assert ppp.solve(problem, groups=2).status == "feasible"


def test_the_most_periods_at_a_required_table_that_cannot_host():
    boats = [ppp.Boat(0, 1)] * 2 + [ppp.Boat(3, 0), ppp.Boat(1, 0)]
    problem = ppp.Problem(boats=boats, periods=1, required=[4], min_guests=2)
    assert ppp.solve(problem, max_periods=True, suggest=False).status == "infeasible"
