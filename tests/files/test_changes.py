"""A card has changed if its owner must act differently, since the plan that people hold."""

from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run

ROWS = {
    "Ash": "6,2,1 High St,",
    "Birch": "6,2,2 High St,",
    "Cedar": "6,2,3 High St,",
    "Dove": "0,2,,vegan",
    "Egret": "0,2,,",
    "Finch": "0,2,,",
}
SCHEDULE = [[1, 1], [2, 2], [3, 3], [1, 2], [2, 3], [3, 1]]
SHOWN = {"tell_guests": "address", "tell_hosts": "diet", "start": "19:00", "minutes": 30}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fleet(header="address,diet", **changed):
    rows = {name: cells for name, cells in (ROWS | changed).items() if cells}
    lines = [f"name,capacity,crew,{header}", *(f"{name},{cells}" for name, cells in rows.items())]
    Path("fleet.csv").write_text("\n".join(lines))
    return ppp.read("fleet.csv", periods=2)


@pytest.fixture
def held():
    return ppp.read_result(SCHEDULE, fleet(), **SHOWN)


def news(result):
    return {
        result.problem.label(card["boat"]): {
            (each["what"], each["period"]) for each in card["news"]
        }
        for card in result.details["changes"]["cards"]
    }


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({}, {}),
        ({"Ash": "6,2,9 Low St,"}, {"Dove": {("address", 1)}, "Finch": {("address", 2)}}),
        ({"Ash": "7,2,1  high st,fish"}, {}),
        ({"Egret": "0,2,,nuts"}, {"Birch": {("needs", 1)}, "Cedar": {("needs", 2)}}),
        ({"Egret": "0,3,,"}, {"Birch": {("guests", 1)}, "Cedar": {("guests", 2)}}),
        ({"Egret": None}, {"Birch": {("guests", 1)}, "Cedar": {("guests", 2)}}),
    ],
)
def test_what_a_new_list_changes(held, changed, expected):
    result = ppp.solve(fleet(**changed), keep=held, from_period=1)
    assert news(result) == expected
    assert result.details["changes"]["left"] == [name for name in changed if not changed[name]]


def test_a_renamed_column_is_still_compared(held):
    listed = fleet("address,allergies", Dove="0,2,,nuts")
    result = ppp.read_result(SCHEDULE, listed, since=held, **SHOWN | {"tell_hosts": "allergies"})
    assert news(result) == {"Ash": {("needs", 1)}, "Birch": {("needs", 2)}}


def test_new_times_change_only_the_periods_to_come(held):
    result = ppp.solve(fleet(), keep=held, from_period=2, minutes=45)
    assert news(result) == {name: {("time", 2)} for name in ROWS}


def test_new_company_is_no_change(held):
    result = ppp.solve(fleet(Gull="0,2,,"), keep=held, from_period=2)
    host = result.problem.label(result.schedule[6][1])
    assert news(result) == {"Gull": {("card", None)}, host: {("guests", 2)}}


def test_changes_add_up_until_the_plan_is_handed_out(held):
    ppp.write(held, "first.json")
    second = ppp.solve(fleet(), keep="first.json", from_period=1, bans="Dove:2:Birch")
    assert ("place", 2) in news(second)["Dove"]
    ppp.write(second, "second.json")
    assert ppp.read_result("second.json").details["changes"] == second.details["changes"]

    without_egret = fleet(Egret=None)
    assert "Dove" not in news(ppp.solve(without_egret, keep="second.json", from_period=1))
    third = ppp.solve(without_egret, keep="second.json", from_period=1, since="first.json")
    assert ("place", 2) in news(third)["Dove"] and third.details["changes"]["left"] == ["Egret"]


def test_the_search_goes_back_to_the_plan_that_people_hold(held):
    other = ppp.read_result([*SCHEDULE[:3], *(row[::-1] for row in SCHEDULE[3:])], fleet())
    assert ppp.solve(fleet(), keep=other, from_period=1, since=held).schedule == SCHEDULE


def test_the_commands_take_since(held, capsys):
    ppp.write(held, "first.json")
    ppp.write(ppp.solve(fleet(Egret=None), keep=held, from_period=1), "second.json")
    assert run(["report", "second.json", "--since", "first.json", "-o", "plan.html"]) == 0
    said = " ".join(capsys.readouterr().err.split())
    assert "2 cards have changed, for Birch and Cedar. No longer taking part: Egret." in said
    assert run(["solve", "fleet.csv", "--periods", "2", "--since", "first.json"]) == 2
    assert "--since goes with --keep" in capsys.readouterr().err


def test_a_crew_that_is_made_a_host_is_named_first():
    listed = fleet(Dove="6,2,,")
    held = ppp.read_result(SCHEDULE, listed)
    result = ppp.solve(
        fleet(Dove="6,2,,", Ash=None, Egret="0,4,,", Finch="0,4,,"), keep=held, from_period=1
    )
    assert result.details["changes"]["cautions"] == ["Dove must now host, and did not before."]
