"""The primitives that go beyond Smith's, stated on her variables.

A break or an absence is a visit to one more host, `party.rest`. A crew that takes turns is both a
guest i and a host j, and hosts in period t iff v[i,j,t].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from cpsat_ppp.lowered.fixed_hosts import OPEN, Grid
from cpsat_ppp.runtime.cp_sat import total

from .csp import SmithCsp

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar, LinearExpr


class Timeline:
    """All periods of the event, of which those in `window` are the periods of `csp`.

    The other periods, and those of the window that are `kept`, are as `grid` has them.
    """

    def __init__(
        self, csp: SmithCsp, grid: Grid, window: Sequence[int], kept: Collection[int] = ()
    ) -> None:
        self.csp, self.model, self.party, self.grid = csp, csp.model, csp.party, grid
        self.periods = range(self.party.periods)
        #: The model's number for each period that is to be solved.
        self.open = {t: position for position, t in enumerate(window) if t not in kept}

    def is_undecided(self, i: int, t: int) -> bool:
        """Whether the cell is left to a later solve."""
        return t not in self.open and self.grid[t][i] == OPEN

    def visit(self, i: int, j: int, t: int) -> Any:
        """v[i,j,t]: a variable, or the number 0 or 1."""
        if t in self.open:
            return self.csp.v.get((i, j, self.open[t]), 0)
        return self.visit_in_grid(i, j, t)

    def visit_in_grid(self, i: int, j: int, t: int) -> int:
        """The value that `grid` gives v[i,j,t], even in an open period."""
        return int(bool(self.grid) and self.grid[t][i] == j)

    def meeting_in_grid(self, k: int, l: int, t: int) -> int:
        return int(bool(self.grid) and self.grid[t][k] == self.grid[t][l] != self.party.rest)

    def new_variable(self, most: int, value_in_grid: int) -> IntVar:
        """A variable from 0 to `most`. Its value is recorded, so that a hint can be complete."""
        variable = self.model.new_int_var(0, most, "")
        self.csp.further_values[variable.index] = value_in_grid
        return variable

    def at_least(self, least: Any, least_in_grid: int, most: int = 1) -> IntVar:
        """max(0, least), once it is minimised"""
        bounded = self.new_variable(most, max(0, least_in_grid))
        self.model.add(bounded >= least)
        return bounded

    def hosts_of(self, i: int, t: int) -> list[int]:
        """The hosts that guest i may be at in period t."""
        if t in self.open:
            return self.csp.domain[i]
        return [] if self.grid[t][i] == OPEN else [self.grid[t][i]]

    def require_any(self, visits: Iterable[Any], given: Any = 1) -> None:
        """One of `visits` is made, if the visit `given` is. Each is a variable, or 0 or 1."""
        literals = [*visits, 1 - given if isinstance(given, int) else ~given]
        if not any(isinstance(literal, int) and literal for literal in literals):
            self.model.add_bool_or([x for x in literals if not isinstance(x, int)])


def state_primitives(timeline: Timeline) -> None:
    """Where only some guests are placed, the rules about whole groups are left out."""
    csp, party = timeline.csp, timeline.party
    _close_cells(timeline)
    _share_out_duties(timeline)
    _bound_sums(timeline)
    _keep_together(timeline)
    _require_meetings(timeline)
    _stay(timeline)
    _forbid_moves(timeline)
    if len(csp.guests) < len(party.guests):
        return
    for t, position in timeline.open.items():
        csp.budget.check()
        if party.constraints.hosts_a_period:
            _visit_only_those_at_home(csp, position)
        _bound_loads(csp, position, t)
        _limit_sets(csp, position)


def _close_cells(timeline: Timeline) -> None:
    """v[i,j,t] is false where host j is closed to that cell"""
    v, position = timeline.csp.v, timeline.open
    closed = [
        (i, j, position[t])
        for (i, t), hosts in timeline.party.forbidden.items()
        if t in position
        for j in sorted(hosts)
    ]
    literals = [~v[visit] for visit in closed if visit in v]
    if literals:
        timeline.model.add_bool_and(literals)


def _share_out_duties(timeline: Timeline) -> None:
    """least[i] ≤ Σ_t v[i,duty[i],t] ≤ most[i]"""
    for i, (j, least, most) in timeline.party.duties.items():
        if i in timeline.csp.domain:
            taken = total(timeline.visit(i, j, t) for t in timeline.periods)
            undecided = sum(timeline.is_undecided(i, t) for t in timeline.periods)
            timeline.model.add(taken <= most)
            timeline.model.add(taken >= least - undecided)


def _bound_sums(timeline: Timeline) -> None:
    """Σ w[i,t,j] v[i,j,t] ≤ limit, where each undecided cell may still take its least weight"""
    for weights, limit in (row for each in timeline.party.sums for row in each.upper_limits()):
        timeline.csp.budget.check()
        terms, undecided = [], defaultdict[tuple[int, int], int](int)
        for (i, t, j), weight in weights.items():
            if i not in timeline.csp.domain or timeline.is_undecided(i, t):
                undecided[i, t] = min(undecided[i, t], weight)
            else:
                terms.append(weight * timeline.visit(i, j, t))
        timeline.model.add(total(terms) <= limit - sum(undecided.values()))


def _keep_together(timeline: Timeline) -> None:
    """h[k,t] = h[l,t], for two who move as one and are both present"""
    csp, party = timeline.csp, timeline.party
    for (k, l), (t, position) in product(sorted(party.joined), timeline.open.items()):
        if k in csp.domain and l in csp.domain and party.absences.isdisjoint({(k, t), (l, t)}):
            csp.model.add(csp.h[k, position] == csp.h[l, position])


def _require_meetings(timeline: Timeline) -> None:
    """∨_t h[k,t] = h[l,t]. It waits for cells left undecided."""
    csp, party = timeline.csp, timeline.party
    placed = {
        i for i in csp.guests if not any(timeline.is_undecided(i, t) for t in timeline.periods)
    }
    frozen = [hosts for t, hosts in enumerate(timeline.grid) if t not in timeline.open]
    for k, l in sorted(party.must_meet):
        csp.budget.check()
        if {k, l} <= placed and not any(hosts[k] == hosts[l] != party.rest for hosts in frozen):
            timeline.require_any([certain_meeting(timeline, k, l, t) for t in timeline.open])


def certain_meeting(timeline: Timeline, k: int, l: int, period: int) -> IntVar:
    """m[k,l,t] ⇒ h[k,t] = h[l,t], which is the converse of what Smith needs, and no break"""
    csp, t = timeline.csp, timeline.open[period]
    m = csp.m.get((k, l, t))
    if m is None:
        m = timeline.new_variable(1, timeline.meeting_in_grid(k, l, period))
    csp.model.add(csp.h[k, t] == csp.h[l, t]).only_enforce_if(m)
    if (k, csp.party.rest, t) in csp.v:
        csp.model.add_implication(m, ~csp.v[k, csp.party.rest, t])
    return m


def _stay(timeline: Timeline) -> None:
    """v[i,j,t] ⇒ stays_at[i,j], and Σ_j stays_at[i,j] ≤ 1"""
    model, party = timeline.model, timeline.party
    for i in sorted(party.staying.intersection(timeline.csp.guests)):
        visited = {hosts[i] for hosts in timeline.grid}
        stays_at = [timeline.new_variable(1, int(j in visited)) for j in range(len(party.hosts))]
        model.add_at_most_one(stays_at)
        for t, j in product(timeline.periods, range(len(party.hosts))):
            timeline.require_any([stays_at[j]], given=timeline.visit(i, j, t))


def _forbid_moves(timeline: Timeline) -> None:
    """v[i,j,t] ⇒ the guest's next host is one that may follow j"""
    forbidden, csp = timeline.party.forbidden_moves, timeline.csp
    for (t, u), i in product(pairwise(timeline.periods), csp.guests if forbidden else ()):
        csp.budget.check()
        is_frozen = t not in timeline.open and u not in timeline.open
        if is_frozen or timeline.is_undecided(i, u):
            continue
        for j in timeline.hosts_of(i, t):
            if j != timeline.party.rest and forbidden[j]:
                allowed = (k for k in timeline.hosts_of(i, u) if k not in forbidden[j])
                next_visits = [timeline.visit(i, k, u) for k in allowed]
                timeline.require_any(next_visits, given=timeline.visit(i, j, t))


def at_home(csp: SmithCsp, j: int, t: int) -> IntVar:
    return csp.v[csp.party.guest_index[csp.party.hosts[j]], j, t]


def _count_hosts(csp: SmithCsp, t: int) -> LinearExpr:
    return total(at_home(csp, j, t) for j in range(len(csp.party.hosts)))


def _visit_only_those_at_home(csp: SmithCsp, t: int) -> None:
    """v[i,j,t] ⇒ j is at home; and each period has its share of the hosts"""
    for j in range(len(csp.party.hosts)):
        no_visits = [~csp.v[i, j, t] for i in csp.guests if (i, j, t) in csp.v]
        csp.model.add_bool_and(no_visits).only_enforce_if(~at_home(csp, j, t))
    least, most = csp.party.hosts_a_period
    csp.model.add_linear_constraint(_count_hosts(csp, t), least, most)


def _bound_loads(csp: SmithCsp, t: int, period: int) -> None:
    """least ≤ Σ_i c[i] v[i,j,t] ≤ most, for each j that hosts. `period` is the event's own t."""
    party = csp.party
    for j in range(len(party.hosts)):
        least, most = party.load_span(j, period)
        if (least, most) == (0, party.spare[j]):
            continue
        hosting = [at_home(csp, j, t)] if party.constraints.hosts_a_period else []
        if least > most:
            csp.model.add_bool_or([~literal for literal in hosting])
        else:
            csp.model.add_linear_constraint(csp.load(j, t), least, most).only_enforce_if(hosting)


def _limit_sets(csp: SmithCsp, t: int) -> None:
    """Σ_{i in set} v[i,j,t] ≤ its limit, which may depend on the number of hosts"""
    party = csp.party
    least, most = party.hosts_a_period
    for quota, j in product(party.quotas, range(len(party.hosts))):
        alike = total(csp.v[i, j, t] for i in quota.guests if (i, j, t) in csp.v)
        lost_with_one_more_host = quota.room(j, least) - quota.room(j, most)
        if lost_with_one_more_host:
            alike += lost_with_one_more_host * (_count_hosts(csp, t) - least)
        csp.model.add(alike <= quota.room(j, least))
