"""Schedules: a row for each boat, holding the boat where that crew is in each period."""

import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, compress
from typing import Any, NamedTuple

from .event import Event, Pair
from .nouns import Nouns, nouns

Schedule = list[list[int | None]]
"""`schedule[b - 1][t - 1]` is where crew b is in period t: b for a host, None for no part."""


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the crews, the host and the periods concerned."""

    rule: str
    message: str
    crews: tuple[int, ...] = ()
    host: int | None = None
    periods: tuple[int, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "message": self.message,
            "crews": list(self.crews),
            "host": self.host,
            "periods": list(self.periods),
        }


class ScheduleView(NamedTuple):
    """A schedule as the checker hands it to each rule.

    `periods` are those to judge, which leaves out the past. `hosts` has the hosts in each of them.
    """

    rows: Schedule
    periods: range
    hosts: Mapping[int, set[int]]
    event: Event
    nouns: Nouns

    @classmethod
    def of(cls, event: Event, rows: Schedule, hosts: set[int]) -> "ScheduleView":
        """Under turns, whoever is at home in a period hosts then. Otherwise `hosts` always do."""
        periods = event.open_periods_in(rows)
        if not event.take_turns:
            return cls(rows, periods, dict.fromkeys(periods, hosts), event, nouns(event))
        at_home = {t: {b for b, row in enumerate(rows, 1) if row[t - 1] == b} for t in periods}
        return cls(rows, periods, at_home, event, nouns(event))

    def at(self, crew: int, period: int) -> int | None:
        """The boat that the crew is on: its own if it hosts, and None if it takes no part."""
        return self.rows[crew - 1][period - 1]


def listed_rows(event: Event) -> int:
    """How many boats come from the list. The places that are made for groups follow them."""
    made = event.groups and not event.take_turns
    return min(event.host_set) - 1 if made and event.host_set else len(event.boats)


def hosts_of(rows: Schedule, after: int = 0) -> list[int]:
    """The boats whose crews are at home in some period after the first `after`."""
    return [boat for boat, row in enumerate(rows, 1) if boat in row[after:]]


def guests_of(event: Event, rows: Schedule) -> list[int]:
    """The crews that do not host throughout. Under turns, that is all of them."""
    hosts = set() if event.take_turns else set(hosts_of(rows, event.past_periods))
    return [crew for crew in event.numbers if event.boat(crew).crew and crew not in hosts]


def without_past(event: Event, rows: Schedule) -> Schedule:
    """The periods that are still open."""
    return [list(row[event.past_periods :]) for row in rows]


def guests_aboard(rows: Schedule, period: int, hosts_too: bool = False) -> dict[int, list[int]]:
    """The visiting crews on each boat that has any, in a period counted from 1."""
    aboard = defaultdict(list)
    for crew, row in enumerate(rows, 1):
        host = row[period - 1]
        if host is not None and (host != crew or hosts_too):
            aboard[host].append(crew)
    return dict(aboard)


def meeting_counts(rows: Schedule, hosts_too: bool = False) -> list[MutableSequence[int]]:
    """`counts[a - 1][b - 1]` is how often crews a and b meet. The caller may change them."""
    return [counts[:] for counts in _meeting_counts(tuple(map(tuple, rows)), hosts_too)]


@lru_cache(maxsize=2)  # The checker, the scorecard and the output ask about the same schedule.
def _meeting_counts(
    cells: tuple[tuple[int | None, ...], ...], hosts_too: bool
) -> list[MutableSequence[int]]:
    rows = [list(row) for row in cells]
    periods = range(1, len(rows[0]) + 1)
    groups = (crews for t in periods for crews in guests_aboard(rows, t, hosts_too).values())
    return _counts_in(groups, len(rows), most=len(periods))


def _counts_in(
    groups: Iterable[Collection[int]], boats: int, most: int
) -> list[MutableSequence[int]]:
    """A crew's counts are the digits of one long integer, so one addition counts a whole group.

    Large groups have a hundred million meetings, which are too many to go through. No crew is in
    more than `most` groups.
    """
    code = "B" if most < 256 else "I"
    size, alone = array(code).itemsize * boats, {}
    for crew in range(1, boats + 1):
        digits = array(code, bytes(size))
        digits[crew - 1] = 1
        alone[crew] = int.from_bytes(digits, sys.byteorder)
    totals = [0] * boats
    for crews in groups:
        group = sum(map(alone.__getitem__, crews))
        for crew in crews:
            totals[crew - 1] += group
    counts: list[MutableSequence[int]] = []
    for index, total in enumerate(totals):
        counts.append(array(code, total.to_bytes(size, sys.byteorder)))
        counts[index][index] = 0
    return counts


def pairs_that_meet(rows: Schedule, hosts_too: bool = False) -> dict[Pair, int]:
    """How often each pair meets, of those that do."""
    return _by_pair(meeting_counts(rows, hosts_too))


def pairs_in_groups(groups: Sequence[Collection[int]]) -> dict[Pair, int]:
    """How many of these groups each pair shares, of those that share any."""
    attended = Counter(chain.from_iterable(groups))
    boats, most = max(attended, default=0), max(attended.values(), default=0)
    return _by_pair(_counts_in(groups, boats, most))


def _by_pair(table: Sequence[Sequence[int]]) -> dict[Pair, int]:
    crews = list(range(1, len(table) + 1))
    return {
        (a, b): counts[b - 1]
        for a, counts in zip(crews, table, strict=True)
        for b in compress(crews[a:], counts[a:])
    }


def most_meetings(rows: Schedule, hosts_too: bool = False) -> int:
    """How often the pair that meets most does."""
    return max(max(counts, default=0) for counts in meeting_counts(rows, hosts_too))


def moves_between(
    old: Schedule, new: Schedule, first: int, gone: Mapping[tuple[int, int], str]
) -> list[dict[str, Any]]:
    """The cells that differ, as the JSON result lists them. Both start at period `first`.

    `gone` names the old host of a (crew, period), where that is no longer on the list.
    """
    moves: list[dict[str, Any]] = []
    for crew, rows in enumerate(zip(old, new, strict=True), 1):
        for period, (was, now) in enumerate(zip(*rows, strict=False), first):
            move: dict[str, Any] = {"crew": crew, "period": period, "from": was, "to": now}
            if (crew, period) in gone:
                moves.append(move | {"from": None, "from_name": gone[crew, period]})
            elif was != now:
                moves.append(move)
    return moves


def people_aboard(event: Event, rows: Schedule, period: int) -> dict[int, int]:
    """The people on each boat in a period, a host's own crew included."""
    people: dict[int, int] = defaultdict(int)
    for boat, row in zip(event.boats, rows, strict=True):
        if (host := row[period - 1]) is not None:
            people[host] += boat.crew
    return dict(people)
