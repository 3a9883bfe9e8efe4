"""Sums over visits: as a rule gives them, over the open periods, and what they ask of the hosts."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from numbers import Integral
from typing import NamedTuple

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.rules.primitives import VisitSum

#: The sizes of a sum's weights add up to this at most, so that the kernels count in 32 bits.
LARGEST_SUM = 10**9

Weights = Mapping[tuple[int, int, int], int]


class Sum(NamedTuple):
    """least ≤ Σ weights[crew, t, host] over the visits made ≤ most, with open periods from 0.

    Crews and hosts are boats in `Constraints`, and indices in `FixedHosts`.
    """

    weights: Weights
    least: int
    most: int

    @classmethod
    def of(cls, weights: Weights, least: int | None, most: int | None, made: int = 0) -> "Sum":
        """`made` is the weight of other visits, which are certain. A bound may be None."""
        lowest, highest = _span(weights)
        least = lowest if least is None else least - made
        most = highest if most is None else most - made
        return cls(weights, least, most)

    @property
    def span(self) -> tuple[int, int]:
        """The sum lies within these, whichever visits are made."""
        return _span(self.weights)

    def upper_limits(self) -> Iterator[tuple[Weights, int]]:
        """The sum as none, one or two inequalities of the form Σ weights ≤ limit."""
        lowest, highest = self.span
        if self.most < highest:
            yield self.weights, max(self.most, lowest - 1)
        if self.least > lowest:
            negated = {visit: -weight for visit, weight in self.weights.items()}
            yield negated, -min(self.least, highest + 1)


def _span(weights: Weights) -> tuple[int, int]:
    return sum(w for w in weights.values() if w < 0), sum(w for w in weights.values() if w > 0)


def over_open_periods(given: VisitSum, event: Event) -> Sum:
    """Raises InputError for a sum that does not fit the event."""
    _require_sound(given, event)
    weights, made, past = {}, 0, event.past_periods
    for (crew, period, host), weight in given.weights.items():
        if period > past and weight:
            weights[int(crew), int(period) - past - 1, int(host)] = int(weight)
        elif period <= past and event.past and event.past.rows[crew - 1][period - 1] == host:
            made += int(weight)
    least, most = (None if bound is None else int(bound) for bound in (given.least, given.most))
    return Sum.of(weights, least, most, made)


def _require_sound(given: VisitSum, event: Event) -> None:
    def refuse(fault: str) -> InputError:
        return InputError(f"the rule {type(given.rule).__name__} gave a VisitSum {fault}")

    if not isinstance(given.weights, Mapping):
        raise refuse(f"whose weights are no dict, but {given.weights!r:.60}")
    for bound in (given.least, given.most):
        if bound is not None and not (_is_whole(bound) and abs(bound) < 2**62):
            raise refuse(f"with the bound {bound!r:.60}, where None or a whole number is needed")
    rows = len(event.boats)
    for visit, weight in given.weights.items():
        if not (isinstance(visit, tuple) and len(visit) == 3 and all(map(_is_whole, visit))):
            raise refuse(
                f"with the key {visit!r:.60}, which is not (crew, period, host) in numbers"
            )
        if not (1 <= visit[0] <= rows and 1 <= visit[2] <= rows and 1 <= visit[1] <= event.periods):
            known = f"rows are from 1 to {rows}, and periods from 1 to {event.periods}"
            raise refuse(f"with the (crew, period, host) {visit}, but {known}")
        if not _is_whole(weight):
            raise refuse(f"with the weight {weight!r:.60} for {visit}, which is no whole number")
    if sum(abs(int(weight)) for weight in given.weights.values()) > LARGEST_SUM:
        raise refuse(f"whose weights add up to more than {LARGEST_SUM:,}")


def _is_whole(value: object) -> bool:
    return type(value) is int or isinstance(value, Integral)


def roles_needed(sums: Collection[Sum]) -> tuple[set[int], set[int]]:
    """The boats without which as hosts some sum fails, and those with which as hosts one does."""
    hosts, guests = set[int](), set[int]()
    for weights, limit in (limit for each in sums for limit in each.upper_limits()):
        slack = limit - _span(weights)[0]
        lost_as_guest, lost_as_host = Counter[int](), Counter[int]()
        for (crew, _, host), weight in weights.items():
            lost_as_guest[host] += max(0, -weight)
            lost_as_host[crew] += max(0, weight if crew == host else -weight)
        hosts.update(boat for boat, lost in lost_as_guest.items() if lost > slack >= 0)
        guests.update(boat for boat, lost in lost_as_host.items() if lost > slack >= 0)
    return hosts, guests
