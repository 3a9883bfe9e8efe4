"""The state that tabu search works on: a schedule, and how far it breaks each constraint.

Throughout, g and k are guests, h is a host, t and u are periods, and c is a constraint. The
constraints are numbered in one sequence, so that a step can draw any broken one. In order:

- the load of each host in each period;
- the visits of each guest to each host;
- the meetings of each pair of guests;
- the quota of each set of guests on each host in each period, under --mix-by;
- each bound of a sum over visits, as an upper limit. A *term* is one visit in one such limit.

`tabu_kernel.board` and `tabu_kernel.leave` keep the fields in step with `host_of`. Guests on a
break are on no host's list, and never move.
"""

from array import array
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid, Quota
from cpsat_ppp.lowered.sums import Weights
from cpsat_ppp.runtime.arrays import (
    Generator,
    Ints,
    IntTable,
    SmallInts,
    SmallIntTable,
    full,
    seeded,
    table,
    vector,
)

from .rota import Setting

#: The columns of a table of terms. LIMIT numbers the limit that the term is in.
GUEST, PERIOD, HOST, WEIGHT, LIMIT = range(5)
#: A step on a broken sum looks at this many of its cells at most.
CELLS_SAMPLED = 16


class PenaltyParams(NamedTuple):
    """How readily tabu search breaks rules. A constraint's weight multiplies its penalty."""

    revisit: int  # the penalty of a revisit; compare `tabu_kernel.MEETING_PENALTY`
    overload: int  # the penalty of an overloaded host, plus 1 for each `load_unit` of excess
    base_weight: int  # the weight that each constraint starts at, and decays toward
    max_base_gain: int  # the most that a constraint's base weight can grow
    decay_interval: int  # the raises of any weights between two decays


#: Weights that change quickly. Best where only seats are scarce.
HOT = PenaltyParams(revisit=4, overload=3, base_weight=2, max_base_gain=0, decay_interval=100)
#: Weights that change slowly. Far better where visits and meetings are scarce too.
COLD = PenaltyParams(revisit=6, overload=6, base_weight=8, max_base_gain=16, decay_interval=32)


@dataclass(slots=True)
class Counters:
    fewest_broken: int  # the lowest value of `broken` so far
    fewest_broken_step: int = 0
    steps: int = 0
    filled: int = 0  # how far the greedy start has come
    broken: int = 0  # broken constraints
    raised: int = 0  # constraints whose weight is above their base
    raises_since_decay: int = 0
    repeats: int = 0  # revisits and repeated meetings


@dataclass(slots=True)
class Move:
    """`guest` goes to `host` in `period`. A second cell, if any, takes the host that it left."""

    delta: int = 0  # the change in cost
    sum_gain: int = 0  # what mending the constraint of this step gains, if it is a sum
    ties: int = 0  # how many moves with this delta have been seen
    guest: int = 0
    period: int = 0
    host: int = 0
    second_guest: int = OPEN
    second_period: int = 0


class State(NamedTuple):
    # The problem.
    guests: int
    hosts: int
    periods: int
    quota_sets: int  # the number of sets of guests to mix
    sets_per_guest: int  # the most sets that one guest is in
    rest_host: int  # the host whose guests are on a break, or OPEN
    load_unit: int  # the people who count as one step of overload
    penalties: PenaltyParams
    crew_size: Ints  # [g]
    fitting_hosts: Ints  # [g]: the guest fits on the hosts numbered below this
    sets_of: IntTable  # [g, i]: a set that the guest is in, or OPEN
    closed_row: IntTable  # [t, g]: the row of `closed` that applies
    closed: SmallIntTable  # [row, h]: 1 where a side rule closes the host
    has_rota: bool
    duty_host: IntTable  # [t, g]: its own home or the place of rest, if the rota says so, or OPEN
    is_hosting: IntTable  # [t, h]
    has_sums: bool
    terms: SmallIntTable  # [term, column], in the order of the limits
    first_term: Ints  # [limit]: its terms are those from here to the next limit's first
    largest_weight: Ints  # [limit]
    cell_terms: SmallIntTable  # the same, in the order of the cells
    first_cell_term: Ints  # [t * guests + g]

    # The schedule, with a linked list of the guests on each host.
    host_of: IntTable  # [t, g], or OPEN
    first_guest: IntTable  # [t, h], or OPEN
    next_guest: IntTable  # [t, g], or OPEN
    conflict_count: Ints  # [g]: the guest's revisits and repeated meetings

    # The constraints.
    first_visit: int  # the number of the first constraint of each kind
    first_meeting: int
    first_quota: int
    first_sum: int
    excess: SmallInts  # [c]: what it uses less what it allows, so positive if it is broken
    broken: SmallInts  # the first `counters.broken` entries are the broken constraints
    broken_index: SmallInts  # [c]: its place in `broken`
    weight: SmallInts  # [c]
    raise_count: SmallInts  # [c]: how often its weight has been raised, up to a limit
    raised: SmallInts  # the first `counters.raised` entries have a weight above their base

    # The search.
    tabu_host: IntTable  # [t, g]: the host that the guest left last
    tabu_until: IntTable  # [t, g]: the step from which it may go back there
    candidates: IntTable  # room for the (guest, period) cells of one constraint
    best_move: Move
    counters: Counters
    generator: Generator


def new_state(
    setting: Setting, seed: int, *, repeats: bool = False, penalties: PenaltyParams = HOT
) -> State:
    """A state with nobody aboard yet. With `repeats`, revisits and meetings are not limited."""
    party = setting.party
    guests, hosts, periods = len(party.guests), len(party.spare), party.periods
    loads, visits, meetings, quotas = _initial_excess(setting, repeats)
    limits = [limit for each in party.sums for limit in each.upper_limits()]
    excess = loads + visits + meetings + quotas + array("i", (-most for _, most in limits))
    sums = [weights for weights, _ in limits]
    breakable = len(excess) - len(meetings) // 2  # Only pairs with g < k are used.
    negated_spare = [-spare for spare in party.spare[: len(party.hosts)]]
    sets_of = sets_by_guest(party, party.quotas)
    closed_row, closed = closed_hosts(party)
    is_hosting = full((periods, hosts))
    for t, hosting in enumerate(setting.hosting):
        for h in hosting:
            is_hosting[t, h] = 1
    state = State(
        guests=guests,
        hosts=hosts,
        periods=periods,
        quota_sets=len(party.quotas),
        sets_per_guest=max(map(len, sets_of), default=0),
        rest_host=party.rest,
        load_unit=max(1, party.crew[guests // 2] // 3) if guests else 1,
        penalties=penalties,
        crew_size=vector(party.crew),
        fitting_hosts=vector(bisect_right(negated_spare, -size) for size in party.crew),
        sets_of=table(sets_of),
        closed_row=closed_row,
        closed=closed,
        has_rota=bool(party.duties),
        duty_host=table(setting.duty),
        is_hosting=is_hosting,
        has_sums=bool(sums),
        terms=table(_terms(sums), "i"),
        first_term=vector(accumulate(map(len, sums), initial=0)),
        largest_weight=vector([*(max(map(abs, each.values()), default=1) for each in sums), 1]),
        **terms_by_cell(party, sums),
        host_of=table(setting.start) if setting.start else full((periods, guests), OPEN),
        first_guest=full((periods, hosts), OPEN),
        next_guest=full((periods, guests), OPEN),
        conflict_count=full(guests),
        first_visit=len(loads),
        first_meeting=len(loads) + len(visits),
        first_quota=len(loads) + len(visits) + len(meetings),
        first_sum=len(excess) - len(sums),
        excess=memoryview(excess),
        broken=full(breakable, 0, "i"),
        broken_index=full(len(excess), 0, "i"),
        weight=full(len(excess), penalties.base_weight, "i"),
        raise_count=full(len(excess), 0, "i"),
        raised=full(breakable, 0, "i"),
        tabu_host=full((periods, guests), OPEN),
        tabu_until=full((periods, guests)),
        candidates=full((guests + 2 * periods + CELLS_SAMPLED, 2)),
        best_move=Move(),
        counters=Counters(fewest_broken=len(excess)),
        generator=seeded(seed),
    )
    for c in range(state.first_sum, len(excess)):
        if excess[c] > 0:  # A sum that needs a visit is broken from the start.
            state.broken_index[c] = state.counters.broken
            state.broken[state.counters.broken] = c
            state.counters.broken += 1
    return state


def _initial_excess(setting: Setting, repeats: bool) -> "tuple[array[int], ...]":
    """The excess of the loads, visits, meetings and quotas, with nobody aboard."""
    party, constraints = setting.party, setting.party.constraints
    guests, hosts = len(party.guests), len(party.spare)
    unlimited = party.periods + 1

    loads = array("i", [-spare for room in setting.room for spare in room])

    most_visits = unlimited if repeats or constraints.revisits_allowed else 1
    visits = array("i", [-most_visits]) * (guests * hosts)
    for g in party.guests_among(constraints.returning):
        visits[g * hosts : (g + 1) * hosts] = array("i", [-unlimited]) * hosts
    for g, h in party.visited:
        visits[g * hosts + h] += 1

    most_meetings = unlimited if repeats else constraints.max_meetings
    meetings = array("i", [-most_meetings]) * (guests * guests)
    for (g, k), meetings_left in party.limited.items():
        if not repeats or (g, k) in party.apart:
            meetings[g * guests + k] = -meetings_left

    quotas = array("i")
    if party.quotas:
        rooms = {
            tables: array("i", (-q.room(h, tables) for h in range(hosts) for q in party.quotas))
            for tables in set(map(len, setting.hosting))
        }
        for hosting in setting.hosting:
            quotas += rooms[len(hosting)]
    return loads, visits, meetings, quotas


def _terms(sums: Sequence[Weights]) -> list[tuple[int, ...]]:
    return [
        (*visit, weight, limit)
        for limit, weights in enumerate(sums)
        for visit, weight in weights.items()
    ]


def terms_by_cell(party: FixedHosts, sums: Sequence[Weights]) -> dict[str, Any]:
    """The fields `cell_terms` and `first_cell_term`."""
    terms = sorted(_terms(sums), key=lambda term: (term[PERIOD], term[GUEST]))
    counts = [0] * (party.periods * len(party.guests))
    for g, t, *_ in terms:
        counts[t * len(party.guests) + g] += 1
    first = vector(accumulate(counts, initial=0))
    return {"cell_terms": table(terms, "i"), "first_cell_term": first}


def sets_by_guest(party: FixedHosts, quotas: Sequence[Quota]) -> list[list[int]]:
    """The sets that each guest is in, padded with OPEN to one length."""
    sets_of: list[list[int]] = [[] for _ in party.guests]
    for index, quota in enumerate(quotas):
        for g in quota.guests:
            sets_of[g].append(index)
    most = max(map(len, sets_of), default=0)
    return [sets + [OPEN] * (most - len(sets)) for sets in sets_of]


def closed_hosts(party: FixedHosts) -> tuple[IntTable, SmallIntTable]:
    """The fields `closed_row` and `closed`. Cells with the same closed hosts share a row."""
    rows: dict[frozenset[int], int] = {frozenset(): 0}
    closed_row = full((party.periods, len(party.guests)))
    for (g, t), hosts in party.forbidden.items():
        closed_row[t, g] = rows.setdefault(hosts, len(rows))
    closed = full((len(rows), len(party.spare)), 0, "i")
    for hosts, row in rows.items():
        for h in hosts:
            closed[row, h] = 1
    return closed_row, closed


def grid_of(s: State) -> Grid:
    return [[s.host_of[t, g] for g in range(s.guests)] for t in range(s.periods)]
