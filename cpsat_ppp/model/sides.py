"""Courts and sides. A side is a group: the first faces the second on court 1, and so on."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from .event import Event, Pair, pair
from .schedule import Schedule, guests_aboard, listed_rows

_NAME = re.compile(r"(.+ \d+) (home|away)", re.IGNORECASE)


class Match(NamedTuple):
    """The crews on each side of a court. Courts count from 1."""

    court: int
    home: list[int]
    away: list[int]


def side_name(court: str, number: int) -> str:
    """The name of the first side, the second, and so on. `court` is the word for one."""
    return f"{court} {(number + 1) // 2} {'home' if number % 2 else 'away'}"


def court_name(event: Event, court: int) -> str:
    return event.label(listed_rows(event) + 2 * court).rpartition(" ")[0]


def courts_named(names: Iterable[str | None]) -> list[list[int]]:
    """The two sides of each court, among the rows of a file that gives only their names."""
    sides: dict[str, list[int]] = {}
    for row, name in enumerate(names, 1):
        if found := _NAME.fullmatch(name or ""):
            sides.setdefault(found[1], []).append(row)
    return [both for both in sides.values() if len(both) == 2]


def courts(event: Event) -> list[tuple[int, int]]:
    """The home side and the away side of each court, with those that only the past has used."""
    sides = event.numbers[listed_rows(event) :] if event.versus else range(0)
    return list(zip(sides[::2], sides[1::2], strict=False))


def matches(event: Event, rows: Schedule, period: int) -> Iterator[Match]:
    aboard = guests_aboard(rows, period)
    for court, (home, away) in enumerate(courts(event), 1):
        if home in aboard or away in aboard:
            yield Match(court, aboard.get(home, []), aboard.get(away, []))


def times_opposed(event: Event, rows: Schedule) -> Counter[Pair]:
    """How often each pair have been opponents, in these rows and at earlier events."""
    times = Counter(event.faced)
    for period in range(1, len(rows[0]) + 1):
        for _, home, away in matches(event, rows, period):
            times.update(pair(*both) for both in product(home, away))
    return times
