"""Plans that are fair to each person, at the sizes of real events."""

import json
from collections import Counter
from itertools import combinations, pairwise

import pytest

import cpsat_ppp as ppp

pytestmark = pytest.mark.usefixtures("compiled")


def people(count, periods, first=1, **columns):
    boats = [ppp.Boat(0, 1, f"Player {n}") for n in range(first, first + count)]
    return ppp.Problem(boats=boats, periods=periods, columns=columns)


def solved(problem, **options):
    result = ppp.solve(problem, seed=1, workers=1, time_limit=120, **options)
    assert result.schedule, result.status
    return result


def routes(result):
    rows = zip(result.problem.boats, result.schedule, strict=True)
    return {boat.name: row for boat, row in rows if boat.crew}


def entry(result, aim):
    return next(entry for entry in result.details["scorecard"] if entry["aim"] == aim)


def test_golfers_who_all_meet_do_so_evenly():
    result = solved(people(11, 10), group_size=4, meet_all=True)
    pairs = combinations(routes(result).values(), 2)
    assert {sum(a == b for a, b in zip(*both, strict=True)) for both in pairs} == {2, 3}
    text = entry(result, "even_meetings")["text"]
    assert text == "Meetings: any two meet 2 to 3 times; the best possible."


def test_uneven_meetings_are_not_called_the_best_possible():
    problem = ppp.amend(people(4, 6), group_size=2, meet_all=True)
    rows = [[5] * 6, [5, 5, 5, 5, 6, 6], [6, 6, 6, 6, 5, 6], [6, 6, 6, 6, 6, 5], [5] * 6, [6] * 6]
    scored = entry(ppp.read_result(rows, problem), "even_meetings")
    assert (scored["text"], scored["proved"]) == ("Meetings: any two meet 1 to 4 times.", False)


def test_a_round_robin_shares_out_the_places():
    result = solved(people(8, 7), group_size=2, even_places=True)
    assert max(max(Counter(route).values()) for route in routes(result).values()) == 2
    assert entry(result, "even_places")["proved"]


def test_a_fixed_number_of_full_groups_shares_out_the_breaks():
    result = solved(people(18, 9), groups=6, group_size=2, sit_out=True)
    assert len(result.hosts) == 6
    for route in routes(result).values():
        assert route.count(None) == 3
        assert (None, None) not in pairwise(route)


def test_a_fixed_number_of_groups_is_saved_and_outlasts_a_longer_list(tmp_path):
    first = solved(people(6, 3), groups=3, group_size=2, sit_out=True)
    ppp.write(first, tmp_path / "plan.json")
    assert ppp.read_result(tmp_path / "plan.json").problem == first.problem
    again = solved(people(9, 3), keep=tmp_path / "plan.json", from_period=2)
    assert (again.problem.groups, again.problem.group_size) == (3, 2)
    fewer = solved(people(9, 3), keep=tmp_path / "plan.json", from_period=2, groups=2)
    assert (fewer.problem.groups, fewer.problem.group_size) == (2, 2)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"groups": 3, "group_size": 2}, "or add --sit-out"),
        ({"groups": 4, "group_size": 2, "sit_out": True}, "the 7 on the list: give --groups 3"),
        ({"take_turns": True, "even_places": True}, "--even-places does not go with --take-turns"),
        ({"groups": 2, "host_apart_by": "house"}, "--host-apart-by needs hosts"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, complaint):
    with pytest.raises(ppp.InputError, match=complaint):
        ppp.solve(people(7, 2, house=tuple("aabbccd")), **options)


def test_those_who_share_a_kitchen_neither_host_at_once_nor_meet():
    houses = tuple(str(n // 3) for n in range(90))
    rules = {"take_turns": True, "host_apart_by": "house", "apart_by": "house"}
    result = solved(people(90, 3, house=houses), method="tabu", **rules)
    turns = [route.index(crew) for crew, route in enumerate(result.schedule, 1)]
    assert all(sorted(turns[n : n + 3]) == [0, 1, 2] for n in range(0, 90, 3))


@pytest.mark.parametrize("form", ["json", "xlsx", "csv"])
def test_breaks_go_round_from_one_event_to_the_next(tmp_path, form):
    had, history = Counter(), []
    for week in range(3):
        result = solved(people(11, 2), group_size=4, sit_out=True, max_meetings=9, history=history)
        for period in range(2):
            had.update({name: row[period] is None for name, row in routes(result).items()})
            assert max(had.values()) - min(had.values()) <= 1
        path = tmp_path / f"week{week}.{form}"
        ppp.write(result, path)
        history = [*history, path] if form == "csv" else [path]


def test_a_newcomer_owes_no_breaks_for_the_events_before():
    rules = {"group_size": 2, "sit_out": True, "max_meetings": 20}
    earlier = solved(people(5, 15), **rules)
    result = solved(people(5, 5, first=2), history=earlier, **rules)
    assert [route.count(None) for route in routes(result).values()] == [1] * 5


def test_a_history_that_was_saved_without_breaks_still_opens(tmp_path):
    rules = {"group_size": 2, "sit_out": True}
    saved = solved(people(7, 1), history=solved(people(7, 1), **rules), **rules).to_dict()
    del saved["history"][0]["breaks"], saved["problem"]["earlier_breaks"]
    (tmp_path / "old.json").write_text(json.dumps(saved))
    result = solved(people(7, 1), history=tmp_path / "old.json", **rules)
    assert (len(result.problem.met), len(result.problem.earlier_breaks)) == (6, 1)


@pytest.mark.parametrize("shape", [{"groups": 4}, {"group_size": 3}])
def test_sides_that_are_kept_apart_are_advised_to_meet_each_other(shape):
    problem = people(7, 4, side=("buyer",) * 4 + ("seller",) * 3)
    result = ppp.solve(problem, meet_all=True, apart_by="side", time_limit=120, **shape)
    (advice,) = (each for each in result.details["suggestions"] if each["kind"] == "meet")
    assert advice["flags"][-2:] == ["--meet", "@side=buyer,@side=seller"]
    assert advice["without"] == ["--meet-all"]
    assert ("--groups" in advice["flags"]) == ("group_size" in shape)


def test_the_sides_are_given_the_periods_that_they_need():
    problem = people(7, 2, side=("buyer",) * 4 + ("seller",) * 3)
    result = ppp.solve(problem, groups=4, meet_all=True, apart_by="side", time_limit=120)
    (advice,) = (each for each in result.details["suggestions"] if each["kind"] == "meet")
    assert advice["flags"] == ["--periods", "4", "--meet", "@side=buyer,@side=seller"]


def test_where_no_number_of_periods_works_the_reason_is_not_for_one_alone():
    problem = people(7, 1, side=("buyer",) * 4 + ("seller",) * 3)
    result = ppp.solve(problem, groups=4, meet_all=True, apart_by="side", min_periods=True)
    assert "No number of periods works" in result.proof.reason
    assert "kept apart" in result.proof.reason
