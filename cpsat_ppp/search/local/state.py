"""The state that tabu search works on: a schedule, and how far it breaks each constraint.

Throughout, g and k are guests, h is a host, t and u are periods, and c is a constraint. The
constraints are numbered in one sequence, so that a step can draw any broken one. In order:

- the load of each host in each period;
- the visits of each guest to each host;
- the meetings of each pair of guests;
- the quota of each set of guests on each host in each period, under --mix-by;
- the walk of each guest into each period, where some moves are forbidden;
- each bound of a sum over visits, as an upper limit. A *term* is one visit in one such limit.

Loads and meetings may have a lower limit too. Those who stay together are one guest here: see
`joined.py`. A table by guests or hosts that OPEN may index has a last row for it.

`tabu_kernel.board` and `tabu_kernel.leave` keep the fields in step with `host_of`. Guests on a
break are on no host's list, and never move.
"""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, product
from typing import Any, NamedTuple

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid, Quota
from cpsat_ppp.lowered.sums import LARGEST_SUM, Weights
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
#: A step on a broken sum, or on a host with too few guests, looks at this many cells at most.
CELLS_SAMPLED = 16
#: The least excess of a constraint that has no lower limit.
_NO_LEAST = -2 * LARGEST_SUM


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
    last_host: int = 0  # the host that it chose last
    broken: int = 0  # broken constraints
    raised: int = 0  # constraints whose weight is above their base
    raises_since_decay: int = 0


@dataclass(slots=True)
class Move:
    """`guest` goes to `host` in `period`. A second cell, if any, takes the host that it left."""

    delta: int = 0  # the change in cost
    further_gain: int = 0  # the most that a move is taken to gain in what is priced last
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
    host_factor: int  # multiplies the penalties of loads and quotas
    penalties: PenaltyParams
    crew_size: Ints  # [g]
    fitting_hosts: Ints  # [g]: the guest fits on the hosts numbered below this
    sets_of: IntTable  # [g, i]: a set that the guest is in, or OPEN
    in_set: SmallIntTable  # [g, set]: how many of the guest's crews are in it
    must_meet_some: Ints  # [g]
    all_must_meet: bool
    swaps_two_for_one: bool
    has_least_loads: bool
    least_load: IntTable  # [t, h], if it hosts then
    has_walks: bool
    forbidden_move: SmallIntTable  # [h, the next host]
    closed_row: IntTable  # [t, g]: the row of `closed` that applies
    closed: SmallIntTable  # [row, h]: 1 where a side rule closes the host
    has_rota: bool
    duty_host: IntTable  # [t, g]: its own home or the place of rest, if the rota says so, or OPEN
    is_hosting: IntTable  # [t, h]
    takes_turns: bool
    home: Ints  # [g], under turns
    owner: Ints  # [h]: the guest whose home it is, or OPEN
    turns_kind: Ints  # [g]: guests of one kind may trade their turns; OPEN for one who may not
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
    first_walk: int
    first_sum: int
    excess: SmallInts  # [c]: what it uses less what it allows, so positive if it is over
    least_excess: SmallInts  # [c]: with less than this, it is broken too
    broken: SmallInts  # the first `counters.broken` entries are the broken constraints
    broken_index: SmallInts  # [c]: its place in `broken`, or OPEN
    weight: SmallInts  # [c]
    raise_count: SmallInts  # [c]: how often its weight has been raised, up to a limit
    raised: SmallInts  # the first `counters.raised` entries have a weight above their base

    # The search.
    open_cells: Ints  # [t]: those that the greedy start has to fill
    pairs_gained: Ints  # [g]: the required meetings that it has given the guest
    tabu_host: IntTable  # [t, g]: the host that the guest left last
    tabu_until: IntTable  # [t, g]: the step from which it may go back there
    candidates: IntTable  # room for the cells of one constraint, each with a host to go to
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
    has_walks = party.constraints.is_move_forbidden is not None
    walks = array("i", [0]) * (periods * guests * has_walks)
    excess = loads + visits + meetings + quotas + walks + array("i", (-most for _, most in limits))
    sums = [weights for weights, _ in limits]
    breakable = len(excess) - guests * (guests - 1) // 2  # No pair has g > k.
    negated_spare = [-spare for spare in party.spare[: len(party.hosts)]]
    closed_row, closed = closed_hosts(party)
    is_hosting = full((periods, hosts))
    for t, hosting in enumerate(setting.hosting):
        for h in hosting:
            is_hosting[t, h] = 1
    state = State(
        guests=guests,
        hosts=hosts,
        periods=periods,
        rest_host=party.rest,
        load_unit=max(1, party.crew[guests // 2] // 3) if guests else 1,
        penalties=penalties,
        host_factor=_host_factor(party),
        crew_size=vector([*party.crew, 0]),
        fitting_hosts=vector(bisect_right(negated_spare, -size) for size in party.crew),
        **_quota_sets(party),
        must_meet_some=full(guests),
        all_must_meet=party.constraints.all_meet_but is not None,
        swaps_two_for_one=_swaps_two_for_one(party),
        has_least_loads=any(map(any, setting.least_load)),
        least_load=table(setting.least_load),
        has_walks=has_walks,
        forbidden_move=_forbidden_moves(party),
        closed_row=closed_row,
        closed=closed,
        has_rota=bool(party.duties),
        duty_host=table(setting.duty),
        is_hosting=is_hosting,
        **_turns(setting),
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
        first_walk=len(excess) - len(sums) - len(walks),
        first_sum=len(excess) - len(sums),
        excess=memoryview(excess),
        least_excess=full(len(excess), _NO_LEAST, "i"),
        broken=full(breakable, 0, "i"),
        broken_index=full(len(excess), OPEN, "i"),
        weight=full(len(excess), penalties.base_weight, "i"),
        raise_count=full(len(excess), 0, "i"),
        raised=full(breakable, 0, "i"),
        open_cells=vector(at.count(OPEN) for at in setting.start or party.empty_grid()),
        pairs_gained=full(guests),
        tabu_host=full((periods, guests), OPEN),
        tabu_until=full((periods, guests)),
        candidates=full((guests + 2 * periods + CELLS_SAMPLED, HOST + 1)),
        best_move=Move(),
        counters=Counters(fewest_broken=len(excess)),
        generator=seeded(seed),
    )
    _set_lower_limits(state, setting)
    return state


def _set_lower_limits(s: State, setting: Setting) -> None:
    """With nobody aboard, each lower limit is broken. So is a sum that needs a visit."""
    broken = [c for c in range(s.first_sum, s.first_sum + len(s.first_term) - 1) if s.excess[c] > 0]
    for t, h in product(range(s.periods), range(s.hosts)) if s.has_least_loads else ():
        c, least = t * s.hosts + h, s.least_load[t, h] * s.is_hosting[t, h]
        s.least_excess[c] = s.excess[c] + least
        if least:
            broken.append(c)
    party = setting.party
    required = dict.fromkeys(party.must_meet, 1)
    for g, k in party.joined:  # These two are absent at different times.
        both_there = sum(party.rest not in (at[g], at[k]) for at in setting.start or ())
        required[g, k] = max(both_there, required.get((g, k), 0))
    for (g, k), times in required.items():
        if times:
            c = s.first_meeting + g * s.guests + k
            s.least_excess[c] = s.excess[c] + times
            s.must_meet_some[g] = s.must_meet_some[k] = 1
            broken.append(c)
    for index, c in enumerate(broken):
        s.broken[index], s.broken_index[c] = c, index
    s.counters.broken = len(broken)


def _swaps_two_for_one(party: FixedHosts) -> bool:
    """Under the classic rules, the other moves are enough. Where all must meet, it is too slow."""
    rules, sizes = party.constraints, set(party.crew)
    return len(sizes) > 1 and not rules.is_basic and rules.all_meet_but is None


def _host_factor(party: FixedHosts) -> int:
    """Where all must meet, one guest too many would gain a meeting with each of the others."""
    if party.constraints.all_meet_but is None:
        return 1
    return 2 + len(party.guests) // max(1, party.hosts_a_period[0])


def _quota_sets(party: FixedHosts) -> dict[str, Any]:
    in_set = full((len(party.guests) + 1, len(party.quotas)), 0, "i")
    for index, quota in enumerate(party.quotas):
        for g, crews in Counter(quota.guests).items():
            in_set[g, index] = crews
    sets_of = sets_by_guest(party, party.quotas)
    most = max(map(len, sets_of), default=0)
    return {
        "quota_sets": len(party.quotas),
        "sets_per_guest": most,
        "sets_of": table([*sets_of, [OPEN] * most]),
        "in_set": in_set,
    }


def _forbidden_moves(party: FixedHosts) -> SmallIntTable:
    hosts = len(party.hosts) if party.constraints.is_move_forbidden else 0
    forbidden: SmallIntTable = full((hosts + 2, hosts + 2), 0, "i")  # With `rest` and OPEN.
    for start in range(hosts):
        for end in party.forbidden_after(start):
            forbidden[start, end] = 1
    return forbidden


def _turns(setting: Setting) -> dict[str, Any]:
    """Crews may trade turns if they owe as many, and are absent at the same times."""
    party = setting.party
    home, kind = full(len(party.guests), OPEN), full(len(party.guests), OPEN)
    owner = full(len(party.spare), OPEN)
    joined = set[int]().union(*party.constraints.joined)
    kinds: dict[tuple[int, ...], int] = {}
    for g, duty in party.duties.items():
        if duty.host != party.rest and party.guests[g] not in joined:
            home[g], owner[duty.host] = duty.host, g
            absent = (t for t, at in enumerate(setting.duty) if at[g] == party.rest != OPEN)
            kind[g] = kinds.setdefault((duty.least, duty.most, *absent), len(kinds))
    return {"takes_turns": bool(kinds), "home": home, "owner": owner, "turns_kind": kind}


def _initial_excess(setting: Setting, repeats: bool) -> "tuple[array[int], ...]":
    """The excess of the loads, visits, meetings and quotas, with nobody aboard."""
    party, constraints = setting.party, setting.party.constraints
    guests, hosts = len(party.guests), len(party.spare)
    unlimited = party.periods + 1

    loads = array("i", [-spare for room in setting.room for spare in room])

    most_visits = unlimited if repeats or constraints.revisits_allowed else 1
    visits = array("i", [-most_visits]) * (guests * hosts)
    for g, crew in enumerate(party.guests):
        if crew in constraints.returning:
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
        for g in set(quota.guests):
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
