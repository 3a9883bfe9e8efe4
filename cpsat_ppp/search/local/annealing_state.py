"""The state of the annealing kernel: a schedule, its primitives and costs, and running totals.

Throughout, g and k are guests, h is a host, and t and u are periods. A *total* is the present value
of one kind of cost. A *level* is a place in the order of importance: level 0 has the violations,
and each later one a cost that was asked for.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, product
from math import comb
from statistics import fmean
from typing import Any, NamedTuple

from cpsat_ppp.lowered.breaches import BreachesTerm
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.lowered.terms import MovesTerm, SquaresTerm, Term, VisitsTerm
from cpsat_ppp.rules.costs import Changes, Count
from cpsat_ppp.runtime.arrays import (
    Floats,
    Generator,
    Ints,
    IntTable,
    SmallIntTable,
    full,
    seeded,
    table,
    vector,
)
from cpsat_ppp.runtime.budget import Budget

from .rota import with_stayers_fixed
from .state import closed_hosts, sets_by_guest, terms_by_cell

# The totals. From FIRST_SQUARES on, each sum of squares has one, and then each term of breaches.
VIOLATIONS, OVERRUNS, RECURRENCE, BURDEN, REPEATS, EMPTY, BREAK_RUNS, LARGER_GROUP = range(8)
CHANGES, CREWS_CHANGED, TURNS_CHANGED, ALONE, DUTIES, MOVES = range(8, 14)
MEETINGS, OPPONENTS, EARLY_BREAKS, VISITS, FIRST_SQUARES = range(14, 19)
_COUNTS = {
    "overruns": OVERRUNS,
    "recurrence": RECURRENCE,
    "burden": BURDEN,
    "repeats": REPEATS,
    "empty": EMPTY,
    "break runs": BREAK_RUNS,
    "larger group": LARGER_GROUP,
    "alone": ALONE,
    "duties": DUTIES,
    "meetings": MEETINGS,
    "opponents": OPPONENTS,
    "early breaks": EARLY_BREAKS,
    "cells": CHANGES,
    "crews": CREWS_CHANGED,
    "turns": TURNS_CHANGED,
}

# The kinds of pair.
ORDINARY, APART, JOINED = range(3)

# The columns of `pair_bounds`. A PRICE of -1 takes back a bound that holds for every pair.
TOTAL, LEAST, MOST, PRICE, NEXT = range(5)

# The kinds of move.
RELOCATE = 0  # a guest goes to another host
SWAP = 1  # and others come from there in its place
REORDER = 2  # a guest exchanges the hosts of two of its periods
TRADE_ROWS = 3  # two guests trade their whole roles
TRADE_DUTIES = 4  # two guests trade roles in the periods in which they host, or have a break
EXCHANGE_GUESTS = 5  # two hosts exchange all their guests, in one period or in all
EXCHANGE_PERIODS = 6  # two periods change places

#: A guest is mostly offered one of so many hosts that are nearest to its own.
_NEIGHBOURS = 12

#: A move cannot be interrupted, so none is made that would count many more meetings than this.
_MOST_MEETINGS_IN_A_MOVE = 3_000_000

#: The total of each term of breaches.
Priced = dict[BreachesTerm, int]


@dataclass(slots=True)
class Control:
    level: int = 0  # the level that is annealed
    bound: float = 0.0  # a total for that level at which to stop
    temperature: float = 1.0
    penalty: float = 1.0  # the price of one unit of the levels above
    least_penalty: float = 1.0
    best_held: float = 0.0  # the best schedule's cost in those levels
    steps: int = 0
    recorded_step: int = 0
    restored: int = 0  # how many cells have been set to those of the best schedule


@dataclass(slots=True)
class Move:
    size: int = 0  # the rows of `relocations` in use
    is_spoilt: bool = False


class State(NamedTuple):
    guests: int
    hosts: int  # with the place of those who rest
    periods: int
    rest_host: int
    takes_turns: bool
    may_drop_turns: bool  # whether a host with no guests may go out instead

    # The schedule, with a linked list of the guests on each host.
    host_of: IntTable  # [t, g]
    first_guest: IntTable  # [t, h], or OPEN
    next_guest: IntTable  # [t, g], or OPEN

    # Cells.
    closed_row: IntTable  # [t, g]: the row of `closed` that applies
    closed: SmallIntTable  # [row, h]
    is_absent: IntTable  # [t, g]
    target: IntTable  # [t, g]: the host in the plan to keep near, or OPEN
    changed_cells: Ints  # [g]: those that differ from the target, and 1 more if it is exempt
    changed_turns: Ints  # [g]: the same for cells in which it gains or loses a turn
    visits: SmallIntTable  # [g, h], with those of past periods
    most_visits: Ints  # [g]
    duty_host: Ints  # [g]: its own home or the place of rest, or OPEN
    duties_done: Ints  # [g]: in past periods
    least_duties: Ints  # [g]
    most_duties: Ints  # [g]
    home: Ints  # [g]: under turns, its own home, or OPEN
    owner: Ints  # [h]: the guest whose home it is

    # The bounds of sums over visits, each as an upper limit.
    cell_terms: SmallIntTable  # as in `state.py`
    first_cell_term: Ints  # [t * guests + g]
    limit_excess: Ints  # [limit]: the sum less the limit
    limit_total: Ints  # [limit]: the total that an excess counts toward

    # Shares of the breaks, the places and the opponents.
    counts_early_breaks: bool
    divisions: int
    place_of: IntTable  # [division, h]
    times_at: SmallIntTable  # [g, place], with those of past periods
    facing: Ints  # [h]: the side that it plays against, or OPEN
    times_opposed: SmallIntTable  # [g, k], with g < k, and with earlier ones

    # Pairs, with g < k.
    meetings: SmallIntTable  # [g, k], with earlier ones. [k, g] has those alone
    pair_kind: SmallIntTable  # [g, k]
    meeting_due: SmallIntTable  # [g, k]: the value that `meetings` must reach, or 0
    most_meetings: int
    partner: Ints  # [g]: the next in a ring of those who move as one, or g itself
    overrun_total: int  # OVERRUNS where those are a cost, and otherwise VIOLATIONS
    burden: Ints  # [g]: its overruns

    # Sums over a host's guests. A `cell` is t * hosts + h.
    crew_size: Ints  # [g]
    load: IntTable  # [t, h]
    least_load: IntTable  # [t, h]
    most_load: IntTable  # [t, h]
    load_unit: int  # the people who count as one violation
    sets_per_guest: int
    sets_of: IntTable  # [g, i]: a limited set that the guest is in, or OPEN
    quota_room: SmallIntTable  # [cell, set]: how many more of the set it may have
    quota_total: Ints  # [set]
    square_terms: int
    weights: IntTable  # [term, g]
    factors: IntTable  # [term, h]
    sums: IntTable  # [term, cell]
    counts_empty: bool
    busy_periods: Ints  # [h]: the periods in which it has a guest
    keeps_a_guest: Ints  # [h]: 1 if it must have one in some period
    counts_alone: bool
    counts_larger_groups: bool
    smaller_size: Ints  # [t]
    times_in_larger: Ints  # [g]

    # Moves from one period to the next.
    has_lengths: bool
    length: IntTable  # [from, h]
    last_leg: Ints  # [h]
    came_from: Ints  # [g]: its row of `length` for the last past period, or OPEN
    rested_last: Ints  # [g]
    has_forbidden_moves: bool
    forbidden_move: SmallIntTable  # [h, h]
    neighbours: int
    nearest: IntTable  # [h, rank]

    # The other forms of `lowered/breaches.py`. Each says which total it counts toward.
    has_preferences: bool
    closed_sets_per_guest: int
    closed_sets_of: IntTable  # [g, i]: a row of `closed_set`, or OPEN
    closed_set: SmallIntTable  # [row, h]
    closed_set_total: Ints  # [row]
    bounds_for_every_pair: int  # they come first in `pair_bounds`
    pair_bounds: SmallIntTable  # [bound, column]: on the meetings in the open periods
    has_pair_bounds: bool
    first_pair_bound: SmallIntTable  # [g, k], or OPEN. NEXT leads to the pair's other bounds
    place_terms: SmallIntTable  # as `cell_terms`, for sets of cells. HOST is the ignored one
    first_place_term: Ints
    place_cells: IntTable  # rows of (guest, period), in the order of the sets
    first_place_cell: Ints  # [set]
    places: Ints  # [set]: the different hosts that its cells have
    place_total: Ints  # [set]
    least_guests: Ints  # [n]
    least_guests_total: Ints  # [n]
    priced_move: SmallIntTable  # [n * hosts + h, h]
    priced_move_total: Ints  # [n]

    # The search.
    totals: Floats  # whole numbers, which may be too large for integers
    total_of_level: Ints
    level_unit: Floats  # [level]: a small change in its total
    best: IntTable  # [t, g]
    best_totals: Floats  # [level]
    period_kind: Ints  # [t]: periods of one kind may change places
    move_kinds: Ints  # a step draws one of these
    most_relocations: int
    relocations: IntTable  # rows of (guest, period, host, room for its old host)
    move: Move
    control: Control
    generator: Generator


def new_state(
    party: FixedHosts, start: Grid, terms: Sequence[Term], seed: int, budget: Budget
) -> State:
    """A state with nobody aboard, whose best schedule is `start`. The kernel puts that in place."""
    guests, hosts, periods = len(party.guests), len(party.spare), party.periods
    squares = [term for term in terms if isinstance(term, SquaresTerm)]
    own_total: list[Term] = [*squares, *(t for t in terms if isinstance(t, BreachesTerm))]
    priced = {t: _total_of(t, own_total) for t in own_total if isinstance(t, BreachesTerm)}
    fields = _cells(party, start, terms) | _limits(party, priced) | _pairs(party, terms)
    fields |= _closed_sets(party, priced) | _pair_bounds(party, priced, budget)
    fields |= _places(party, priced) | _loads_and_moves(party, priced, budget)
    budget.check()
    fields |= _sums(party, start, terms, priced)
    fields |= _squares(party, squares) | _moves(party, terms, budget)
    group = 2 + guests // max(1, hosts)
    in_every_period = min(periods * min(guests, 4 * group), _MOST_MEETINGS_IN_A_MOVE // group)
    fields |= _shares(party, terms)
    most_relocations = max(2 * guests, in_every_period)
    state = State(
        guests=guests,
        hosts=hosts,
        periods=periods,
        rest_host=party.rest,
        has_preferences=bool(priced),
        takes_turns=party.constraints.takes_turns,
        may_drop_turns=party.constraints.has_loose_duties,
        host_of=full((periods, guests), OPEN),
        first_guest=full((periods, hosts), OPEN),
        next_guest=full((periods, guests), OPEN),
        totals=full(FIRST_SQUARES + len(own_total), 0, "d"),
        total_of_level=vector([VIOLATIONS, *(_total_of(term, own_total) for term in terms)]),
        level_unit=vector([1, *(typical_change(term, party) for term in terms)], "d"),
        best=table(start),
        best_totals=full(1 + len(terms), 0, "d"),
        move_kinds=vector(_move_kinds(party, terms)),
        most_relocations=most_relocations,
        relocations=full((most_relocations + 1, 4)),
        move=Move(),
        control=Control(),
        generator=seeded(seed),
        **fields,
    )
    _count_the_empty_schedule(state, party, terms)
    return state


def typical_change(term: Term, party: FixedHosts) -> float:
    """About what one relocation changes the cost by, near a good schedule."""
    if isinstance(term, SquaresTerm):
        squared_weight = fmean([weight * weight for weight in term.weight] or [1])
        return 2 * squared_weight * fmean([f for f in term.factor if f] or [1]) or 1.0
    if isinstance(term, MovesTerm):
        hosts = len(party.hosts)
        sample = term.length[: hosts : 1 + hosts // 50]
        near = [heapq.nsmallest(_NEIGHBOURS // 2, row[:hosts])[-1] for row in sample]
        return fmean(near or [1]) or fmean([max(row) for row in sample] or [1]) or 1.0
    return 2.0 if term in (Count("burden"), Count("larger group"), Count("duties")) else 1.0


def _total_of(term: Term, own_total: Sequence[Term]) -> int:
    if isinstance(term, SquaresTerm | BreachesTerm):
        return FIRST_SQUARES + [id(other) for other in own_total].index(id(term))
    if isinstance(term, Count | Changes):
        return _COUNTS[term.what]
    return VISITS if isinstance(term, VisitsTerm) else MOVES


def _move_kinds(party: FixedHosts, terms: Sequence[Term]) -> list[int]:
    """Each kind that can be made, as often as it is to be drawn."""
    constraints = party.constraints
    sizes = constraints.group_sizes_for(constraints.problem.people)
    all_are_full = sizes is not None and sizes[0] == sizes[1] and not constraints.absences
    kinds = [SWAP] * 8 + [TRADE_ROWS, EXCHANGE_PERIODS]
    if not all_are_full:
        kinds += [RELOCATE] * 2
    if party.duties:
        kinds += [TRADE_DUTIES] * 3
    if constraints.takes_turns:
        return kinds + [TRADE_ROWS] * 4
    if any(isinstance(term, VisitsTerm) or term == Count("opponents") for term in terms):
        kinds += [EXCHANGE_GUESTS] * 2
    return [*kinds, EXCHANGE_GUESTS] + ([] if sizes else [REORDER] * 3)


def _cells(party: FixedHosts, start: Grid, terms: Sequence[Term]) -> dict[str, Any]:
    guests, periods = range(len(party.guests)), party.periods
    closed_row, closed = closed_hosts(with_stayers_fixed(party, start))
    is_absent = full((periods, len(guests)))
    for g, t in party.absences:
        is_absent[t, g] = 1
    visits = full((len(guests), len(party.spare)), 0, "i")
    for g, h in party.visited:
        visits[g, h] = 1
    target = next((term.target for term in terms if isinstance(term, Changes)), None)
    duties = [party.duties.get(g, (OPEN, 0, 0)) for g in guests]
    turns = party.constraints.takes_turns
    exempt = {term.what: term.exempt for term in terms if isinstance(term, Changes)}
    return {
        "changed_cells": vector(g in exempt.get("crews", ()) for g in guests),
        "changed_turns": vector(g in exempt.get("turns", ()) for g in guests),
        "duties_done": vector(party.duties_done),
        "closed_row": closed_row,
        "closed": closed,
        "is_absent": is_absent,
        "target": table(target) if target else full((periods, len(guests)), OPEN),
        "visits": visits,
        "most_visits": vector(periods + 1 if party.may_revisit(g) else 1 for g in guests),
        "duty_host": vector(host for host, _, _ in duties),
        "least_duties": vector(least for _, least, _ in duties),
        "most_duties": vector(most for _, _, most in duties),
        "home": vector(host if turns else OPEN for host, _, _ in duties),
        "owner": vector(party.guest_index.get(boat, OPEN) for boat in party.hosts),
    }


def _limits(party: FixedHosts, priced: Priced) -> dict[str, Any]:
    sums = [(each, VIOLATIONS) for each in party.sums]
    sums += [(each, total) for term, total in priced.items() for each in term.sums]
    limits = [(*limit, total) for each, total in sums for limit in each.upper_limits()]
    return terms_by_cell(party, [weights for weights, _, _ in limits]) | {
        "limit_excess": vector(-most for _, most, _ in limits),
        "limit_total": vector(total for _, _, total in limits),
    }


def _closed_sets(party: FixedHosts, priced: Priced) -> dict[str, Any]:
    rows: dict[tuple[frozenset[int], int], int] = {}
    rows_of: list[list[int]] = [[] for _ in party.guests]
    for term, total in priced.items():
        for g, hosts in term.closed:
            rows_of[g].append(rows.setdefault((hosts, total), len(rows)))
    most = max(map(len, rows_of), default=0)
    return {
        "closed_sets_per_guest": most,
        "closed_sets_of": table([each + [OPEN] * (most - len(each)) for each in rows_of]),
        "closed_set": table([[h in row for h in range(len(party.spare))] for row, _ in rows], "i"),
        "closed_set_total": vector(total for _, total in rows),
    }


def _pair_bounds(party: FixedHosts, priced: Priced, budget: Budget) -> dict[str, Any]:
    rows = [(n, *bounds, 1, OPEN) for term, n in priced.items() for bounds, _ in term.every_pair]
    for_every_pair = len(rows)
    has_any = any(term.pairs or term.every_pair for term in priced)
    first = full((len(party.guests),) * 2 if has_any else (1, 1), OPEN, "i")
    for term, total in priced.items():
        budget.check()
        entries = [(both, bounds, 1) for both, bounds in term.pairs]
        entries += [(both, bounds, -1) for bounds, but in term.every_pair for both in but]
        for both, bounds, price in entries:
            rows.append((total, *bounds, price, first[both]))
            first[both] = len(rows) - 1
    return {
        "bounds_for_every_pair": for_every_pair,
        "pair_bounds": table(rows, "i"),
        "has_pair_bounds": has_any,
        "first_pair_bound": first,
    }


def _places(party: FixedHosts, priced: Priced) -> dict[str, Any]:
    forms = [form for term in priced for form in term.one_place]
    by_cell = terms_by_cell(party, [{(*cell, f.ignored): 1 for cell in f.cells} for f in forms])
    return {
        "place_terms": by_cell["cell_terms"],
        "first_place_term": by_cell["first_cell_term"],
        "place_cells": table([cell for form in forms for cell in form.cells]),
        "first_place_cell": vector(accumulate((len(form.cells) for form in forms), initial=0)),
        "places": full(len(forms)),
        "place_total": vector(total for term, total in priced.items() for _ in term.one_place),
    }


def _loads_and_moves(party: FixedHosts, priced: Priced, budget: Budget) -> dict[str, Any]:
    moves, hosts = [rows for term in priced for rows in term.moves], len(party.spare)
    priced_move = full((len(moves) * hosts, hosts if moves else 1), 0, "i")
    cells = priced_move.cast("B").cast("i")
    for n, rows in enumerate(moves):
        for start, row in enumerate(rows, n * hosts):
            budget.check()
            cells[start * hosts : start * hosts + len(row)] = vector(iter(row), "i")
    return {
        "least_guests": vector(people for term in priced for people in term.least_guests),
        "least_guests_total": vector(n for term, n in priced.items() for _ in term.least_guests),
        "priced_move": priced_move,
        "priced_move_total": vector(n for term, n in priced.items() for _ in term.moves),
    }


def _shares(party: FixedHosts, terms: Sequence[Term]) -> dict[str, Any]:
    guests, hosts = len(party.guests), len(party.spare)
    visits = next((term for term in terms if isinstance(term, VisitsTerm)), VisitsTerm([], [], []))
    place_of = full((len(visits.divisions) or 1, hosts))
    for division, places in enumerate(visits.divisions):
        for place in places:
            for h in visits.places[place]:
                place_of[division, h] = place
    facing = party.facing if Count("opponents") in terms else {}
    times_opposed = full((guests, guests) if facing else (1, 1), 0, "i")
    for both, times in party.opposed.items() if facing else ():
        times_opposed[both] = times
    return {
        "counts_early_breaks": Count("early breaks") in terms,
        "divisions": len(visits.divisions),
        "place_of": place_of,
        "times_at": table(visits.past, "i"),
        "facing": vector(facing.get(h, OPEN) for h in range(hosts)),
        "times_opposed": times_opposed,
    }


def _pairs(party: FixedHosts, terms: Sequence[Term]) -> dict[str, Any]:
    constraints, guests = party.constraints, len(party.guests)
    meetings, pair_kind = full((guests, guests), 0, "i"), full((guests, guests), ORDINARY, "i")
    index, most = party.guest_index, constraints.max_meetings
    for (a, b), times in constraints.meetings_used.items():
        if a in index and b in index:
            g, k = index[a], index[b]
            meetings[g, k] = meetings[k, g] = times if times < most else most
    for pairs, kind in ((party.free_pairs, JOINED), (party.apart, APART)):
        for g, k in pairs:
            pair_kind[g, k] = kind
    meeting_due = full((guests, guests), 0, "i")
    for g, k in party.must_meet:
        meeting_due[g, k] = meetings[g, k] + 1
    partner = list(range(guests))
    for crews in constraints.joined:
        ring = party.guests_among(crews)
        for g, k in zip(ring, ring[1:] + ring[:1], strict=True):
            partner[g] = k
    return {
        "meetings": meetings,
        "pair_kind": pair_kind,
        "meeting_due": meeting_due,
        "most_meetings": constraints.max_meetings,
        "partner": vector(partner),
        "overrun_total": OVERRUNS if Count("overruns") in terms else VIOLATIONS,
        "burden": full(guests),
    }


def _sums(party: FixedHosts, start: Grid, terms: Sequence[Term], priced: Priced) -> dict[str, Any]:
    quotas = party.quotas + [quota for term in priced for quota in term.quotas]
    totals = [VIOLATIONS] * len(party.quotas) + [n for t, n in priced.items() for _ in t.quotas]
    guests, hosts, periods = len(party.guests), len(party.spare), party.periods
    least_load, most_load = full((periods, hosts)), table([party.spare] * periods)
    for t, h in product(range(periods), range(len(party.hosts))):
        least_load[t, h], most_load[t, h] = party.load_span(h, t)
    tables = [len(party.hosts)] * periods
    if party.constraints.takes_turns:
        tables = [len(set(at) - {party.rest}) for at in start]
    rooms = {
        count: [vector((quota.room(h, count) for quota in quotas), "i") for h in range(hosts)]
        for count in set(tables)
    }
    quota_room = [room for count in tables for room in rooms[count]] if quotas else []
    sets_of = sets_by_guest(party, quotas)
    counts_empty = Count("empty") in terms
    visited = set[int]().union(*start) if counts_empty else set()
    smaller_sizes = [(party.constraints.group_sizes(t) or (0, 0))[0] for t in range(periods)]
    return {
        "crew_size": vector(party.crew),
        "load": full((periods, hosts)),
        "least_load": least_load,
        "most_load": most_load,
        "load_unit": party.crew[guests // 2] if guests else 1,
        "sets_per_guest": max(map(len, sets_of), default=0),
        "sets_of": table(sets_of),
        "quota_room": table(quota_room, "i"),
        # A set's limit may depend on the number of hosts in the period.
        "period_kind": vector(tables if quotas else [0] * periods),
        "quota_total": vector(totals),
        "counts_empty": counts_empty,
        "busy_periods": full(hosts),
        "keeps_a_guest": vector(h in visited for h in range(hosts)),
        "counts_alone": Count("alone") in terms,
        "counts_larger_groups": Count("larger group") in terms,
        "smaller_size": vector(smaller_sizes),
        "times_in_larger": full(guests),
    }


def _squares(party: FixedHosts, squares: list[SquaresTerm]) -> dict[str, Any]:
    return {
        "square_terms": len(squares),
        "weights": table([term.weight for term in squares]),
        "factors": table([term.factor for term in squares]),
        "sums": table([term.base * party.periods for term in squares]),
    }


def _moves(party: FixedHosts, terms: Sequence[Term], budget: Budget) -> dict[str, Any]:
    guests, hosts = len(party.guests), len(party.hosts)
    term = next((term for term in terms if isinstance(term, MovesTerm)), None)
    has_forbidden_moves = party.constraints.is_move_forbidden is not None
    forbidden_move = full((len(party.spare),) * 2 if has_forbidden_moves else (1, 1), 0, "i")
    nearest = []
    for start in range(hosts):
        budget.check()
        for end in party.forbidden_after(start) if has_forbidden_moves else ():
            forbidden_move[start, end] = 1
        if term and hosts > _NEIGHBOURS:
            length_to = term.length[start].__getitem__
            nearest.append(heapq.nsmallest(_NEIGHBOURS, range(hosts), key=length_to))
        elif has_forbidden_moves and hosts > _NEIGHBOURS:  # Any host that may follow is near.
            allowed = [end for end in range(hosts) if not forbidden_move[start, end]] or [start]
            spread = (rank * len(allowed) // (4 * _NEIGHBOURS) for rank in range(4 * _NEIGHBOURS))
            nearest.append([allowed[index] for index in spread])
    return {
        "has_lengths": term is not None,
        "length": table(term.length if term else []),
        "last_leg": vector(term.last_leg) if term else full(len(party.spare)),
        "came_from": vector(term.came_from) if term else full(guests, OPEN),
        "rested_last": vector(map(party.rested_last, range(guests))),
        "has_forbidden_moves": has_forbidden_moves,
        "forbidden_move": forbidden_move,
        "neighbours": len(nearest[0]) if nearest else 0,
        "nearest": table(nearest),
    }


def _count_the_empty_schedule(s: State, party: FixedHosts, terms: Sequence[Term]) -> None:
    """The totals with nobody aboard, from which each relocation counts on."""
    hosts = range(len(party.hosts))
    s.totals[VIOLATIONS] = sum(duty.least for duty in party.duties.values())
    s.totals[VIOLATIONS] += sum(s.keeps_a_guest[h] for h in hosts)
    s.totals[VIOLATIONS] += len(party.must_meet)
    if not s.takes_turns:
        cells = product(range(s.periods), hosts)
        s.totals[VIOLATIONS] += sum(-(-s.least_load[cell] // s.load_unit) for cell in cells)
    s.totals[DUTIES] = sum(done * done for done in party.duties_done)
    s.totals[EMPTY] = (s.periods + 1) * sum(party.spare[h] > 0 for h in hosts)
    for level, term in enumerate(terms, 1):
        total = s.total_of_level[level]
        if isinstance(term, SquaresTerm):
            squares = (f * base * base for f, base in zip(term.factor, term.base, strict=True))
            s.totals[total] = s.periods * sum(squares)
        elif isinstance(term, MovesTerm):
            s.totals[total] = term.constant
        elif isinstance(term, BreachesTerm):
            unmet = sum(bounds.least for _, bounds in term.pairs)
            unmet += sum(b.least * (comb(s.guests, 2) - len(but)) for b, but in term.every_pair)
            unmet += 0 if s.takes_turns else sum(term.least_guests) * s.periods * len(hosts)
            s.totals[total] = term.constant + unmet
    for total, excess in zip(s.limit_total, s.limit_excess, strict=True):
        s.totals[total] += max(0, excess)
