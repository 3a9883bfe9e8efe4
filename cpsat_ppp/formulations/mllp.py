"""Hooker and Osorio's mixed logical/linear model, with its logic stated as logic in CP-SAT.

delta[i] says that boat i hosts, h[i, t] is the boat where crew i is in period t, v[i, j, t] says
that this is another boat j, and m[i, j, t] that crews i and j meet.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib.metadata import version
from itertools import combinations, product
from math import comb
from typing import TYPE_CHECKING

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.runtime.cp_sat import (
    SolverOutcome,
    load_cp_sat,
    model_text,
    new_model,
    run_cp_sat,
    set_hint,
    total,
)

from .exact import Formulation

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import Domain, IntVar


def has_conditional_all_different() -> bool:
    """Older releases of CP-SAT refuse `only_enforce_if` on AllDifferent."""
    return tuple(map(int, version("ortools").split(".")[:2])) >= (9, 15)


class Mllp(Formulation):
    name = "mllp"
    solver = "CP-SAT"
    file_kinds = ("pbtxt",)

    def __init__(self, constraints: Constraints, hint: Schedule | None = None) -> None:
        super().__init__(constraints)
        self.hint = hint

    def build(self) -> None:
        self.model = model = new_model()
        self.delta = {
            i: model.new_int_var(0, int(i in self.constraints.may_host), f"delta_{i}")
            for i in self.boats
        }
        self.h = {
            (i, t): model.new_int_var_from_domain(self._domain(i, t), f"h_{i}_{t}")
            for i, t in self.each(product(self.crews, self.periods))
        }
        self.v = {
            (i, j, t): model.new_bool_var(f"v_{i}_{j}_{t}")
            for (i, t), j in self.each(product(self.h, self.boats))
            if i != j
        }
        self.m = {
            (i, j, t): model.new_bool_var(f"m_{i}_{j}_{t}")
            for (i, j), t in self.each(product(self.pairs(), self.periods))
        }
        model.minimize(total(self.delta.values()))
        self.define_v()
        self.hosts_stay_aboard()
        self.guests_never_return()
        self.visited_boats_host()
        self.guests_fit()
        self.define_m()
        self.crews_meet_once()
        self.host_rules()
        if self.hint:
            self.add_hint(self.hint)

    def add_hint(self, rows: Schedule) -> None:
        """Every variable that the schedule decides. It has only the open periods."""
        hosts = set(hosts_of(rows))
        at = {
            (i, t): j
            for i in self.crews
            for t, j in zip(self.periods, rows[i - 1], strict=False)
            if j
        }
        values = {delta.index: int(i in hosts) for i, delta in self.delta.items()}
        values |= {self.h[cell].index: j for cell, j in at.items()}
        values |= {v.index: int(at[i, t] == j) for (i, j, t), v in self.v.items() if (i, t) in at}
        for (i, j, t), meet in self.m.items():
            if (i, t) in at and (j, t) in at:
                values[meet.index] = int(at[i, t] == at[j, t] and hosts.isdisjoint((i, j)))
        set_hint(self.model, values)

    def define_v(self) -> None:
        """v[i,j,t] ⇔ h[i,t] = j"""
        for (i, j, t), visit in self.each(self.v.items()):
            self._equivalent(visit, self.h[i, t], j)

    def hosts_stay_aboard(self) -> None:
        """δ[i] ⇔ h[i,t] = i"""
        for (i, _), where in self.each(self.h.items()):
            self._equivalent(self.delta[i], where, i)

    def guests_never_return(self) -> None:
        """δ[i] ∨ AllDifferent(h[i,·])"""
        at_once = has_conditional_all_different()
        for i in self.each(self.crews):
            row = [self.h[i, t] for t in self.periods]
            if at_once:
                self.model.add_all_different(row).only_enforce_if(~self.delta[i])
            else:
                for earlier, later in combinations(row, 2):
                    self.model.add(earlier != later).only_enforce_if(~self.delta[i])

    def visited_boats_host(self) -> None:
        """v[i,j,t] ⇒ δ[j]"""
        for (_, j, _), visit in self.each(self.v.items()):
            self.model.add_bool_or(~visit, self.delta[j])

    def guests_fit(self) -> None:
        """Σ_i c[i] v[i,j,t] ≤ K[j] - c[j]"""
        for j, t in self.each(product(self.boats, self.periods)):
            people = total(self.constraints.crew[i] * self.v[i, j, t] for i in self.crews if i != j)
            self.model.add(people <= max(0, self.constraints.spare[j]))

    def define_m(self) -> None:
        """δ[i] ∨ δ[j] ∨ m[i,j,t] ∨ h[i,t] ≠ h[j,t]"""
        for (i, j, t), meet in self.each(self.m.items()):
            unless = [~self.delta[i], ~self.delta[j], ~meet]
            self.model.add(self.h[i, t] != self.h[j, t]).only_enforce_if(unless)

    def crews_meet_once(self) -> None:
        """Σ_t m[i,j,t] ≤ 1, or 0 for crews that have met already or are kept apart"""
        for i, j in self.each(self.pairs()):
            meetings = total(self.m[i, j, t] for t in self.periods)
            self.model.add(meetings <= self.constraints.meetings_allowed(i, j))

    def host_rules(self) -> None:
        """The boats that must host, and the number of hosts where it is given."""
        for i in sorted(self.constraints.must_host):
            self.model.add(self.delta[i] == 1)
        if self.constraints.host_count is not None:
            self.model.add(total(self.delta.values()) == self.constraints.host_count)

    def count_variables(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        return B + C * B * T + comb(C, 2) * T

    def count_rows(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        equivalences = 2 * C * B * T  # CP-SAT takes each as two implications
        returns = C if has_conditional_all_different() else C * comb(T, 2)
        visits, meetings = C * (B - 1) * T + B * T, comb(C, 2) * (T + 1)
        return equivalences + returns + visits + meetings + self.count_host_rules()

    def search(self, context: Context) -> SolverOutcome:
        return run_cp_sat(self.model, context.budget, seed=context.seed, workers=context.workers)

    def schedule(self, values: Sequence[int]) -> Schedule:
        rows: Schedule = [
            [i if values[self.delta[i].index] else None] * len(self.periods) for i in self.boats
        ]
        for i in self.crews:
            rows[i - 1] = [values[self.h[i, t].index] for t in self.periods]
        return rows

    def text(self, kind: str) -> str:
        return model_text(self.model)

    def _domain(self, i: int, t: int) -> Domain:
        boats = [j for j in self.boats if j == i or self.allows(i, t, j)]
        domain: Domain = load_cp_sat().Domain.from_values(boats)
        return domain

    def _equivalent(self, literal: IntVar, where: IntVar, boat: int) -> None:
        """literal ⇔ where = boat"""
        self.model.add(where == boat).only_enforce_if(literal)
        self.model.add(where != boat).only_enforce_if(~literal)


def solve(constraints: Constraints, context: Context) -> Outcome:
    return Mllp(constraints).solve(context)
