"""The whole CSP under Smith's own search: periods in order, fail first, her symmetry rules."""

import time
from collections.abc import Iterator
from itertools import combinations

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.model.nouns import Noun, nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.result import Proof
from cpsat_ppp.runtime.budget import Budget, OutOfTime
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.runtime.cp_sat import SolverOutcome, load_cp_sat, model_size, run_cp_sat
from cpsat_ppp.search.cp.csp import SmithCsp, require_room_for_whole
from cpsat_ppp.search.cp.frozen import whole
from cpsat_ppp.search.cp.symmetry import break_symmetry

STAGE = "smith"


def build(
    party: FixedHosts, budget: Budget, *, named: bool = False, symmetry_rules: bool = True
) -> SmithCsp:
    """The whole CSP, with her symmetry rules."""
    require_room_for_whole(party)
    csp = whole(SmithCsp(party, party.periods, budget, named=named))
    if party.guests and symmetry_rules:
        break_symmetry(csp)
    return csp


def fail_first(csp: SmithCsp) -> None:
    """Branch on the guest with the fewest hosts left, one period after another.

    Ties go to the larger crew, and hosts with more room are tried first: they are listed so.
    """
    cp_model = load_cp_sat()
    for t in csp.periods:
        csp.model.add_decision_strategy(
            [csp.h[i, t] for i in csp.guests],
            cp_model.CHOOSE_MIN_DOMAIN_SIZE,
            cp_model.SELECT_MIN_VALUE,
        )


def solve(constraints: Constraints, context: Context) -> Outcome:
    """Her model takes the hosts as given. Where they are not, every set is tried in turn."""
    host = nouns(constraints.problem).host
    proof, tried = _refutation(0, host), 0
    for count in range(len(constraints.must_host), len(constraints.may_host) + 1):
        if constraints.host_count not in (None, count):
            continue
        for hosts in _host_sets(constraints, count):
            party = FixedHosts(constraints, hosts)
            csp, solved = _search(party, context)
            if csp and solved.values is not None:
                rows = party.to_rows(csp.read(solved.values))
                if constraints.host_count is not None:
                    return Outcome(rows=rows, found_by=STAGE)
                return Outcome(rows=rows, found_by=STAGE, lower_bound=count, proof=proof)
            if not solved.infeasible:
                return Outcome(lower_bound=count if constraints.host_count is None else None)
            tried += 1
        proof = _refutation(tried, host)
    return Outcome(infeasible=True, proof=proof)


def _host_sets(constraints: Constraints, count: int) -> Iterator[list[int]]:
    """Boats of large capacity first."""
    if constraints.must_host <= constraints.may_host:
        others = sorted(constraints.may_host - constraints.must_host)
        others.sort(key=lambda boat: -constraints.problem.boat(boat).capacity)
        for chosen in combinations(others, count - len(constraints.must_host)):
            yield [*constraints.must_host, *chosen]


def _search(party: FixedHosts, context: Context) -> tuple[SmithCsp | None, SolverOutcome]:
    started = time.perf_counter()
    csp, solved, size = None, SolverOutcome(), {}  # These stand if time runs out in the building.
    try:
        context.budget.check()
        csp = build(party, context.budget)
        fail_first(csp)
        size = model_size(csp.model)
        hosts = nouns(party.constraints.problem).host.count(len(party.hosts))
        context.budget.report(f"Smith's search with {hosts}")
        solved = run_cp_sat(
            csp.model,
            context.budget,
            seed=context.seed,
            search_branching=load_cp_sat().FIXED_SEARCH,
            cp_model_presolve=False,
            symmetry_level=0,
            linearization_level=0,
        )
    except OutOfTime:
        pass
    context.log.add(
        STAGE, time.perf_counter() - started, solves=1, conflicts=solved.conflicts, **size
    )
    return csp, solved


def _refutation(sets: int, host: Noun) -> Proof:
    """The proof after this many host sets have failed."""
    if not sets:
        return Proof("hosts", f"The {host} rules allow no such choice of {host.many}.", {"sets": 0})
    tried = plural(sets, f"{host} set")
    reason = f"CP-SAT's search under Smith's strategy refutes {tried}, one by one."
    return Proof("search", reason, {"sets": sets})
