"""The report's tabu search: each iteration makes the best change of a cell that is not tabu.

The list holds the cells changed last, so a cell is on it while its `last_move` is among the latest
move numbers. An iteration is a scan of the cells that can pause anywhere.
"""

from dataclasses import dataclass
from typing import NamedTuple

from cpsat_ppp.runtime.arrays import IntTable
from cpsat_ppp.runtime.kernels import Kernel

from .matrix_kernel import INFINITE_COST, NONE, Matrix, cheapest_host, move, visit_cost


@dataclass(slots=True)
class Scan:
    """How far the search and its current iteration have come, and that iteration's best change."""

    steps: int = 0
    moves: int = 0
    cells_seen: int = 0
    guest: int = 0
    period: int = 0
    host: int = 0
    delta: int = INFINITE_COST


class Tabu(NamedTuple):
    matrix: Matrix
    iterations: int
    length: int
    shrinks: bool
    last_move: IntTable  # [period, guest]: the number of the move that changed it; 0 for never
    scan: Scan


def list_length(s: Tabu) -> int:
    """A list that shrinks does so evenly, from its full length to one cell."""
    if not s.shrinks or s.length == 0:
        return s.length
    return s.length - int((s.length - 1) * (s.scan.steps / max(1, s.iterations - 1)))


def consider(s: Tabu, guest: int, period: int) -> None:
    m, scan = s.matrix, s.scan
    saving = visit_cost(m, guest, period, m.host_of[period, guest], 1)
    if -saving < scan.delta:  # Otherwise even a host that costs nothing would not win.
        host, cost = cheapest_host(m, guest, period)
        if host != NONE and cost - saving < scan.delta:
            scan.guest, scan.period, scan.host = guest, period, host
            scan.delta = cost - saving


def end_iteration(s: Tabu) -> bool:
    """Make the best change, and say whether there was one."""
    scan = s.scan
    scan.steps += 1
    scan.cells_seen = 0
    if scan.delta == INFINITE_COST:
        return False
    move(s.matrix, scan.guest, scan.period, scan.host, scan.delta)
    scan.delta = INFINITE_COST
    scan.moves += 1
    s.last_move[scan.period, scan.guest] = scan.moves
    return True


def advance(s: Tabu, cells: int) -> bool:
    """Scan so many more cells. True once the search has ended."""
    m, scan = s.matrix, s.scan
    total = m.guests * m.periods
    while cells > 0:
        if m.counters.best_cost == 0 or scan.steps >= s.iterations:
            return True
        free_up_to = max(0, scan.moves - list_length(s))
        start, stop = scan.cells_seen, min(scan.cells_seen + cells, total)
        for index in range(start, stop):
            guest, period = m.guest_order[index // m.periods], index % m.periods
            if s.last_move[period, guest] <= free_up_to:
                consider(s, guest, period)
        scan.cells_seen = stop
        cells -= stop - start
        if stop == total and not end_iteration(s) and not s.shrinks:
            return True  # Every cell is tabu, and will stay so.
    return False


KERNEL = Kernel(advance, is_rare=True)
