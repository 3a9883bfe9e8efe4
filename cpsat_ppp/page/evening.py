"""A schedule, indexed once for every part of the page."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from cpsat_ppp.checker import Violation
from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.presentation import Columns, Presentation, entries_of
from cpsat_ppp.model.schedule import Schedule, guests_aboard, hosts_of
from cpsat_ppp.model.words import printable
from cpsat_ppp.result import Result

_MINUTES_A_DAY = 24 * 60
OVER_CAPACITY = "over capacity"
_FAULTS = {
    "revisit": "repeat visit",
    "capacity": OVER_CAPACITY,
    "placement": "misplaced",
    "pin": "breaks a pin",
    "ban": "banned visit",
    "apart": "must stay apart",
    "mix": "not mixed",
    "turns": "out of turn",
    "past": "differs from the past",
    "absent": "should be absent",
    "together": "must stay together",
    "stay": "must stay put",
    "match": "needs not met",
    "min-guests": "too few guests",
    "walk": "too far",
}


@dataclass(frozen=True)
class Period:
    """`start` and `end` are empty without a clock, and `day` is empty on the first day."""

    number: int
    past: bool
    name: str = ""
    start: str = ""
    end: str = ""
    day: str = ""

    @property
    def title(self) -> str:
        return self.name or f"Period {self.number}"


def timetable(count: int, past: int, presentation: Presentation) -> list[Period]:
    """`count` periods, of which the first `past` are over."""
    periods = []
    for number in range(1, count + 1):
        period = Period(number, number <= past, printable(presentation.period_name(number)))
        if times := presentation.times_of(number):
            start, end = times
            period = replace(period, start=_time(start), end=_time(end), day=_day(start))
        periods.append(period)
    return periods


def _time(minute: int) -> str:
    hour, minute = divmod(minute % _MINUTES_A_DAY, 60)
    return f"{hour:02}:{minute:02}"


def _day(minute: int) -> str:
    days_later = minute // _MINUTES_A_DAY
    return {0: "", 1: "next day"}.get(days_later, f"day {days_later + 1}")


class Changes:
    """The `changes` of a result: what is new on each card since the plan that people hold."""

    def __init__(self, details: Mapping[str, Any]) -> None:
        report = details.get("changes", {})
        self.from_period: int | None = report.get("from_period")
        self.left: list[str] = report.get("left", [])
        self.cautions: list[str] = report.get("cautions", [])
        #: The number of crews, and of places, whose cards have changed.
        self.cards, self.lists = len(report.get("cards", ())), len(report.get("lists", ()))
        #: What is new for each boat, and for each (boat, period).
        self.of_boat: dict[int, list[str]] = {}
        self.of_cell: dict[tuple[int, int], set[str]] = {}
        #: The name of the old place, for each (crew, period) that had another.
        self.old_places: dict[tuple[int, int], str] = {}
        for entry in (*report.get("cards", ()), *report.get("lists", ())):
            self.of_boat[entry["boat"]] = list(
                dict.fromkeys(news["what"] for news in entry["news"])
            )
            for news in entry["news"]:
                self.of_cell.setdefault((entry["boat"], news["period"]), set()).add(news["what"])
                if news["was"]:
                    self.old_places[entry["boat"], news["period"]] = news["was"]


class Evening:
    """Who is where, and what is wrong with it.

    Crews that have left the fleet follow the boats in `names` and `aboard`, so that past guest
    lists are whole. `hosts` has every boat that is ever a host or visited, and `guests` every
    crew that is ever off its own boat. `name_markup` has each name as markup.

    By (crew, period), `met_before` has the crews that it meets once too often, and `faults` every
    other rule that its place breaks, in a few words each.
    """

    def __init__(self, result: Result, rows: Schedule) -> None:
        problem = self.problem = result.problem
        self.rows, self.words, self.changes = rows, nouns(problem), Changes(result.details)
        self.periods = timetable(len(rows[0]), problem.past_periods, problem.presentation)
        away = problem.past.away if problem.past else ()
        typed = [
            boat.name or self.words.the_boat(number).capitalize()
            for number, boat in enumerate(problem.boats, 1)
        ]
        self.names = _distinct_names([*typed, *(name for name, _ in away)])
        self.name_markup = {boat: f"<bdi>{escape(name)}</bdi>" for boat, name in self.names.items()}
        no_visits = [None] * len(self.periods)
        everyone = [*rows, *([*row, *no_visits] for _, row in away)]
        self.aboard = {p.number: guests_aboard(everyone, p.number) for p in self.periods}
        self.hosts = sorted(set(hosts_of(rows)).union(*self.aboard.values()))
        self.guests = [
            crew
            for crew, row in enumerate(rows, 1)
            if problem.boat(crew).crew and (problem.take_turns or row.count(crew) < len(row))
        ]
        self._crew_sizes = {number: boat.crew for number, boat in enumerate(problem.boats, 1)}
        self._absences = problem.absences
        self.repeated_pairs: set[Pair] = set()
        self.met_before: dict[tuple[int, int], set[int]] = defaultdict(set)
        self.faults: dict[tuple[int, int], list[str]] = defaultdict(list)
        for violation in result.violations:
            if violation.periods:
                self._mark(violation, violation.periods[-1])

    def host_of(self, crew: int, period: Period) -> int | None:
        return self.rows[crew - 1][period.number - 1]

    def people_in(self, crews: Iterable[int]) -> int:
        """Crews that have left the fleet count for nothing."""
        return sum(self._crew_sizes.get(crew, 0) for crew in crews)

    def visitors(self, host: int, period: Period) -> list[int]:
        return self.aboard[period.number].get(host, [])

    def open_in(self, period: Period) -> list[int]:
        """The hosts that are at home in the period, or are visited all the same."""
        visited = self.aboard[period.number]
        return [
            host for host in self.hosts if host in visited or self.host_of(host, period) == host
        ]

    def nowhere_in(self, period: Period) -> list[int]:
        return [crew for crew in self.guests if self.host_of(crew, period) is None]

    def is_absent(self, crew: int, period: Period) -> bool:
        return (crew, period.number) in self._absences

    def without_a_place(self, crew: int, period: Period) -> str:
        """What a card says of a period in which the crew is at no host."""
        if self.is_absent(crew, period):
            return "Absent"
        return "Take a break" if self.problem.sit_out and not period.past else "No visit"

    def details(self, boat: int, private: Columns, but_not: str | None = None) -> list[str]:
        """A line such as 'berth: A4' for each shown column, and for each of the private ones."""
        if boat > len(self.rows):
            return []
        entries = entries_of(boat, {**self.problem.presentation.shown, **private})
        return [
            one_line(f"{heading.rstrip(': ')}: {text}")
            for heading, text in entries.items()
            if heading != but_not
        ]

    def _mark(self, violation: Violation, period: int) -> None:
        if violation.rule in ("meeting", "history"):
            a, b = violation.crews
            self.repeated_pairs.add(pair(a, b))
            self.met_before[a, period].add(b)
            self.met_before[b, period].add(a)
            return
        fault = _FAULTS.get(violation.rule, "breaks a rule")
        for crew in violation.crews:
            if fault not in self.faults[crew, period]:
                self.faults[crew, period].append(fault)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def _distinct_names(typed: Sequence[str]) -> dict[int, str]:
    """Names as typed, with the boat's number added where two are alike."""
    names = [printable(name) for name in typed]
    uses = Counter(names)
    return {n: name if uses[name] == 1 else f"{name} (#{n})" for n, name in enumerate(names, 1)}
