"""Each argument on its own: it never refutes what brute force can schedule, and it does refute."""

import math
from functools import cache
from itertools import combinations

import pytest

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.proofs import counting, meetings, patterns, periods, seats
from cpsat_ppp.proofs.contradictions import refute_host_rules, refute_pins
from cpsat_ppp.proofs.dominance import better_hosts, dominates
from cpsat_ppp.proofs.host_choice import HostChoice
from cpsat_ppp.proofs.meetings import fewest_repeats
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context

from support import fleet, quick_and_slow, tables
from support.brute import allowed_host_sets, schedule_for, small_problems, tight_problem

RUN = Context(Budget(math.inf))
CROWDS = [fleet(";".join(["9,0"] * h + ["0,1"] * g), t) for h, g, t in ((2, 3, 2), (3, 5, 3))]


@cache
def cases():
    """(rules, count, the host sets that work, those that do not)."""
    problems = [*small_problems(250), *small_problems(250, side_rules=True)]
    found = []
    for problem in [*problems, *map(tight_problem, range(25)), *CROWDS]:
        for count in range(len(problem.boats) + 1):
            sets = list(allowed_host_sets(problem, count))
            good = [hosts for hosts in sets if schedule_for(problem, hosts)]
            found.append((Constraints(problem), count, good, [s for s in sets if s not in good]))
    return found


def cases_that_work():
    found = [(rules, count, good) for rules, count, good, _ in cases() if good]
    assert len(found) > 500
    return found


@pytest.mark.parametrize(
    "argument",
    [
        refute_host_rules,
        periods.refute,
        seats.refute,
        meetings.refute,
        periods.refute_by_largest_guest,
    ],
)
def test_a_counting_argument_is_sound(argument):
    refuted = 0
    for rules, count, good, _ in cases():
        options = HostOptions.of(rules, count)
        if (argument is refute_host_rules or not refute_host_rules(options)) and argument(options):
            assert not good, (rules.problem, count)
            refuted += 1
        for hosts in good:
            assert not argument(HostOptions.exactly(rules, hosts)), (rules.problem, hosts)
    assert refuted


def test_the_counting_bound_is_never_above_the_answer():
    for rules, count, _ in cases_that_work():
        assert counting.lower_bound(rules, len(rules.may_host))[0] <= count, rules.problem


def test_clashing_pins_are_sound():
    clashes = [good for rules, _, good, _ in cases() if refute_pins(rules)]
    assert clashes and not any(clashes)


@quick_and_slow("step", 3, 1)
def test_the_host_choice_proposes_a_set_that_works_if_there_is_one(step):
    for rules, count, good in cases_that_work()[::step]:
        choice = HostChoice(HostOptions.of(rules, count))
        while (hosts := choice.solve(RUN, 10).hosts) not in good:
            assert hosts is not None, (rules.problem, count)
            choice.exclude(hosts)


@quick_and_slow("first", 0, 1)
def test_patterns_are_sound(first):
    refuted = 0
    for rules, _, good, bad in cases():
        for hosts in good[:first] + good[first:][-1:]:
            assert not patterns.refute(FixedHosts(rules, hosts), RUN, 10)[0], (rules.problem, hosts)
        for hosts in (s for s in bad if s and not counting.refute(HostOptions.exactly(rules, s))):
            refuted += refuted < 5 and bool(patterns.refute(FixedHosts(rules, hosts), RUN, 10)[0])
    assert refuted == 5


def test_preferring_better_hosts_keeps_a_set_that_works():
    for rules, count, good, _ in cases():
        pairs = list(better_hosts(HostOptions.of(rules, count)))
        kept = [hosts for hosts in good if all(a in hosts or b not in hosts for a, b in pairs)]
        assert bool(kept) == bool(good), (rules.problem, count)


def test_a_set_that_fails_dominates_none_that_works():
    dominated = 0
    for rules, _, good, bad in cases():
        failing = [FixedHosts(rules, hosts) for hosts in bad[:12] if rules.must_host <= hosts]
        for hosts in good[:12]:
            assert not any(dominates(party, FixedHosts(rules, hosts)) for party in failing)
        dominated += sum(dominates(a, b) for a, b in combinations(failing, 2))
    assert dominated


def test_the_bound_on_repeats_is_never_above_the_fewest():
    positive = 0
    for rules, count, _, _ in cases():
        options = HostOptions.of(rules, count)
        if not refute_host_rules(options) and 0 < (bound := fewest_repeats(options)) <= 4:
            sets = allowed_host_sets(rules.problem, count)
            assert not any(schedule_for(rules.problem, s, bound - 1) for s in sets), rules.problem
            positive += 1
    assert positive > 50


@pytest.mark.parametrize(("shape", "repeats"), [((6, 6, 2), 6), ((2, 2, 2), 2), ((3, 3, 2), 3)])
def test_the_bound_on_repeats_at_full_tables(shape, repeats):
    assert fewest_repeats(HostOptions.of(Constraints(tables(*shape)), shape[0])) == repeats
