"""The kernel of the greedy start, and of tabu search with constraint weights.

The cost of a schedule is the sum, over its broken constraints, of penalty times weight. A step
draws a broken constraint, and makes the best move of a cell (a guest in a period) that takes part
in it. If no move gains, the constraint's weight rises. One that is stuck again and again gains a
higher base weight, which sends the last violations to where they can be mended.

`state.py` explains the fields and the letters. A list of guests ends with OPEN, which is -1. Loops
test for `k >= 0`, since numba then leaves out its handling of negative indices.
"""

from cpsat_ppp.lowered.fixed_hosts import OPEN
from cpsat_ppp.runtime.arrays import random_below
from cpsat_ppp.runtime.kernels import Kernel

from .state import CELLS_SAMPLED, GUEST, HOST, LIMIT, PERIOD, WEIGHT, State

#: A step looks at this many hosts at most, so that its cost does not grow with the fleet.
HOSTS_SAMPLED = 32
#: The penalty of a meeting too many or too few, of a guest over a quota, and of a forbidden move.
MEETING_PENALTY = 4
#: The penalty of a sum grows by this with each visit of the largest weight that it is out by.
SUM_PENALTY = 4
#: So many raises of a weight add 1 to its base.
RAISES_PER_BASE_GAIN = 64
#: Going back is tabu for the least tenure, plus a random number below the spread.
LEAST_TENURE, TENURE_SPREAD = 2, 3
#: A step that finds no gain tries so many trades of turns.
TRADES_TRIED = 2
#: A step that finds no gain looks at so many guests to swap two others for.
GUESTS_SAMPLED = 8
INFINITE_COST = 1 << 60

# One more use of a constraint costs if its excess is at least 0; one fewer gains if at least 1.
JOINING, LEAVING = 0, 1


# The numbers of the constraints.


def load_constraint(s: State, t: int, h: int) -> int:
    return t * s.hosts + h


def visit_constraint(s: State, g: int, h: int) -> int:
    return s.first_visit + g * s.hosts + h


def meeting_constraint(s: State, g: int, k: int) -> int:
    return s.first_meeting + (g * s.guests + k if g < k else k * s.guests + g)


def quota_constraint(s: State, t: int, h: int, quota_set: int) -> int:
    return s.first_quota + load_constraint(s, t, h) * s.quota_sets + quota_set


def walk_constraint(s: State, t: int, g: int) -> int:
    return s.first_walk + t * s.guests + g


# Changing the schedule.


def is_open(s: State, g: int, t: int, h: int) -> bool:
    if s.closed[s.closed_row[t, g], h]:
        return False
    if not s.has_rota:
        return True
    return s.is_hosting[t, h] == 1 if s.duty_host[t, g] == OPEN else h == s.duty_host[t, g]


def may_visit(s: State, g: int, t: int, h: int) -> bool:
    return h < s.fitting_hosts[g] and is_open(s, g, t, h)


def add_use(s: State, c: int, amount: int) -> int:
    """Change the use of a constraint. Returns the change in how far it is over its limit."""
    before = s.excess[c]
    after = before + amount
    s.excess[c] = after
    is_broken, index = after > 0 or after < s.least_excess[c], s.broken_index[c]
    if is_broken and index == OPEN:
        s.broken_index[c] = s.counters.broken
        s.broken[s.counters.broken] = c
        s.counters.broken += 1
    elif not is_broken and index != OPEN:
        s.counters.broken -= 1
        last = s.broken[s.counters.broken]
        s.broken[index] = last
        s.broken_index[last] = index
        s.broken_index[c] = OPEN
    return max(after, 0) - max(before, 0)


def count_visit(s: State, g: int, t: int, h: int, sign: int) -> None:
    """Add (sign 1) or take away (sign -1) a visit, while g is not on the host's list."""
    add_use(s, load_constraint(s, t, h), sign * s.crew_size[g])
    for i in range(s.sets_per_guest):
        quota_set = s.sets_of[g, i]
        if quota_set != OPEN:
            add_use(s, quota_constraint(s, t, h, quota_set), sign * s.in_set[g, quota_set])
    for term in range(s.first_cell_term[t * s.guests + g], s.first_cell_term[t * s.guests + g + 1]):
        if s.cell_terms[term, HOST] == h:
            add_use(s, s.first_sum + s.cell_terms[term, LIMIT], sign * s.cell_terms[term, WEIGHT])
    repeats = add_use(s, visit_constraint(s, g, h), sign)
    k = s.first_guest[t, h]
    while k >= 0:
        if add_use(s, meeting_constraint(s, g, k), sign):
            s.conflict_count[k] += sign
            repeats += sign
        k = s.next_guest[t, k]
    s.conflict_count[g] += repeats


def board(s: State, g: int, t: int, h: int) -> None:
    count_visit(s, g, t, h, 1)
    s.host_of[t, g] = h
    s.next_guest[t, g] = s.first_guest[t, h]
    s.first_guest[t, h] = g
    if s.has_walks:
        for u in range(max(t, 1), min(t + 2, s.periods)):
            c = walk_constraint(s, u, g)
            add_use(s, c, s.forbidden_move[s.host_of[u - 1, g], s.host_of[u, g]] - s.excess[c])


def leave(s: State, g: int, t: int) -> None:
    h = s.host_of[t, g]
    k = s.first_guest[t, h]
    if k == g:
        s.first_guest[t, h] = s.next_guest[t, g]
    else:
        while s.next_guest[t, k] != g:
            k = s.next_guest[t, k]
        s.next_guest[t, k] = s.next_guest[t, g]
    count_visit(s, g, t, h, -1)


# Costs. Those of visits, walks and meetings are multiplied by `load_unit` before they are compared
# with the others. `direction` is JOINING or LEAVING.


def overload_penalty(s: State, people: int) -> int:
    return s.penalties.overload * s.load_unit + people if people > 0 else 0


def load_penalty(s: State, c: int, excess: int) -> int:
    """The penalty of a host with too many people, or too few."""
    return overload_penalty(s, max(excess, s.least_excess[c] - excess))


def quota_cost(s: State, t: int, h: int, quota_set: int, added: int) -> int:
    c = quota_constraint(s, t, h, quota_set)
    return s.weight[c] * (max(s.excess[c] + added, 0) - max(s.excess[c], 0))


def host_cost(s: State, t: int, h: int, coming: int, going: int) -> int:
    """The cost to a host's load and quotas as one guest comes and one goes. Either may be OPEN."""
    c = load_constraint(s, t, h)
    after = s.excess[c] + s.crew_size[coming] - s.crew_size[going]
    cost = s.weight[c] * (load_penalty(s, c, after) - load_penalty(s, c, s.excess[c]))
    for i in range(s.sets_per_guest):
        quotas, gains, loses = 0, s.sets_of[coming, i], s.sets_of[going, i]
        if gains != OPEN:
            quotas += quota_cost(s, t, h, gains, s.in_set[coming, gains] - s.in_set[going, gains])
        if loses != OPEN and s.in_set[coming, loses] == 0:
            quotas += quota_cost(s, t, h, loses, -s.in_set[going, loses])
        cost += MEETING_PENALTY * s.load_unit * quotas
    return s.host_factor * cost


def weight_at_stake(s: State, c: int, direction: int) -> int:
    """The weight of c if one use more, or fewer, changes how far it is over; otherwise 0."""
    weight = s.weight[c]  # Read in any case, so that the compiled code need not branch.
    return weight if s.excess[c] >= direction else 0


def meeting_at_stake(s: State, g: int, k: int, direction: int) -> int:
    """As `weight_at_stake`, but a meeting that the two need counts the other way."""
    c = meeting_constraint(s, g, k)
    stake = weight_at_stake(s, c, direction)
    if s.must_meet_some[g]:
        stake -= s.weight[c] * int(s.excess[c] - direction < s.least_excess[c])
    return stake


def visit_cost(s: State, g: int, h: int, direction: int) -> int:
    return s.penalties.revisit * weight_at_stake(s, visit_constraint(s, g, h), direction)


def walk_cost(s: State, g: int, t: int, h: int) -> int:
    """The cost of g's forbidden moves to h and from there, were it on h in period t."""
    total = 0
    if s.has_walks and t > 0:
        total += s.weight[walk_constraint(s, t, g)] * s.forbidden_move[s.host_of[t - 1, g], h]
    if s.has_walks and t + 1 < s.periods:
        total += s.weight[walk_constraint(s, t + 1, g)] * s.forbidden_move[h, s.host_of[t + 1, g]]
    return MEETING_PENALTY * total


def meeting_cost(s: State, g: int, t: int, h: int, absent: int, direction: int) -> int:
    """The cost of g's meetings with everyone on h but `absent`."""
    total = 0
    k = s.first_guest[t, h]
    while k >= 0:
        if k != absent:
            total += meeting_at_stake(s, g, k, direction)
        k = s.next_guest[t, k]
    return MEETING_PENALTY * total


def arrival_cost(s: State, g: int, t: int, h: int) -> int:
    """The cost of g's visit to h, whoever else is there."""
    return visit_cost(s, g, h, JOINING) + walk_cost(s, g, t, h)


def removal_gain(s: State, g: int, t: int, h: int) -> int:
    """The cost of the revisit, walks and meetings that g sheds by leaving h."""
    gain = walk_cost(s, g, t, h)
    if s.conflict_count[g] > 0 or s.must_meet_some[g]:
        gain += visit_cost(s, g, h, LEAVING) + meeting_cost(s, g, t, h, g, LEAVING)
    return gain


def sum_penalty(s: State, c: int) -> int:
    excess, unit = s.excess[c], s.largest_weight[c - s.first_sum]
    if excess <= 0:
        return 0
    steps = (SUM_PENALTY * excess + unit - 1) // unit
    return s.weight[c] * s.load_unit * (s.penalties.overload + steps)


def shift_sums(s: State, g: int, t: int, old: int, new: int) -> int:
    """Move g in the sums alone, and return the cost. The caller must move it back."""
    cost, cell = 0, t * s.guests + g
    for term in range(s.first_cell_term[cell], s.first_cell_term[cell + 1]):
        h = s.cell_terms[term, HOST]
        if h == old or h == new:  # noqa: SIM109
            c = s.first_sum + s.cell_terms[term, LIMIT]
            cost -= sum_penalty(s, c)
            s.excess[c] += s.cell_terms[term, WEIGHT] * (int(h == new) - int(h == old))
            cost += sum_penalty(s, c)
    return cost


def sums_cost(s: State, g: int, t: int, new: int, k: int, u: int) -> int:
    """What a move costs in the sums. (k, u) is its second cell, unless k is OPEN."""
    old = s.host_of[t, g]
    cost = shift_sums(s, g, t, old, new)
    if k != OPEN:
        cost += shift_sums(s, k, u, new, old)
        shift_sums(s, k, u, old, new)
    shift_sums(s, g, t, new, old)
    return cost


def total_cost(s: State) -> int:
    total = 0
    for index in range(s.counters.broken):
        c = s.broken[index]
        excess = s.excess[c]
        if c >= s.first_sum:
            total += sum_penalty(s, c)
        elif c < s.first_visit:
            total += s.weight[c] * s.host_factor * load_penalty(s, c, excess)
        else:
            penalty = s.penalties.revisit if c < s.first_meeting else MEETING_PENALTY
            if s.first_quota <= c < s.first_walk:
                penalty *= s.host_factor
            amount = max(excess, 0) + max(s.least_excess[c] - excess, 0)
            total += s.weight[c] * s.load_unit * penalty * amount
    return total


# The greedy start.


def cheapest_host(s: State, g: int, t: int) -> int:
    """Scan from a random host. Stop at one that costs nothing, unless another may even gain."""
    hosts = s.fitting_hosts[g] if s.fitting_hosts[g] > 0 else s.hosts
    h = random_below(s.generator, hosts)
    best, least = h, INFINITE_COST
    is_in_a_sum = s.first_cell_term[t * s.guests + g] < s.first_cell_term[t * s.guests + g + 1]
    may_gain = is_in_a_sum or s.must_meet_some[g] or s.has_least_loads
    for _ in range(hosts):
        cost = host_cost(s, t, h, g, OPEN) + s.load_unit * arrival_cost(s, g, t, h)
        if is_in_a_sum:
            cost += sums_cost(s, g, t, h, OPEN, t)
        if (cost < least or (cost <= 0 and s.must_meet_some[g])) and is_open(s, g, t, h):
            cost += s.load_unit * meeting_cost(s, g, t, h, OPEN, JOINING)
            if cost == 0 and not may_gain:
                return h
            if cost < least:
                best, least = h, cost
        h = h + 1 if h + 1 < hosts else 0
    return best


def next_to_seat(s: State, t: int) -> int:
    """Where all must meet: the open guest who gains most by joining the one who was seated last.

    Once that host is full, it is the guest who has been seated with the fewest new people.
    """
    h, first = s.counters.last_host, random_below(s.generator, s.guests)
    has_room = s.excess[load_constraint(s, t, h)] < 0 and s.first_guest[t, h] != OPEN
    best, least = OPEN, INFINITE_COST
    for index in range(s.guests):
        g = first + index if first + index < s.guests else first + index - s.guests
        if s.host_of[t, g] == OPEN:
            cost = s.pairs_gained[g]
            if has_room:
                cost += s.guests * meeting_cost(s, g, t, h, OPEN, JOINING)
            if cost < least:
                best, least = g, cost
    return best


def count_pairs_gained(s: State, g: int, t: int, h: int) -> None:
    k = s.first_guest[t, h]
    while k >= 0:
        if meeting_at_stake(s, g, k, JOINING) < 0:
            s.pairs_gained[g] += 1
            s.pairs_gained[k] += 1
        k = s.next_guest[t, k]


def is_filled(s: State) -> bool:
    return s.counters.filled == 2 * s.periods * s.guests


def fill(s: State, count: int) -> None:
    """Go twice through the cells: board those given as a start, then choose for the open ones."""
    cells = s.periods * s.guests
    end = min(s.counters.filled + count, 2 * cells)
    for index in range(s.counters.filled, end):
        t, g = divmod(index % cells, s.guests)
        if index >= cells and s.all_must_meet:
            g = next_to_seat(s, t) if g < s.open_cells[t] else OPEN
        h = s.host_of[t, g] if g != OPEN else OPEN
        if index < cells:
            if h == OPEN or h == s.rest_host:
                continue
        elif h == OPEN and g != OPEN:
            h = s.counters.last_host = cheapest_host(s, g, t)
        else:
            continue
        if s.all_must_meet:
            count_pairs_gained(s, g, t, h)
        board(s, g, t, h)
    s.counters.filled = end


# Choosing a move.


def may_be_best(s: State, delta: int) -> bool:
    """Whether a move is worth working out, given a part of its cost."""
    return delta <= s.best_move.delta + s.best_move.further_gain


def consider_move(s: State, delta: int, g: int, t: int, h: int, k: int, u: int) -> None:
    """Keep the best move of this step, breaking ties at random. (k, u) is its second cell."""
    best = s.best_move
    if s.has_sums and may_be_best(s, delta):
        delta += sums_cost(s, g, t, h, k, u)
    if delta > best.delta:
        return
    best.ties = best.ties + 1 if delta == best.delta else 1
    best.delta = delta
    if best.ties == 1 or random_below(s.generator, best.ties) == 0:
        best.guest, best.period, best.host = g, t, h
        best.second_guest, best.second_period = k, u


def is_allowed(s: State, g: int, t: int, h: int) -> bool:
    """Whether g may visit h, and doing so is not tabu."""
    is_tabu = s.tabu_host[t, g] == h and s.tabu_until[t, g] > s.counters.steps
    return not is_tabu and may_visit(s, g, t, h)


def consider_host(s: State, g: int, t: int, old: int, new: int, visit_delta: int) -> None:
    """Consider g's move to the host `new`, and its swap with each guest there.

    `visit_delta` is the cost of the new visit, less the gain of leaving the host `old`.
    """
    move_delta = visit_delta + meeting_cost(s, g, t, new, OPEN, JOINING)
    delta = s.load_unit * move_delta + host_cost(s, t, old, OPEN, g) + host_cost(s, t, new, g, OPEN)
    consider_move(s, delta, g, t, new, OPEN, t)
    k = s.first_guest[t, new]
    while k >= 0:
        swap_delta = move_delta + arrival_cost(s, k, t, old) - removal_gain(s, k, t, new)
        swap_delta -= MEETING_PENALTY * meeting_at_stake(s, g, k, JOINING)
        delta = s.load_unit * swap_delta + host_cost(s, t, old, k, g) + host_cost(s, t, new, g, k)
        if may_be_best(s, delta) and is_allowed(s, k, t, old):
            delta += s.load_unit * meeting_cost(s, k, t, old, g, JOINING)
            consider_move(s, delta, g, t, new, k, t)
        k = s.next_guest[t, k]


def exchange_correction(s: State, g: int, t: int, u: int, h: int) -> int:
    """Correct the cost of an exchange, for the guests on h in t whom it concerns in u as well."""
    old, new = s.host_of[t, g], s.host_of[u, g]
    total = 0
    k = s.first_guest[t, h]
    while k >= 0:
        host_in_u = s.host_of[u, k]
        if k != g and (host_in_u == old or host_in_u == new):  # noqa: SIM109
            c = meeting_constraint(s, g, k)
            joins = int(h == new) + int(host_in_u == old)
            leaves = 2 - joins
            counted = joins * meeting_at_stake(s, g, k, JOINING)
            counted -= leaves * meeting_at_stake(s, g, k, LEAVING)
            before, after = s.excess[c], s.excess[c] + joins - leaves
            change = max(after, 0) + max(s.least_excess[c] - after, 0)
            change -= max(before, 0) + max(s.least_excess[c] - before, 0)
            total += s.weight[c] * change - counted
        k = s.next_guest[t, k]
    return MEETING_PENALTY * total


def exchange_walk_cost(s: State, g: int, t: int, u: int) -> int:
    """One cell is changed before the other is priced, since the two may be neighbours."""
    old, new = s.host_of[t, g], s.host_of[u, g]
    cost = walk_cost(s, g, t, new) - walk_cost(s, g, t, old)
    s.host_of[t, g] = new
    cost += walk_cost(s, g, u, old) - walk_cost(s, g, u, new)
    s.host_of[t, g] = old
    return cost


def consider_exchanges(s: State, g: int, t: int, old: int, wanted: int) -> None:
    """Consider exchanging g's host in period t with its host in each other period.

    This keeps g's hosts distinct, which no other move does once g has visited nearly all of them.
    """
    unit = s.load_unit
    leaving = host_cost(s, t, old, OPEN, g) - unit * meeting_cost(s, g, t, old, g, LEAVING)
    for u in range(s.periods):
        new = s.host_of[u, g]
        if new == old or (wanted != OPEN and new != wanted):
            continue
        delta = leaving + host_cost(s, u, new, OPEN, g)
        delta += host_cost(s, t, new, g, OPEN) + host_cost(s, u, old, g, OPEN)
        if s.conflict_count[g] > 0 or s.must_meet_some[g]:
            delta -= unit * meeting_cost(s, g, u, new, g, LEAVING)
        if s.has_walks:
            delta += unit * exchange_walk_cost(s, g, t, u)
        if may_be_best(s, delta) and is_allowed(s, g, t, new) and is_allowed(s, g, u, old):
            delta += unit * meeting_cost(s, g, t, new, OPEN, JOINING)
            delta += unit * meeting_cost(s, g, u, old, OPEN, JOINING)
            delta += unit * exchange_correction(s, g, t, u, old)
            delta += unit * exchange_correction(s, g, t, u, new)
            consider_move(s, delta, g, t, new, g, u)


def consider_cell(s: State, g: int, t: int, wanted: int) -> None:
    """Consider each move, swap and exchange that takes g to the host `wanted`, or else to any."""
    old = s.host_of[t, g]
    if old == s.rest_host:
        return
    gain = removal_gain(s, g, t, old)
    load = load_constraint(s, t, old)
    most_host_gain = s.host_factor * s.weight[load] * load_penalty(s, load, s.excess[load])
    for i in range(s.sets_per_guest):
        quota_set = s.sets_of[g, i]
        if quota_set != OPEN:
            quota_gain = -quota_cost(s, t, old, quota_set, -s.in_set[g, quota_set])
            most_host_gain += s.host_factor * MEETING_PENALTY * s.load_unit * quota_gain
    hosts = s.fitting_hosts[g]
    for turn in range(min(hosts, HOSTS_SAMPLED) if wanted == OPEN else 1):
        new = wanted
        if wanted == OPEN:
            new = turn if hosts <= HOSTS_SAMPLED else random_below(s.generator, hosts)
        visit_delta = arrival_cost(s, g, t, new) - gain
        is_promising = may_be_best(s, s.load_unit * visit_delta - most_host_gain)
        if is_promising and new != old and is_allowed(s, g, t, new):
            consider_host(s, g, t, old, new, visit_delta)
    consider_exchanges(s, g, t, old, wanted)


def add_candidate(s: State, count: int, g: int, t: int, wanted: int) -> int:
    s.candidates[count, GUEST] = g
    s.candidates[count, PERIOD] = t
    s.candidates[count, HOST] = wanted
    return count + 1


def list_candidates_of_sum(s: State, limit: int) -> int:
    """Some cells whose move may lower the sum, from a random one on."""
    first = s.first_term[limit]
    count, terms = 0, s.first_term[limit + 1] - first
    start = random_below(s.generator, terms)
    for index in range(terms):
        term = first + (start + index) % terms
        g, t, h = s.terms[term, GUEST], s.terms[term, PERIOD], s.terms[term, HOST]
        is_made = s.host_of[t, g] == h
        if is_made == (s.terms[term, WEIGHT] > 0):
            count = add_candidate(s, count, g, t, OPEN if is_made else h)
            if count == CELLS_SAMPLED:
                break
    return count


def list_candidates(s: State, c: int) -> int:
    """Put the cells whose move may mend constraint c into `candidates`, and count them."""
    count, is_over = 0, s.excess[c] > 0
    if c >= s.first_sum:
        count = list_candidates_of_sum(s, c - s.first_sum)
    elif c >= s.first_walk:
        t, g = divmod(c - s.first_walk, s.guests)
        count = add_candidate(s, count, g, t - 1, OPEN)
        count = add_candidate(s, count, g, t, OPEN)
    elif c < s.first_visit and not is_over:
        t, h = divmod(c, s.hosts)
        for _ in range(CELLS_SAMPLED):
            count = add_candidate(s, count, random_below(s.generator, s.guests), t, h)
    elif c < s.first_visit or c >= s.first_quota:
        load, quota_set = (
            (c, OPEN) if c < s.first_visit else divmod(c - s.first_quota, s.quota_sets)
        )
        t, h = divmod(load, s.hosts)
        g = s.first_guest[t, h]
        while g >= 0:
            if quota_set == OPEN or s.in_set[g, quota_set]:
                count = add_candidate(s, count, g, t, OPEN)
            g = s.next_guest[t, g]
    elif c < s.first_meeting:
        g, h = divmod(c - s.first_visit, s.hosts)
        for t in range(s.periods):
            if s.host_of[t, g] == h:
                count = add_candidate(s, count, g, t, OPEN)
    else:
        g, k = divmod(c - s.first_meeting, s.guests)
        for t in range(s.periods):
            if (s.host_of[t, g] == s.host_of[t, k]) == is_over:
                count = add_candidate(s, count, g, t, OPEN if is_over else s.host_of[t, k])
                count = add_candidate(s, count, k, t, OPEN if is_over else s.host_of[t, g])
    return count


def make_best_move(s: State) -> None:
    """Move the chosen cell and then, in a swap or an exchange, the second to the first's host."""
    move = s.best_move
    g, t, new = move.guest, move.period, move.host
    for _ in range(1 if move.second_guest == OPEN else 2):
        old = s.host_of[t, g]
        tenure = LEAST_TENURE + random_below(s.generator, TENURE_SPREAD)
        s.tabu_host[t, g] = old
        s.tabu_until[t, g] = s.counters.steps + tenure
        leave(s, g, t)
        board(s, g, t, new)
        g, t, new = move.second_guest, move.second_period, old


# Trading turns. Two crews trade their whole rows, and the guests of each go to the other's home.
# The groups stay as they were, but are in other places. A second such trade undoes the first.


def traded_host(s: State, g: int, k: int, h: int) -> int:
    if h == s.home[g]:
        return s.home[k]
    return s.home[g] if h == s.home[k] else h


def trade_period(s: State, g: int, k: int, t: int) -> bool:
    """Returns whether everyone who has moved may be where they now are."""
    count = add_candidate(s, 0, g, t, traded_host(s, g, k, s.host_of[t, k]))
    count = add_candidate(s, count, k, t, traded_host(s, g, k, s.host_of[t, g]))
    change = s.is_hosting[t, s.home[k]] - s.is_hosting[t, s.home[g]]
    for owner, sign in ((g, change), (k, -change)):
        h = s.home[owner]
        s.is_hosting[t, h] += sign
        s.duty_host[t, owner] = h if s.is_hosting[t, h] else OPEN
        s.least_excess[load_constraint(s, t, h)] += sign * s.least_load[t, h]
        guest = s.first_guest[t, h]
        while guest >= 0:
            if guest != g and guest != k:
                count = add_candidate(s, count, guest, t, traded_host(s, g, k, h))
            guest = s.next_guest[t, guest]
    is_sound = True
    for index in range(count):
        guest, h = s.candidates[index, GUEST], s.candidates[index, HOST]
        leave(s, guest, t)
        board(s, guest, t, h)
        is_sound = is_sound and may_visit(s, guest, t, h)
    return is_sound


def trading_partner(s: State, g: int) -> int:
    """A crew with the same turns to take, whose home is within a walk of g's; or else OPEN."""
    first = random_below(s.generator, s.guests)
    for index in range(s.guests if s.turns_kind[g] != OPEN else 0):
        k = (first + index) % s.guests
        if k != g and s.turns_kind[k] == s.turns_kind[g]:  # noqa: SIM102
            if not (s.has_walks and s.forbidden_move[s.home[g], s.home[k]]):
                return k
    return OPEN


def try_trade(s: State, g: int) -> bool:
    """Make a trade for g, and undo it unless it gains. Returns whether it stands."""
    k = trading_partner(s, g)
    if k == OPEN:
        return False
    before = total_cost(s)
    for attempt in range(2):
        is_sound = True
        for t in range(s.periods):
            if s.host_of[t, g] != s.rest_host:
                is_sound = trade_period(s, g, k, t) and is_sound
        if attempt == 0 and is_sound and total_cost(s) < before:
            return True
    return False


def try_trades(s: State, g: int, t: int) -> bool:
    """Trade the turns of a cell's guest, or those of its host."""
    owner = s.owner[s.host_of[t, g]]
    for _ in range(TRADES_TRIED):
        if try_trade(s, g if owner == OPEN or random_below(s.generator, 2) else owner):
            return True
    return False


# Swapping two for one. Where the hosts are full, no other move changes how many guests each has.


def other_guest_at_host(s: State, g: int, t: int) -> int:
    """A random one, or OPEN if g is alone."""
    chosen, seen = OPEN, 0
    k = s.first_guest[t, s.host_of[t, g]]
    while k >= 0:
        if k != g:
            seen += 1
            if random_below(s.generator, seen) == 0:
                chosen = k
        k = s.next_guest[t, k]
    return chosen


def swap_two_for_one(s: State, t: int, g: int, other: int, k: int) -> None:
    """g and the `other` at its host change places with k. A second such swap undoes the first."""
    old, new = s.host_of[t, g], s.host_of[t, k]
    for guest, h in ((g, new), (other, new), (k, old)):
        leave(s, guest, t)
        board(s, guest, t, h)


def try_two_for_one(s: State, g: int, t: int) -> bool:
    """Swap g and another at its host for a guest as large as both, if that gains."""
    old = s.host_of[t, g]
    other = OPEN if old == s.rest_host else other_guest_at_host(s, g, t)
    if other == OPEN:
        return False
    before = total_cost(s)
    for _ in range(GUESTS_SAMPLED):
        k = random_below(s.generator, s.guests)
        new = s.host_of[t, k]
        if s.crew_size[k] != s.crew_size[g] + s.crew_size[other] or new in (old, s.rest_host):
            continue
        if may_visit(s, g, t, new) and may_visit(s, other, t, new) and may_visit(s, k, t, old):
            swap_two_for_one(s, t, g, other, k)
            if total_cost(s) < before:
                return True
            swap_two_for_one(s, t, g, other, k)
    return False


# The weights.


def base_weight(s: State, c: int) -> int:
    return s.penalties.base_weight + s.raise_count[c] // RAISES_PER_BASE_GAIN


def raise_weight(s: State, c: int) -> None:
    if s.raise_count[c] < s.penalties.max_base_gain * RAISES_PER_BASE_GAIN:
        s.raise_count[c] += 1
        if s.raise_count[c] % RAISES_PER_BASE_GAIN == 0:
            s.weight[c] += 1  # The base has risen, and the weight goes with it.
    if s.weight[c] == base_weight(s, c):
        s.raised[s.counters.raised] = c
        s.counters.raised += 1
    s.weight[c] += 1
    s.counters.raises_since_decay += 1
    if s.counters.raises_since_decay >= s.penalties.decay_interval:
        s.counters.raises_since_decay = 0
        decay_weights(s)


def decay_weights(s: State) -> None:
    """Take a quarter, rounded up, off what each weight has above its base."""
    kept = 0
    for index in range(s.counters.raised):
        c = s.raised[index]
        base = base_weight(s, c)
        s.weight[c] -= (s.weight[c] - base + 3) // 4
        if s.weight[c] > base:
            s.raised[kept] = c
            kept += 1
    s.counters.raised = kept


# The search.


def step(s: State) -> None:
    """Make the best move for one broken constraint, unless that raises the cost."""
    c = s.broken[random_below(s.generator, s.counters.broken)]
    s.best_move.delta = 0
    s.best_move.ties = 0
    s.best_move.further_gain = sum_penalty(s, c) if c >= s.first_sum else 0
    if s.excess[c] <= 0:  # Few moves add to the use of c, so each is worked out in full.
        s.best_move.further_gain = INFINITE_COST
    count = list_candidates(s, c)
    for index in range(count):
        g, t = s.candidates[index, GUEST], s.candidates[index, PERIOD]
        consider_cell(s, g, t, s.candidates[index, HOST])
    if s.best_move.ties > 0:
        make_best_move(s)
    has_gained = s.best_move.delta < 0
    # A trade changes where the groups are, so it is no help with visits, meetings or quotas.
    if s.takes_turns and count and not has_gained and not s.first_visit <= c < s.first_walk:
        index = random_below(s.generator, count)
        has_gained = try_trades(s, s.candidates[index, GUEST], s.candidates[index, PERIOD])
    is_wrong_company = s.first_meeting <= c < s.first_walk and s.excess[c] > 0
    if s.swaps_two_for_one and count and not has_gained and is_wrong_company:
        index = random_below(s.generator, count)
        has_gained = try_two_for_one(s, s.candidates[index, GUEST], s.candidates[index, PERIOD])
    if not has_gained:
        raise_weight(s, c)
    s.counters.steps += 1


def advance(s: State, count: int, patience: int) -> bool:
    """Do `count` cells of the greedy start or, after it, `count` steps. True at the end of either.

    The search ends when nothing is broken, or after `patience` steps without a new low.
    """
    if not is_filled(s):
        fill(s, count)
        return is_filled(s)
    counters = s.counters
    for _ in range(count):
        if counters.broken < counters.fewest_broken:
            counters.fewest_broken = counters.broken
            counters.fewest_broken_step = counters.steps
        if counters.broken == 0 or counters.steps - counters.fewest_broken_step >= patience:
            return True
        step(s)
    return False


KERNEL = Kernel(advance)
