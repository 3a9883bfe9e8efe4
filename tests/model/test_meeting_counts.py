"""Meetings are counted by the group, and violations are found only as they are asked for."""

import json
import tracemalloc
from collections import Counter
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

import cpsat_ppp as ppp
from cpsat_ppp import checker
from cpsat_ppp.model.errors import InputError, SolverFault
from cpsat_ppp.model.event import Past
from cpsat_ppp.model.schedule import meeting_counts, most_meetings, pairs_in_groups, pairs_that_meet
from cpsat_ppp.planning import conclusion
from cpsat_ppp.request import history
from cpsat_ppp.result import verdict


@pytest.mark.parametrize("hosts_too", [False, True])
@pytest.mark.parametrize("periods", [0, 1, 7, 255, 700])
def test_the_counts_are_those_of_the_meetings_one_by_one(periods, hosts_too):
    random = Random(periods)
    rows = [random.choices([None, 1, 2, 3], k=periods) for _ in range(7)] + [[1] * periods] * 2
    expected = Counter(
        (a, b)
        for a, b in combinations(range(1, 10), 2)
        for here, there in zip(rows[a - 1], rows[b - 1], strict=True)
        if here and here == there and (hosts_too or here not in (a, b))
    )
    assert pairs_that_meet(rows, hosts_too) == expected
    counts = meeting_counts(rows, hosts_too)
    for a in range(1, 10):
        assert list(counts[a - 1]) == [expected[min(a, b), max(a, b)] for b in range(1, 10)]
    assert most_meetings(rows, hosts_too) == max(expected.values(), default=0)


def two_groups(cap):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 600, periods=20)
    rows = [[601 + crew % 2] * 20 for crew in range(600)] + [[601] * 20, [602] * 20]
    return ppp.amend(people, groups=2, max_meetings=cap), rows


def best_effort(problem, rows):
    details = {"best_effort": {"lower_bound": 1}}
    return ppp.Result(problem=problem, status="best_effort", schedule=rows, details=details)


def test_a_valid_schedule_is_not_checked_pair_by_pair():
    problem, rows = two_groups(cap=20)
    tracemalloc.start()
    try:
        assert checker.is_valid(problem, rows)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3_000_000


def test_a_million_repeats_are_counted_and_only_some_are_listed():
    result = conclusion.checked(conclusion.checked(best_effort(*two_groups(cap=1))))
    assert result.details["best_effort"]["repeats"] == 19 * 300 * 299
    assert result.details["best_effort"]["most_for_one_crew"] == 19 * 299
    assert len(result.violations) == 20_000
    assert result.notes == ("only 20,000 of the repeats are listed",)
    assert "with 1,704,300 repeats" in verdict(result)


def test_a_fault_is_found_behind_more_repeats_than_are_listed():
    problem, rows = two_groups(cap=1)
    with pytest.raises(SolverFault, match="1 and 3"):
        conclusion.checked(best_effort(ppp.amend(problem, apart=[(1, 3)]), rows))


@pytest.mark.parametrize("seed", range(30))
def test_counting_the_repeats_agrees_with_listing_them(seed, monkeypatch):
    random = Random(seed)
    rows = [[host] * 6 for host in (1, 2, 3)] + [random.choices([1, 2, 3], k=6) for _ in range(7)]
    rows[4], rows[5] = rows[3], [2] * 6
    problem = ppp.Problem(
        boats=[ppp.Boat(20, 1)] * 10,
        periods=6,
        met=[(7, 8), (4, 5), (9, 10)],
        met_again=[(7, 8)] * (seed % 4),
        past=Past(tuple(tuple(row[: seed % 3]) for row in rows)),
    )
    rules = {"max_meetings": 1 + seed % 2, "allow_revisits": seed % 5 == 0}
    problem = replace(ppp.amend(problem, together=[(4, 5)], stay=[6]), **rules)
    listed = conclusion.checked(best_effort(problem, rows))
    monkeypatch.setattr(conclusion, "MAX_VIOLATIONS", 1)
    counted = conclusion.checked(best_effort(problem, rows))
    assert len(counted.violations) == 1 < len(listed.violations)
    assert counted.details == listed.details


@pytest.mark.parametrize("count", [0, 1, 40, 900])
def test_pairs_in_groups_agree_with_going_through_them(count):
    random = Random(count)
    groups = [random.sample([1, 2, 3, 5, 8], random.randint(0, 5)) for _ in range(count)]
    expected = Counter(both for group in groups for both in combinations(sorted(group), 2))
    assert pairs_in_groups(groups) == expected


def test_a_history_is_refused_only_where_it_has_too_many_meetings_to_keep(monkeypatch):
    monkeypatch.setattr(history, "MAX_EARLIER_MEETINGS", 5)
    problem = ppp.Problem(boats=[ppp.Boat(4, 1, name) for name in "ABCD"], periods=1)
    events = [history.EarlierEvent((("A", "B", "C"),) * 2)]
    assert history.with_events(problem, events).met == {(1, 2), (1, 3), (2, 3)}
    with pytest.raises(InputError, match="the history has 6 meetings, past the limit of 5"):
        history.with_events(replace(problem, max_meetings=3), events)


def test_a_saved_plan_with_a_million_repeats_has_them_counted_afresh(tmp_path):
    saved = conclusion.checked(best_effort(*two_groups(cap=1))).to_dict()
    saved["best_effort"] |= {"repeats": 50_000, "lower_bound": 30_000}
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    opened = ppp.read_result(tmp_path / "plan.json")
    assert len(opened.violations) == 20_000
    assert "with 1,704,300 repeats; at least 30,000 cannot be avoided" in verdict(opened)


def test_a_plan_with_a_million_broken_rules_says_that_it_has_not_counted_them_all(tmp_path):
    problem, rows = two_groups(cap=1)
    attempt = ppp.Result(problem=ppp.amend(problem, apart=[(1, 3)]), status="unknown", attempt=rows)
    attempt = conclusion.checked(attempt)
    (tmp_path / "plan.json").write_text(json.dumps(attempt.to_dict()))
    for result in (attempt, ppp.read_result(tmp_path / "plan.json")):
        assert verdict(result) == "Unknown: this schedule breaks at least 20,000 rules."
        assert result.violations[-1].rule == "apart"
    ppp.write(attempt, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "breaks at least 20,000 rules. The list" in page and "lists them all" not in page
