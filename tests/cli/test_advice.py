"""Advice is typed just as it is printed."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.advice import suggestions

from support import DATA, brute_events, fleet, needs_data
from support.brute import random_problem

NAMES = "\n".join(f"Guest {letter}" for letter in "ABCDEFGHIJKL")


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._PROMPT_SECONDS", 60)
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._MOST_SECONDS", 60)
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._WORK", 0.03)


def saved(problem):
    Path("party.json").write_text(json.dumps(problem.to_dict()))
    return "party.json"


def without(words, dropped):
    """The words of a command, less each use of a flag, or the one use with that value."""
    uses = []
    for word in words:
        uses += [[word]] if word.startswith("--") or not uses else [[*uses.pop(), word]]
    return [word for use in uses if use[: len(dropped)] != dropped for word in use]


def followed(cli, line):
    """Each suggestion by kind, once the command has worked with it."""
    words = shlex.split(line)
    done = cli("solve --json --workers 1", *words)
    ways = json.loads(done.out).get("suggestions", []) if done.status == 3 else []
    for way in ways:
        if way["kind"] == "seats":
            continue
        assert shlex.join(way["flags"]) in way["message"]
        kept = without(words, way["without"]) if "without" in way else words
        again = cli("solve --json --workers 1", *kept, *way["flags"])
        assert again.status == 0, (line, way, again.err)
    return {way["kind"]: way for way in ways}


def as_flags(problem):
    """The instance without its side rules, and the flags that put them back."""
    flags = [f"--pin {c}:{t}:{h}" for c, t, h in problem.pins]
    flags += [f"--ban {c}:{t}:{h}" for c, t, h in problem.bans]
    flags += [f"--apart {a},{b}" for a, b in problem.apart]
    flags += [f"--require {boat}" for boat in problem.required]
    bare = replace(problem, pins=(), bans=(), apart=(), required=())
    return f"{saved(bare)} {' '.join(flags)}"


def test_every_suggestion_works_as_printed(cli):
    kinds = set()
    for seed in range(45):
        problem = random_problem(seed, boats=(3, 6), side_rules=seed % 3 > 0)
        instance = as_flags(problem) if seed % 2 else saved(problem)
        hosts = ("", "--hosts 2", "--host-set 1,2", "--hosts 3", "--hosts 2 --method greedy")
        kinds |= followed(cli, f"{instance} {hosts[seed % 5]}").keys()
    assert kinds >= {"host", "periods", "revisits", "without", "best-effort"}


@pytest.mark.slow
def test_every_suggestion_works_under_the_rules_for_groups(cli):
    kinds = set()
    for seed, names in enumerate(brute_events.rule_sets()):
        kinds |= followed(cli, saved(brute_events.random_event(seed, names))).keys()
    assert kinds >= {"periods", "groups", "meetings", "best-effort"}


def test_a_host_that_cannot_host_is_left_out(cli):
    ways = followed(cli, f"{saved(fleet('1,2;6,2;6,1', 1))} --host-set 1,2")
    assert ways["host"]["flags"] == ["--host-set", "2-3"]


def test_the_nearest_number_of_hosts_may_be_far_or_fewer(cli):
    instance = saved(fleet("9,1;9,1;9,1;9,1;9,1;0,1", 4))
    assert followed(cli, f"{instance} --hosts 1")["host"]["flags"] == ["--hosts", "4"]
    assert followed(cli, f"{instance} --hosts 6")["host"]["flags"] == ["--hosts", "5"]


def test_only_the_boats_that_matter_are_released(cli):
    ways = followed(cli, f"{saved(fleet('1,1;9,1;9,1;0,3', 2, required=[1, 2]))} --hosts 2")
    assert ways["release"]["flags"] == ["--release", "1"]


def test_a_name_like_a_number_is_not_mistaken_for_one(cli):
    Path("boats.csv").write_text("name,capacity,crew\n3,3,1\n1,3,1\n2,3,1\nAuk,0,1\n")
    ways = followed(cli, "boats.csv --periods 2 --host-set '#1'")
    assert "--host-set '#1,#" in ways["host"]["message"]


def test_groups_get_the_smallest_changes(cli):
    Path("names.txt").write_text(NAMES)
    ways = followed(cli, "names.txt --group-size 4 --periods 5")
    assert {kind: " ".join(way["flags"]) for kind, way in ways.items()} == {
        "periods": "--periods 1",
        "groups": "--group-size 2",
        "meetings": "--max-meetings 2",
        "best-effort": "--best-effort",
    }


def test_a_best_effort_that_keeps_pairs_together_offers_to_part_them(cli):
    Path("names.txt").write_text("\n".join(f"Guest {number}" for number in range(20)))
    line = "solve names.txt --group-size 5 --periods 4 --best-effort"
    done = cli(line)
    assert "12 repeats, the fewest possible" in done.text and "more than 4 times" in done.text
    assert "it works with --max-meetings 2." in done.text
    assert cli(f"{line} --max-meetings 2").out.startswith("Feasible")


def test_an_undecided_request_hears_of_best_effort(cli):
    done = cli("solve classic --periods 11 --hosts 13 --time-limit 0.01")
    assert done.status == 4 and "solve with --best-effort" in done.text


def test_fewer_periods_come_with_fewer_names_for_them(cli):
    instance = saved(fleet("5,1;5,1;0,1", 3))
    line = f"{instance} --period-names 'Soup of the day,Fish and chips,Cake'"
    assert followed(cli, line)["periods"]["flags"][-1] == "Soup of the day,Fish and chips"
    shown = cli("solve", *shlex.split(line)).out
    assert "--periods 2 --period-names 'Soup of the day,Fish and chips'" in shown


def test_nothing_is_offered_that_the_command_would_refuse(cli):
    instance = saved(fleet("5,1;5,1;0,1", 3))
    assert "periods" not in followed(cli, f"{instance} --ban 3:3:1")
    assert "best-effort" not in followed(cli, f"{instance} --method cp")


def test_mixing_is_offered_where_keeping_apart_fails(cli):
    Path("staff.csv").write_text("name,firm\nAl,x\nBo,x\nCy,x\nDi,y\n")
    way = followed(cli, "staff.csv --groups 2 --periods 1 --apart-by firm")["without"]
    assert "--mix-by firm in place of --apart-by firm" in way["message"]


def test_advice_holds_for_a_replan_with_history(cli):
    Path("names.txt").write_text(NAMES)
    cli("solve names.txt --group-size 3 --periods 3 -o old.json")
    cli("solve names.txt --group-size 2 --periods 2 --history old.json -o plan.json")
    ways = followed(cli, "names.txt --keep plan.json --from-period 2 --periods 7")
    assert ways["periods"]["periods"] < 7 and "meetings" in ways


def test_missing_seats_are_counted_and_come_before_revisits(cli):
    problem = fleet("3,0;3,0;" + ";".join(["0,1"] * 9), 3)
    result = ppp.solve(problem)
    assert "hold 6 of the 9 people. 3 seats are missing, and no flag cures" in result.proof.reason
    (way,) = result.details["suggestions"]
    boats = list(problem.boats)
    for entry in way["capacities"]:
        boats[entry["boat"] - 1] = ppp.Boat(entry["capacity"], 0)
    assert sum(boat.capacity for boat in boats) == 9
    assert cli("solve", saved(replace(problem, boats=boats)), *way["then"]).status == 0


@pytest.mark.parametrize("rules", [{"excluded": [3]}, {"host_set": [1, 2]}])
def test_seats_that_a_flag_can_add_are_not_called_incurable(cli, rules):
    problem = fleet("2,0;2,0;2,0;" + ";".join(["0,1"] * 5), 1, **rules)
    reason = ppp.solve(problem, suggest=False).proof.reason
    assert "1 seat is missing" in reason and "no flag" not in reason
    assert followed(cli, saved(problem)).keys() & {"release", "host"}


@needs_data
@pytest.mark.parametrize(
    ("name", "flags", "says"),
    [
        ("faults/suggestion.json", "--host-set 1,2", "--host-set 2-3"),
        ("groups/field25.csv", "--periods 12", "1 seat is missing, and no flag"),
        ("groups/spectators.csv", "--periods 4", "hold 6 of the 8 people"),
    ],
)
def test_the_samples(cli, name, flags, says):
    done = cli(f"solve {flags}", DATA / name)
    assert done.status == 3 and says in done.text


def test_no_advice_is_prepared_once_the_time_is_over(monkeypatch):
    monkeypatch.setattr(suggestions, "Constraints", lambda problem: pytest.fail("it is too late"))
    result = ppp.solve(ppp.read("classic"), hosts=12, time_limit=1e-9)
    assert (result.status, result.details["suggestions"]) == ("infeasible", [])
