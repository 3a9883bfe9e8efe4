"""Schedules by algebra: guest (a, b) sits at table a·t + b in period t.

Over a finite field, guests with a ≠ 0 never revisit and never meet twice. For other numbers of
tables the same is done modulo that number, with the slopes a that still behave. Groups
of two have the circle method.
"""

from itertools import accumulate
from random import Random

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid

from .fields import field, prime_of


def construct(party: FixedHosts, shuffle: Random | None = None, *, revisits: bool = False) -> Grid:
    """The design that seats the most guests without a repeat; the others stay OPEN.

    So do the periods beyond the number of hosts. It takes no notice of side rules.
    `shuffle` deals guests of equal size differently. With `revisits`, the design stretches without
    a second meeting: guests of slope 0 stay put, and in one more period each slope has a table.
    """
    problem, order = party.constraints.problem, list(range(len(party.guests)))
    if shuffle:
        shuffle.shuffle(order)
        order.sort(key=party.crew.__getitem__, reverse=True)
    room = party.spare[: len(party.hosts)]
    if party.constraints.takes_turns:
        room = [sum(party.crew)] * party.hosts_a_period[1]
    if problem.allow_revisits and 0 <= len(order) - 2 * len(room) + 1 <= 1 + (party.rest != OPEN):
        grid = _round_robin(order, party.rest)
    else:
        grid = _by_lines(party, order, room, revisits or problem.allow_revisits)
    if problem.allow_revisits:
        grid *= min(problem.max_meetings, party.periods)
    grid = [list(hosts) for hosts in grid + party.empty_grid()][: party.periods]
    return _in_homes(party, order, grid) if party.constraints.takes_turns else grid


def _round_robin(order: list[int], rest: int) -> Grid:
    """The circle method: one guest stands still, and the others turn. Who has no partner rests."""
    circle = len(order) - 1 + len(order) % 2
    grid = [[0] * len(order) for _ in range(circle)]
    for t, hosts in enumerate(grid):
        for place, g in enumerate(order):
            table = min((place - t) % circle, (t - place) % circle) if place < circle else 0
            hosts[g] = table if rest == OPEN else table - 1 if table else rest
    return grid


def _by_lines(party: FixedHosts, order: list[int], room: list[int], stay: bool) -> Grid:
    hosts, periods = len(room), party.periods
    prime_power = next((q for q in range(hosts, 1, -1) if prime_of(q)), 0)
    sizes = [q for q in {hosts, prime_power} if q and q >= min(periods, hosts)]
    tables, lines = max(
        ((q, _lines(party, order, room[:q], stay)) for q in sorted(sizes)),
        key=lambda design: sum(map(len, design[1].values())),
        default=(0, {}),
    )
    grid, arithmetic = party.empty_grid()[: tables + stay], field(tables)
    for a, line in lines.items():
        for t in range(min(periods, tables)):
            for b, g in enumerate(line):
                if arithmetic:
                    grid[t][g] = arithmetic.add(arithmetic.multiply(a, t), b)
                else:
                    grid[t][g] = (a * t + b) % tables
        if stay and periods > tables:
            for g, seats in zip(line, accumulate(party.crew[g] for g in line), strict=True):
                if seats <= room[a]:
                    grid[tables][g] = a
    return grid


def _in_homes(party: FixedHosts, order: list[int], grid: Grid) -> Grid:
    """Each table goes to the home of its first guest with the fewest turns so far."""
    turns = dict.fromkeys((g for g in order if g in party.duties), 0)
    homes = []
    for tables in grid:
        host = {tables[g]: g for g in sorted(turns, key=turns.__getitem__)[::-1]}
        host.pop(OPEN, None)
        for g in host.values():
            turns[g] += 1
        homes.append([party.duties[host[j]].host if j in host else OPEN for j in tables])
    return homes


def _lines(
    party: FixedHosts, order: list[int], rooms: list[int], stay: bool
) -> dict[int, list[int]]:
    """The guests of each slope. A table holds one of each, so their largest must fit together."""
    lines, room, tables = {}, rooms[-1], len(rooms)
    starts = range(0, len(order), tables)
    slopes = _slopes(tables, min(party.periods, tables), len(starts)) + [0] * stay
    for a, start in zip(slopes, starts, strict=False):
        room -= party.crew[order[start]]
        if room < 0:
            break
        lines[a] = order[start : start + tables]
    return lines


def _slopes(tables: int, periods: int, wanted: int) -> list[int]:
    if prime_of(tables):
        return list(range(1, tables))
    clashing = {a for a in range(tables) if any(a * gap % tables == 0 for gap in range(1, periods))}
    slopes = [0]  # The hosts themselves.
    for a in range(1, tables):
        if len(slopes) <= wanted and all(a - other not in clashing for other in slopes):
            slopes.append(a)
    return slopes[1:]
