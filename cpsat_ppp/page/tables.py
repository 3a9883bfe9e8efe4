"""The page's tables: who is where, how full each host is, and who meets whom."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from itertools import combinations
from typing import NamedTuple

from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.model.schedule import people_aboard

from .evening import Evening, Period
from .layout import column_blocks

MOST_CREWS = 250
"""The grid grows with the square of the crews; past this many the page leaves it out."""

_MOST_GRID_COLUMNS = 36
_MOST_LOAD_COLUMNS = 17
_PAST_CELL = '<td class="blank">past'


class Block(NamedTuple):
    """`rows` is the markup of a table's rows: each place, and who is there."""

    period: Period
    rows: str


def overview(evening: Evening) -> Iterator[Block]:
    names = {boat: f"<bdi>{escape(name)}</bdi>" for boat, name in evening.names.items()}
    regrouped, is_staggered = evening.changes.of_cell, evening.problem.presentation.stagger
    against = f"<em>{escape(evening.language.say('against'))}</em>"
    score = f'<td class="score"><span title="{escape(evening.language.say("score"))}"></span>'
    for period in evening.periods:
        rows, aboard = [], evening.aboard[period.number]
        for host in evening.in_starting_order(evening.open_in(period), period):
            style = ' class="new"' if (host, period.number) in regrouped else ""
            time = f"<time>{evening.period_at(host, period).start}</time>" if is_staggered else ""
            guests = " · ".join([names[crew] for crew in aboard.get(host, ())])
            if host not in evening.other_side:
                rows.append(f"<tr{style}><th>{names[host]}{time}<td>{guests or '–'}\n")
            elif host < (away := evening.other_side[host]):
                style = style or (' class="new"' if (away, period.number) in regrouped else "")
                others = " · ".join([names[crew] for crew in aboard.get(away, ())])
                court = f"<bdi>{escape(evening.court_of[host])}</bdi>"
                rows.append(
                    f"<tr{style}><th>{court}{time}<td>{guests}<br>{against} {others}{score}\n"
                )
        nowhere = evening.nowhere_in(period)
        resting = nowhere if evening.problem.sit_out and not period.past else []
        absent = [crew for crew in nowhere if evening.is_absent(crew, period)]
        for key, crews in (("on_a_break", resting), ("absent", absent)):
            if crews:
                listed = " · ".join(names[crew] for crew in crews)
                rows.append(f"<tr><th><em>{escape(evening.language.say(key))}</em><td>{listed}\n")
        yield Block(period, "".join(rows))


class HostLoads(NamedTuple):
    """`cells` is the markup of a cell for each period."""

    host: int
    name: str
    capacity: int
    cells: str


@dataclass(frozen=True)
class LoadTable:
    periods: list[Period]
    rows: list[HostLoads]


def load_tables(evening: Evening) -> list[LoadTable]:
    """One table of hosts by periods, or several where one would be wider than the paper."""
    return [
        _load_table(evening, periods)
        for periods in column_blocks(evening.periods, _MOST_LOAD_COLUMNS)
    ]


def _load_table(evening: Evening, periods: list[Period]) -> LoadTable:
    """Past periods have no loads, since sizes may have differed then."""
    problem = evening.problem
    counts = [None if p.past else people_aboard(problem, evening.rows, p.number) for p in periods]
    rows = []
    for host in evening.hosts:
        capacity = problem.boat(host).capacity
        cells = (
            _PAST_CELL if people is None else _load_cell(people.get(host), capacity)
            for people in counts
        )
        rows.append(HostLoads(host, evening.names[host], capacity, "".join(cells)))
    return LoadTable(periods, rows)


@lru_cache(maxsize=4096)
def _load_cell(people: int | None, capacity: int) -> str:
    if people is None:
        return '<td class="blank">–'
    if people > capacity:
        return f'<td class="over">{people} over'
    if people and people == capacity:
        return f'<td class="full">{people}'
    return f'<td style="--p:{round(100 * people / max(capacity, 1))}%">{people}'


class Meeting(NamedTuple):
    periods: list[int]
    repeat: bool


@dataclass(frozen=True)
class Grid:
    """`columns` holds the crews again, in blocks that each fit the width of the paper."""

    crews: list[int]
    columns: list[list[int]]
    meetings: dict[Pair, Meeting]

    @property
    def pairs(self) -> int:
        return len(self.crews) * (len(self.crews) - 1) // 2

    @property
    def allows_more(self) -> bool:
        return any(len(periods) > 1 and not repeat for periods, repeat in self.meetings.values())

    def meeting(self, a: int, b: int) -> Meeting | None:
        return self.meetings.get(pair(a, b))


def meeting_grid(evening: Evening) -> Grid | None:
    """The grid, or None where there are too many crews to draw it."""
    if len(evening.guests) > MOST_CREWS:
        return None
    guests = set(evening.guests)
    met: dict[Pair, list[int]] = defaultdict(list)
    for period, aboard in evening.aboard.items():
        for host, crews in aboard.items():
            together = sorted([host, *crews]) if evening.problem.take_turns else crews
            for both in combinations([crew for crew in together if crew in guests], 2):
                met[both].append(period)
    meetings = {both: Meeting(when, both in evening.repeated_pairs) for both, when in met.items()}
    return Grid(evening.guests, column_blocks(evening.guests, _MOST_GRID_COLUMNS), meetings)
