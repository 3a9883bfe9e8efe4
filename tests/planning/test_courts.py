"""Sides that play each other. `tests/rules/test_aims.py` has the brute force for tiny events."""

import re
from collections import Counter
from itertools import combinations, permutations, product

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.model.language import Language, languages

pytestmark = pytest.mark.usefixtures("compiled")

NAMES = ("Ann", "Bo", "Cy", "Di", "Ed")
#: Ann and Bo play Cy and Di, and Ed has a break.
ONE_MATCH = [[6], [6], [7], [7], [None], [6], [7]]


def players(count, periods, **columns):
    boats = [ppp.Boat(0, 1, f"Player {n}") for n in range(1, count + 1)]
    return ppp.Problem(boats=boats, periods=periods, columns=columns)


def solved(problem, **options):
    result = ppp.solve(problem, seed=1, workers=1, time_limit=120, **options)
    assert result.schedule, result.status
    return result


def counted(*results):
    """How often each two are partners and opponents, from the order of the places alone."""
    partners, opponents = Counter(), Counter()
    for result in results:
        first = min(result.hosts)
        for a, b in combinations(range(first - 1), 2):
            for one, other in zip(result.schedule[a], result.schedule[b], strict=True):
                on_one_court = one and other and (one - first) // 2 == (other - first) // 2
                partners[a, b] += bool(on_one_court and one == other)
                opponents[a, b] += bool(on_one_court and one != other)
    return partners, opponents


def texts(result):
    return {entry["aim"]: entry["text"] for entry in result.details["scorecard"]}


@pytest.mark.parametrize("count", [4, 5, 8, 9, 12, 13, 16, 21])
def test_whist_has_each_partner_once_and_each_opponent_twice(count):
    result = solved(players(count, count - 1 + count % 2), group_size=2, versus=True)
    assert [set(times.values()) for times in counted(result)] == [{1}, {2}]
    said = texts(result)
    assert said["even_meetings"] == "Partners: any two are partners once; the best possible."
    assert said["even_opponents"].endswith("face each other twice; the best possible.")


@pytest.mark.parametrize("count", [2, 7, 20])
def test_singles_are_a_round_robin(count):
    result = solved(players(count, count - 1 + count % 2), group_size=1, versus=True)
    assert set(counted(result)[1].values()) == {1}
    assert not any("only one person" in note for note in result.notes)


def test_with_few_courts_the_rest_have_breaks():
    result = solved(players(12, 9), group_size=2, courts=2)
    assert [set(times.values()) for times in counted(result)] == [{0, 1}, {1, 2}]
    assert {row.count(None) for row in result.schedule[:12]} == {3}
    assert result.to_dict()["problem"]["versus"] is True


def test_partners_may_repeat_unless_they_are_capped():
    assert set(counted(solved(players(4, 6), group_size=2, versus=True))[0].values()) == {2}
    capped = ppp.solve(players(4, 6), group_size=2, versus=True, max_meetings=1)
    assert capped.status == "infeasible"


def test_a_cap_on_partners_in_singles_gets_a_note():
    problem = ppp.amend(players(4, 6), group_size=1, versus=True, max_meetings=1)
    assert any(note.startswith("--max-meetings has no effect") for note in problem.notes)


def test_mixed_doubles_with_a_fixed_pair():
    rules = {"apart_by": "sex", "together": [(1, 5)]}
    result = solved(players(8, 3, sex=tuple("FFFFMMMM")), group_size=2, versus=True, **rules)
    partners = +counted(result)[0]
    assert all(a < 4 <= b for a, b in partners)
    assert partners.pop((0, 4)) == 3 and set(partners.values()) == {1}
    assert "partners at most once, except those kept together" in texts(result)["even_meetings"]


def test_courts_and_home_and_away_are_shared_out():
    rows = solved(players(13, 5), group_size=2, versus=True, even_places=True).schedule[:13]
    cells = [(n, t, at - 14) for n, row in enumerate(rows) for t, at in enumerate(row) if at]

    def squares(orders):
        times = Counter((n, orders[t][side // 2]) for n, t, side in cells)
        return sum(count**2 for count in times.values())

    as_planned = [(0, 1, 2)] * 5
    for t, order in product(range(5), permutations(range(3))):
        assert squares(as_planned) <= squares([*as_planned[:t], order, *as_planned[t + 1 :]])
    assert max(Counter((n, side % 2) for n, _, side in cells).values()) == 3


@pytest.mark.parametrize(("size", "form"), [*product((1, 2), ("json", "xlsx", "csv"))])
def test_a_history_brings_partners_opponents_and_breaks(tmp_path, size, form):
    weeks, paths = [], []
    for week, periods in enumerate((2, 2, 1)):
        weeks.append(solved(players(5, periods), group_size=size, versus=True, history=paths))
        paths.append(tmp_path / f"week{week}.{form}")
        ppp.write(weeks[-1], paths[-1])
    before = counted(*weeks[:2])[1]
    assert Counter((a - 1, b - 1) for a, b in weeks[-1].problem.faced) == +before
    assert all(sum(week.schedule[n].count(None) for week in weeks) == 1 for n in range(5))
    least, most = min(times := counted(*weeks)[1].values()), max(times)
    assert weeks[-1].details["scorecard"][-1]["value"] == most - least


def test_a_replan_keeps_the_courts_and_counts_the_opponents_so_far():
    first = solved(players(9, 5), group_size=2, courts=2)
    later = solved(players(13, 5), keep=first, from_period=3)
    assert (later.problem.versus, len(later.hosts)) == (True, 4)
    with pytest.raises(ppp.InputError, match="give --courts 1"):
        ppp.solve(players(7, 5), keep=first, from_period=3)
    fewer = solved(players(7, 5), keep=first, from_period=3, courts=1)
    assert len(fewer.hosts) == 2
    figure = next(e["value"] for e in fewer.details["scorecard"] if e["aim"] == "even_opponents")
    times = counted(fewer)[1].values()
    assert figure == max(times) - min(times)


def named(names, periods):
    return ppp.Problem(boats=[ppp.Boat(0, 1, name) for name in names], periods=periods)


@pytest.mark.parametrize("size", [1, 2])
def test_a_replan_tells_all_whose_match_has_changed(tmp_path, size):
    def match_of(result, name, period):
        sides = {result.problem.label(n): row[period] for n, row in enumerate(result.schedule, 1)}
        at = {who: result.problem.label(side) for who, side in sides.items() if side}
        court = at.get(name, "").rpartition(" ")[0]
        return {(who, at[who]) for who in at if who in names and at[who][:-5] == court}

    names = [f"Player {n}" for n in range(1, 10)]
    first = solved(named(names, 4), group_size=size, versus=True)
    later = solved(named(names[1:], 4), keep=first, from_period=3)
    expected = {
        (name, period + 1)
        for name, period in product(names[1:], (2, 3))
        if match_of(first, name, period) != match_of(later, name, period)
    }
    cards = later.changes["cards"]
    told = {(later.problem.label(c["boat"]), new["period"]) for c in cards for new in c["news"]}
    assert told == expected
    for form in ("html", "json"):
        ppp.write(later, tmp_path / f"plan.{form}")
    assert "new partners or opponents" in (tmp_path / "plan.html").read_text("utf-8")
    assert ppp.read_result(tmp_path / "plan.json").changes == later.changes


def test_late_arrivals_play_and_are_not_far_ahead_in_breaks_next_time():
    first = solved(players(8, 6), group_size=2, courts=2)
    later = solved(players(10, 6), keep=first, from_period=5)
    assert all(None not in row[4:] for row in later.schedule[8:10])
    assert sorted(row.count(None) for row in later.schedule[:8]) == [0] * 4 + [1] * 4
    ahead = solved(players(10, 1), group_size=2, courts=2, history=[later]).problem.earlier_breaks
    assert len(ahead) == len(set(ahead)) == 6


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"group_size": 2, "courts": 3}, "3 courts need 12 players, and the list has 9"),
        ({"group_size": 5, "versus": True}, "1 court needs 10 players"),
        ({"group_size": 2, "courts": 0}, "--courts must be at least 1"),
        ({"courts": 2}, "--courts needs --group-size"),
        ({"groups": 4, "versus": True}, "--groups does not go with --versus"),
        ({"group_size": 2, "versus": True, "take_turns": True}, "--versus and --take-turns"),
        ({"group_size": 2, "versus": True, "absent": "1:1"}, "--absent does not go with --versus"),
        ({"group_size": 1, "versus": True, "apart": "1,2"}, "--apart is about partners"),
        ({"group_size": 1, "versus": True, "prefer": "meet=1,2"}, "--meet is about partners"),
        ({"group_size": 2, "versus": False, "courts": 2}, "needs --versus"),
    ],
)
def test_what_cannot_be_played_is_refused(options, complaint):
    with pytest.raises(ppp.InputError, match=complaint):
        ppp.solve(players(9, 2), **options)


def page_of(tmp_path, **options):
    problem = ppp.Problem(boats=[ppp.Boat(0, 1, name) for name in NAMES], periods=1)
    problem = ppp.amend(problem, group_size=2, versus=True, **options)
    ppp.write(ppp.read_result(ONE_MATCH, problem), tmp_path / "plan.html")
    return (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize("tag", languages())
def test_a_card_names_the_court_the_partner_and_the_opponents(tmp_path, tag):
    page, language = page_of(tmp_path, language=tag), Language(tag, {})
    blanks = {"partners": "Ann", "opponents": language.listing(["Cy", "Di"])}
    said = language.say("match", place=language.say("row_court", number="1"), **blanks)
    assert said in re.sub("<[^>]*>", "", page)
    assert (said == "Court 1: with Ann, against Cy and Di") == (tag == "en")
    assert page.count('<td class="score">') == 1


def test_a_court_can_have_another_name_and_both_sides_start_together(tmp_path):
    page = page_of(tmp_path, place_name="Pitch", start="18:00", minutes=20, stagger=5)
    assert "Pitch 1: with Di, against Ann and Bo" in re.sub("<[^>]*>", "", page)
    assert not re.search(r"\b(18|6):05", page)


def test_the_terminal_has_the_matches_and_each_players_list(tmp_path, capsys):
    (tmp_path / "names.txt").write_text("\n".join(NAMES))
    pins = [f"--pin={name}:1:Court 1 {side}" for name, side in (("Ann", "home"), ("Bo", "home"))]
    pins += ["--pin=Cy:1:Court 1 away", "--pin=Di:1:Court 1 away"]
    flags = ["--group-size=2", "--versus", "--periods=1", *pins]
    assert run(["solve", str(tmp_path / "names.txt"), *flags]) == 0
    printed = capsys.readouterr().out
    assert "Court 1: Ann and Bo against Cy and Di\n  On a break: Ed" in printed
    assert "Bo\n  Period 1. Court 1: with Ann, against Cy and Di" in printed
