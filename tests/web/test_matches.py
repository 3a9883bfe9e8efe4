"""The kind of event in which sides play each other, and the other options for fair plans."""

import json

import pytest

pytestmark = pytest.mark.usefixtures("compiled")


def solved(client):
    client.do("add", name="time_limit", parts=["3"])
    page = client.do("solve")
    return page, client.plan()["problem"]


def test_the_example_of_doubles_is_planned_and_opens_again(client):
    assert "Players a side" in client.do("example", name="club.csv")
    page, problem = solved(client)
    assert (problem["versus"], problem["courts"], problem["group_size"]) == (True, 3, 2)
    assert "The plan is ready: 3 courts for 5 periods" in page
    assert "Court 3 away" in page and "any two face each other" in page
    client.planner.open("plan.json", json.dumps(client.plan()).encode())
    assert client.planner.work.kind == "courts"
    assert client.plan()["problem"] == problem


def test_the_courts_rest_while_the_event_is_of_groups(client):
    client.do("example", name="club.csv")
    client.do("add", name="even_places", parts=[])
    assert "rests in this kind of event" in client.do("kind", value="groups")
    client.do("set", name="periods", value="2")
    assert "versus" not in solved(client)[1]
    client.do("kind", value="courts")
    assert solved(client)[1]["courts"] == 3


def test_too_many_courts_are_a_fault_of_the_form(client):
    client.do("example", name="club.csv")
    assert "4 courts need 16 players" in client.do("set", name="courts", value="4")


def test_with_breaks_the_form_takes_a_number_of_groups_and_their_size(client):
    client.do("example", name="staff.csv")
    client.do("add", name="sit_out", parts=[])
    client.do("set", name="groups", value="5")
    problem = solved(client)[1]
    assert (problem["groups"], problem["group_size"]) == (5, 4)


def test_a_late_player_is_refused_and_one_who_leaves_changes_the_others_cards(client):
    client.do("example", name="club.csv")
    page, _ = solved(client)
    assert "Late: back after" not in page
    client.send("/download/plan.html")
    page = client.do("replan", first="2", changes={"1": "3"}, new=[])
    assert "cannot be late where groups are kept full" in page
    page = client.do("replan", first="2", changes={"1": "gone"}, new=[])
    assert "another partner or opponent" in page and "other guests" not in page
