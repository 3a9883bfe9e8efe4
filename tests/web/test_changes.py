"""The second and third steps: a new list, another rule, and changes once the cards are out."""

import base64
import html
import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.rules import Apart, First, MixBy, Prefer, Rule, Stay

from support import DATA, ROOT, needs_data

pytestmark = pytest.mark.usefixtures("compiled")

EXAMPLES = ROOT / "examples"
TEAMS = "name,capacity,crew,address,diet\n" + "".join(
    f"Team {letter},8,2,{number} Elm Street,{'vegan' * (number == 1)}\n"
    for number, letter in enumerate("ABCDEFGHIJKL", 1)
)


def upload(client, content, name="list.csv"):
    if isinstance(content, Path):
        name, content = content.name, content.read_bytes()
    data = content.encode() if isinstance(content, str) else content
    return client.do("upload", file={"name": name, "data": base64.b64encode(data).decode()})


def sample(client, name):
    return upload(client, DATA / "changes" / name)


def says(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def names(client):
    return [boat.name for boat in client.planner.work.listed.boats]


def marked(client):
    return {card["boat"] for card in client.plan().get("changes", {}).get("cards", ())}


def dinner(client):
    upload(client, TEAMS)
    client.do("kind", value="homes")
    client.do("tick", name="tell_guests", column="address", value=True)
    client.do("tick", name="tell_hosts", column="diet", value=True)
    client.do("solve")
    return client.plan()["schedule"]


# The plan that people hold.


def test_marks_outlast_a_second_change_and_solve(client):
    client.do("example", name="rally.csv")
    client.do("solve")
    before = client.plan()["schedule"]
    must_move = {crew for crew, row in enumerate(before, 1) if 2 in row[1:]} - {2, 14}
    client.do("replan", first="2", changes={"Blue Lantern": "gone"}, new=[])
    page = client.do("replan", first="2", changes={"Rubber Duck": "gone"}, new=[])
    assert "nobody has to move" not in page and "before the first change" in page
    assert must_move and must_move <= marked(client)
    client.do("solve")
    assert must_move <= marked(client) and client.plan()["changes"]["from_period"] == 2
    assert json.loads(client.send("/download/old-plan.json")[2])["schedule"] == before


def test_each_download_of_one_plan_has_the_same_marks_until_it_is_handed_out(client):
    dinner(client)
    client.send("/download/plan.html")
    client.do("replan", first="1", changes={"Team C": "gone"}, new=[])
    changed = marked(client)
    client.send("/download/cards.zip")
    assert changed and marked(client) == changed
    assert "No card has changed" in client.do("stop")
    client.do("hand_out")
    assert marked(client) == set()


def test_no_undo_takes_back_a_download(client):
    dinner(client)
    client.do("replan", first="1", changes={"Team C": "gone"}, new=[])
    client.send("/download/plan.html")
    client.do("undo")
    assert 3 in marked(client)


def test_a_draft_is_solved_afresh_and_has_no_marks(client):
    dinner(client)
    client.do("set", name="seed", value="7")
    client.do("add", name="apart", parts=["Team A", "Team B"])
    client.do("solve")
    assert "changes" not in client.plan()


def test_the_command_of_a_re_plan_runs_on_the_downloads(client, tmp_path, monkeypatch):
    dinner(client)
    page = client.do("replan", first="2", changes={"Team C": "gone", "Team D": "2"}, new=[])
    assert f"{len(client.plan()['hosts'])} homes for 2 remaining periods" in page
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(TEAMS)
    Path("old-plan.json").write_bytes(client.send("/download/old-plan.json")[2])
    words = shlex.split(html.unescape(page.partition("<pre>")[2].partition("</pre>")[0]))
    assert client.plan()["schedule"] and run([*words[1:], "-o", "new.json"]) == 0
    assert json.loads(Path("new.json").read_text())["changes"]["left"] == ["Team C"]


def test_a_cancellation_that_only_leaves_a_group_small_breaks_no_rule(client):
    people = [f"P{n}" for n in range(16)]
    client.do("paste", text="\n".join(["name", *people]))
    client.do("solve")
    client.do("hand_out")
    rows = client.plan()["schedule"]
    other = next(n for n in range(1, 16) if rows[n][0] == rows[0][0])
    page = client.do("paste", text="\n".join(["name", *people[1:other], *people[other + 1 :]]))
    assert 'id="broken"' not in page and "even sizes and an even mix give way" in page
    assert client.plan()["schedule"] and marked(client) == set()


def test_a_new_address_and_a_new_diet_mark_the_cards_that_tell_of_them(client):
    rows = dinner(client)
    upload(client, TEAMS.replace(",2 Elm", ",2 Oak").replace("5 Elm Street,", "5 Elm Street,nuts"))
    guests = {crew for crew, row in enumerate(rows, 1) if 2 in row} - {2}
    assert marked(client) == guests | set(rows[4]) - {5}


def test_all_the_changes_of_the_day_go_in_one_step(client):
    client.do("example", name="staff.csv")
    client.do("solve")
    before, first, second = client.plan()["schedule"], *names(client)[:2]
    new = [{"name": "Zoe", "people": "", "cells": {}}, {"name": "", "people": "", "cells": {}}]
    client.do("replan", first="2", changes={first: "gone", second: "3"}, new=new)
    rows = client.plan()["schedule"]
    assert rows[0][1:] == rows[1][1:] == [None, None] and names(client)[-1] == "Zoe"
    assert [bool(host) for host in rows[len(names(client)) - 1]] == [False, True, True]
    assert client.plan()["problem"]["largest_group"] == 4
    client.do("undo")
    assert client.plan()["schedule"] == before


def test_those_who_came_and_went_are_matched_to_a_later_list(client):
    dinner(client)
    client.do("replan", first="1", changes={"Team C": "gone"}, new=[{"name": "Team Z"}])
    later = re.sub("Team C.*\n", "", TEAMS) + "Team Z,2,1,,\n"
    assert 'class="fault"' not in upload(client, later)
    assert names(client).count("Team Z") == 1 and "Team C" not in names(client)


# What the planner never loses.


@needs_data
def test_a_tick_does_not_go_by_its_line(client):
    sample(client, "twice.csv")
    client.do("row", row="3", value=False)
    assert "no longer on the list" in sample(client, "twice-mended.csv")
    assert len(names(client)) == 11


@needs_data
@pytest.mark.parametrize("edit", [("", ""), (",6,vegan", ",,vegan"), ("Ivo Smith", "Ivy Brown")])
def test_a_new_version_keeps_the_event_even_with_open_questions(client, edit):
    sample(client, "form.csv")
    client.do("row", row="Ivo Smith & Jo Jones", value=False)
    client.do("kind", value="homes")
    client.do("set", name="title", value="Supper")
    client.do("add", name="apart", parts=names(client)[1:3])
    client.do("solve")
    before = client.planner.work
    upload(client, (DATA / "changes" / "form-later.csv").read_text().replace(*edit))
    after = client.planner.work
    assert (after.stated, after.kind, after.plan) == (before.stated, "homes", before.plan)
    client.do("undo")
    assert client.planner.work is before


@needs_data
def test_a_tick_and_a_rule_follow_a_row_whose_name_changes(client):
    sample(client, "form.csv")
    client.do("row", row="Ivo Smith & Jo Jones", value=False)
    client.do("add", name="apart", parts=names(client)[:2])
    assert "fault-list" not in client.do("role", column="Cook 2", value="ignore")
    client.do("role", column="Cook 1", value="member")
    client.do("role", column="Cook 2", value="member")
    client.do("role", column="Address", value="name")
    assert "7 Elm Street, Leeds" not in names(client) and len(names(client)) == 10
    apart = Apart("3 Elm Street, Leeds", "4 Elm Street, Leeds")
    assert client.planner.work.stated.rules == (apart,)


@needs_data
def test_a_rule_follows_a_boat_without_a_name(client):
    sample(client, "no-names.csv")
    client.do("add", name="require", parts=[["10"]])
    client.do("row", row="3", value=False)
    assert client.planner.work.asked().required == {9}


@needs_data
def test_groups_need_no_rule_for_those_who_must_host(client):
    sample(client, "must-host.csv")
    client.do("kind", value="groups")
    client.do("row", row="Ship B", value=False)
    assert client.planner.work.fault is None and client.planner.work.stated.rules == ()


@needs_data
def test_the_page_shows_what_the_command_says_of_a_workbook(client):
    page = says(sample(client, "struck.xlsx"))
    for table in client.planner.work.source.reading().tables:
        assert all(remark.text in page for column in table.columns for remark in column.remarks)
    assert "Heron: (struck through)" in page and "Late entries : not read" in page
    assert "Quail" in page


def test_a_list_that_shares_only_some_rows_is_asked_about(client):
    dinner(client)
    other = "".join(TEAMS.splitlines(keepends=True)[:5]) + "Ann,8,2,,\nBo,8,2,,\nCy,8,2,,\n"
    assert "a new version of this list?" in upload(client, other) and len(names(client)) == 12
    client.do("decide", is_new_version=True)
    assert len(names(client)) == 7 and client.planner.work.kind == "homes"


@pytest.mark.parametrize("saved_as", ["plan.json", "plan.xlsx"])
def test_an_opened_plan_gives_its_rules_and_its_reading_to_its_list(client, saved_as):
    upload(client, TEAMS)
    client.do("row", row="Team L", value=False)
    client.do("add", name="apart", parts=["Team A", "Team B"])
    client.do("add", name="mix_by", parts=["diet"])
    client.do("solve")
    assert "Keep two apart Team A, Team B" in says(
        upload(client, client.send(f"/download/{saved_as}")[2], saved_as)
    )
    assert client.plan()["status"] == "optimal"
    upload(client, TEAMS.replace("Team A", "Team Z,2,2,,\nTeam A"))
    assert client.planner.work.asked().apart == {(2, 3)} and "Team L" not in names(client)
    assert "The plan is ready" in client.do("repair")


def test_an_opened_plan_keeps_its_earlier_events(client, tmp_path):
    people = ppp.read(EXAMPLES / "staff.csv", 2)
    result = ppp.solve(people, group_size=4, history=EXAMPLES / "last-groups.csv")
    ppp.write(result, tmp_path / "plan.json")
    assert "as in the saved plan" in upload(client, tmp_path / "plan.json")
    upload(client, EXAMPLES / "staff.csv")
    assert client.planner.work.asked().met == result.problem.met != frozenset()


def test_a_column_that_has_gone_is_asked_about(client):
    dinner(client)
    assert "no longer has" not in upload(client, TEAMS.replace("diet", "Diet"))
    assert client.planner.work.stated.presentation["tell_hosts"] == ["Diet"]
    assert "Use “ allergies ”" in says(upload(client, TEAMS.replace("diet", "allergies")))
    assert "needs an answer first" in client.do("solve")
    client.do("rename", column="Diet", value="allergies")
    assert list(client.plan()["presentation"]["tell_hosts"]) == ["allergies"]
    client.do("undo")
    client.do("rename", column="Diet", value="")
    assert "tell_hosts" not in client.plan()["presentation"]


def test_rules_rest_under_another_kind_and_come_back_with_the_plan(client):
    client.do("example", name="rally.csv")
    client.do("add", name="require", parts=[["Blue Lantern"]])
    client.do("add", name="pins", parts=["Halcyon", "1", "Blue Lantern"])
    client.do("solve")
    before = client.plan()
    assert client.do("kind", value="groups").count("rests") == 2
    assert "how many people are in a group" in client.do("set", name="group_size", value="")
    assert "how many people are in a group" in client.do("solve")
    client.do("kind", value="rally")
    assert all(client.plan()[key] == before[key] for key in ("schedule", "problem", "status"))


def test_a_rule_is_refused_for_its_own_fault(client):
    client.do("example", name="staff.csv")
    client.do("set", name="start", value="19:00")
    client.do("choose", value="apart")
    page = client.do("add", name="apart", parts=["Amara", "Amara"])
    assert "two different" in page.partition('id="fault-rule"')[2][:200]
    assert client.planner.work.stated.rules == ()


# The board.


def test_repair_counts_what_it_changed_in_the_periods_that_are_planned(client):
    client.do("example", name="pp2")
    client.do("next")
    client.do("next")
    client.do("move", crew=20, period=2, host=client.plan()["partial"][19][0])
    before = client.plan()["partial"]
    page = client.do("repair")
    rows = zip(before, client.plan()["partial"], strict=True)
    changes = sum(a != b for old, new in rows for a, b in zip(old, new, strict=True))
    assert changes and f"Repaired with {changes} change" in page and "Crew 20, Period 1" in page


@pytest.mark.parametrize("action", ["next", "finish"])
def test_a_new_rule_keeps_the_periods_that_are_planned(client, action):
    client.do("example", name="rally.csv")
    client.do("next")
    before = client.plan()["partial"]
    assert "is broken" in client.do(
        "add", name="bans", parts=["Rubber Duck", "1", str(before[13][0])]
    )
    assert client.plan()["partial"] == before
    assert "Rubber Duck, Period 1" in client.do(action)
    rows = client.plan().get("partial") or client.plan()["schedule"]
    assert sum(old[0] == new[0] for old, new in zip(before, rows, strict=True)) > len(rows) / 2


def test_repair_allows_repeats_where_the_event_does(client):
    client.do("paste", text="name\nAda\nBo\nCy\nDi\nEd\nFlo\nGus\nHal")
    client.do("add", name="best_effort", parts=[])
    client.do("solve")
    client.do("move", crew=1, period=1, host=19 - client.plan()["schedule"][0][0])
    assert "Repaired with" in client.do("repair") and client.plan()["status"] == "best_effort"
    client.do("reopen", period=3)
    assert "The nearest plan has" in client.do("next")


def test_next_period_meets_the_wishes(client):
    courses = ["Starter", "Main", "Dessert"]
    rows = (f"Team {n},8,2,{courses[n % 3]}\n" for n in range(12))
    upload(client, "name,capacity,crew,wish\n" + "".join(rows))
    client.do("kind", value="homes")
    client.do("set", name="period_names", value=", ".join(courses))
    client.do("add", name="wish_by", parts=["wish"])
    for _ in courses:
        client.do("next")
    rows = client.plan()["schedule"]
    assert all(row[n % 3] == n + 1 for n, row in enumerate(rows))


def test_a_broken_board_keeps_its_map_and_scorecard_and_is_downloaded_with_a_caution(client):
    upload(
        client, "name,capacity,crew,x,y\n" + "".join(f"T{n},8,2,{n},{n % 4}\n" for n in range(9))
    )
    client.do("kind", value="homes")
    assert 'id="map"' in client.do("solve")
    client.do("add", name="short_walks", parts=[])
    rows = client.plan()["schedule"]
    guests = [crew for crew, row in enumerate(rows, 1) if row[0] != crew]
    other = next(crew for crew in guests if rows[crew - 1][0] != rows[guests[0] - 1][0])
    page = client.do("swap", crew=guests[0], period=1, other=other)
    assert 'id="broken"' in page and 'id="map"' in page and "Walk" in says(page)
    assert "It has a plan that breaks" in page and "plan.html" in page


def test_the_messages_of_a_broken_plan_come_with_a_caution(client):
    dinner(client)
    assert "before you send any" not in client.do("set", name="email", value="address")
    assert "before you send any" in upload(client, re.sub("Team C.*\n", "", TEAMS))
    assert "before you send any" not in client.do("repair")


def test_positions_under_other_headings_are_pointed_to_by_their_menus(client):
    rows = "".join(f"T{n},8,2,53.25{n},10.41{n}\n" for n in range(9))
    upload(client, "name,capacity,crew,Nord,Ost\n" + rows)
    client.do("choose", value="short_walks")
    page = says(client.do("add", name="short_walks", parts=[]))
    assert "choose “Latitude” for “Nord” and “Longitude” for “Ost” in the menus" in page


def test_no_certificate_is_offered_where_none_can_be_made(client):
    client.do("example", name="rally.csv")
    client.do("add", name="together", parts=[["Halcyon", "Rubber Duck"]])
    page = client.do("solve")
    assert client.plan()["status"] == "optimal" and "certificate.json" not in page
    assert "There is no certificate: “Keep together”" in page


def test_stop_keeps_a_better_board(client, monkeypatch):
    client.do("example", name="rally.csv")
    client.do("solve")
    before = client.plan()

    def worse(problem, **options):
        result = ppp.solve(problem, **options, hosts=len(before["hosts"]) + 1)
        return ppp.Result(**vars(result) | {"interrupted": True})

    monkeypatch.setattr("cpsat_ppp.web.searches.solve", worse)
    assert "nothing better" in client.do("solve")
    assert client.plan()["schedule"] == before["schedule"]


# Selections, preferences and rules of one's own.


def test_a_selection_follows_the_list(client):
    text = "name,leader,team\n" + "".join(f"P{n},{'x' * (n < 2)},{'ab'[n % 2]}\n" for n in range(9))
    upload(client, text)
    page = says(client.do("choose", value="stay"))
    assert "Everyone marked under “leader”" in page and "Everyone with “b” under “team”" in page
    client.do("add", name="stay", parts=["@leader"])
    upload(client, text.replace("P5,,", "P5,x,"))
    assert client.planner.work.stated.rules == (Stay("@leader"),)
    assert client.planner.work.asked().stay == ((1,), (2,), (6,))
    assert "about nobody now" in upload(client, text.replace(",x,", ",,"))


def test_rules_may_be_kept_if_possible_in_order(client):
    client.do("example", name="staff.csv")
    client.do("add", name="mix_by", parts=["company"], if_possible=True)
    client.do("add", name="apart", parts=["Amara", "Dmitri"])
    client.do("bend", name="apart", index=0)
    client.do("rank_higher", name="prefer", index=1)
    rules = (Prefer(Apart("Amara", "Dmitri")), Prefer(MixBy("company")))
    assert list(map(repr, client.planner.work.stated.rules)) == list(map(repr, rules))
    page = says(client.do("solve"))
    assert "If possible: Keep two apart (Amara, Dmitri): kept" in page
    assert "--prefer apart=Amara,Dmitri --prefer mix-by=company" in page
    assert "Dropped, as Amara" in client.do("row", row="Amara", value=False)
    client.do("bend", name="prefer", index=0)
    assert client.planner.work.stated.rules == (MixBy("company"),)


def test_an_aim_can_be_put_first(client):
    upload(client, "name,handicap\n" + "".join(f"P{n},{n * n}\n" for n in range(8)))
    client.do("add", name="max_meetings", parts=["3"])
    client.do("add", name="even_by", parts=["handicap"])
    page = client.do("solve")
    last = client.plan()["scorecard"][-1]["label"]
    assert f"Put first: {last}" in page
    client.do("put_first", aim=last)
    assert client.plan()["scorecard"][0]["label"] == last
    assert First(last) in client.planner.work.stated.rules
    client.do("remove", name="even_by", index=0)
    assert 'class="fault"' not in client.do("solve")


@dataclass(frozen=True)
class Anything(Rule):
    def violations(self, schedule):
        return iter(())

    def primitives(self, event):
        return iter(())


def test_a_plan_with_a_rule_of_ones_own_says_what_cannot_be_checked(client, tmp_path):
    ppp.write(
        ppp.solve(ppp.read(EXAMPLES / "rally.csv", 2), rules=[Anything()]), tmp_path / "a.json"
    )
    page = says(
        upload(client, (tmp_path / "a.json").read_text().replace("Anything", "Lost"), "a.json")
    )
    assert "A rule of your own Lost()" in page and "Lost() could not be checked" in page
    assert "every rule that can be checked" in page
    assert "could not be checked" not in client.do("remove", name="own", index=0)
