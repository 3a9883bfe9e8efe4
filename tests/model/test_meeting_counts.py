"""Meetings are counted by the group, and violations are found only as they are asked for."""

import tracemalloc
from collections import Counter
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

import cpsat_ppp as ppp
from cpsat_ppp import checker
from cpsat_ppp.model.errors import SolverFault
from cpsat_ppp.model.event import Past
from cpsat_ppp.model.schedule import meeting_counts, most_meetings, pairs_that_meet
from cpsat_ppp.planning import conclusion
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
