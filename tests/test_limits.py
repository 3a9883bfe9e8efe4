"""The work on a large event stays in proportion, and ends with the budget. No test is timed."""

import threading

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.event import Past
from cpsat_ppp.proofs import counting
from cpsat_ppp.proofs.host_choice import HostChoice
from cpsat_ppp.search.hosts import workers
from cpsat_ppp.search.hosts.bounds import SharedBounds
from cpsat_ppp.search.local import rota
from cpsat_ppp.search.strategy import HYBRID
from cpsat_ppp.solve import new_context


def fleet(boats, periods, capacity=6, crew=2, **rules):
    return ppp.amend(
        ppp.Problem(boats=[ppp.Boat(capacity, crew)] * boats, periods=periods), **rules
    )


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)

    def counted(*arguments):
        calls.append(arguments)
        return function(*arguments)

    monkeypatch.setattr(owner, name, counted)
    return calls


def test_a_turn_is_dealt_without_trying_every_period(monkeypatch):
    problem = fleet(300, 100, take_turns=True, group_size=6)
    tries = calls_of(monkeypatch, rota._Deal, "allows")
    setting = rota.settle(FixedHosts(Constraints(problem), problem.host_set), None, 0)
    assert [len(hosts) for hosts in setting.hosting] == [100] * 100
    assert len(tries) < 10 * 100 * 100


@pytest.mark.parametrize("hosts", [100, 600])
def test_the_choice_of_hosts_does_not_list_every_host_for_every_guest(hosts):
    problem = fleet(1000, 100, apart=[(boat, boat + 1) for boat in range(1, 1000)])
    model = HostChoice(HostOptions.of(Constraints(problem), hosts)).model
    assert (
        sum(len(row.linear.vars) for row in model.proto.constraints if row.has_linear()) < 150_000
    )


def test_whoever_stays_after_a_replan_has_no_ban_for_each_host_and_period():
    past = Past(tuple((1,) for _ in range(50)))
    problem = ppp.amend(ppp.Problem(boats=[ppp.Boat(200, 1)] * 50, periods=20, past=past), stay=[2])
    constraints = Constraints(problem)
    assert [host for host in problem.numbers if constraints.allows(2, 5, host)] == [1]
    assert sum(map(len, constraints.banned.values())) == 19


@pytest.mark.parametrize("question", ["max_periods", "min_periods"])
def test_a_search_over_periods_counts_no_further_once_it_is_stopped(question, monkeypatch):
    stop = threading.Event()
    stop.set()
    counts = calls_of(monkeypatch, counting, "refute")
    problem = fleet(200, 1, capacity=0, crew=1, group_size=4, meet_all=True)
    result = ppp.solve(problem, stop=stop, **{question: True})
    assert result.interrupted
    assert len(counts) <= 4


@pytest.mark.parametrize(("boats", "threads"), [(300, 16), (2000, 3)])
def test_a_large_event_has_only_the_threads_that_fit_in_memory(boats, threads, monkeypatch):
    given = []
    monkeypatch.setattr(workers.ScheduleFinder, "step", lambda _: None)
    monkeypatch.setattr(workers, "_run_in_threads", lambda b, w, c, s: given.append(c.workers))
    context = new_context(600, 0, 16)
    bounds = SharedBounds(Constraints(fleet(boats, 3)), context)
    workers.run_workers(bounds, context, HYBRID, float("inf"))
    assert given == [threads]
