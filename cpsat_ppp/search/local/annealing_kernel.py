"""The kernel of simulated annealing, which knows every primitive and every kind of cost.

`annealing_state.py` explains the fields and the letters. A step proposes a move, which is a list of
relocations, makes it, and takes it back if the Metropolis rule says so. Each relocation keeps the
`totals` up to date, so a new primitive or cost is one more entry in `count_visit`.

One level of the costs is annealed at a time. The violations, and the levels above it, are held by a
penalty: it grows while the schedule is worse there than the best, and otherwise shrinks.
"""

from math import log

from cpsat_ppp.lowered.fixed_hosts import OPEN
from cpsat_ppp.runtime.arrays import random_below
from cpsat_ppp.runtime.kernels import Kernel

from .annealing_state import (
    ALONE,
    APART,
    BREAK_RUNS,
    BURDEN,
    CHANGES,
    CREWS_CHANGED,
    DUTIES,
    EARLY_BREAKS,
    EMPTY,
    EXCHANGE_GUESTS,
    EXCHANGE_PERIODS,
    FIRST_SQUARES,
    JOINED,
    LARGER_GROUP,
    LEAST,
    MEETINGS,
    MOST,
    MOVES,
    NEXT,
    OPPONENTS,
    PRICE,
    RECURRENCE,
    RELOCATE,
    REORDER,
    REPEATS,
    SWAP,
    TOTAL,
    TRADE_DUTIES,
    TRADE_ROWS,
    TURNS_CHANGED,
    VIOLATIONS,
    VISITS,
    State,
)
from .state import HOST, LIMIT, WEIGHT

#: Each step multiplies or divides the penalty by this.
PENALTY_GROWTH = 1.0002
#: The most that the penalty grows to, as a multiple of its least.
PENALTY_RANGE = 1000.0
#: A swap sends at most so many guests the other way, to make room.
MOST_EJECTED = 3
#: One move in so many ignores which hosts are near.
FAR_MOVE_ODDS = 16
#: The best schedule is copied at most once in (cells / this) steps.
CELLS_PER_STEP_COPIED = 64
RANDOM_RANGE = 1 << 30


# Counting. `sign` is 1 for a visit that is added, and -1 for one that is taken away.


def outside(value: int, least: int, most: int) -> int:
    return max(0, least - value) + max(0, value - most)


def add_overrun(s: State, overruns: int, sign: int) -> None:
    """Count the revisit or meeting that makes, or made, this number of overruns."""
    s.totals[s.overrun_total] += sign
    s.totals[RECURRENCE] += sign * (overruns * (overruns + 1) // 2)


def add_burden(s: State, g: int, sign: int) -> None:
    s.totals[BURDEN] += sign * (2 * s.burden[g] + sign)
    s.burden[g] += sign


def count_change(s: State, g: int, t: int, h: int, sign: int) -> None:
    """A guest counts from its first changed cell, however many follow."""
    target = s.target[t, g]
    if target != OPEN and target != h:
        s.totals[CHANGES] += sign
        s.changed_cells[g] += sign
        s.totals[CREWS_CHANGED] += sign * (s.changed_cells[g] == (sign > 0))
    if s.takes_turns and (target == s.home[g] != OPEN) != (h == s.home[g]):
        s.changed_turns[g] += sign
        s.totals[TURNS_CHANGED] += sign * (s.changed_turns[g] == (sign > 0))


def count_host_visits(s: State, g: int, t: int, h: int, sign: int) -> None:
    """What depends on the guest and the host: closed cells, duties, revisits, sums, changes."""
    s.totals[VIOLATIONS] += sign * s.closed[s.closed_row[t, g], h]
    count_change(s, g, t, h, sign)
    before = s.visits[g, h]
    s.visits[g, h] = before + sign
    if h == s.duty_host[g]:
        s.totals[DUTIES] += sign * (2 * (before + s.duties_done[g]) + sign)
        least, most = s.least_duties[g], s.most_duties[g]
        s.totals[VIOLATIONS] += outside(before + sign, least, most) - outside(before, least, most)
    elif h != s.rest_host and max(before, before + sign) > s.most_visits[g]:
        add_overrun(s, max(before, before + sign) - s.most_visits[g], sign)
        add_burden(s, g, sign)
    cell = t * s.guests + g
    for term in range(s.first_cell_term[cell], s.first_cell_term[cell + 1]):
        if s.cell_terms[term, HOST] == h:
            limit = s.cell_terms[term, LIMIT]
            excess = s.limit_excess[limit]
            s.limit_excess[limit] = excess + sign * s.cell_terms[term, WEIGHT]
            s.totals[s.limit_total[limit]] += max(0, s.limit_excess[limit]) - max(0, excess)


def count_move(s: State, start: int, end: int, sign: int) -> None:
    if start == OPEN or end == OPEN:
        return
    if s.has_lengths:
        s.totals[MOVES] += sign * s.length[start, end]
    if s.has_forbidden_moves:
        s.totals[VIOLATIONS] += sign * s.forbidden_move[start, end]
    for n in range(len(s.priced_move_total)):
        s.totals[s.priced_move_total[n]] += sign * s.priced_move[n * s.hosts + start, end]
    if start == s.rest_host and end == s.rest_host:
        s.totals[BREAK_RUNS] += sign


def count_row(s: State, g: int, t: int, h: int, sign: int) -> None:
    """What depends on the guest's hosts before and after, and on those who move with it."""
    if t > 0:
        count_move(s, s.host_of[t - 1, g], h, sign)
    else:
        if s.came_from[g] != OPEN:
            s.totals[MOVES] += sign * s.length[s.came_from[g], h]
        if h == s.rest_host:
            s.totals[BREAK_RUNS] += sign * s.rested_last[g]
    if t + 1 < s.periods:
        count_move(s, h, s.host_of[t + 1, g], sign)
    else:
        s.totals[MOVES] += sign * s.last_leg[h]
    k = s.partner[g]
    while k != g:
        is_placed = s.host_of[t, k] != OPEN and not s.is_absent[t, k]
        if is_placed and s.host_of[t, k] != h and not s.is_absent[t, g]:
            s.totals[VIOLATIONS] += sign
        k = s.partner[k]


def count_pair_bound(s: State, bound: int, meetings: int, sign: int) -> None:
    """Count the meeting that makes, or made, this number in the open periods."""
    least, most = s.pair_bounds[bound, LEAST], s.pair_bounds[bound, MOST]
    change = int(meetings > most) - int(meetings <= least)
    s.totals[s.pair_bounds[bound, TOTAL]] += sign * change * s.pair_bounds[bound, PRICE]


def count_meeting(s: State, g: int, k: int, sign: int) -> None:
    low, high = min(g, k), max(g, k)
    before = s.meetings[low, high]
    s.meetings[low, high] = before + sign
    meetings = max(before, before + sign)  # With this one.
    if s.has_pair_bounds:
        for bound in range(s.bounds_for_every_pair):
            count_pair_bound(s, bound, meetings - s.meetings[high, low], sign)
        own = s.first_pair_bound[low, high]
        while own != OPEN:
            count_pair_bound(s, own, meetings - s.meetings[high, low], sign)
            own = s.pair_bounds[own, NEXT]
    if meetings == s.meeting_due[low, high]:
        s.totals[VIOLATIONS] -= sign
    kind = s.pair_kind[low, high]
    if kind == APART:
        s.totals[VIOLATIONS] += sign
    elif kind != JOINED and meetings > 1:
        s.totals[REPEATS] += sign
        s.totals[MEETINGS] += sign * (meetings - 1)
        if meetings > s.most_meetings:
            add_overrun(s, meetings - s.most_meetings, sign)
            add_burden(s, g, sign)
            add_burden(s, k, sign)


def count_shares(s: State, g: int, t: int, h: int, sign: int) -> None:
    """A break, a visit to a place, or an opponent costs as much as there have been before."""
    if h == s.rest_host:
        breaks = s.duties_done[g]
        for u in range(s.periods if s.counts_early_breaks else 0):
            breaks += u != t and s.host_of[u, g] == h
            s.totals[EARLY_BREAKS] += sign * breaks * (u >= t)
        return
    for division in range(s.divisions):
        place = s.place_of[division, h]
        before = s.times_at[g, place]
        s.times_at[g, place] = before + sign
        s.totals[VISITS] += sign * min(before, before + sign)
    k = s.first_guest[t, s.facing[h]] if s.facing[h] != OPEN else OPEN
    while k != OPEN:
        low, high = min(g, k), max(g, k)
        before = s.times_opposed[low, high]
        s.times_opposed[low, high] = before + sign
        s.totals[OPPONENTS] += sign * min(before, before + sign)
        k = s.next_guest[t, k]


def load_violation(s: State, t: int, h: int) -> int:
    """Under turns, a home with nobody in it is not hosting, and needs no guests."""
    load = s.load[t, h]
    if load == 0 and s.takes_turns:
        return 0
    return (outside(load, s.least_load[t, h], s.most_load[t, h]) + s.load_unit - 1) // s.load_unit


def count_sums(s: State, g: int, t: int, h: int, sign: int) -> None:
    """What depends on a sum over the host's guests."""
    s.totals[VIOLATIONS] -= load_violation(s, t, h)
    was_empty = s.load[t, h] == 0
    s.load[t, h] += sign * s.crew_size[g]
    s.totals[VIOLATIONS] += load_violation(s, t, h)
    if h == s.rest_host:
        return
    if s.counts_empty and was_empty != (s.load[t, h] == 0):
        was_idle = s.busy_periods[h] == 0
        s.busy_periods[h] += sign
        s.totals[EMPTY] -= sign
        if was_idle != (s.busy_periods[h] == 0):
            s.totals[EMPTY] -= sign
            s.totals[VIOLATIONS] -= sign * s.keeps_a_guest[h]
    cell = t * s.hosts + h
    for i in range(s.sets_per_guest):
        quota_set = s.sets_of[g, i]
        if quota_set != OPEN:
            room = s.quota_room[cell, quota_set]
            s.quota_room[cell, quota_set] = room - sign
            s.totals[s.quota_total[quota_set]] += max(0, sign - room) - max(0, -room)
    for q in range(s.square_terms):
        before, weight = s.sums[q, cell], sign * s.weights[q, g]
        s.sums[q, cell] = before + weight
        s.totals[FIRST_SQUARES + q] += float(s.factors[q, h] * weight) * (2 * before + weight)


def guests_short(s: State, h: int, load: int, people: int) -> int:
    if not s.takes_turns:
        return max(0, people - load)
    return max(0, people + s.crew_size[s.owner[h]] - load) if load else 0


def count_preferences(s: State, g: int, t: int, h: int, sign: int) -> None:
    """The forms that only preferences have. Call this once the load has changed."""
    for i in range(s.closed_sets_per_guest):
        row = s.closed_sets_of[g, i]
        if row != OPEN:
            s.totals[s.closed_set_total[row]] += sign * s.closed_set[row, h]
    for n in range(len(s.least_guests) if h != s.rest_host else 0):
        before = guests_short(s, h, s.load[t, h] - sign * s.crew_size[g], s.least_guests[n])
        after = guests_short(s, h, s.load[t, h], s.least_guests[n])
        s.totals[s.least_guests_total[n]] += after - before
    cell = t * s.guests + g
    for term in range(s.first_place_term[cell], s.first_place_term[cell + 1]):
        cells, is_alone = s.place_terms[term, LIMIT], h != s.place_terms[term, HOST]
        for other in range(s.first_place_cell[cells], s.first_place_cell[cells + 1]):
            k, u = s.place_cells[other, 0], s.place_cells[other, 1]
            if s.host_of[u, k] == h and (k != g or u != t):
                is_alone = False
        if is_alone:
            before = s.places[cells]
            s.places[cells] = before + sign
            s.totals[s.place_total[cells]] += max(1, before + sign) - max(1, before)


def count_visit(s: State, g: int, t: int, h: int, sign: int) -> None:
    """Call this while g is not on the host's list."""
    count_host_visits(s, g, t, h, sign)
    count_row(s, g, t, h, sign)
    count_sums(s, g, t, h, sign)
    count_shares(s, g, t, h, sign)
    if s.has_preferences:
        count_preferences(s, g, t, h, sign)
    k = s.first_guest[t, h] if h != s.rest_host else OPEN
    while k != OPEN:
        count_meeting(s, g, k, sign)
        k = s.next_guest[t, k]


def count_larger_group(s: State, t: int, h: int, sign: int) -> None:
    """Count, or stop counting, this group for its members, if it is one of the larger ones."""
    if not s.counts_larger_groups or h == s.rest_host or s.load[t, h] <= s.smaller_size[t]:
        return
    k = s.first_guest[t, h]
    while k != OPEN:
        s.totals[LARGER_GROUP] += sign * (2 * s.times_in_larger[k] + sign)
        s.times_in_larger[k] += sign
        k = s.next_guest[t, k]


def count_alone(s: State, t: int, h: int, sign: int) -> None:
    """Count, or stop counting, whoever is the only one on this host."""
    g = s.first_guest[t, h]
    if s.counts_alone and h != s.rest_host and g != OPEN and s.next_guest[t, g] == OPEN:
        s.totals[ALONE] += sign * (s.takes_turns or s.crew_size[g] == 1)


def unlink(s: State, g: int, t: int, h: int) -> None:
    k = s.first_guest[t, h]
    if k == g:
        s.first_guest[t, h] = s.next_guest[t, g]
        return
    while s.next_guest[t, k] != g:
        k = s.next_guest[t, k]
    s.next_guest[t, k] = s.next_guest[t, g]


def relocate(s: State, g: int, t: int, new_host: int) -> None:
    """The guest leaves its host, and joins the new one. One loop for both compiles sooner."""
    for sign in range(-1, 2, 2):
        h = s.host_of[t, g] if sign < 0 else new_host
        if h == OPEN:
            continue
        count_larger_group(s, t, h, -1)
        count_alone(s, t, h, -1)
        if sign < 0:
            unlink(s, g, t, h)
        count_visit(s, g, t, h, sign)
        if sign > 0:
            s.host_of[t, g] = h
            s.next_guest[t, g] = s.first_guest[t, h]
            s.first_guest[t, h] = g
        count_larger_group(s, t, h, 1)
        count_alone(s, t, h, 1)


# Proposing a move. Under turns, no move leaves guests at a home whose owner is away.


def propose(s: State, g: int, t: int, h: int) -> None:
    """Add a relocation to the move. One to a closed host spoils the whole move."""
    move = s.move
    if h == s.host_of[t, g]:
        return
    if h == OPEN or s.closed[s.closed_row[t, g], h] or move.size == s.most_relocations:
        move.is_spoilt = True
        return
    s.relocations[move.size, 0] = g
    s.relocations[move.size, 1] = t
    s.relocations[move.size, 2] = h
    move.size += 1


def is_hosting(s: State, g: int, t: int) -> bool:
    return s.host_of[t, g] == s.home[g]


def propose_with_partners(s: State, g: int, t: int, h: int) -> int:
    """The guest goes to h, and those who move with it too. Returns the people who go."""
    people = 0
    k = g
    while True:
        if is_hosting(s, k, t):
            s.move.is_spoilt = s.move.is_spoilt or s.host_of[t, k] != h
        elif not s.is_absent[t, k] and s.host_of[t, k] != h:
            propose(s, k, t, h)
            people += s.crew_size[k]
        k = s.partner[k]
        if k == g:
            return people


def random_guest_at(s: State, t: int, h: int) -> int:
    chosen, seen = OPEN, 0
    k = s.first_guest[t, h]
    while k != OPEN:
        if not is_hosting(s, k, t):
            seen += 1
            if random_below(s.generator, seen) == 0:
                chosen = k
        k = s.next_guest[t, k]
    return chosen


def nearby_host(s: State, g: int) -> int:
    """A host near one of the guest's own; or OPEN, where any host is as likely to do."""
    if s.neighbours == 0 or random_below(s.generator, FAR_MOVE_ODDS) == 0:
        return OPEN
    own = s.host_of[random_below(s.generator, s.periods), g]
    return OPEN if own == s.rest_host else s.nearest[own, random_below(s.generator, s.neighbours)]


def other_host(s: State, g: int, t: int) -> int:
    """Somewhere that the guest might go in this period."""
    h = nearby_host(s, g)
    if not s.takes_turns:
        return h if h != OPEN else random_below(s.generator, s.hosts)
    return s.host_of[t, s.owner[h] if h != OPEN else random_below(s.generator, s.guests)]


def other_guest(s: State, g: int, t: int) -> int:
    h = nearby_host(s, g)
    if h == OPEN:
        return random_below(s.generator, s.guests)
    return s.owner[h] if s.takes_turns else random_guest_at(s, t, h)


def propose_swap(s: State, g: int, t: int, h: int) -> None:
    """The guest goes to h, and guests from there take its place until the rest fit."""
    old_host = s.host_of[t, g]
    load = s.load[t, h] + propose_with_partners(s, g, t, h)
    for _ in range(MOST_EJECTED):
        k = random_guest_at(s, t, h)
        if k == OPEN:
            return
        load -= propose_with_partners(s, k, t, old_host)
        if load <= s.most_load[t, h]:
            return


def traded_host(s: State, g: int, k: int, h: int) -> int:
    """What becomes of a host when the two guests trade homes too."""
    if h == s.home[g]:
        return s.home[k]
    return s.home[g] if h == s.home[k] else h


def propose_trade(s: State, g: int, k: int, t: int) -> None:
    """The two trade places in this period. If one hosts, its guests go to the other's home."""
    if s.is_absent[t, g] or s.is_absent[t, k]:
        return
    for side in range(2):
        leaving, coming = (g, k) if side else (k, g)
        h = s.host_of[t, leaving]
        propose(s, coming, t, traded_host(s, g, k, h))
        guest = s.first_guest[t, h] if h == s.home[leaving] else OPEN
        while guest != OPEN:
            if guest != g and guest != k:
                propose(s, guest, t, s.home[coming])
            guest = s.next_guest[t, guest]


def period_on_duty(s: State, g: int) -> int:
    """A period in which the guest hosts or has a break; any period, if there is none."""
    t = random_below(s.generator, s.periods)
    for _ in range(s.periods):
        if s.host_of[t, g] == s.duty_host[g]:
            break
        t = (t + 1) % s.periods
    return t


def propose_exchange_of_guests(s: State, t: int, a: int, b: int) -> None:
    for side in range(2):
        k = s.first_guest[t, a if side else b]
        while k != OPEN:
            propose(s, k, t, b if side else a)
            k = s.next_guest[t, k]


def propose_exchange_of_periods(s: State, t: int, u: int) -> None:
    """It moves every guest, so it is proposed less often in a larger event."""
    if random_below(s.generator, s.guests) >= 4 or s.period_kind[t] != s.period_kind[u]:
        return
    for k in range(s.guests):
        propose(s, k, t, s.host_of[u, k])
        propose(s, k, u, s.host_of[t, k])


def propose_of_kind(s: State, kind: int) -> None:
    generator = s.generator
    g, t = random_below(generator, s.guests), random_below(generator, s.periods)
    u = random_below(generator, s.periods)
    if kind == RELOCATE or kind == SWAP:  # noqa: SIM109
        h = other_host(s, g, t)
        if h != s.host_of[t, g] and kind == SWAP:
            propose_swap(s, g, t, h)
        elif s.may_drop_turns and is_hosting(s, g, t) and s.load[t, s.home[g]] == s.crew_size[g]:
            propose(s, g, t, h)
        else:
            propose_with_partners(s, g, t, h)
    elif kind == REORDER:
        propose_with_partners(s, g, t, s.host_of[u, g])
        propose_with_partners(s, g, u, s.host_of[t, g])
    elif kind == TRADE_ROWS or kind == TRADE_DUTIES:  # noqa: SIM109
        k = other_guest(s, g, t)
        if k == OPEN or k == g:  # noqa: SIM109
            return
        t, u = period_on_duty(s, g), period_on_duty(s, k)
        for period in range(s.periods):
            if kind == TRADE_ROWS or period == t or period == u:  # noqa: SIM109
                propose_trade(s, g, k, period)
    elif kind == EXCHANGE_GUESTS:
        a, b = s.host_of[t, g], other_host(s, g, t)
        is_wide = random_below(generator, 2)
        if is_wide and s.facing[a] != OPEN and s.facing[b] != OPEN and s.facing[a] != b:
            propose_exchange_of_guests(s, t, s.facing[a], s.facing[b])  # Two whole courts.
        for period in range(s.periods):
            if period == t or (is_wide and s.facing[a] == OPEN):
                propose_exchange_of_guests(s, period, a, b)
    elif kind == EXCHANGE_PERIODS:
        propose_exchange_of_periods(s, t, u)


# The search.


def reverse_relocations(s: State, backwards: bool) -> None:
    """Make the move, noting where each guest was. Doing so again, backwards, takes it back."""
    size = s.move.size
    for index in range(size):
        row = size - 1 - index if backwards else index
        g, t = s.relocations[row, 0], s.relocations[row, 1]
        old_host = s.host_of[t, g]
        relocate(s, g, t, s.relocations[row, 2])
        s.relocations[row, 2] = old_host


def held_cost(s: State) -> float:
    """The violations and the levels above the annealed one, in their own units."""
    cost = 0.0
    for level in range(s.control.level):
        cost += s.totals[s.total_of_level[level]] / s.level_unit[level]
    return cost


def is_better_than_best(s: State) -> bool:
    for level in range(len(s.total_of_level)):
        total = s.totals[s.total_of_level[level]]
        if total != s.best_totals[level]:
            return total < s.best_totals[level]
    return False


def record(s: State) -> None:
    for level in range(len(s.total_of_level)):
        s.best_totals[level] = s.totals[s.total_of_level[level]]
    s.control.best_held = held_cost(s)
    s.control.recorded_step = s.control.steps
    for t in range(s.periods):
        for g in range(s.guests):
            s.best[t, g] = s.host_of[t, g]


def length_around(s: State, g: int, t: int) -> int:
    """The guest's moves to and from its host in period t."""
    h = s.host_of[t, g]
    start = s.host_of[t - 1, g] if t > 0 else s.came_from[g]
    to_there = s.length[start, h] if start != OPEN else 0
    return to_there + (s.length[h, s.host_of[t + 1, g]] if t + 1 < s.periods else s.last_leg[h])


def added_length(s: State) -> int:
    """What the move adds to MOVES. This takes far less time than making the move."""
    added = 0
    for row in range(s.move.size):
        g, t = s.relocations[row, 0], s.relocations[row, 1]
        added -= length_around(s, g, t)
        s.relocations[row, 3] = s.host_of[t, g]
        s.host_of[t, g] = s.relocations[row, 2]
        added += length_around(s, g, t)
    for row in range(s.move.size - 1, -1, -1):
        s.host_of[s.relocations[row, 1], s.relocations[row, 0]] = s.relocations[row, 3]
    return added


def step(s: State) -> None:
    control, move = s.control, s.move
    move.size, move.is_spoilt = 0, False
    kind = s.move_kinds[random_below(s.generator, len(s.move_kinds))]
    propose_of_kind(s, kind)
    if move.size == 0 or move.is_spoilt:
        return
    # The Metropolis rule, with its random number drawn first.
    chance = (1 + random_below(s.generator, RANDOM_RANGE)) / RANDOM_RANGE
    accepted_rise = -control.temperature * log(chance)
    total = s.total_of_level[control.level]
    held_before, cost_before = held_cost(s), s.totals[total]
    most_to_mend = control.penalty * max(0.0, held_before - control.best_held)
    violations_before = s.totals[VIOLATIONS]
    # A crowded table and a thin one would drift apart, until no move could mend both. So they are
    # not made, even to mend a violation.
    must_hold = kind == RELOCATE and s.takes_turns and total == MOVES
    if total != MOVES or added_length(s) - most_to_mend <= accepted_rise:
        for attempt in range(2):
            reverse_relocations(s, attempt == 1)
            held_rise = held_cost(s) - held_before
            rise = s.totals[total] - cost_before + control.penalty * held_rise
            mended = max(0.0, violations_before - s.totals[VIOLATIONS])
            if rise <= accepted_rise and not (must_hold and held_rise + mended > 0):
                break
    if held_cost(s) > control.best_held:
        most = control.least_penalty * PENALTY_RANGE
        control.penalty = min(control.penalty * PENALTY_GROWTH, most)
    else:
        control.penalty = max(control.penalty / PENALTY_GROWTH, control.least_penalty)


def restore_a_cell(s: State) -> None:
    """A search starts from the best schedule, which is put in place cell by cell."""
    t, g = divmod(s.control.restored, s.guests)
    s.control.restored += 1
    s.relocations[0, 0] = g
    s.relocations[0, 1] = t
    s.relocations[0, 2] = s.best[t, g]
    s.move.size = int(s.host_of[t, g] != s.best[t, g])
    reverse_relocations(s, False)


def advance(s: State, count: int, last_step: int) -> bool:
    """Take `count` steps. True at `last_step`, or once the annealed level is at its bound."""
    control = s.control
    cells = s.periods * s.guests
    for _ in range(count):
        if control.restored < cells:
            restore_a_cell(s)
            if control.restored == cells:
                record(s)
            continue
        is_at_bound = s.totals[s.total_of_level[control.level]] <= control.bound
        may_copy = control.steps >= control.recorded_step + cells // CELLS_PER_STEP_COPIED
        if (may_copy or is_at_bound or control.steps >= last_step) and is_better_than_best(s):
            record(s)
        if control.steps >= last_step or s.best_totals[control.level] <= control.bound:
            return True
        step(s)
        control.steps += 1
    return False


KERNEL = Kernel(advance)
