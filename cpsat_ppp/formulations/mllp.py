"""Hooker and Osorio's mixed logical/linear model, with its logic stated as logic in CP-SAT.

delta[i] says that boat i hosts, h[i, t] is the boat where crew i is in period t, v[i, j, t] says
that this is another boat j, and m[i, j, t] that crews i and j meet.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import comb

from ..budget import Budget
from ..cp.model import Model
from ..cp.run import Solved, run_cp_sat
from ..rules import Rules
from ..run import Answer, Run
from ..schedule import Schedule
from .exact import Formulation, Item, budgeted


class Mllp(Formulation):
    name = "mllp"
    solver = "CP-SAT"
    file_kinds = ("pbtxt",)

    def build(self, budget: Budget) -> None:
        self._budget = budget
        self.model = model = Model()
        self.delta = {
            i: model.integer(0, int(i in self.rules.may_host), f"delta_{i}") for i in self.boats
        }
        self.h = {
            (i, t): model.one_of(self._domain(i, t), f"h_{i}_{t}")
            for i, t in self._each(product(self.crews, self.periods))
        }
        self.v = {
            (i, j, t): model.boolean(f"v_{i}_{j}_{t}")
            for (i, t), j in self._each(product(self.h, self.boats))
            if i != j
        }
        self.m = {
            (i, j, t): model.boolean(f"m_{i}_{j}_{t}")
            for (i, j), t in self._each(product(self.pairs(), self.periods))
        }
        model.minimise((1, hosts) for hosts in self.delta.values())
        self.define_v()
        self.hosts_stay_aboard()
        self.guests_never_return()
        self.visited_boats_host()
        self.guests_fit()
        self.define_m()
        self.crews_meet_once()
        self.host_rules()

    def define_v(self) -> None:
        """v[i,j,t] ⇔ h[i,t] = j"""
        for (i, j, t), visit in self._each(self.v.items()):
            self.model.channel(visit, self.h[i, t], j)

    def hosts_stay_aboard(self) -> None:
        """δ[i] ⇔ h[i,t] = i"""
        for (i, _), where in self._each(self.h.items()):
            self.model.channel(self.delta[i], where, i)

    def guests_never_return(self) -> None:
        """δ[i] ∨ AllDifferent(h[i,·])"""
        for i in self.crews:
            self.model.all_different((self.h[i, t] for t in self.periods), when=[~self.delta[i]])

    def visited_boats_host(self) -> None:
        """v[i,j,t] ⇒ δ[j]"""
        for (_, j, _), visit in self._each(self.v.items()):
            self.model.any_of([~visit, self.delta[j]])

    def guests_fit(self) -> None:
        """Σ_i c[i] v[i,j,t] ≤ K[j] - c[j]"""
        for j, t in self._each(product(self.boats, self.periods)):
            people = [(self.rules.crew[i], self.v[i, j, t]) for i in self.crews if i != j]
            self.model.linear(people, most=max(0, self.rules.spare[j]))

    def define_m(self) -> None:
        """δ[i] ∨ δ[j] ∨ m[i,j,t] ∨ h[i,t] ≠ h[j,t]"""
        for (i, j, t), meet in self._each(self.m.items()):
            unless = [~self.delta[i], ~self.delta[j], ~meet]
            self.model.differs([(1, self.h[i, t]), (-1, self.h[j, t])], 0, when=unless)

    def crews_meet_once(self) -> None:
        """Σ_t m[i,j,t] ≤ 1, or 0 for crews that have met already or are kept apart"""
        for i, j in self._each(self.pairs()):
            meetings = [(1, self.m[i, j, t]) for t in self.periods]
            self.model.linear(meetings, most=self.rules.meetings_allowed(i, j))

    def host_rules(self) -> None:
        """The boats that must host, and the number of hosts where it is given."""
        for i in sorted(self.rules.must_host):
            self.model.any_of([self.delta[i]])
        if (count := self.rules.host_count) is not None:
            self.model.linear(((1, hosts) for hosts in self.delta.values()), count, count)

    def count_variables(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        return B + C * B * T + comb(C, 2) * T

    def count_rows(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        equivalences = 2 * C * B * T  # CP-SAT takes each as two implications
        visits, meetings = C + C * (B - 1) * T + B * T, comb(C, 2) * (T + 1)
        host_rules = len(self.rules.must_host) + (self.rules.host_count is not None)
        return equivalences + visits + meetings + host_rules

    def search(self, run: Run) -> Solved:
        return run_cp_sat(self.model, run.budget, seed=run.seed, workers=run.workers)

    def schedule(self, values: Sequence[int]) -> Schedule:
        rows: Schedule = [
            [i if values[self.delta[i]] else None] * len(self.periods) for i in self.boats
        ]
        for i in self.crews:
            rows[i - 1] = [values[self.h[i, t]] for t in self.periods]
        return rows

    def lines(self, kind: str) -> Iterable[str]:
        return self.model.entries()

    def _domain(self, i: int, t: int) -> list[int]:
        return [j for j in self.boats if j == i or self.allows(i, t, j)]

    def _each(self, indices: Iterable[Item]) -> Iterator[Item]:
        return budgeted(indices, self._budget)


def solve(rules: Rules, run: Run) -> Answer:
    return Mllp(rules).solve(run)


def export(rules: Rules, kind: str) -> str:
    """The model as a `CpModelProto` in protobuf text; `kind` must be "pbtxt"."""
    return Mllp(rules).export(kind)
