"""The report's guests × periods matrix, its cost kept up to date, and its greedy fill.

The cost counts the equal pairs in each row, each pair's meetings after the first, and the
overloaded hosts of each period. Between any two calls:

- `load`, `visits`, `meetings` and the lists of guests describe the filled cells of `host_of`, on
  top of the visits and meetings that the side rules have used up;
- once the matrix is full, `best` has the cost `counters.best_cost`, and differs from `host_of` only
  in the cells that `changed` lists.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.runtime.arrays import Ints, IntTable, SmallIntTable, full, vector
from cpsat_ppp.runtime.kernels import Kernel
from cpsat_ppp.search.local.state import closed_hosts

NONE = -1
INFINITE_COST = 1 << 40


@dataclass(slots=True)
class Counters:
    cost: int = 0
    best_cost: int = 0
    filled: int = 0  # cells that have a host
    changed: int = 0  # cells listed in `changed`


class Matrix(NamedTuple):
    guests: int
    hosts: int
    periods: int
    crew: Ints  # [guest]
    spare: Ints  # [host]
    guest_order: Ints  # the order in which guests and hosts are tried, which settles ties
    host_order: Ints
    closed_row: IntTable  # [period, guest]: the row of `closed` that applies
    closed: SmallIntTable  # [row, host]: 1 where a side rule forbids the visit
    host_of: IntTable  # [period, guest], or NONE
    load: IntTable  # [period, host]: the people visiting
    first_guest: IntTable  # [period, host]: a guest aboard, or NONE
    next_guest: IntTable  # [period, guest]: the next guest aboard, or NONE
    visits: SmallIntTable  # [guest, host]
    meetings: SmallIntTable  # [guest, guest], both ways round
    best: IntTable  # [period, guest]
    changed: IntTable  # rows of (period, guest)
    is_changed: IntTable  # [period, guest]
    counters: Counters


def empty_matrix(party: FixedHosts, host_order: Sequence[int]) -> Matrix:
    """A matrix that tries guests in the fleet's order, and the host boats in the order given."""
    guests, hosts, periods = len(party.guests), len(party.hosts), party.periods
    visits = full((guests, hosts), 0, "i")
    for guest, host in party.visited:
        visits[guest, host] = 1
    meetings = full((guests, guests), 0, "i")
    for guest, other in party.met | party.apart:
        meetings[guest, other] = meetings[other, guest] = 1
    closed_row, closed = closed_hosts(party)
    return Matrix(
        guests=guests,
        hosts=hosts,
        periods=periods,
        crew=vector(party.crew),
        spare=vector(party.spare),
        guest_order=vector(party.guest_index[boat] for boat in sorted(party.guests)),
        host_order=vector(party.host_index[boat] for boat in host_order),
        closed_row=closed_row,
        closed=closed,
        host_of=full((periods, guests), NONE),
        load=full((periods, hosts)),
        first_guest=full((periods, hosts), NONE),
        next_guest=full((periods, guests), NONE),
        visits=visits,
        meetings=meetings,
        best=full((periods, guests), NONE),
        changed=full((periods * guests, 2)),
        is_changed=full((periods, guests)),
        counters=Counters(),
    )


def is_closed(m: Matrix, guest: int, period: int, host: int) -> bool:
    return m.closed[m.closed_row[period, guest], host] != 0


def is_full(m: Matrix) -> bool:
    return m.counters.filled == m.guests * m.periods


def visit_cost(m: Matrix, guest: int, period: int, host: int, present: int) -> int:
    """The cost with this visit, less the cost without it. `present` is 1 if it is being made."""
    cost = m.visits[guest, host] - present
    others = m.load[period, host] - present * m.crew[guest]
    if others <= m.spare[host] < others + m.crew[guest]:
        cost += 1
    other = m.first_guest[period, host]
    while other > NONE:
        if m.meetings[guest, other] > present:
            cost += 1
        other = m.next_guest[period, other]
    return cost


def count_visit(m: Matrix, guest: int, period: int, host: int, sign: int) -> None:
    """Add a visit to the counts, or take it away, while the guest is off the host's list."""
    m.load[period, host] += sign * m.crew[guest]
    m.visits[guest, host] += sign
    other = m.first_guest[period, host]
    while other > NONE:
        m.meetings[guest, other] += sign
        m.meetings[other, guest] += sign
        other = m.next_guest[period, other]


def board(m: Matrix, guest: int, period: int, host: int) -> None:
    count_visit(m, guest, period, host, 1)
    m.host_of[period, guest] = host
    m.next_guest[period, guest] = m.first_guest[period, host]
    m.first_guest[period, host] = guest


def leave(m: Matrix, guest: int, period: int) -> None:
    host = m.host_of[period, guest]
    before = m.first_guest[period, host]
    if before == guest:
        m.first_guest[period, host] = m.next_guest[period, guest]
    else:
        while m.next_guest[period, before] != guest:
            before = m.next_guest[period, before]
        m.next_guest[period, before] = m.next_guest[period, guest]
    count_visit(m, guest, period, host, -1)


def move(m: Matrix, guest: int, period: int, host: int, delta: int) -> None:
    """Give a cell another host, which alters the cost by `delta`."""
    leave(m, guest, period)
    board(m, guest, period, host)
    if not m.is_changed[period, guest]:
        m.is_changed[period, guest] = 1
        m.changed[m.counters.changed, 0] = period
        m.changed[m.counters.changed, 1] = guest
        m.counters.changed += 1
    m.counters.cost += delta
    if m.counters.cost < m.counters.best_cost:
        keep_as_best(m)


def keep_as_best(m: Matrix) -> None:
    for index in range(m.counters.changed):
        period, guest = m.changed[index, 0], m.changed[index, 1]
        m.best[period, guest] = m.host_of[period, guest]
        m.is_changed[period, guest] = 0
    m.counters.changed = 0
    m.counters.best_cost = m.counters.cost


def cheapest_host(m: Matrix, guest: int, period: int) -> tuple[int, int]:
    """The first of the cheapest hosts that a cell could change to, and the cost of that visit."""
    choice, least = NONE, INFINITE_COST
    for index in range(m.hosts):
        host = m.host_order[index]
        if host != m.host_of[period, guest] and not is_closed(m, guest, period, host):
            cost = visit_cost(m, guest, period, host, 0)
            if cost < least:
                choice, least = host, cost
                if cost == 0:
                    break
    return choice, least


def fill(m: Matrix, cells: int) -> bool:
    """Give the next so many cells, row by row, their cheapest hosts. True once all are full.

    Every cell must have a host that is not closed.
    """
    start = m.counters.filled
    m.counters.filled = min(start + cells, m.guests * m.periods)
    for index in range(start, m.counters.filled):
        guest, period = m.guest_order[index // m.periods], index % m.periods
        host, cost = cheapest_host(m, guest, period)
        board(m, guest, period, host)
        m.best[period, guest] = host
        m.counters.cost += cost
    m.counters.best_cost = m.counters.cost
    return is_full(m)


KERNEL = Kernel(fill, is_rare=True)
