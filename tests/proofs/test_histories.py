"""The arguments for fleets in which many pairs have met, against brute force."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.schedule import hosts_of
from cpsat_ppp.proofs.dominance import better_hosts, dominates
from cpsat_ppp.proofs.host_choice import HostChoice
from cpsat_ppp.proofs.pairings import Pairings
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp.free_hosts import FreeHostsCsp

from support import brute, brute_events
from support.meetings import meetings

RUN = Context(Budget(math.inf))
STEADY_RULES = ("allow_revisits", "max_meetings", "apart_by", "mix_by")


def clannish_problem(seed):
    """Pairs have met, or are kept apart, by the clans that they are in, with a few exceptions."""
    rng = random.Random(seed)
    crews = [rng.choice((0, 1, 1, 1, 1, 2, 2)) for _ in range(rng.randint(5, 7))]
    clan = [rng.randrange(3) for _ in crews]
    tie = {(a, b): rng.choice("mmma..") for a in range(3) for b in range(a, 3)}
    pairs = {"m": [], "a": [], ".": []}
    for a, b in combinations(range(len(crews)), 2):
        kind = "m" if rng.random() < 0.04 else tie[min(clan[a], clan[b]), max(clan[a], clan[b])]
        pairs[kind].append((a + 1, b + 1))
    boats = [ppp.Boat(size + rng.randint(1, 4), size) for size in crews]
    return ppp.Problem(boats=boats, periods=rng.randint(1, 2), met=pairs["m"], apart=pairs["a"])


@cache
def cases():
    """(the options of one count, the host sets that work, those that do not)."""
    problems = [(brute, clannish_problem(seed)) for seed in range(60)]
    problems += [(brute, problem) for problem in brute.small_problems(60, side_rules=True)]
    problems += [(brute, brute.tight_problem(seed)) for seed in range(5)]
    for names in (*combinations(STEADY_RULES, 1), *combinations(STEADY_RULES, 2)):
        problems += [(brute_events, brute_events.random_event(seed, names)) for seed in range(4)]
    found = []
    for oracle, problem in problems:
        for count in range(1, min(5, len(problem.boats))):
            options = HostOptions.of(Constraints(problem), count)
            if options.must <= options.may and len(options.must) <= count <= len(options.may):
                sets = list(brute.allowed_host_sets(problem, count))
                good = [hosts for hosts in sets if oracle.schedule_for(problem, hosts)]
                found.append((options, good, [hosts for hosts in sets if hosts not in good]))
    return found


def test_boats_are_alike_just_when_they_can_be_exchanged():
    alike = 0
    for problem in map(clannish_problem, range(100)):
        likeness = Constraints(problem).likeness
        for a, b in combinations(problem.numbers, 2):
            other = {a: b, b: a}

            def exchanged(pairs, other=other):
                return {tuple(sorted(other.get(boat, boat) for boat in both)) for both in pairs}

            kept = all(exchanged(pairs) == pairs for pairs in (problem.met, problem.apart))
            assert (likeness[a] == likeness[b]) == kept, (problem, a, b)
            alike += kept
    assert alike > 100


def test_dominance_among_boats_that_are_alike():
    dominated = 0
    for options, good, bad in cases():
        pairs = list(better_hosts(options))
        kept = [hosts for hosts in good if all(a in hosts or b not in hosts for a, b in pairs)]
        assert bool(kept) == bool(good), options.constraints.problem
        failing = [FixedHosts(options.constraints, s) for s in bad[:10] if options.must <= s]
        for hosts in good[:10]:
            working = FixedHosts(options.constraints, hosts)
            assert not any(dominates(party, working) for party in failing), (
                options.constraints.problem
            )
        if options.constraints.singled_out:
            dominated += sum(dominates(a, b) for a, b in permutations(failing, 2))
    assert dominated > 100


def test_pairings_are_sound_and_go_beyond_the_host_choice():
    beyond = 0
    for options, good, _ in cases():
        pairings = Pairings.of(options)
        if good:
            while (hosts := pairings.solve(RUN, 10).hosts) not in good:
                assert hosts is not None, (options.constraints.problem, options.count)
                pairings.exclude(hosts)
            assert (
                Pairings.of(HostOptions.exactly(options.constraints, good[-1])).solve(RUN, 10).hosts
            )
        elif beyond < 10 and pairings.solve(RUN, 10).infeasible:
            beyond += not HostChoice(options).solve(RUN, 10).infeasible
    assert beyond == 10


def test_the_model_with_free_hosts_is_exact():
    assert {bool(good) for _, good, _ in cases()} == {False, True}
    for options, good, _ in cases():
        problem = replace(options.constraints.problem, host_count=None)
        decided = FreeHostsCsp(options, better_hosts(options)).solve(RUN, 10)
        assert decided.infeasible == (not good), (problem, options.count)
        if good:
            assert set(hosts_of(decided.rows)) in good and not ppp.check(problem, decided.rows)


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("method", ["hybrid", "cp"])
def test_the_fewest_hosts_among_clans(method):
    for problem in map(clannish_problem, range(60)):
        result = ppp.solve(problem, method=method, workers=1, suggest=False)
        assert (result.status, len(result.hosts)) == ("optimal", brute.fewest_hosts(problem))


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize(("boats", "clans", "hosts"), [(14, 1, 7), (30, 1, 15), (18, 2, 6)])
def test_where_each_clan_has_all_met_a_host_takes_one_of_it(boats, clans, hosts):
    met = [(a, b) for a, b in combinations(range(1, boats + 1), 2) if (a - b) % clans == 0]
    problem = ppp.Problem(boats=[ppp.Boat(10, 1)] * boats, periods=1, met=met)
    result = ppp.solve(problem, workers=1)
    assert (result.status, len(result.hosts)) == ("optimal", hosts)
    assert "history" in result.proof.reason


@pytest.mark.usefixtures("compiled")
def test_a_third_rally_needs_another_host():
    problem = ppp.read("classic-free")
    for _ in range(2):
        schedule = ppp.solve(problem, hosts=12, workers=1).schedule
        problem = replace(problem, met=problem.met | {both for both, _, _ in meetings(schedule)})
    assert ppp.solve(problem, hosts=12, workers=1, suggest=False).proof.kind == "pairings"
    assert not ppp.check(problem, ppp.solve(problem, hosts=14, workers=1).schedule)
