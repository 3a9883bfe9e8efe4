"""Smith's whole CSP in the user's own numbers, for those who add a rule."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import combinations, product
from typing import TYPE_CHECKING

from cpsat_ppp.checker import check
from cpsat_ppp.files.matching import rows_for
from cpsat_ppp.files.plan_file import PlanSource
from cpsat_ppp.files.reading import as_plan
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import BoatRef, describe_boats
from cpsat_ppp.model.schedule import Schedule, hosts_of, without_past
from cpsat_ppp.problem import Problem
from cpsat_ppp.proofs.contradictions import refute_host_rules
from cpsat_ppp.request.resolve import amend
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.cp_sat import set_hint
from cpsat_ppp.scorecard import aims_of
from cpsat_ppp.search.cp.costs import expression
from cpsat_ppp.search.cp.csp import SmithCsp, require_room_for_whole
from cpsat_ppp.search.cp.frozen import whole
from cpsat_ppp.search.cp.primitives import Timeline

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr


@typed
def build_csp(problem: Problem, hosts: str | Iterable[BoatRef] | None = None) -> Csp:
    """The CSP for the problem's host set, or for `hosts`, with every side rule.

    Raises InputError where there is no host set, or the model would be too large to build.
    """
    constraints = Constraints(amend(problem, host_set=hosts))
    host_set = constraints.problem.host_set
    if host_set is None:
        raise InputError("Smith's CSP takes the hosts as given: give hosts=[…]")
    proof = refute_host_rules(HostOptions.of(constraints, len(host_set)))
    if proof:
        raise InputError(proof.reason)
    return Csp(FixedHosts(constraints, host_set))


class Csp:
    """`model` is a `CpModel` with no symmetry rule and no objective.

    Its variables go by boat numbers, and by periods from 1:

        h[guest, period]            the number of the guest's host
        v[guest, host, period]      true iff the guest visits that host
        m[guest, guest, period]     true iff the two meet, in either order

    A break or an absence is host 0.
    A crew that takes turns is a guest too, and visits itself when it hosts.
    """

    def __init__(self, party: FixedHosts) -> None:
        require_room_for_whole(party)
        values = [*party.hosts, 0][: len(party.spare)]  # The 0 is kept only if there are breaks.
        csp = whole(SmithCsp(party, party.periods, Budget(math.inf), values=values, named=True))
        self._csp, self.model = csp, csp.model
        guest, host, period = party.guests, values, party.period_number
        never = self.model.new_constant(0)

        self.h = {(guest[i], period(t)): h for (i, t), h in csp.h.items()}
        self.v = {
            (guest[i], host[j], period(t)): csp.v.get((i, j, t), never)
            for i, j, t in product(csp.guests, csp.hosts, csp.periods)
        }
        self.m: dict[tuple[int, int, int], IntVar] = {}
        for (k, l), t in product(combinations(csp.guests, 2), csp.periods):
            m = csp.m[k, l, t] if (k, l, t) in csp.m else csp.meeting(k, l, t)
            # Smith needs only the converse, but a rule that asks for a meeting needs this too.
            self.model.add(csp.h[k, t] == csp.h[l, t]).only_enforce_if(m)
            if party.rest != OPEN:
                self.model.add(csp.h[k, t] != 0).only_enforce_if(m)
            self.m[guest[k], guest[l], period(t)] = self.m[guest[l], guest[k], period(t)] = m
        self._never = never.index

    @cached_property
    def aims(self) -> dict[str, LinearExpr]:
        """Each aim in play as an expression to minimise, by its name, the most important first.

        The first use adds the variables that they need to the model.
        """
        csp, party = self._csp, self._csp.party
        timeline = Timeline(csp, [], csp.periods)
        aims = aims_of(party.constraints.problem)
        return {aim.name: expression(term_of(aim.coarse_cost(), party), timeline) for aim in aims}

    @typed
    def hint(self, schedule: PlanSource) -> None:
        """Hint h, v and m from rows, a result or a file, valid or not, in place of any hint."""
        party, problem = self._csp.party, self._csp.party.constraints.problem
        rows = without_past(problem, rows_for(as_plan(schedule), problem)[0])
        other_hosts = set(hosts_of(rows)) - set(party.hosts)
        if other_hosts:
            names = describe_boats(problem, other_hosts)
            raise InputError(f"the schedule has hosts that the model has not: {names}")
        set_hint(self.model, self._csp.assignment(party.to_grid(rows)) | {self._never: 0})

    def schedule(self, solver: CpSolver) -> Schedule:
        """The solver's solution, as the rows of a result. It has passed the checker."""
        try:
            solution = list(solver.response_proto.solution)
        except (AttributeError, RuntimeError):
            solution = []
        if not solution:
            raise InputError(
                "the solver holds no solution: solve the model, and look at its status"
            )
        party = self._csp.party
        rows = party.to_schedule(self._csp.read(solution))
        broken = check(party.constraints.problem, rows)
        if broken:
            raise InputError(f"the solver's solution is not of this model: {broken[0].message}")
        return rows
