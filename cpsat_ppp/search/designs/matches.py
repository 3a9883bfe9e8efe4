"""Tournaments in which everyone has each partner once and each opponent twice; or, in singles, each
opponent once.

Each comes from one base round, to whose players' numbers every later round adds one more, modulo m.
With an even number of players, the last stays fixed. In doubles, the base round must have each
difference modulo m once between partners and twice between opponents.
"""

from collections.abc import Iterator
from itertools import combinations, product
from random import Random

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.runtime.context import Context

from .fields import Field, field

Side = tuple[int, ...]
_Match = tuple[int, int, Side, Side]
"""A bit for each of its sides, the differences between its opponents, and the sides."""

#: The search for a base round makes so many steps at most, and polls the budget after so many.
_MOST_STEPS, _STEPS_PER_POLL = 1_000_000, 1_000
#: With more players than this, it would seldom find one.
_MOST_PLAYERS = 33


def tournament(party: FixedHosts, context: Context) -> Grid | None:
    """The periods follow the tournament round and round. It takes no notice of side rules."""
    players, size = len(party.guests), party.constraints.problem.group_size
    m = players - 1 + players % 2
    if set(party.crew) != {1} or party.constraints.resting != players % 2:
        return None
    arithmetic = field(m) if size == 2 and players == m else None
    base: list[Side] | None = None
    if size == 1:
        base = [(x,) for step in range(1, (m + 1) // 2) for x in (step, m - step)]
        base += [(0,), (m,)] if players > m else []
    elif arithmetic:
        base = _by_fourth_roots(arithmetic)
    elif size == 2 and players <= _MOST_PLAYERS:
        base = _BaseRoundSearch(players, m, context).run()
    if base is None:
        return None
    grid = [[party.rest] * players for _ in range(party.periods)]
    for (t, hosts), (j, side) in product(enumerate(grid), enumerate(base)):
        for x in side:
            hosts[arithmetic.add(x, t % m) if arithmetic else x if x == m else (x + t) % m] = j
    return grid


def _by_fourth_roots(numbers: Field) -> list[Side]:
    """Baker's base round for a finite field: x and -x play against ix and -ix, where i² = -1."""
    times, minus_one = numbers.multiply, numbers.add(0, 1, times=-1)
    i = next(x for x in range(numbers.q) if times(x, x) == minus_one)
    sides: list[Side] = []
    for x in range(1, numbers.q):
        if not any(x in side for side in sides):
            sides += [(y, times(y, minus_one)) for y in (x, times(x, i))]
    return sides


class _BaseRoundSearch:
    """Draw partners at random, and then try every way to match their sides. About one draw in
    fifty works, whatever the number of players."""

    def __init__(self, players: int, m: int, context: Context) -> None:
        self.players, self.m, self.budget = players, m, context.budget
        self.random, self.steps = Random(context.seed), 0
        self.ones = sum(16**difference for difference in range(m // 2 + 1))

    def run(self) -> list[Side] | None:
        largest_first = list(range(self.m // 2, 0, -1))
        while self._may_go_on():
            sides = next(self._partners(set(range(1, self.m)), largest_first), None)
            if sides is not None:
                sides += [(0, self.m)] if self.players > self.m else []
                if base := self._base_round(sides):
                    return base
        return None

    def _may_go_on(self) -> bool:
        self.steps += 1
        if self.steps % _STEPS_PER_POLL == 0 and self.budget.over():
            self.steps = _MOST_STEPS
        return self.steps < _MOST_STEPS

    def _partners(self, free: set[int], differences: list[int]) -> Iterator[list[Side]]:
        """The ways to pair off the free players with each difference once."""
        if not differences:
            yield []
            return
        sides = [(x, y) for x in sorted(free) if (y := (x + differences[0]) % self.m) in free]
        self.random.shuffle(sides)
        for side in sides if self._may_go_on() else ():
            for others in self._partners(free.difference(side), differences[1:]):
                yield [side, *others]

    def _base_round(self, sides: list[Side]) -> list[Side] | None:
        m, matches = self.m, []
        for (i, home), (j, away) in combinations(enumerate(sides), 2):
            differences = (min((x - y) % m, (y - x) % m) for x, y in product(home, away) if y != m)
            matches.append((1 << i | 1 << j, sum(16**d for d in differences), home, away))
        return self._cover(matches, 2 ** len(sides) - 1, 5 * self.ones)

    def _cover(self, matches: list[_Match], unmatched: int, used: int) -> list[Side] | None:
        """Matches for the `unmatched` sides, which are bits, with no difference used three times.

        Each difference has a hexadecimal digit. In `used` it starts at 5, so that one mask finds
        any that would reach 8.
        """
        if not unmatched:
            return []
        eights, matched = 8 * self.ones, ~unmatched
        matches = [each for each in matches if not (each[0] & matched or (used + each[1]) & eights)]
        first_side = unmatched & -unmatched
        for both, uses, home, away in matches if self._may_go_on() else ():
            if not both & first_side:  # The matches are in the order of their first sides.
                break
            later = self._cover(matches, unmatched - both, used + uses)
            if later is not None:
                return [home, away, *later]
        return None
