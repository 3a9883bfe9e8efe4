import subprocess
import sys
from dataclasses import replace

import cpsat_ppp as ppp
from cpsat_ppp.checker import check
from cpsat_ppp.page import cards, render_page
from cpsat_ppp.problem import Boat, Past, Problem
from cpsat_ppp.result import Proof, Result, verdict

from support import fleet

SMALL = fleet("6,2;6,1;5,1;2,2;2,2;1,1", 2)
VALID = [[1, 1], [2, 2], [3, 3], [1, 2], [1, 3], [2, 3]]
REPEATING = [[1, 1], [2, 2], [3, 3], [1, 2], [1, 2], [3, 3]]


def cells(page, section):
    return [row.texts("td") for row in page.by_id(section).iterfind(".//tbody/tr")]


def marks(page, kind):
    """The marks on the cards, by boat and period."""
    return {
        (boat, period): stop.texts(".//mark")
        for boat, (_, stops) in page.cards(kind).items()
        for period, stop in enumerate(stops, 1)
        if stop.texts(".//mark")
    }


def circling(hosts, guests, periods):
    problem = Problem(boats=[Boat(4000, 2)] * hosts + [Boat(2, 2)] * guests, periods=periods)
    rows = [[host] * periods for host in range(1, hosts + 1)]
    rows += [
        [(g + (g // hosts + 1) * t) % hosts + 1 for t in range(periods)] for g in range(guests)
    ]
    return problem, rows


def test_the_page_needs_nothing_else(html_of, parse):
    html = html_of(SMALL, VALID)
    page = parse(html)
    assert not any(word in html for word in ("src=", "url(", "@import", "//"))
    targets = {f"#{node.get('id')}" for node in page.iter()} | {"data:,"}
    assert {node.get("href") for node in page.iterfind(".//*[@href]")} <= targets


def test_loads_count_everyone_aboard_against_the_capacity(page_of):
    assert cells(page_of(SMALL, VALID), "loads") == [
        ["6", "6", "2"],
        ["6", "2", "3"],
        ["5", "1", "4"],
    ]


def test_the_grid_gives_the_period_of_each_meeting(page_of):
    page = page_of(SMALL, VALID)
    assert cells(page, "meetings") == [["", "1", ""], ["1", "", "2"], ["", "2", ""]]
    assert "2 of 3 pairs" in page.by_id("meetings").words
    assert page.find(".//mark") is None


def test_repeats_are_listed_and_marked_in_words(parse):
    result = Result(
        problem=SMALL,
        status="best_effort",
        schedule=REPEATING,
        violations=tuple(check(SMALL, REPEATING)),
        details={"best_effort": {"lower_bound": 0}},
    )
    page = parse(render_page(result))
    again, back = ["repeat meeting"], ["repeat visit"]
    assert page.by_id("verdict").words == verdict(result)
    assert len(page.by_id("repeats").texts(".//li")) == 2
    assert page.by_id("broken") is None
    assert marks(page, "guest") == {(4, 2): again, (5, 2): again, (6, 2): back}
    assert marks(page, "place") == {(2, 2): again * 2, (3, 2): back}
    assert cells(page, "meetings")[0] == ["", "2*", ""]


def test_a_meeting_at_an_earlier_event_makes_a_repeat(page_of):
    page = page_of(replace(SMALL, met={(4, 5)}), VALID)
    assert set(marks(page, "guest")) == {(4, 1), (5, 1)}
    assert cells(page, "meetings")[0] == ["", "1*", ""]


def test_other_broken_rules_are_spelt_out(page_of):
    problem = fleet("5,2;6,1;5,1;2,2;2,2;1,1", 2, apart={(5, 6)}, pins=[(4, 2, 3)], excluded={2})
    page = page_of(problem, VALID)
    assert len(page.by_id("broken").texts(".//li")) == 4
    assert cells(page, "loads")[0] == ["5", "6 over", "2"]
    assert marks(page, "place")[1, 1] == ["over capacity"]
    assert marks(page, "guest")[4, 2] == ["breaks a pin"]
    assert marks(page, "guest")[6, 2] == ["must stay apart"]


def test_a_visit_to_a_boat_that_is_no_host_is_still_shown(page_of):
    page = page_of(SMALL, [*VALID[:5], [4, None]])
    assert page.cards("place")[4][1][0].texts("td/p/bdi") == ["Boat 6"]
    assert marks(page, "guest") == {(6, 1): ["misplaced"], (6, 2): ["misplaced"]}


def test_places_have_guest_lists_but_no_itinerary(page_of):
    page = page_of(fleet("2,0;2,0;2,0;0,1", 2), [[1, 1], [2, 2], [None, None], [1, 2]])
    assert list(page.cards("guest")) == [4]
    assert list(page.cards("place")) == [1, 2]
    assert page.cards("place")[1][1][1].find("td").words == "Nobody comes"


def test_past_periods_are_history(page_of):
    # Boat 1 hosted, has shrunk and now visits; crew 4 came late; Gone has left.
    past = Past(((1,), (2,), (1,), (None,)), away=(("Gone", (1,)),))
    page = page_of(fleet("2,2;9,1;3,3;1,1", 2, past=past), [[1, 2], [2, 2], [1, 2], [None, 2]])
    assert cells(page, "loads") == [["2", "past", "–"], ["9", "past", "7"]]
    assert page.find(".//mark") is None
    then, now = page.cards("place")[1][1]
    assert then.texts("td/p/bdi") == ["Boat 3", "Gone"]
    assert "past" in then.words and "past" not in now.words
    assert now.find("td").words == "Not in use"
    assert "You hosted" in page.cards("guest")[1][1][0].words
    assert page.cards("guest")[4][1][0].find("td").words == "No visit"


def test_namesakes_are_told_apart_and_control_characters_spelt_out(page_of):
    boats = [Boat(9, 1, "Tern"), Boat(1, 1, "Tern"), Boat(1, 1, "a\u202eb\ud800")]
    page = page_of(Problem(boats=boats, periods=1), [[1], [1], [1]])
    assert page.texts(".//article/h3") == ["a\\u202eb\\ud800", "Tern (#2)", "Tern (#1)"]


def test_without_a_schedule_there_is_only_the_verdict(parse):
    proof = Proof("seats", "<Nobody> fits.")
    page = parse(render_page(Result(problem=SMALL, status="infeasible", proof=proof)))
    assert page.by_id("verdict").words == "Infeasible. <Nobody> fits."
    assert [section.get("id") for section in page.iter("section")] == ["proof"]


def test_the_page_opens_with_the_title_and_who_is_where_and_ends_with_the_proof(page_of):
    page = page_of(SMALL, VALID, title="Harbour <night>", period_names=("Soup", ""))
    assert page.texts(".//title") == page.texts(".//h1") == ["Harbour <night>"]
    order = [section.get("id") for section in page.iter("section")]
    assert (order[0], order[-1]) == ("overview", "proof")
    overview = page.by_id("overview")
    assert overview.texts(".//h3") == ["Soup", "Period 2"]
    assert [row.texts(".//bdi") for row in overview.iter("tr")][:3] == [
        ["Boat 1", "Boat 4", "Boat 5"],
        ["Boat 2", "Boat 6"],
        ["Boat 3"],
    ]


def test_a_card_says_when_where_and_with_whom(page_of):
    page = page_of(SMALL, VALID, period_names=("Soup", "Fish"), start="19:00", minutes=45)
    row = page.cards("guest")[5][1][1]
    assert row.texts("th/*")[:3] == ["2", "Fish", "19:45–20:30"]
    assert row.find("td").words == "Go to Boat 3Also there: Boat 6"


def test_a_guest_reads_the_hosts_details_and_a_host_the_guests(page_of):
    shown = {"berth": ("A1", "A2", "A3", "", "", "B6"), "diet": ("", "", "", "<vegan>", "", "")}
    page = page_of(SMALL, VALID, shown=shown)
    guests, hosts = page.cards("guest"), page.cards("place")
    assert [row.texts(".//small") for row in guests[5][1]] == [["berth: A1"], ["berth: A3"]]
    assert hosts[1][1][0].texts("td/p/small") == ["diet: <vegan>"]
    assert hosts[3][1][1].texts("td/p/small") == ["berth: B6"]
    assert "berth" not in page.by_id("overview").words


def test_a_re_plan_marks_just_the_cards_whose_owners_must_act(parse):
    def changes(held):
        result = ppp.read_result(VALID, SMALL, since=held)
        page = parse(render_page(result))
        marked = [card for card in page.iter("article") if "changed" in card.get("class")]
        return page, {card.get("id"): card.find("p").words for card in marked}

    page, marked = changes([*VALID[:5], [VALID[5][0], 1]])
    assert marked == {
        "guest-6": "Changed: new places",
        "place-1": "Changed: new guests",
        "place-3": "Changed: new guests",
    }
    assert "3 cards have changed" in page.by_id("changes").words
    assert "Instead of Boat 1" in page.cards("guest")[6][1][1].words
    assert changes(VALID)[0].by_id("only-changed") is None


def test_long_cards_come_in_parts_that_lose_nothing(page_of):
    page = page_of(*circling(41, 2, 40))
    assert "part 2 of" in page.by_id("itineraries").words
    assert [stop.find("th/i").words for stop in page.cards("guest")[42][1]] == [
        str(period) for period in range(1, 41)
    ]
    assert len(page.by_id("loads").findall(".//table")) > 1


def test_two_hundred_boats_get_the_whole_page(html_of):
    html = html_of(*circling(89, 111, 50), start="9:00", minutes=10)
    assert html.count('class="self"') == html.count('id="guest-') == 111
    assert len(html.encode()) < 2_000_000


def test_two_thousand_boats_get_all_but_the_grid(html_of):
    html = html_of(*circling(557, 1443, 3))
    assert "The grid is left out" in html and 'class="grid"' not in html
    assert html.count("<article") == 2000
    assert len(html.encode()) < 2_000_000


def test_a_crowd_is_counted_on_itineraries_and_named_on_the_guest_list(page_of, monkeypatch):
    page = page_of(*circling(1, 100, 1))
    assert page.cards("guest")[2][1][-1].find("td/p").words.endswith("· 75 other crews")
    assert sum(len(stop.texts("td/p/bdi")) for stop in page.cards("place")[1][1]) == 100
    monkeypatch.setattr(cards, "MOST_MENTIONS", 50)
    page = page_of(*circling(1, 10, 1))
    assert page.cards("guest")[2][1][0].find("td").words == "Go to Boat 1"
    assert "the overview does" in page.by_id("itineraries").words


def test_importing_the_page_does_not_load_jinja():
    code = "import sys, cpsat_ppp.page; sys.exit('jinja2' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
