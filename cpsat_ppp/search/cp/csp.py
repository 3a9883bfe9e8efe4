"""Smith's CSP in CP-SAT, for given hosts.

    h[i,t]      the host of guest i in period t
    v[i,j,t]    true iff h[i,t] = j
    m[k,l,t]    true if h[k,t] = h[l,t]

Guests, hosts and periods count from 0. What sets one period apart from another (pins, bans and
the periods that are solved already) is left to `window.py`, so that one model serves every window.
The primitives that go beyond Smith's are in `primitives.py`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from random import Random
from typing import TYPE_CHECKING, TypeVar

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.cp_sat import load_cp_sat, new_model, total

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar, LinearExpr

T = TypeVar("T")

#: Building a model of more rows than this takes over a gigabyte.
MOST_ROWS = 1_000_000


class SmithCsp:
    """The model for so many `periods`. With `guests`, only those crews are placed.

    `values` are what h holds for each host, if not its index. `shuffle` varies the order of the
    variables, and with it CP-SAT's first solution.
    """

    def __init__(
        self,
        party: FixedHosts,
        periods: int,
        budget: Budget,
        *,
        guests: Sequence[int] | None = None,
        values: Sequence[int] | None = None,
        shuffle: Random | None = None,
        named: bool = False,
    ) -> None:
        self.party, self.periods, self.hosts = party, range(periods), range(len(party.spare))
        self.guests = sorted(range(len(party.guests)) if guests is None else guests)
        self.values = values or self.hosts
        self.budget, self._named = budget, named

        self.model = new_model()
        self.h: dict[tuple[int, int], IntVar] = {}
        self.v: dict[tuple[int, int, int], IntVar] = {}
        self.m: dict[tuple[int, int, int], IntVar] = {}
        #: For the variables that rules and costs add, by index: the value that their grid gives.
        self.further_values: dict[int, int] = {}
        self.domain = {i: party.domain(i) for i in self.guests}

        self.visit_one_host_a_period(shuffle)
        self.respect_capacity()
        self.keep_apart(_strangers(party))
        if periods > 1 and not party.constraints.revisits_allowed:
            self.never_revisit()
        if periods > 1:
            self.limit_meetings()

    def visit_one_host_a_period(self, shuffle: Random | None) -> None:
        """v[i,j,t] ⇔ h[i,t] = j"""
        model, from_values = self.model, load_cp_sat().Domain.from_values
        for t, i in _in_order(product(self.periods, self.guests), shuffle):
            self.budget.check()
            values = [self.values[j] for j in self.domain[i]]
            h = model.new_int_var_from_domain(from_values(values or [0]), self._name("h", t, i))
            self.h[i, t] = h
            for j in _in_order(self.domain[i], shuffle):
                v = self.v[i, j, t] = model.new_bool_var(self._name("v", t, i, host=j))
                model.add(h == self.values[j]).only_enforce_if(v)
                model.add(h != self.values[j]).only_enforce_if(~v)
            model.add_exactly_one([self.v[i, j, t] for j in self.domain[i]])

    def respect_capacity(self) -> None:
        """Σ_i c[i] v[i,j,t] ≤ spare[j]"""
        for t, j in product(self.periods, self.hosts):
            self.budget.check()
            self.model.add(self.load(j, t) <= self.party.spare[j])

    def never_revisit(self) -> None:
        """AllDifferent(h[i,·]), except that a guest may be absent more than once"""
        party = self.party
        sometimes_absent = {i for i, _ in party.absences}
        for i in self.guests:
            if party.may_revisit(i):
                continue
            if i not in sometimes_absent:
                self.model.add_all_different([self.h[i, t] for t in self.periods])
                continue
            for j in set(self.domain[i]) - {party.rest}:
                self.model.add_at_most_one([self.v[i, j, t] for t in self.periods])

    def limit_meetings(self) -> None:
        """Σ_t m[k,l,t] ≤ 1, or as many as the pair may still have"""
        for k, l in self._pairs_who_can_meet():
            self.budget.check()
            meetings = [self.meeting(k, l, t) for t in self.periods]
            if (left := self.party.meetings_left((k, l))) == 1:
                self.model.add_at_most_one(meetings)
            else:
                self.model.add(total(meetings) <= left)

    def meeting(self, k: int, l: int, t: int) -> IntVar:
        """h[k,t] = h[l,t] ⇒ m[k,l,t], unless that is a break"""
        m = self.m[k, l, t] = self.model.new_bool_var(self._name("m", t, k, l))
        apart = self.model.add(self.h[k, t] != self.h[l, t]).only_enforce_if(~m)
        if (k, self.party.rest, t) in self.v:
            apart.only_enforce_if(~self.v[k, self.party.rest, t])
        return m

    def keep_apart(self, groups: Iterable[Sequence[int]]) -> None:
        """Σ_{i in group} v[i,j,t] ≤ 1, for guests who have met already or never may"""
        for group in groups:
            self.budget.check()
            visitors = defaultdict(list)
            for i in group:
                for j in self.domain.get(i, ()):
                    visitors[j].append(i)
            for j, rivals in visitors.items():
                for t in self.periods if len(rivals) > 1 and j != self.party.rest else ():
                    self.model.add_at_most_one([self.v[i, j, t] for i in rivals])

    def load(self, j: int, t: int) -> LinearExpr:
        """The people who visit host j in period t."""
        guests = [i for i in self.guests if (i, j, t) in self.v]
        people: LinearExpr = load_cp_sat().LinearExpr.weighted_sum(
            [self.v[i, j, t] for i in guests], [self.party.crew[i] for i in guests]
        )
        return people

    def assignment(self, grid: Grid) -> dict[int, int]:
        """The value that `grid` gives each variable, by its index, as far as the grid is filled."""
        values = {
            h.index: self.values[grid[t][i]]
            for (i, t), h in self.h.items()
            if (i, grid[t][i], t) in self.v
        }
        for (i, j, t), v in self.v.items():
            if grid[t][i] != OPEN:
                values[v.index] = int(grid[t][i] == j)
        for (k, l, t), m in self.m.items():
            if grid[t][k] != OPEN != grid[t][l]:
                values[m.index] = int(grid[t][k] == grid[t][l] != self.party.rest)
        return values

    def read(self, solution: Sequence[int]) -> Grid:
        """The model's periods, from the values of its variables."""
        host = {value: j for j, value in enumerate(self.values)}
        grid = [[OPEN] * len(self.party.guests) for _ in self.periods]
        for (i, t), h in self.h.items():
            grid[t][i] = host[solution[h.index]]
        return grid

    def _pairs_who_can_meet(self) -> Iterator[tuple[int, int]]:
        party, room = self.party, max(self.party.spare, default=0)
        for both in combinations(self.guests, 2):
            if party.crew[both[0]] + party.crew[both[1]] <= room and party.meetings_left(both):
                yield both

    def _name(self, letter: str, t: int, *guests: int, host: int | None = None) -> str:
        """Such as v[14,3,1], in boat numbers and periods from 1."""
        if not self._named:
            return ""
        party = self.party
        boats = [party.guests[i] for i in guests] + (
            [] if host is None else [[*party.hosts, 0][host]]
        )
        return f"{letter}[{','.join(map(str, [*boats, party.period_number(t)]))}]"


def rows_needed(party: FixedHosts, periods: int) -> int:
    """About how many constraints a window of so many periods has."""
    G, H = len(party.guests), len(party.spare)
    meetings = G * (G - 1) // 2 * (periods + 1) if periods > 1 else 0
    frozen_groups = min(H, G // 2) * (party.periods - periods) + len(party.met) + len(party.apart)
    # A row that forbids moves names every host, so it counts as several.
    moves = G * H * (periods - 1) * (1 + H // 10) if party.constraints.is_move_forbidden else 0
    return periods * H * (2 * G + frozen_groups) + meetings + moves


def require_room_for_whole(party: FixedHosts) -> None:
    if (rows := rows_needed(party, party.periods)) > MOST_ROWS:
        raise InputError(
            f"the whole CSP would have about {rows:,} rows, past the limit of {MOST_ROWS:,}"
        )


def _strangers(party: FixedHosts) -> list[Sequence[int]]:
    """The guests who may not meet: in whole sets where a column parts them, else in pairs."""
    sets = [party.guests_among(crews) for crews in party.constraints.parted]
    covered = {both for guests in sets for both in combinations(guests, 2)}
    return [*sets, *sorted((party.met | party.apart) - covered)]


def _in_order(items: Iterable[T], shuffle: Random | None) -> list[T]:
    listed = list(items)
    if shuffle:
        shuffle.shuffle(listed)
    return listed
