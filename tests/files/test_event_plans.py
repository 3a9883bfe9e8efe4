"""Groups, breaks and turns, through every format."""

import re
from dataclasses import replace

import openpyxl
import pytest

import cpsat_ppp as ppp

from support.meetings import meetings

NAMES = ["Ann", "Bo", "Cy", "Di", "Ed"]
EVENTS = {
    "groups": ({"groups": 2, "max_meetings": 2}, [[6, 6], [6, 7], [6, 7], [7, 6], [7, 7]]),
    "breaks": ({"group_size": 2, "sit_out": True}, [[6, None], [6, 7], [7, 7], [7, 6], [None, 6]]),
    "turns": ({"take_turns": True, "max_meetings": 2}, [[1, 3], [2, 4], [1, 3], [2, 4], [1, 5]]),
}
SHEETS = ["json", "xlsx", "csv", "tsv"]
FORMATS = [*SHEETS, "txt", "sol"]


def listed(names=NAMES):
    return ppp.Problem(boats=[ppp.Boat(0, 1, name) for name in names], periods=2)


@pytest.fixture(params=EVENTS)
def event(request):
    rules, rows = EVENTS[request.param]
    problem = ppp.amend(listed(), **rules, period_names="Lunch,Tea")
    rows = rows + [[place] * 2 for place in problem.numbers[5:]]
    assert ppp.check(problem, rows) == []
    return rules, ppp.Result(problem=problem, status="feasible", schedule=rows)


@pytest.mark.parametrize("extension", FORMATS)
def test_a_plan_reads_back_and_serves_as_history(event, extension, tmp_path):
    rules, result = event
    ppp.write(result, path := tmp_path / f"plan.{extension}")
    for found in (ppp.read_result(path, listed(), **rules), ppp.read_result(path, result.problem)):
        assert (found.problem, found.schedule) == (result.problem, result.schedule)
    met = sorted(both for both, _, _ in meetings(result.schedule, result.problem.take_turns))
    later = ppp.amend(listed(), groups=1, max_meetings=9, history=[path, result])
    assert sorted([*later.met, *later.met_again]) == met


@pytest.mark.parametrize("extension", ["json", "xlsx"])
def test_a_plan_brings_its_rules_to_a_bare_list_in_any_order(event, extension, tmp_path):
    _, result = event
    ppp.write(result, path := tmp_path / f"plan.{extension}")
    assert ppp.read_result(path).problem == result.problem
    found = ppp.read_result(path, listed(NAMES[::-1]))
    assert found.status == "feasible" and found.problem.event_rules == result.problem.event_rules


def test_nobody_reads_of_boats(event, tmp_path):
    _, result = event
    for extension in ("html", "csv", "xlsx"):
        ppp.write(result, tmp_path / f"plan.{extension}")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    texts = [(tmp_path / name).read_text("utf-8") for name in ("plan.html", "plan.csv")]
    texts += [str([*book[title].values]) for title in ("Schedule", "Rules")]
    unwanted = "boat|crew|aboard|fleet" + "|host" * (not result.problem.take_turns)
    assert not re.findall(unwanted, " ".join(texts), re.IGNORECASE)


def test_groups_go_by_whatever_labels_a_person_gave_them(tmp_path):
    problem = replace(listed(), periods=1, groups=2)
    for one, two in (("Group 1", "group 2"), ("1", "2"), ("Table A", "Table B")):
        cells = zip(NAMES, (two, one, one, two, two), strict=True)
        (path := tmp_path / "a.csv").write_text("Name,Group\n" + "\n".join(map(",".join, cells)))
        assert ppp.read_result(path, problem).schedule == [[7], [6], [6], [7], [7], [6], [7]]
    with pytest.raises(ppp.InputError, match="give the --group-size or --groups"):
        ppp.read_result(path, listed())
    with pytest.raises(ppp.InputError, match="give the --group-size or --groups"):
        ppp.solve(listed(), keep=path, from_period=2)


def test_a_mistyped_group_is_refused(tmp_path):
    rows = zip(NAMES, ("Group 1", "Group 1", "Group 2", "Group 2", "Gruop 2"), strict=True)
    (path := tmp_path / "a.csv").write_text("Name,Period 1\n" + "\n".join(map(",".join, rows)))
    with pytest.raises(ppp.InputError, match="has 'Gruop 2', but the rules make 2 groups"):
        ppp.read_result(path, replace(listed(), groups=2))
