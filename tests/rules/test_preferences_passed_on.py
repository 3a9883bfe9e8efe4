"""Preferences as they are stated, saved, and passed on to a re-plan."""

import json
from dataclasses import dataclass

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.planning import aims
from cpsat_ppp.rules import (
    Ban,
    Crew,
    Crews,
    History,
    Host,
    MixBy,
    Period,
    Prefer,
    Rule,
    Together,
)

QUICK = {"workers": 1, "time_limit": 20, "suggest": False}
NAMES = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]


def people(names=NAMES, periods=2):
    return ppp.read([{"name": name} for name in names], periods=periods)


def labels(result):
    return [entry["label"] for entry in result.scorecard if entry["aim"].startswith("prefer")]


@dataclass(frozen=True)
class NotFirst(Rule):
    crew: Crew
    host: Host

    def violations(self, schedule):
        return Ban(self.crew, 1, self.host).violations(schedule)

    def primitives(self, event):
        return Ban(self.crew, 1, self.host).primitives(event)


@dataclass(frozen=True)
class Seats(Rule):
    crews: Crews
    by_period: dict[Period, int]


def saved_without_its_class(tmp_path, rule):
    path = tmp_path / "plan.json"
    ppp.write(ppp.solve(people(), groups=3, rules=[rule], **QUICK), path)
    path.write_text(path.read_text().replace("NotFirst", "Elsewhere"))
    return path


@pytest.mark.parametrize("listed", [None, people(), people(NAMES[::-1])])
def test_a_preference_without_its_class_is_not_called_kept(tmp_path, listed):
    path = saved_without_its_class(tmp_path, Prefer(NotFirst("Ann", "Group 1")))
    result = ppp.read_result(path, listed)
    assert not labels(result)
    assert any("Prefer(Elsewhere(" in n and "could not be checked" in n for n in result.notes)


@pytest.mark.parametrize("wrap", [Prefer, lambda rule: rule])
def test_a_rule_that_a_replan_leaves_out_is_not_listed_as_kept(tmp_path, wrap):
    path = saved_without_its_class(tmp_path, wrap(NotFirst("Ann", "Group 1")))
    result = ppp.solve(people(), keep=path, from_period=1, **QUICK)
    (note,) = (note for note in result.notes if "Elsewhere" in note)
    assert result.schedule and note.startswith("left out")


@pytest.mark.parametrize("names", [NAMES, NAMES[::-1]])
@pytest.mark.parametrize("wrap", [Prefer, lambda rule: rule])
def test_a_rule_saved_without_its_class_comes_back_unless_rows_have_moved(tmp_path, wrap, names):
    path = saved_without_its_class(tmp_path, wrap(NotFirst("Ann", "Group 1")))
    ppp.write(ppp.read_result(path, people(names)), path)
    path.write_text(path.read_text().replace("Elsewhere", "NotFirst"))
    result = ppp.read_result(path)
    crews = [crew for rule in result.problem.more_rules for crew in rule.pieces("crew")]
    assert crews == ([1] if names == NAMES else [])
    assert any("could not be checked" in note for note in result.notes) == (names != NAMES)


def test_two_preferred_histories_with_one_name_both_count(tmp_path):
    paths = [tmp_path / year / "plan.json" for year in ("first", "second")]
    for path, partner in zip(paths, ("Bo", "Cy"), strict=True):
        path.parent.mkdir()
        ppp.write(ppp.solve(people(periods=1), groups=3, meet=[("Ann", partner)], **QUICK), path)
    first, second = (json.loads(path.read_text())["schedule"] for path in paths)
    event = ppp.amend(people(periods=1), groups=3, prefer=[History(path) for path in paths])
    for rank, rows in enumerate((first, second)):
        figures = [entry["value"] for entry in ppp.read_result(rows, event).scorecard]
        assert figures[rank] == 3 > figures[1 - rank]


def test_first_stays_with_its_preference_when_another_goes():
    wanted = ["meet=Ann,Bo", "meet=Cy,Di", "meet=Ed,Flo"]
    plan = ppp.solve(people(), groups=3, prefer=wanted, first="prefer_2", **QUICK)
    assert labels(plan) == [wanted[1], wanted[0], wanted[2]]
    again = ppp.solve(people(["Zed", *NAMES[1:]]), keep=plan, from_period=1, **QUICK)
    assert labels(again) == wanted[1:]


def test_preferences_given_again_have_their_new_ranks():
    wanted = ["meet=Ann,Bo", "meet=@name=Cy,Di", "meet=Ed,Flo"]
    plan = ppp.solve(people(), groups=3, prefer=wanted, **QUICK)
    again = ppp.solve(people(), keep=plan, from_period=1, prefer=wanted[:0:-1], **QUICK)
    assert labels(again) == wanted[::-1]
    assert not any("dropped" in note for note in again.notes)


@pytest.mark.parametrize(
    "prefer",
    [
        "mix-by=Party",
        "Mix_By=Party",
        MixBy("Party"),
        [Prefer(MixBy("Party"))],
        Together("@Party=1"),
    ],
)
def test_a_column_that_a_preference_names_is_no_size(prefer):
    listed = ppp.read([{"name": n, "Party": i % 3 + 1} for i, n in enumerate(NAMES)], periods=2)
    assert {boat.crew for boat in ppp.amend(listed, groups=3, prefer=prefer).boats[:6]} == {1}


def test_selecting_by_name_does_not_make_another_column_the_names():
    listed = ppp.read([{"name": n, "team": "AB"[i % 2]} for i, n in enumerate(NAMES)], periods=2)
    problem = ppp.amend(listed, groups=3, meet="@name=Ann,Bo")
    assert [boat.name for boat in problem.boats[:6]] == NAMES


@pytest.mark.parametrize(
    "options",
    [
        lambda: {"rules": [Prefer("meet-all")]},
        lambda: {"rules": [Prefer([MixBy("team")])]},
        lambda: {"prefer": MixBy(3)},
        lambda: {"rules": [Seats(["Ann"], [4])]},
        lambda: {"prefer": [Seats(["Ann"], 4)]},
    ],
)
@pytest.mark.parametrize("listed", [people(), ppp.read("pp1")])
def test_a_wrong_type_inside_a_rule_is_an_input_error(listed, options):
    with pytest.raises(ppp.InputError, match=r"takes rules|must be text|annotated type"):
        ppp.amend(listed, **options())


def test_a_preferred_rule_of_ones_own_prints_as_it_was_written():
    assert str(Prefer(NotFirst("Ann", 1))) == "Prefer(NotFirst(crew='Ann', host=1))"


def test_the_steppers_finish_says_which_preferences_are_kept():
    stepper = ppp.Stepper(people(), groups=3, prefer=["meet=Ann,Bo", "apart=Ann,Bo"])
    assert [entry["value"] for entry in stepper.finish().scorecard] == [0, 1]


def test_preferences_that_can_all_be_kept_need_no_annealing(monkeypatch):
    """On a large event, annealing has too little time for each of many preferences."""
    monkeypatch.setattr(aims.Plan, "anneal", lambda *_: None)
    searches = []
    search = aims.any_schedule
    monkeypatch.setattr(aims, "any_schedule", lambda *a: searches.append(a) or search(*a))
    wanted = [f"meet=P{n},P{99 - 3 * n}" for n in range(8)]
    listed = people([f"P{n}" for n in range(100)])
    result = ppp.solve(listed, group_size=4, prefer=wanted, **QUICK)
    assert [entry["value"] for entry in result.scorecard] == [0] * 8
    assert len(searches) == 1
