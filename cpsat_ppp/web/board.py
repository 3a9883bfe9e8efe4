"""A plan as the board draws it: a column for each period, and in it a box for each host."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Violation, guests_aboard, hosts_of, people_aboard
from cpsat_ppp.page.evening import Changes

from .plan import Plan

#: Above this many guests × hosts, the places that are left to each guest are not counted.
_MOST_VISITS = 3_000


class Chip(NamedTuple):
    """A crew in one period. `marks` are its CSS classes, and `choices` the hosts left to it."""

    crew: int
    name: str
    size: int
    marks: str
    choices: int | None


class Box(NamedTuple):
    host: int
    name: str
    people: int
    capacity: int
    is_broken: bool
    has_changed: bool
    chips: list[Chip]


class Column(NamedTuple):
    """Those with no host are `waiting` for one, unless they are `away` or on a break."""

    period: int
    is_past: bool
    is_open: bool
    boxes: list[Box]
    waiting: list[Chip]
    away: list[Chip]


@dataclass
class Board:
    plan: Plan
    changes: Changes

    def __post_init__(self) -> None:
        self.problem = self.plan.result.problem
        self.nouns = nouns(self.problem)
        self.open_periods = sorted(self.plan.unplanned)
        self.violations = list(self.plan.result.violations)
        self.has_sizes = len({boat.crew for boat in self.problem.boats} - {0}) > 1
        self._pinned = {(pin.crew, pin.period) for pin in self.problem.pins}
        self._absent = self.problem.absences
        # A host that must be there, or that someone is sent to, has its row even if it is away.
        self._steady_hosts = {host for row in self.plan.rows for host in row if host}
        self._steady_hosts |= self.problem.host_set or set()
        self._broken_crews, self._broken_hosts = _broken_cells(self.violations)
        self.columns = [self._column(period) for period in range(1, self.problem.periods + 1)]

    def _column(self, period: int) -> Column:
        problem, rows = self.problem, self.plan.rows
        guests = guests_aboard(rows, period, hosts_too=problem.take_turns)
        people = people_aboard(problem, rows, period)
        hosts = set(guests)
        if not problem.take_turns:
            hosts.update(self._steady_hosts)
        elif period in self.open_periods:
            have_hosted = () if problem.groups else hosts_of(rows)
            hosts |= (problem.host_set or frozenset()).difference(have_hosted)
        boxes = []
        for host in sorted(hosts):
            crews = sorted(guests.get(host, []), key=lambda crew: crew != host)
            name = self.nouns.opening(self.nouns.the_host(host), host)
            boxes.append(
                Box(
                    host,
                    problem.label(host) if problem.boat(host).name else name,
                    people.get(host, 0),
                    problem.boat(host).capacity,
                    period in self._broken_hosts[host],
                    self._has_changed(host, period),
                    [self._chip(crew, period) for crew in crews],
                )
            )
        is_past = period <= problem.past_periods
        is_open = period in self.open_periods
        waiting, away = [], []
        for crew in problem.numbers:
            if not problem.boat(crew).crew or rows[crew - 1][period - 1]:
                continue
            needs_a_place = is_open or not (is_past or problem.sit_out)
            if needs_a_place and (crew, period) not in self._absent:
                waiting.append(crew)
            else:
                away.append(self._chip(crew, period))
        return Column(period, is_past, is_open, boxes, self._waiting(waiting, period), away)

    def _waiting(self, crews: list[int], period: int) -> list[Chip]:
        """In the next period to plan, those with the fewest hosts left come first."""
        stepper = self.plan.stepper if self.open_periods[:1] == [period] else None
        if not stepper or len(crews) * len(stepper.problem.host_set or ()) > _MOST_VISITS:
            return [self._chip(crew, period) for crew in crews]
        left = {crew: len(hosts) for crew, hosts in stepper.domains(period).hosts.items()}
        crews.sort(key=lambda crew: left[crew])
        return [self._chip(crew, period, left[crew]) for crew in crews]

    def _chip(self, crew: int, period: int, choices: int | None = None) -> Chip:
        marks = {
            "hosting": self.plan.rows[crew - 1][period - 1] == crew,
            "pinned": (crew, period) in self._pinned,
            "broken": period in self._broken_crews[crew],
            "absent": (crew, period) in self._absent,
            "changed": self._has_changed(crew, period),
        }
        classes = " ".join(mark for mark, applies in marks.items() if applies)
        return Chip(crew, self.problem.label(crew), self.problem.boat(crew).crew, classes, choices)

    def _has_changed(self, boat: int, period: int) -> bool:
        """Where the whole card is new, or its finish, all periods to come are marked."""
        is_whole = not {"card", "finish"}.isdisjoint(self.changes.of_boat.get(boat, ()))
        is_to_come = period > self.problem.past_periods
        return (boat, period) in self.changes.of_cell or (is_whole and is_to_come)


def _broken_cells(violations: list[Violation]) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    """The periods in which each crew, and each host, is part of a violation."""
    crews, hosts = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    for violation in violations:
        for crew in violation.crews:
            crews[crew].update(violation.periods)
        if violation.host and violation.periods:
            hosts[violation.host].add(violation.periods[-1])
    return crews, hosts
