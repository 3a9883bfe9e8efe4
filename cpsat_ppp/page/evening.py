"""A schedule, indexed once for every part of the page."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from cpsat_ppp.checker import Violation
from cpsat_ppp.model import sides
from cpsat_ppp.model.clock import MINUTES_A_DAY, Times, date_of
from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.model.language import Language, phrases_of
from cpsat_ppp.model.nouns import kind_of, nouns
from cpsat_ppp.model.presentation import Presentation
from cpsat_ppp.model.schedule import Schedule, guests_aboard, hosts_of, listed_rows
from cpsat_ppp.model.showing import starting_order
from cpsat_ppp.model.words import one_line
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result

OVER_CAPACITY = "fault_capacity"


@dataclass(frozen=True, eq=False)
class Period:
    """A period as it is read. `start` and `end` are empty where they are not given, and `day` on
    the first day. The finish has the number 0."""

    number: int
    past: bool
    name: str
    title: str
    start: str = ""
    end: str = ""
    day: str = ""

    @property
    def time(self) -> str:
        return f"{self.start}–{self.end}" if self.end else self.start


def timetable(
    count: int, past: int, presentation: Presentation, language: Language | None = None
) -> list[Period]:
    """`count` periods, of which the first `past` are over."""
    language = language or Language(presentation.language, presentation.words)
    periods = []
    for number in range(1, count + 1):
        name = one_line(presentation.period_name(number))
        title = name or language.say("period", number=str(number))
        period = Period(number, number <= past, name, title)
        periods.append(_at(period, presentation.times_of(number), presentation, language))
    return periods


def _at(
    period: Period, times: Times | None, presentation: Presentation, language: Language
) -> Period:
    if times is None:
        return period
    days_later, day = times.start // MINUTES_A_DAY, ""
    if days_later and presentation.date:
        day = language.date(date_of(presentation.date) + timedelta(days_later), is_brief=True)
    elif days_later:
        day = language.say("next_day" if days_later == 1 else "day", number=str(days_later + 1))
    end = "" if times.end is None else language.time(times.end)
    return Period(
        period.number, period.past, period.name, period.title, language.time(times.start), end, day
    )


class Changes:
    """The `changes` of a result: what is new on each card since the plan that people hold."""

    def __init__(self, details: Mapping[str, Any]) -> None:
        report = details.get("changes", {})
        self.from_period: int | None = report.get("from_period")
        self.left: list[str] = report.get("left", [])
        self.cautions: list[str] = report.get("cautions", [])
        #: The number of crews, and of places, whose cards have changed.
        self.cards, self.lists = len(report.get("cards", ())), len(report.get("lists", ()))
        #: What is new for each boat, and for each (boat, period). The finish has no period.
        self.of_boat: dict[int, list[str]] = {}
        self.of_cell: dict[tuple[int, int | None], set[str]] = {}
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
    crew that is ever off its own boat. Names and times are in the plan's `language`.

    By (crew, period), `met_before` has the crews that it meets once too often, and `faults` every
    other rule that its place breaks, by the key of its phrase.
    """

    def __init__(self, result: Result, rows: Schedule, language: Language | None = None) -> None:
        problem = self.problem = result.problem
        shown = problem.presentation
        language = self.language = language or Language(shown.language, shown.words)
        self.rows, self.words, self.changes = rows, nouns(problem), Changes(result.details)
        self.title = page_title(problem, language)
        self.date = language.date(date_of(shown.date)) if shown.date else ""
        self.periods = timetable(len(rows[0]), problem.past_periods, shown, language)
        then = Period(0, False, "", language.say("then"))
        self.finish = _at(then, shown.times_of_finish, shown, language)
        self._order = {p.number: starting_order(problem, rows, p.number) for p in self.periods}
        #: Where sides play each other: the side that each faces, and the name of its court.
        self.other_side: dict[int, int] = {}
        self.court_of: dict[int, str] = {}
        for court, (first, second) in enumerate(sides.courts(problem), 1):
            self.other_side |= {first: second, second: first}
            name = language.say("row_court", number=str(court))
            name = sides.court_name(problem, court) if shown.place_name else name
            self.court_of |= dict.fromkeys((first, second), name)
        away = problem.past.away if problem.past else ()
        self.names = _distinct_names([*self._row_names(), *(name for name, _ in away)])
        self._typed_names = set(self.names.values())
        no_visits = [None] * len(self.periods)
        everyone = [*rows, *([*row, *no_visits] for _, row in away)]
        self.aboard = {p.number: guests_aboard(everyone, p.number) for p in self.periods}
        self.hosts = sorted(set(hosts_of(rows)).union(*self.aboard.values()))
        self.guests = [
            crew
            for crew, row in enumerate(rows, 1)
            if problem.boat(crew).crew and (problem.take_turns or row.count(crew) < len(row))
        ]
        self._crew_sizes = [0, *(boat.crew for boat in problem.boats), *[0] * len(away)]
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
        return sum(map(self._crew_sizes.__getitem__, crews))

    def visitors(self, host: int, period: Period) -> list[int]:
        return self.aboard[period.number].get(host, [])

    def opponents(self, side: int, period: Period) -> list[str]:
        return [self.names[crew] for crew in self.visitors(self.other_side[side], period)]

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

    def period_at(self, host: int | None, period: Period) -> Period:
        """The period with the times that it has at this place, which differ under a stagger."""
        if groups_before := self._order.get(period.number, {}).get(host or 0):
            shown = self.problem.presentation
            return _at(period, shown.times_of(period.number, groups_before), shown, self.language)
        return period

    def in_starting_order(self, hosts: list[int], period: Period) -> list[int]:
        order = self._order[period.number]
        return sorted(hosts, key=lambda host: order.get(host, len(order))) if order else hosts

    def as_read(self, label: str) -> str:
        """A place's name on the cards, for the English one that the result has."""
        if side := next((s for s in self.court_of if self.problem.label(s) == label), None):
            return self.names[side]
        noun, _, number = label.partition(" ")
        is_made_up = number.isdecimal() and f"row_{noun.lower()}" in phrases_of("en")
        if is_made_up and label not in self._typed_names:
            return self.language.say(f"row_{noun.lower()}", number=number)
        return label

    def by_name(self, boats: Iterable[int]) -> list[int]:
        return sorted(boats, key=lambda boat: self.language.sort_key(self.names[boat]))

    def _row_names(self) -> Iterator[str]:
        problem, words, listed = self.problem, self.words, listed_rows(self.problem)
        for number, boat in enumerate(problem.boats, 1):
            is_a_group = number > listed and boat.name == f"Group {number - listed}"
            if number in self.court_of:
                key = "home_side" if number < self.other_side[number] else "away_side"
                yield self.language.say(key, place=self.court_of[number])
            elif is_a_group and not problem.presentation.place_name:
                yield self.language.say("row_group", number=str(number - listed))
            elif boat.name:
                yield boat.name
            else:
                noun = words.boat if words.has_boats else words.crew if boat.crew else words.host
                yield self.language.say(f"row_{noun}", number=str(number))

    def _mark(self, violation: Violation, period: int) -> None:
        if violation.rule in ("meeting", "history"):
            a, b = violation.crews
            self.repeated_pairs.add(pair(a, b))
            self.met_before[a, period].add(b)
            self.met_before[b, period].add(a)
            return
        fault = f"fault_{violation.rule.replace('-', '_')}"
        if fault not in phrases_of("en"):
            fault = "fault"
        for crew in violation.crews:
            if fault not in self.faults[crew, period]:
                self.faults[crew, period].append(fault)


def page_title(problem: Problem, language: Language) -> str:
    return one_line(problem.presentation.title or language.say(f"title_{kind_of(problem)}"))


def _distinct_names(typed: Sequence[str]) -> dict[int, str]:
    """Names as typed, with the boat's number added where two are alike."""
    names = [one_line(name) for name in typed]
    uses = Counter(names)
    return {n: name if uses[name] == 1 else f"{name} (#{n})" for n, name in enumerate(names, 1)}
