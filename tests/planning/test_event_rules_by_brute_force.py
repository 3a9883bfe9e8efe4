"""Each rule beyond the rally, and each pair of them, against exhaustive search."""

import math
import os
import random
from dataclasses import replace
from itertools import islice

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.proofs import counting
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.cp_sat import run_cp_sat, set_hint
from cpsat_ppp.search.cp.csp import SmithCsp
from cpsat_ppp.search.cp.frozen import whole
from cpsat_ppp.search.cp.symmetry import break_symmetry, relabel

from support import brute_events as brute
from support import quick_and_slow
from support.brute import allowed_host_sets

pytestmark = [
    pytest.mark.usefixtures("compiled"),
    pytest.mark.parametrize("names", brute.rule_sets(), ids="+".join),
    quick_and_slow("seeds", 4, int(os.environ.get("PPP_SEEDS", "6"))),
]


def problems(names, seeds):
    return [brute.random_event(seed, names) for seed in range(seeds)]


def some_hosts(problem):
    count = len(problem.host_set or ()) or problem.host_count or 3
    return list(islice(allowed_host_sets(problem, count), 2))


def test_verdicts(names, seeds):
    for seed, problem in enumerate(problems(names, seeds)):
        fewest = brute.fewest_hosts(problem)
        for method in ("hybrid", ("cp", "cp-full")[seed % 2]):
            result = ppp.solve(problem, method=method, workers=1, suggest=False, time_limit=20)
            assert result.status != "unknown", problem
            assert (result.status == "infeasible") == (fewest is None), problem
            if fewest is not None:
                hosts = problem.host_set or set(result.hosts)
                assert len(hosts) == fewest and brute.is_valid(problem, hosts, result.schedule)
                assert not any(
                    s["cells_changed"] for s in result.details.get("pass", {}).get("periods", ())
                )
            if result.lower_bound and problem.host_set is None:
                free = replace(problem, host_count=None)
                assert not any(brute.works_with(free, n) for n in range(result.lower_bound))


def test_the_checker(names, seeds):
    rng = random.Random(0)
    for problem in problems(names, seeds):
        for hosts in some_hosts(problem):
            options = brute.seatings(replace(problem, pins=(), apart_by=(), mix_by=()), hosts, 1)
            for _ in range(10 * bool(options)):
                periods = [dict(rng.choice(options)) for _ in range(problem.periods)]
                if rng.random() < 0.5:
                    rng.choice(periods)[rng.choice([*options[0]])] = rng.choice([*hosts, None])
                rows = brute.rows_of(problem, hosts, periods)
                assert (not ppp.check(problem, rows, hosts=hosts)) == brute.is_valid(
                    problem, hosts, rows
                )


def with_schedules(names):
    """Events and hosts that have a schedule, each with that schedule."""
    for seed in range(200):
        problem = brute.random_event(seed, names)
        for hosts in some_hosts(problem):
            if rows := brute.schedule_for(problem, hosts):
                yield problem, hosts, rows


def test_counting_and_symmetry_lose_no_schedule(names, seeds):
    relabelled = 0
    for problem, hosts, rows in islice(with_schedules(names), 2 * seeds):
        rules = Constraints(problem)
        assert counting.refute(HostOptions.exactly(rules, hosts)) is None, problem
        party = FixedHosts(rules, hosts)
        if party.guests:
            grid = relabel(party, party.to_grid(rows))
            assert brute.is_valid(problem, hosts, party.to_rows(grid))
            csp = whole(SmithCsp(party, party.periods, Budget(math.inf)))
            break_symmetry(csp)
            set_hint(csp.model, csp.assignment(grid))
            fixed = {"fix_variables_to_their_hinted_value": True, "cp_model_presolve": False}
            assert run_cp_sat(csp.model, csp.budget, work=0.01, **fixed).values, problem
            relabelled += 1
    assert relabelled
