"""Best effort and balance: the choice of hosts, the rules for groups, and the spread."""

from collections import Counter
from dataclasses import replace
from itertools import islice, product

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.checker import REPEATS
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.proofs.cost_bounds import least_cost
from cpsat_ppp.rules.costs import Count

from support import ROOT, brute_events, fleet, tables
from support.brute import (
    allowed_host_sets,
    fewest_hosts,
    random_problem,
    schedule_for,
    tight_problem,
)
from support.meetings import meetings

pytestmark = pytest.mark.usefixtures("compiled")


def least_bad(problem, **rules):
    return ppp.solve(problem, best_effort=True, suggest=False, workers=1, **rules)


def people(count, periods, **rules):
    return ppp.Problem(boats=[ppp.Boat(0, 1)] * count, periods=periods, **rules)


def times_met(result):
    return Counter(both for both, _, _ in meetings(result.schedule, result.problem.take_turns))


def test_small_boats_host_where_large_places_would_leave_more_guests():
    result = least_bad(fleet("30,0;30,0;" + ";".join(["3,1"] * 5), 3), hosts=2)
    assert len(result.violations) == 3 and min(result.hosts) > 2


def test_so_they_do_among_too_many_choices_to_list():
    result = least_bad(fleet(";".join(["30,0"] * 12 + ["4,1"] * 16), 5), hosts=4)
    assert min(result.hosts) > 12


def test_the_fewest_repeats_over_every_choice_of_hosts():
    tried = 0
    for seed in range(60):
        problem = replace(random_problem(seed, boats=(4, 5)), host_count=2, periods=3)
        if (result := least_bad(problem)).status == "best_effort":
            fewer = len(result.violations) - 1
            assert not any(schedule_for(problem, h, fewer) for h in allowed_host_sets(problem, 2))
            tried += 1
    assert tried > 15


def test_twelve_in_fours_have_24_repeats_and_no_pair_is_kept_together():
    result = least_bad(people(12, 5, group_size=4))
    assert len(result.violations) == 24 and max(times_met(result).values()) <= 3


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        (people(6, 10, group_size=2), 2),
        (people(9, 8, group_size=3), 2),
        (people(7, 7, group_size=3, sit_out=True), 2),
        (people(8, 4, take_turns=True), 3),
        (tables(2, 2, 6), 2),
    ],
)
def test_repeats_are_shared_among_the_pairs(problem, most):
    result = least_bad(problem)
    assert result.status == "best_effort" and max(times_met(result).values()) <= most


@pytest.mark.parametrize("names", brute_events.rule_sets(), ids="+".join)
def test_only_repeats_give_way(names):
    for seed in range(3):
        problem = brute_events.random_event(seed, names)
        hard = replace(problem, allow_revisits=True, max_meetings=9, met=(), met_again=())
        result = least_bad(problem)
        if result.schedule is None:
            assert brute_events.fewest_hosts(hard) is None, problem
            continue
        assert {violation.rule for violation in result.violations} <= REPEATS
        assert brute_events.is_valid(hard, problem.host_set or {*result.hosts}, result.schedule)
        assert (result.status == "best_effort") == bool(result.violations)
        if result.violations:
            assert result.details["best_effort"]["lower_bound"] <= len(result.violations)


def visited(result):
    return {host for boat, row in enumerate(result.schedule, 1) for host in row if host != boat}


def test_balancing_never_idles_a_host_who_had_guests():
    rally = ppp.amend(ppp.read(ROOT / "examples/rally.csv", 4), hosts=9)
    others = (replace(tight_problem(seed), host_count=5) for seed in range(100))
    with_a_schedule = list(islice(filter(fewest_hosts, others), 6))
    assert len(with_a_schedule) == 6
    for problem in (rally, *with_a_schedule):
        plain, even = (
            ppp.solve(problem, balance=b, workers=1, suggest=False) for b in (False, True)
        )
        assert visited(plain) <= visited(even)
        before, after = even.details["balance"].values()
        assert after["idle"] <= before["idle"] and after["empty"] <= before["empty"]


@pytest.mark.parametrize(("hosts", "guests", "periods"), list(product((1, 3, 5), (1, 2), (1, 2))))
def test_the_bound_on_empty_hosts_is_the_least_of_any_seating(hosts, guests, periods):
    problem = fleet(";".join(["3,1"] * hosts + ["1,1"] + ["0,1"] * guests), periods)
    party = FixedHosts(Constraints(problem), range(1, hosts + 2))  # The last host has no room.

    def empty(cells):
        in_periods = sum(hosts - len(set(cells[t::periods])) for t in range(periods))
        return in_periods + hosts - len(set(cells))

    least = min(map(empty, product(range(hosts), repeat=guests * periods)))
    assert least_cost(Count("empty"), party) == least
