"""An event is stated once, by names, and follows its list through every change."""

import inspect
import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import pytest

import cpsat_ppp as ppp
from cpsat_ppp import rules
from cpsat_ppp.cli.main import run
from cpsat_ppp.request.keywords import OPTIONS, EventOptions, keywords_of
from cpsat_ppp.request.methods import METHODS, MethodName
from cpsat_ppp.restated import stated_event_of
from cpsat_ppp.rules import Apart, Ban, Crew, Meet, MixBy, Pin, Rule, Stay, Together, Violation

HEADER = "Name,Table leader,side,family\n"
ROWS = {
    "Ann": "yes,buyer,",
    "Bo": "no,buyer,Okafor",
    "Cy": ",seller,Okafor",
    "Di": "x,seller,",
    "Ed": "-,,Lund",
    "Flo": ",,",
    "Gus": ",,",
    "Hal": ",,",
    "Ida": ",,",
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def people(rows=ROWS, header=HEADER, periods=2):
    Path("people.csv").write_text(header + "".join(f"{n},{cells}\n" for n, cells in rows.items()))
    return ppp.read("people.csv", periods=periods)


def names(problem, entries):
    return {tuple(problem.label(row) for row in entry) for entry in entries}


def test_every_option_has_a_keyword_and_every_rule_a_class_named_after_its_flag():
    assert set(OPTIONS) <= set(EventOptions.__annotations__)
    assert set(get_args(MethodName)) == set(METHODS)
    for kind in rules.RULES:
        assert kind.__name__ == kind.option.flag.title().replace("-", "")
        assert kind.__name__ in rules.__all__


def test_rules_as_values_are_the_keywords():
    values = [Apart("Ann", "Bo"), Together("Cy", "Di"), Stay("Ed"), Pin("Flo", 1, "Group 2")]
    values += [MixBy("side"), rules.MaxMeetings(2), rules.Absent("Gus", 2)]
    keywords = {"apart": "Ann,Bo", "together": [(3, 4)], "stay": "Ed", "pins": "Flo:1:Group 2"}
    keywords |= {"mix_by": "side", "max_meetings": 2, "absent": [("Gus", 2)]}
    listed = people()
    assert ppp.amend(listed, groups=3, rules=values) == ppp.amend(listed, groups=3, **keywords)


@pytest.mark.parametrize(
    "rule", [Apart(1.5, 2), rules.MaxMeetings("2"), MixBy(3), rules.MeetAll("yes"), Stay(None)]
)
def test_a_rule_with_a_value_of_the_wrong_type_is_refused(rule):
    with pytest.raises(ppp.InputError, match=type(rule).__name__):
        ppp.amend(people(), groups=3, rules=[rule])


def test_one_rule_has_one_verdict_by_every_route():
    six = ppp.Problem(boats=[ppp.Boat(0, 1)] * 6, periods=4, group_size=3)
    direct = ppp.Problem(boats=[ppp.Boat(0, 1)] * 6, periods=4, group_size=3, meet_all=True)
    assert direct == ppp.amend(six, meet_all=True)
    assert ppp.solve(direct).schedule
    assert ppp.solve(six, meet_all=True, max_meetings=1).status == "infeasible"


@pytest.mark.parametrize("switch", ["allow_revisits", "meet_all", "take_turns"])
def test_false_turns_a_switch_off(switch):
    fleet = ppp.Problem(boats=[ppp.Boat(8, 2)] * 6, periods=2)
    switched_on = ppp.amend(fleet, **{switch: True})
    assert switched_on != fleet == ppp.amend(switched_on, **{switch: False})


def test_false_overrules_the_plan_that_is_kept():
    fleet = ppp.read("ppp-m2")
    plan = ppp.solve(fleet, allow_revisits=True)
    assert ppp.solve(fleet, keep=plan, from_period=1).problem.allow_revisits
    assert not ppp.solve(
        fleet, keep=plan, from_period=1, allow_revisits=False
    ).problem.allow_revisits


@pytest.mark.parametrize("function", [ppp.solve, ppp.prove, ppp.amend])
def test_help_lists_every_option_and_a_misspelt_one_gets_a_suggestion(function):
    assert set(EventOptions.__annotations__) <= set(inspect.signature(function).parameters)
    assert all(f"\n{name}: " in function.__doc__ for name in EventOptions.__annotations__)
    with pytest.raises(TypeError, match="'hots'; did you mean 'hosts'"):
        function(ppp.read("ppp-m1"), hots=13)


@pytest.mark.slow
def test_mypy_catches_wrong_keywords():
    pytest.importorskip("mypy")
    right = ["solve(p, hosts=13, method='cp')", "prove(p, hosts=12)", "amend(p, apart=[(1, 2)])"]
    wrong = [
        f"{name}(p, {k})" for name in ("solve", "prove", "amend") for k in ("hots=13", "hosts='x'")
    ]
    wrong += ["solve(p, method='hybird')", "prove(p, method='hybird')"]
    lines = ["import cpsat_ppp as ppp", "p = ppp.read('classic')"]
    Path("use.py").write_text("\n".join([*lines, *(f"ppp.{call}" for call in right + wrong)]))
    mypy = subprocess.run([sys.executable, "-m", "mypy", "use.py"], capture_output=True, text=True)
    errors = [line.split(":") for line in mypy.stdout.splitlines() if ": error:" in line]
    first = len(lines) + len(right) + 1
    assert {int(line) for _, line, *_ in errors} == set(range(first, first + len(wrong)))


# People by a column.


@pytest.mark.parametrize(
    ("keyword", "text", "expected"),
    [
        ("stay", "@Table leader", {("Ann",), ("Di",)}),
        ("meet", "Ed,@table LEADER", {("Ann", "Ed"), ("Di", "Ed")}),
        ("meet", "Ann,@Table leader", {("Ann", "Di")}),
        ("meet", "@side=buyer,@side=seller", {(b, s) for b in ("Ann", "Bo") for s in ("Cy", "Di")}),
        ("apart", "@side=buyer,@side=buyer", {("Ann", "Bo")}),
        ("together", "@family=Okafor", {("Bo", "Cy")}),
        ("together", "@family=Lund,Flo", {("Ed", "Flo")}),
    ],
)
def test_a_selection_stands_for_its_rows(keyword, text, expected):
    problem = ppp.amend(people(), groups=3, **{keyword: text})
    assert names(problem, getattr(problem, keyword)) == expected


def test_a_row_with_that_very_name_wins():
    problem = ppp.amend(people(ROWS | {"@side": ",,"}), groups=3, stay="@side")
    assert names(problem, problem.stay) == {("@side",)}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--stay", "@side=broker"], "selects nobody: 'side' has 'buyer' and 'seller'"),
        (["--stay", "@rank"], "there is no column 'rank'"),
        (["--together", "@family=Lund"], "needs two or more, and selects only Ed"),
        (["--meet", "Ed,@family=Lund"], "selects nobody whom the rule could be about"),
    ],
)
def test_a_selection_of_nobody_is_an_error(flags, message, capsys):
    people()
    assert run(["solve", "people.csv", "--periods", "2", "--groups", "3", *flags]) == 2
    assert message in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_selection_follows_each_new_version_of_the_list(kind):
    plan = ppp.solve(people(), groups=3, stay="@Table leader", apart=[(5, 6)], max_meetings=2)
    ppp.write(plan, f"first.{kind}")
    changed = {"Jo": "yes,,"} | ROWS | {"Di": ",seller,"}
    second = ppp.solve(people(changed), keep=f"first.{kind}", from_period=1)
    assert names(second.problem, second.problem.stay) == {("Jo",), ("Ann",)}
    assert names(second.problem, second.problem.apart) == {("Ed", "Flo")}

    ppp.write(second, f"second.{kind}")
    no_column = people({"Kim": ",,"} | changed, HEADER.replace("Table leader", "other"))
    third = ppp.solve(no_column, keep=f"second.{kind}", from_period=1)
    assert names(third.problem, third.problem.stay) == {("Jo",), ("Ann",)}
    assert any("no column 'Table leader'" in note and "Kim" in note for note in third.notes)

    fourth = ppp.solve(people(), keep=third, from_period=1)
    assert names(fourth.problem, fourth.problem.stay) == {("Ann",), ("Di",)}


# What is saved.


def test_the_result_saves_the_event_by_names():
    plan = ppp.solve(people(), groups=3, stay="@Table leader", apart=[(5, 6)], title="Fair")
    assert plan.to_dict()["event"] == {
        "periods": 2,
        "groups": 3,
        "rules": [
            {"rule": "stay", "crew": "@Table leader"},
            {"rule": "apart", "a": "Ed", "b": "Flo"},
        ],
        "presentation": {"title": "Fair"},
    }
    ppp.write(plan, "plan.json")
    assert ppp.read_result("plan.json").to_dict()["event"] == plan.to_dict()["event"]


def test_the_saved_event_resolves_to_the_problem_even_after_an_edit():
    listed = people()
    asked = ppp.amend(listed, groups=3, rules=[Meet("@side=buyer", "Ed"), MixBy("side")])
    for problem in (asked, replace(asked, meet=asked.meet[:1], bans=[(1, 2, 10)])):
        assert ppp.amend(listed, **keywords_of(stated_event_of(problem))) == problem


def test_what_no_longer_fits_is_dropped_with_one_note():
    given = [
        Apart("Ann", "Bo"),
        Meet("Bo", "Ed"),
        Ban("Bo", 2, "Group 1"),
        Together("Bo", "Ed", "Flo"),
    ]
    plan = ppp.solve(people(), groups=3, max_meetings=2, rules=given)
    later = ppp.solve(
        people({n: c for n, c in ROWS.items() if n != "Bo"}), keep=plan, from_period=1
    )
    assert names(later.problem, later.problem.together) == {("Ed", "Flo")}
    (note,) = (note for note in later.notes if "can no longer hold" in note)
    assert "--apart Ann,Bo" in note and "--meet Bo,Ed" in note and "--ban 'Bo:2:Group 1'" in note


@dataclass(frozen=True)
class NotInTheFirstGroup(Rule):
    crew: Crew

    def violations(self, schedule):
        first = min(schedule.event.host_set)
        for period in schedule.periods:
            if schedule.at(self.crew, period) == first:
                yield Violation("not-first", "in the first group", (self.crew,), first, (period,))

    def primitives(self, event):
        for period in event.open_periods:
            yield from Ban(self.crew, period, min(event.host_set)).primitives(event)


def test_a_rule_of_ones_own_is_saved_and_follows_its_row():
    plan = ppp.solve(people(), groups=3, max_meetings=2, rules=[NotInTheFirstGroup("Cy")])
    assert 10 not in plan.schedule[2]
    ppp.write(plan, "plan.json")
    assert ppp.read_result("plan.json").problem == plan.problem
    later = ppp.solve(people({"Jo": ",,"} | ROWS), keep="plan.json", from_period=1)
    assert later.problem.more_rules == (NotInTheFirstGroup(4),) and 11 not in later.schedule[3]


def test_without_its_class_a_rule_is_said_to_be_unchecked(capsys):
    document = ppp.solve(people(), groups=3, rules=[NotInTheFirstGroup("Cy")]).to_dict()
    Path("plan.json").write_text(json.dumps(document).replace("NotInTheFirstGroup", "Elsewhere"))
    assert run(["check", "plan.json"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert said.startswith("Valid as far as it could be checked")
    assert "the rule Elsewhere(crew=3) could not be checked" in said
    opened = ppp.read_result("plan.json")
    assert opened.to_dict()["problem"]["more_rules"][0]["rule"] == "Elsewhere"
    again = ppp.solve(opened.problem)
    assert again.problem.more_rules == () and any("left out" in note for note in again.notes)
