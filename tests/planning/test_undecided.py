"""A search that ends with no plan: how long it goes on, and what it then says."""

from dataclasses import replace

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.planning import pipeline
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.search.strategy import HYBRID

PEOPLE = ppp.Problem(boats=[ppp.Boat(0, 1, name) for name in "ABCD"], periods=2)
#: A and B, then A and C. The last two rows are the groups.
NEAREST = [[5, 5], [5, 6], [6, 5], [6, 6], [5, 5], [6, 6]]


@pytest.fixture
def no_plan_is_found(monkeypatch):
    monkeypatch.setattr(pipeline, "search_hosts", lambda *_, **__: Outcome(attempt=NEAREST))


@pytest.mark.usefixtures("no_plan_is_found")
def test_the_broken_rules_are_named_and_can_be_preferred():
    result = ppp.solve(PEOPLE, groups=2, meet=["A,D", "B,C"], apart=["A,B"], stay=["A"])
    assert (result.status, result.attempt, result.violations) == ("unknown", None, ())
    assert "breaks --meet 2 times and --apart 1 time. For example, " in result.notes[-1]
    advice = result.suggestions[0]
    assert (advice["kind"], advice["without"]) == ("prefer", ["--meet"])
    assert advice["flags"] == ["--prefer", "meet=A,D", "--prefer", "meet=B,C"]


@pytest.mark.usefixtures("no_plan_is_found")
def test_a_preference_that_does_not_help_is_not_offered():
    rules = {"groups": 2, "meet": ["A,D"], "apart": ["A,B", "A,C", "A,D"]}
    result = ppp.solve(PEOPLE, **rules)
    assert [advice["without"] for advice in result.suggestions] == [["--apart"]]
    assert not ppp.solve(PEOPLE, **rules, suggest=False).suggestions


def test_the_time_for_the_aims_is_held_back_only_once_there_is_a_plan(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("cpsat_ppp.runtime.budget.time.monotonic", lambda: now[0])
    context = Context(Budget(10))
    request = pipeline.Request(problem=replace(PEOPLE, groups=2), method="tabu", balance=True)
    budget = pipeline.Pipeline(request, HYBRID, context)._budget_to_search(request.problem)
    now[0] = 9.0
    assert not budget.over()
    context.in_hand.append((NEAREST, "tabu"))
    assert budget.over()
