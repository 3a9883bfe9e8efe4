"""Re-plans and warm starts of groups, breaks and turns, through saved files."""

from dataclasses import replace

import pytest

import cpsat_ppp as ppp

pytestmark = pytest.mark.usefixtures("compiled")
EVENTS = {
    "size": {"group_size": 3, "apart_by": "firm"},
    "count": {"groups": 4, "max_meetings": 2, "mix_by": "firm"},
    "breaks": {"group_size": 3, "sit_out": True},
    "turns": {"take_turns": True, "max_meetings": 2},
}
CHANGES = {
    "leave": [*range(2, 13)],
    "arrive": [20, 21, 22, *range(13)],
    "swap": [*range(1, 13), 20],
}
#: The quick tests try each change in one format, and each format with one change.
QUICK_FORMAT = {"leave": "json", "arrive": "xlsx", "swap": "csv"}


def people(numbers):
    boats = [ppp.Boat(0, 1, f"P{number}") for number in numbers]
    firms = tuple(f"Firm {number % 5}" for number in numbers)
    return ppp.Problem(boats=boats, periods=3, columns={"firm": firms})


def places(result):
    label = result.problem.label
    return {label(b): [h and label(h) for h in row] for b, row in enumerate(result.schedule, 1)}


@pytest.fixture(scope="module", params=EVENTS)
def event(request):
    rules = EVENTS[request.param]
    return rules, ppp.solve(people(range(13)), **rules, workers=1)


@pytest.mark.parametrize(
    ("change", "extension"),
    [
        pytest.param(change, extension, marks=() if extension == quick else pytest.mark.slow)
        for change, quick in QUICK_FORMAT.items()
        for extension in QUICK_FORMAT.values()
    ],
)
def test_people_leave_and_arrive(event, change, extension, tmp_path):
    (rules, plan), today = event, people(CHANGES[change])
    ppp.write(plan, path := tmp_path / f"plan.{extension}")
    flags = rules if extension == "csv" else {}
    later = ppp.solve(today, keep=path, from_period=2, **flags, workers=1, time_limit=10)
    expected = ppp.amend(today, **rules).event_rules
    if later.problem.largest_group:  # No group is closed.
        expected["groups"] = max(expected["groups"], plan.problem.groups)
    assert later.problem.event_rules == expected
    old, new = places(plan), places(later)
    for boat in today.boats:
        assert new[boat.name][0] == old.get(boat.name, [None])[0]

    ppp.write(later, path)
    found = ppp.read_result(path, later.problem if flags else today)
    assert (found.problem, found.schedule) == (later.problem, later.schedule)
    if not flags:
        again = ppp.solve(today, keep=path, from_period=3, workers=1, time_limit=10)
        assert again.schedule == later.schedule and "regrouped" in again.details["replan"]


def test_a_rule_by_a_column_outlives_the_column():
    plan = ppp.solve(people(range(13)), **EVENTS["size"], workers=1)
    today = replace(people([*range(1, 13), 20]), columns={})
    later = ppp.solve(today, keep=plan, from_period=3, workers=1)
    assert {5, 10} in later.problem.apart_by[0].sets
    assert any("leave out P20" in note for note in later.notes)


@pytest.mark.parametrize("capacity", [0, 1])
def test_a_crew_that_has_left_does_not_walk_back_to_its_boat(capacity):
    def street(crew):
        boats = [ppp.Boat(4, 0), ppp.Boat(4, 0), ppp.Boat(0, 1), ppp.Boat(capacity, crew)]
        columns = {"x": ("0", "1", "0", "9"), "y": ("0",) * 4}
        return ppp.Problem(boats=boats, periods=2, columns=columns)

    plan = ppp.solve(street(1), host_set=[1, 2], max_walk=1, short_walks=True)
    later = ppp.solve(street(0), keep=plan, from_period=2, host_set=[1, 2, 4])
    assert (later.status, later.schedule[3][1]) == ("feasible", 4)
    (walks,) = (entry for entry in later.details["scorecard"] if entry["aim"] == "short_walks")
    assert walks["value"] == 1


def test_a_flag_replaces_the_plans_own_rule():
    plan = ppp.solve(people(range(13)), **EVENTS["breaks"], workers=1)
    later = ppp.solve(people(range(13)), keep=plan, from_period=3, groups=6, workers=1)
    assert later.schedule and later.problem.event_rules == {"groups": 6, "allow_revisits": True}


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv", "txt", "sol"])
@pytest.mark.slow
def test_any_format_is_a_warm_start_and_can_be_kept(event, extension, tmp_path):
    rules, plan = event
    ppp.write(plan, path := tmp_path / f"plan.{extension}")
    for start in ({"warm_start": path}, {"keep": path, "from_period": 2}):
        assert ppp.solve(people(range(13)), **start, **rules, seed=5).schedule == plan.schedule
