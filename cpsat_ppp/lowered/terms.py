"""Costs in the indices of one choice of hosts, as local search and CP-SAT both read them.

`constant` is the part of a cost that the hosts settle by themselves. It counts when two choices of
hosts are compared.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cpsat_ppp.rules.costs import (
    LARGEST_COST,
    Breaches,
    Changes,
    Cost,
    Count,
    Moves,
    Squares,
    UnmetWishes,
    Visits,
)

from .breaches import BreachesTerm, breaches_term
from .fixed_hosts import OPEN, FixedHosts
from .sums import Sum

#: Dividing by a host's room is multiplying by a whole number, which is this for the roomiest.
_LEAST_FACTOR = 100
#: Where a sum of squares must be scaled down, the largest factor stays at least this.
_FACTOR_KEPT = 4_096
#: The lengths between so many hosts take no time to speak of, and are worked out after Ctrl-C too.
_FEW_HOSTS = 300


class SquaresTerm(NamedTuple):
    """Σ over periods and hosts of factor[j] × (base[j] + the weights of its guests)²."""

    weight: list[int]
    base: list[int]
    factor: list[int]
    is_rounded: bool = False


class VisitsTerm(NamedTuple):
    """`places` has the hosts of each place, and `past[g][place]` the visits that have been made.

    Every host is in as many places as there are `divisions`, each of which lists its places.
    """

    places: list[list[int]]
    divisions: list[range]
    past: list[list[int]]


class MovesTerm(NamedTuple):
    """`length[j][k]` is the move from host j to k, and `last_leg[j]` that to the finish.

    Rows past the hosts' are for places of the last past period. `came_from[g]` is the guest's row
    for that period, or OPEN. Moves to and from `rest` have length 0.
    """

    length: list[list[int]]
    last_leg: list[int]
    came_from: list[int]
    constant: int


Term = Count | Changes | SquaresTerm | VisitsTerm | BreachesTerm | MovesTerm


def term_of(cost: Cost, party: FixedHosts, poll: Callable[[], None] | None = None) -> Term:
    """`poll` is called often while a large term is worked out, and may raise to stop that."""
    if isinstance(cost, Squares):
        return _squares(cost, party)
    if isinstance(cost, Visits):
        return _visits(cost, party)
    if isinstance(cost, UnmetWishes):
        return _wishes(cost, party)
    if isinstance(cost, Breaches):
        return breaches_term(cost.records, party, poll or (lambda: None))
    if isinstance(cost, Moves):
        return _moves(cost, party, poll)
    return cost


def is_rounded(term: Term) -> bool:
    """Whether two schedules that are equally good by the aim may differ in this cost."""
    return term.is_rounded if isinstance(term, SquaresTerm) else isinstance(term, MovesTerm)


def _squares(cost: Squares, party: FixedHosts) -> SquaresTerm:
    weight = [cost.weights.get(boat, 0) for boat in party.guests]
    base, factor = [0] * len(party.spare), [0] * len(party.spare)
    rooms = [spare for spare in party.spare[: len(party.hosts)] if spare and cost.by_room]
    dividend, multiple = _LEAST_FACTOR * max(party.spare, default=0), math.lcm(*rooms)
    if multiple <= dividend:
        dividend -= dividend % multiple
    for j, boat in enumerate(party.hosts):
        if cost.by_room:
            factor[j] = dividend // party.spare[j] if party.spare[j] else 0
        else:
            factor[j] = 1
            base[j] = 0 if boat in party.guest_index else cost.weights.get(boat, 0)
    term = SquaresTerm(weight, base, factor, cost.is_rounded or dividend % multiple != 0)
    return _within_largest_cost(term, party.periods)


def _within_largest_cost(term: SquaresTerm, periods: int) -> SquaresTerm:
    """The term, scaled down if it could exceed LARGEST_COST with everyone on one host."""
    most = LARGEST_COST // max(1, periods)
    everyone, largest_factor = sum(map(abs, term.weight + term.base)), max(term.factor, default=0)
    if largest_factor * everyone**2 <= most:
        return term
    kept = min(everyone, math.isqrt(most // min(largest_factor, _FACTOR_KEPT)))
    factor_kept = min(largest_factor, most // kept**2)
    return SquaresTerm(
        weight=[int(weight * kept / everyone) for weight in term.weight],
        base=[int(base * kept / everyone) for base in term.base],
        factor=[math.ceil(factor * factor_kept / largest_factor) for factor in term.factor],
        is_rounded=True,
    )


def _visits(cost: Visits, party: FixedHosts) -> VisitsTerm:
    places: list[Sequence[int]] = []
    divisions = []
    for division in cost.divisions:
        first = len(places)
        places += [place for place in division if party.host_index.keys() & place]
        divisions.append(range(first, len(places)))
    past = party.constraints.problem.past
    made = [[0] * len(places)] * len(party.guests)
    if past:
        made = [[sum(map(past.rows[b - 1].count, place)) for place in places] for b in party.guests]
    hosts = [[party.host_index[b] for b in place if b in party.host_index] for place in places]
    return VisitsTerm(hosts, divisions, made)


def _wishes(cost: UnmetWishes, party: FixedHosts) -> BreachesTerm:
    wishes, unmet = [], 0
    for crew, host, wanted in cost.wishes:
        periods = [
            t for t in range(party.periods) if not wanted or party.period_number(t) in wanted
        ]
        if crew in party.guest_index and host in party.host_index and periods:
            visits = [(party.guest_index[crew], t, party.host_index[host]) for t in periods]
            wishes.append(Sum.of(dict.fromkeys(visits, 1), least=1, most=None))
        elif not (crew == host and host in party.host_index and periods):
            unmet += 1
    return BreachesTerm(constant=unmet, sums=wishes)


def _moves(cost: Moves, party: FixedHosts, poll: Callable[[], None] | None) -> MovesTerm:
    problem = party.constraints.problem
    last_host = {}
    if problem.past and problem.past_periods:
        last_host = {crew: row[-1] for crew, row in enumerate(problem.past.rows, 1) if row[-1]}
    to_rest = [0] * (len(party.spare) - len(party.hosts))

    def lengths_from(start: int) -> list[int]:
        if poll and len(party.hosts) > _FEW_HOSTS:
            poll()
        return [cost.length(start, end) for end in party.hosts] + to_rest

    length = [lengths_from(start) for start in party.hosts]
    length += [[0] * len(party.spare) for _ in to_rest]
    row_of = dict(party.host_index)
    for place in sorted(set(last_host.values()) - row_of.keys()):
        row_of[place] = len(length)
        length.append(lengths_from(place))
    came_from = [row_of[last_host[b]] if b in last_host else OPEN for b in party.guests]

    constant = 0
    for boat in party.hosts:
        if boat not in party.guest_index and problem.boat(boat).crew:
            constant += cost.length(last_host.get(boat, boat), boat) + cost.last_leg(boat)
    return MovesTerm(length, [*map(cost.last_leg, party.hosts), *to_rest], came_from, constant)
