"""The Metropolis algorithm: a random change of one cell, taken by chance if it costs more."""

from dataclasses import dataclass
from typing import NamedTuple

from cpsat_ppp.runtime.arrays import Generator, Ints, random_below
from cpsat_ppp.runtime.kernels import Kernel

from .matrix_kernel import Matrix, is_closed, move, visit_cost

CERTAIN = 1 << 30


@dataclass(slots=True)
class Counters:
    steps: int = 0


class Metropolis(NamedTuple):
    matrix: Matrix
    iterations: int
    odds: Ints  # by rise in cost: the chance of taking the change, out of CERTAIN
    generator: Generator
    counters: Counters


def propose(s: Metropolis) -> None:
    m = s.matrix
    guest, period = random_below(s.generator, m.guests), random_below(s.generator, m.periods)
    old = m.host_of[period, guest]
    new = random_below(s.generator, m.hosts - 1)
    if new >= old:
        new += 1
    if not is_closed(m, guest, period, new):
        delta = visit_cost(m, guest, period, new, 0) - visit_cost(m, guest, period, old, 1)
        if delta <= 0 or random_below(s.generator, CERTAIN) < s.odds[delta]:
            move(m, guest, period, new, delta)


def advance(s: Metropolis, steps: int) -> bool:
    """Propose so many more changes. True once the search has ended."""
    m = s.matrix
    for _ in range(steps):
        if m.counters.best_cost == 0 or s.counters.steps >= s.iterations or m.hosts < 2:
            return True
        propose(s)
        s.counters.steps += 1
    return False


KERNEL = Kernel(advance, is_rare=True)
