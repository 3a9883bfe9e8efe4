"""The rules about who goes with whom and where: in files, in a re-plan, and when they fail."""

import threading
from dataclasses import replace

import pytest

import cpsat_ppp as ppp
from cpsat_ppp import Boat, Problem
from cpsat_ppp.cli.main import run

from support import fleet

pytestmark = pytest.mark.usefixtures("compiled")

NAMES = ("Ann", "Bob", "Cy", "Dee", "Eve", "Fay", "Gus", "Hal", "Ivy")
COURSES = "Starter,Main,Dessert"


def solve(problem, **arguments):
    return ppp.solve(problem, **{"workers": 1, "suggest": False, "time_limit": 30} | arguments)


def people(periods=3, names=NAMES):
    return Problem(boats=[Boat(0, 1, name) for name in names], periods=periods)


def homes(names=NAMES, cooks=("Bob", "Cy", "Dee", "Eve", "Fay")):
    """They stand along one road. Bob and Cy are vegans, and `cooks` can feed them."""
    columns = {
        "diet": tuple("vegan" if name in ("Bob", "Cy") else "" for name in names),
        "cooks": tuple("Vegan; fish" if name in cooks else "fish" for name in names),
        "x": tuple(str(ord(name[0]) - ord("A")) for name in names),
        "y": ("0",) * len(names),
    }
    return Problem(boats=[Boat(4, 1, name) for name in names], periods=3, columns=columns)


def rows_by_name(result):
    names = [boat.name for boat in result.problem.boats]
    rows = zip(names, result.schedule, strict=True)
    return {name: [host and names[host - 1] for host in row] for name, row in rows}


def periods_shared(one, other):
    return sum(a is not None and a == b for a, b in zip(one, other, strict=True))


@pytest.fixture(scope="module")
def workshop():
    rules = {"together": "Bob,Cy,Dee", "meet": "Eve,Fay", "stay": ["Gus"], "absent": "Hal:Dessert"}
    return solve(people(), groups=3, max_meetings=3, period_names=COURSES, **rules)


@pytest.fixture(scope="module")
def dinner():
    return solve(homes(), take_turns=True, match="diet=cooks", min_guests=1, max_walk=6)


@pytest.fixture(scope="module")
def trip():
    return solve(people(names=NAMES[:6]), groups=2, meet_all=True, min_periods=True)


# Plans, files and re-plans.


def test_a_workshop_keeps_its_rules(workshop):
    row = rows_by_name(workshop)
    assert row["Bob"] == row["Cy"] == row["Dee"]
    assert periods_shared(row["Eve"], row["Fay"])
    assert len(set(row["Gus"])) == 1
    assert [host is None for host in row["Hal"]] == [False, False, True]


@pytest.mark.parametrize("extension", ["json", "xlsx"])
@pytest.mark.parametrize(
    ("event", "rules"),
    [
        ("workshop", {"together", "meet", "stay", "absent"}),
        ("dinner", {"match", "min_guests", "max_walk", "distances"}),
        ("trip", {"meet_all"}),
    ],
)
def test_a_saved_plan_has_its_rules(event, rules, extension, request, tmp_path):
    result, path = request.getfixturevalue(event), tmp_path / f"plan.{extension}"
    ppp.write(result, path)
    saved = ppp.read_result(path)
    assert rules <= saved.problem.to_dict().keys()
    assert (saved.problem, saved.schedule) == (result.problem, result.schedule)


def test_rules_follow_their_people_when_rows_come_and_go(workshop):
    names = ("Jo", "Ivy", "Hal", "Gus", "Fay", "Eve", "Dee", "Cy")
    result = solve(people(names=names), keep=workshop, from_period="Main")
    saved = result.problem.to_dict()
    assert (saved["together"], saved["meet"], saved["stay"]) == ([[7, 8]], [[5, 6]], [[4]])
    assert saved["absent"] == [{"crew": 3, "period": 3}]
    assert rows_by_name(result)["Gus"] == rows_by_name(workshop)["Gus"]


def test_a_dinner_keeps_its_rules_when_rows_come_and_go(dinner):
    result = solve(homes(("Jo", *reversed(NAMES[1:]))), keep=dinner, from_period=1)
    problem = result.problem
    assert (problem.min_guests, problem.max_walk) == (1, 6)
    assert problem.distances.rows[:2] == ((9, 0), (8, 0))
    assert [(need.guests, need.hosts) for need in problem.match] == [({8, 9}, {5, 6, 7, 8, 9})]
    assert result.schedule


def test_a_latecomer_meets_everyone_too(trip):
    names = (*NAMES[1:6], "Jo")
    result = solve(people(6, names), keep=trip, from_period=2)
    row = rows_by_name(result)
    assert all(periods_shared(row["Jo"], row[name]) for name in names)


def test_a_new_absence_overrules_an_old_pin():
    plan = solve(people(2), groups=3, pins="Ann:2:Group 1")
    result = solve(people(2), keep=plan, from_period=2, absent="Ann:2")
    assert rows_by_name(result)["Ann"][1] is None
    assert any("can no longer hold" in note and "--pin" in note for note in result.notes)


def test_one_who_stays_moves_when_the_host_is_away():
    rally = fleet("3,1;3,1;0,1", 2)
    plan = solve(rally, stay=[3], hosts=2, pins="3:1:1")
    result = solve(rally, keep=plan, from_period=2, absent="1:2")
    assert result.schedule[2] == [1, 2]


def test_a_couple_who_stay_are_given_one_host():
    rules = {"together": "Ann,Bob", "stay": ["Ann", "Bob"], "max_meetings": 2}
    row = rows_by_name(solve(people(2), groups=3, method="tabu", **rules))
    assert len({*row["Ann"], *row["Bob"]}) == 1


# The fewest and the most periods.


def test_the_fewest_periods_in_which_everyone_meets(trip):
    assert (trip.status, trip.periods, trip.lower_bound) == ("optimal", 4, 4)


def test_with_no_number_of_periods_the_command_finds_the_fewest(tmp_path, capsys):
    (tmp_path / "six.txt").write_text("\n".join(NAMES[:6]))
    command = ["solve", str(tmp_path / "six.txt"), "--groups", "2", "--meet-all"]
    assert run(command) == 0
    assert "4 periods, the fewest periods possible" in capsys.readouterr().out
    assert run([*command, "--best-effort"]) == 2
    assert "--best-effort needs --periods" in capsys.readouterr().err


def test_everyone_meets_once_in_a_design():
    fifteen = people(names=[f"Girl {number}" for number in range(15)])
    result = solve(fifteen, group_size=3, meet_all=True, min_periods=True)
    assert (result.status, result.periods) == ("optimal", 7)


def stopped_at_the_first_plan(count, bound, **rules):
    """The result, and the bounds that were reported until `bound` showed a plan."""
    stop, reported = threading.Event(), []

    def follow(progress):
        reported.append((progress.lower_bound, progress.upper_bound))
        if getattr(progress, bound):
            stop.set()

    everyone = people(names=[f"Player {number}" for number in range(count)])
    search = {"progress": follow, "stop": stop, "workers": 1}  # One worker ignores the clock.
    result = solve(everyone, group_size=4, meet_all=True, **search, **rules)
    return result, reported


@pytest.mark.usefixtures("compiled")
def test_a_plan_in_which_all_meet_comes_before_the_hard_numbers_are_tried():
    result, _ = stopped_at_the_first_plan(44, "upper_bound", min_periods=True)
    assert (result.status, result.lower_bound, result.periods) == ("feasible", 15, 20)


@pytest.mark.usefixtures("compiled")
def test_the_most_periods_start_from_the_middle_where_both_ends_are_hard():
    result, reported = stopped_at_the_first_plan(
        24, "lower_bound", max_periods=True, max_meetings=2
    )
    assert result.periods == 12
    assert set(reported) <= {(None, None), (None, 15), (12, 15)}


def test_a_crew_that_leaves_early_can_host_a_shorter_party():
    rally = fleet("2,1;2,1;0,1", 3, host_count=2, hosts_at_most=True)
    result = solve(rally, absent=["1:3", "2:3"], max_periods=True)
    assert (result.status, result.periods) == ("optimal", 2)
    result = solve(rally, absent=["1:3", "2:3"], min_periods=True)
    assert (result.status, result.periods) == ("optimal", 1)


def test_where_no_number_of_periods_works_the_advice_is_for_a_short_event():
    six = people(100, NAMES[:6])
    result = solve(six, groups=2, meet_all=True, max_meetings=1, min_periods=True, suggest=True)
    assert "With 1: " in result.proof.reason
    assert "With 2: " in result.proof.reason
    assert all(advice.get("max_meetings", 0) <= 4 for advice in result.details["suggestions"])


# Errors and reasons.

GROUPS = replace(people(), groups=3)
TURNS = replace(homes(), take_turns=True, max_meetings=2)
RALLY = fleet("3,1;3,1;3,1;0,1;0,1", 2, required=[1, 2])


@pytest.mark.parametrize(
    ("problem", "rules", "message"),
    [
        (GROUPS, {"together": "Ann,Zed"}, "has no 'Zed'"),
        (GROUPS, {"meet": "Ann,Zed"}, "has no 'Zed'"),
        (GROUPS, {"stay": "Zed"}, "has no 'Zed'"),
        (GROUPS, {"absent": "Zed:1"}, "has no 'Zed'"),
        (GROUPS, {"absent": "Ann:4"}, "no period 4"),
        (GROUPS, {"absent": "Ann:Soup", "period_names": COURSES}, "'Dessert', found 'Soup'"),
        (GROUPS, {"together": "Ann"}, "--together needs two or more"),
        (GROUPS, {"stay": "Group 1"}, "--stay is for people"),
        (GROUPS, {"min_guests": -1}, "--min-guests must be at least 0"),
        (GROUPS, {"max_walk": 5}, "--max-walk needs hosts that are somewhere"),
        (GROUPS, {"min_periods": True, "periods": 2}, "--min-periods and --periods"),
        (RALLY, {"meet_all": True, "method": "smith"}, "knows no --meet-all"),
        (people(), {"group_size": 4, "sit_out": True, "absent": "Ann:1"}, "--absent does not go"),
        (homes(), {"groups": 3, "match": "diet=cooks"}, "--match needs hosts"),
        (TURNS, {"stay": "Ann"}, "--stay does not go with --take-turns"),
        (TURNS, {"match": "diet"}, "NEEDS=OFFERS"),
        (TURNS, {"match": "diet=kitchen"}, "no column 'kitchen'"),
        (RALLY, {"max_walk": 5}, "--max-walk needs to know where"),
    ],
)
def test_a_mistake_gets_a_clear_error(problem, rules, message):
    with pytest.raises(ppp.InputError, match=message):
        solve(problem, **rules)


@pytest.mark.parametrize(
    ("problem", "rules", "words"),
    [
        (GROUPS, {"together": "Ann,Bob,Cy,Dee"}, "no group has room for more than 3"),
        (RALLY, {"together": "4,5", "apart": "4,5"}, "both together and apart"),
        (GROUPS, {"meet": "Ann,Bob", "apart": "Ann,Bob"}, "are kept apart"),
        (GROUPS, {"meet": "Ann,Bob", "absent": ["Ann:1", "Ann:2", "Bob:3"]}, "never there"),
        (GROUPS, {"meet_all": True}, "nobody meets more than 6 of the 8 others"),
        (GROUPS, {"stay": NAMES[:4]}, "4 people stay in one place, and there are only 3 groups"),
        (GROUPS, {"min_guests": 4}, "room for 3 guests, not 4"),
        (TURNS, {"min_guests": 3}, "would need 9 guests, and there are 6"),
        (TURNS, {"min_guests": 4}, "Ann has to host, but has room for 3 guests, not 4"),
        (TURNS, {"absent": ["Ann:1", "Ann:2", "Ann:3"]}, "Ann has to host, but is absent"),
        (TURNS, {"max_walk": 0.5}, "No other home is within reach of Ann"),
        (RALLY, {"absent": "1:2"}, "Boat 1 has to host, but is absent"),
        (RALLY, {"together": "1,4"}, "Boat 1 has to host, but is also to go round"),
        (RALLY, {"meet": "1,2"}, "both host"),
        (RALLY, {"stay": [4], "together": "4,5"}, "crew 5 needs --stay too"),
    ],
)
def test_a_rule_that_cannot_hold_is_named(problem, rules, words):
    result = solve(problem, **rules)
    assert result.status == "infeasible"
    assert words in result.proof.reason
    assert f"--{next(iter(rules)).replace('_', '-')}" in result.proof.reason


def test_too_few_homes_offer_what_is_needed():
    result = solve(homes(cooks=["Dee"]), take_turns=True, match="diet=cooks")
    assert "only 1 home can take them, given the rule --match diet=cooks" in result.proof.reason
    small = [Boat(2 if name in ("Dee", "Eve") else 9, 1, name) for name in NAMES]
    problem = replace(homes(cooks=["Dee", "Eve"]), boats=small)
    reason = solve(problem, take_turns=True, match="diet=cooks", max_meetings=3).proof.reason
    assert "Bob and Cy must have 4 seats, and there are 2 at the 2 homes" in reason


def test_guests_are_counted_over_all_turns():
    """The smallest households could be the hosts of one period, but not of both."""
    result = solve(fleet("9,1;9,1;9,3;9,3", 2), take_turns=True, min_guests=3, max_meetings=2)
    assert "would need 6 guests, and there are 4 at most" in result.proof.reason


@pytest.mark.parametrize(
    ("problem", "rules", "words"),
    [
        (TURNS, {"absent": "Ann:3", "pins": "Bob:3:Ann"}, "Ann is absent in period 3, yet hosts"),
        (TURNS, {"match": "diet=cooks", "pins": "Bob:1:Ann"}, "Bob needs 'vegan'"),
        (TURNS, {"max_walk": 7, "pins": ["Bob:1:Ann", "Bob:2:Ivy"]}, "over the limit of 7"),
        (RALLY, {"stay": [4], "pins": ["4:1:1", "4:2:2"]}, "is to stay at 1"),
        (RALLY, {"together": "4,5", "pins": ["4:1:1", "5:1:2"]}, "parted in period 1"),
    ],
)
def test_pins_that_clash_with_a_rule(problem, rules, words):
    result = solve(problem, **rules)
    assert (result.status, result.proof.kind) == ("infeasible", "pins")
    assert words in result.proof.reason
