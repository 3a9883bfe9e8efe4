"""The whole problem for one host count, with the choice of hosts inside the model.

hosts[j]        boat j hosts
v[i,j,t]        crew i visits boat j in period t

Side rules can leave thousands of host sets that no rule of dominance compares. On a small fleet
one search covers them all. Breaks and turns never come here, since their hosts are not
chosen.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import comb
from typing import TYPE_CHECKING

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import new_model, run_cp_sat, total

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar

STAGE = "free-hosts"
#: A larger model takes over half a second to build, and is seldom solved.
_MOST_ROWS = 30_000


@dataclass(frozen=True)
class FreeHostsOutcome:
    """The open periods of a schedule; or `infeasible`; or neither, if the work ran out."""

    rows: Schedule | None = None
    infeasible: bool = False
    work: float = 0.0


def can_take(options: HostOptions) -> bool:
    """Whether the model is small, and knows all the primitives that there are."""
    constraints = options.constraints
    rows = comb(len(constraints.crews), 2) * len(options.may) * constraints.periods
    return constraints.is_basic and rows <= _MOST_ROWS


class FreeHostsCsp:
    """`preferred` has pairs (a, b) in which a is to host whenever b does."""

    def __init__(self, options: HostOptions, preferred: Iterable[tuple[int, int]] = ()) -> None:
        self.options, self.constraints = options, options.constraints
        constraints, self.periods = self.constraints, range(self.constraints.periods)
        self.model = model = new_model()
        self.hosts = {
            j: model.new_int_var(int(j in options.must), 1, "") for j in sorted(options.may)
        }
        self.v = {
            (i, j, t): model.new_bool_var("")
            for i, j, t in product(constraints.crews, self.hosts, self.periods)
            if i != j
            and constraints.crew[i] <= constraints.spare[j]
            and constraints.allows(i, t, j)
        }
        model.add(total(self.hosts.values()) == options.count)
        for better, worse in preferred:
            model.add_implication(self.hosts[worse], self.hosts[better])

        self._host_or_visit()
        self._respect_capacity()
        if not constraints.revisits_allowed:
            self._never_revisit()
        self._keep_strangers_apart()
        self._limit_meetings()
        self._mix()
        self._bound_sums()

    def solve(self, context: Context, work: float) -> FreeHostsOutcome:
        started = time.perf_counter()
        hosts = nouns(self.options.constraints.problem).host.count(self.options.count)
        context.budget.report(f"CP-SAT, every choice of {hosts} at once")
        solved = run_cp_sat(self.model, context.budget, seed=context.seed, work=work)
        context.log.add(STAGE, time.perf_counter() - started, solves=1)
        if solved.values is None:
            return FreeHostsOutcome(None, solved.infeasible, solved.work)
        chosen = {j for j, hosting in self.hosts.items() if solved.values[hosting.index]}
        rows: Schedule = [
            [b if b in chosen else None for _ in self.periods] for b in self.constraints.crew
        ]
        for (i, j, t), visit in self.v.items():
            if solved.values[visit.index]:
                rows[i - 1][t] = j
        return FreeHostsOutcome(rows, False, solved.work)

    def _host_or_visit(self) -> None:
        for i, t in product(self.constraints.crews, self.periods):
            at_home = [self.hosts[i]] if i in self.hosts else []
            self.model.add_exactly_one([*at_home, *self._visits([i], self.hosts, [t])])

    def _respect_capacity(self) -> None:
        constraints = self.constraints
        for j, t in product(self.hosts, self.periods):
            load = total(
                constraints.crew[i] * self.v[i, j, t]
                for i in constraints.crews
                if (i, j, t) in self.v
            )
            self.model.add(load <= constraints.spare[j] * self.hosts[j])

    def _never_revisit(self) -> None:
        for i, j in product(self.constraints.crews, self.hosts):
            self.model.add(total(self._visits([i], [j], self.periods)) <= self.hosts[j])

    def _keep_strangers_apart(self) -> None:
        for crews, j, t in product(_cliques(self.constraints), self.hosts, self.periods):
            self.model.add(total(self._visits(crews, [j], [t])) <= self.hosts[j])

    def _limit_meetings(self) -> None:
        for k, l in combinations(self.constraints.crews, 2):
            allowed = self.constraints.meetings_allowed(k, l)
            if not 0 < allowed < len(self.periods):
                continue
            m = [self.model.new_bool_var("") for _ in self.periods]
            for j, t in product(self.hosts, self.periods):
                if (k, j, t) in self.v and (l, j, t) in self.v:
                    self.model.add_bool_or(~self.v[k, j, t], ~self.v[l, j, t], m[t])
            self.model.add(total(m) <= allowed)

    def _mix(self) -> None:
        for limit, j, t in product(self.constraints.limits, self.hosts, self.periods):
            room = limit.on_one_of(self.options.count) - (j in limit.crews)
            self.model.add(total(self._visits(sorted(limit.crews), [j], [t])) <= room)

    def _bound_sums(self) -> None:
        for weights, limit in (
            row for sum_ in self.constraints.sums for row in sum_.upper_limits()
        ):
            terms = [
                weight * (self.hosts[j] if i == j else self.v[i, j, t])
                for (i, t, j), weight in weights.items()
                if (i, j, t) in self.v or (i == j and j in self.hosts)
            ]
            self.model.add(total(terms) <= limit)

    def _visits(
        self, crews: Iterable[int], hosts: Iterable[int], periods: Iterable[int]
    ) -> list[IntVar]:
        return [self.v[key] for key in product(crews, hosts, periods) if key in self.v]


def _cliques(constraints: Constraints) -> Iterator[list[int]]:
    """Large sets of crews of whom no two may meet. Together they hold every such pair."""
    covered: set[tuple[int, int]] = set()
    for both in combinations(constraints.crews, 2):
        if both in covered or constraints.meetings_allowed(*both):
            continue
        clique = list(both)
        for crew in constraints.crews:
            if crew not in clique and not any(
                constraints.meetings_allowed(crew, k) for k in clique
            ):
                clique.append(crew)
        covered.update(combinations(sorted(clique), 2))
        yield clique
