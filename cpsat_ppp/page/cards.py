"""What each card says: an itinerary for each guest, and a guest list for each host.

This is the one model that the page, the private cards, the messages, the badges, the signs and the
mail merge render. A card is stops, a stop is lines, and a line is spans. To say something new, add
a phrase to the languages and a `Line` to a stop; `card_markup.TAGS` says how its kind is set.

A large party has a few hundred thousand stops. So whatever is said twice is one object, and a
renderer can remember what it made of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from cpsat_ppp.model.words import printable
from cpsat_ppp.rules import EvenPlaces

from .disclosure import Disclosure
from .evening import OVER_CAPACITY, Evening, Period
from .walks import Walks

MOST_COMPANY = 24
"""The crews that an itinerary names for one period; the rest are counted."""

MOST_MENTIONS = 100_000
"""The names of company on all itineraries together, past which they name none."""

_REPEAT = "fault_meeting"

Kind = Literal["place", "detail", "map", "walk", "remark", "faults", "company"]


@dataclass(frozen=True, slots=True, eq=False)
class Span:
    """A `gap` parts two names, a `mark` is a broken rule, and a `detail` is of the name before."""

    text: str
    role: Literal["text", "gap", "name", "place", "mark", "detail"] = "text"


GAP = Span(" · ", "gap")


@dataclass(slots=True, eq=False)
class Line:
    kind: Kind
    spans: Sequence[Span]
    link: str = ""


@dataclass(slots=True, eq=False)
class Stop:
    """Where a card's owner is in one period, or at the finish.

    The `lines` are all that the card says. The rest has the same facts for a badge, a sign or a
    table: `place` in a word or two; under a surprise, the number of `guests`; and the `walk` to it.
    """

    host: int | None
    place: str
    lines: list[Line]
    is_changed: bool = False
    guests: str = ""
    walk: str = ""


@dataclass(frozen=True)
class Card:
    """`change` says what is new on it since the plan that people hold, if anything.

    `periods` has the period of each of the `stops`, with the times that hold there.
    """

    kind: Literal["guest", "place"]
    boat: int
    name: str
    about: str
    change: str
    periods: list[Period]
    stops: list[Stop]
    note: str


class Cards:
    """`names_company` says whether an itinerary names the other guests of each visit."""

    def __init__(self, evening: Evening, disclosure: Disclosure) -> None:
        self.evening, self.disclosure, self.walks = evening, disclosure, Walks(evening)
        self._language = evening.language
        sizes = (len(crews) for aboard in evening.aboard.values() for crews in aboard.values())
        mentions = sum(size * min(size - 1, MOST_COMPANY) for size in sizes)
        self.names_company = mentions <= MOST_MENTIONS
        #: Whether a card gives the court and both sides. If not, a side is like any other place.
        self.names_sides = bool(evening.court_of) and self.names_company and not disclosure.surprise
        if self.names_sides:
            disclosure.place_names |= evening.court_of
        note = evening.problem.presentation.note or ""
        self._note = "\n".join(map(printable, note.splitlines()))
        self._mentions = {boat: (GAP, Span(name, "name")) for boat, name in evening.names.items()}
        self._has_details = any(disclosure.of_guest.values())
        self._has_marks = bool(evening.faults or evening.met_before)
        self._you_host = self._language.say("you_host")
        self._directions, self._plain_visit = cache(self._go_to), cache(self._visit_without_names)
        self._said, self._guest_line = cache(self._phrase), cache(self._guest_with_details)
        self._with_marks = {
            crew for crew, _ in (*evening.met_before, *evening.faults, *evening.changes.of_cell)
        }

    def itinerary(self, crew: int) -> Card:
        evening, language = self.evening, self._language
        says_more = self.names_company or self.disclosure.surprise or self.walks.are_known
        is_plain = not says_more and crew not in self._with_marks
        stops = [
            (self._turn(crew, period) if host == crew else self._plain_visit(host, period.past))
            if is_plain and host
            else self._visit(crew, period)
            for host, period in zip(evening.rows[crew - 1], evening.periods, strict=True)
        ]
        people = evening.problem.boat(crew).crew
        facts = [language.say("people", people)] if people > 1 else []
        if length := self.walks.in_all(crew):
            facts.append(language.say("walks_in_all", length=length))
        return self._card("guest", crew, facts, [*stops, *self._finish(crew)])

    @property
    def hosts_with_lists(self) -> list[int]:
        """There are none where hosts take turns: the itineraries then hold the guest lists.

        Nor are there any for sides, since the overview has the matches.
        """
        return [] if self.evening.problem.take_turns or self.names_sides else self.evening.hosts

    def guest_list(self, host: int) -> Card:
        evening, say = self.evening, self._language.say
        boat, facts = evening.problem.boat(host), []
        if boat.crew and set(evening.rows[host - 1]) == {host}:
            facts.append(say("you_stay"))
        if evening.words.kind != "groups":
            facts.append(say("room_for_more" if boat.crew else "room_for", max(boat.spare, 0)))
        stops = [self.hosting(host, period) for period in evening.periods]
        if boat.crew and host not in evening.guests:
            stops += self._finish(host)
        return self._card("place", host, [" ".join(facts)], stops)

    def hosting(self, host: int, period: Period) -> Stop:
        """Who comes to a host in one period."""
        evening, is_surprise = self.evening, self.disclosure.surprise
        visitors = evening.aboard[period.number].get(host, ())
        is_home = evening.rows[host - 1][period.number - 1] == host
        is_changed = (host, period.number) in evening.changes.of_cell
        if is_home:
            stop = Stop(host, self._you_host, [], is_changed)
        else:
            stop = Stop(None, self._language.say("no_visit"), [], is_changed)
        marks, faults = self._marks(host, visitors, period) if self._has_marks else ({}, ())
        if not visitors:
            stop.lines = [self._said("company", "nobody_comes" if is_home else "not_in_use")]
        else:
            people = evening.people_in(visitors)
            unit = "guests" if evening.problem.boats[host - 1].crew else "people"
            if is_surprise:
                stop.guests = self._language.counted(unit, people)
                stop.lines = [self._said("company", unit, people), *self._needs(visitors, period)]
            else:
                stop.lines = self._named_guests(visitors, marks, period)
                if not period.past:
                    stop.lines.append(self._said("remark", unit, people))
        if faults:
            stop.lines += self._faults(faults)
        return stop

    def named_in(self, period: Period) -> dict[int, list[int]]:
        """The visitors at each host, as far as those who come there may be told of them."""
        return {} if self.disclosure.surprise else self.evening.aboard[period.number]

    def _card(
        self, kind: Literal["guest", "place"], boat: int, facts: list[str], stops: list[Stop]
    ) -> Card:
        evening, language = self.evening, self._language
        news = [language.say(f"new_{what}") for what in evening.changes.of_boat.get(boat, ())]
        change = language.say("changed", news=language.listing(news)) if news else ""
        about = "\n".join(filter(None, [evening.date, " · ".join(facts)]))
        periods = [*evening.periods, evening.finish][: len(stops)]
        if evening.problem.presentation.stagger:
            periods = list(map(evening.period_at, (stop.host for stop in stops), periods))
        return Card(kind, boat, evening.names[boat], about, change, periods, stops, self._note)

    # The stops of an itinerary.

    def _visit_without_names(self, host: int, is_past: bool) -> Stop:
        """Without names or marks, all who go to one host have the same stop."""
        return Stop(host, self.disclosure.place_names[host], self._directions(host, is_past))

    def _turn(self, crew: int, period: Period, way: Sequence[Line] = (), walk: str = "") -> Stop:
        stop = self.hosting(crew, period)
        lead = self._said("place", "you_hosted" if period.past else "you_host", is_bold=True)
        stop.lines, stop.walk = [lead, *way, *stop.lines], walk
        return stop

    def _visit(self, crew: int, period: Period) -> Stop:
        evening, key = self.evening, (crew, period.number)
        host, length = evening.host_of(crew, period), self.walks.to_period(crew, period.number)
        way = [*self._walk(length, is_home=host == crew), *self._old_place(crew, period)]
        if host == crew:
            return self._turn(crew, period, way, length)
        way += self._faults(evening.faults.get(key, ()))
        is_changed = key in evening.changes.of_cell
        if host is None:
            phrase = "take_a_break" if evening.problem.sit_out and not period.past else "no_visit"
            phrase = "absent" if evening.is_absent(crew, period) else phrase
            lead = self._said("place", phrase, is_bold=phrase != "no_visit" and not period.past)
            return Stop(None, self._language.say(phrase), [lead, *way], is_changed)
        if self.names_sides:
            lines = [*self._match(crew, host, period), *way]
            return Stop(host, evening.court_of[host], lines, is_changed)
        lines = [*self._directions(host, period.past), *way, *self._company(crew, host, period)]
        stop = Stop(host, self.disclosure.place_names[host], lines, is_changed, walk=length)
        if self.disclosure.surprise:
            others = evening.people_in(evening.visitors(host, period)) - evening.people_in([crew])
            if others:
                stop.guests = self._language.counted("guests", others)
                rest = [Span(self._language.counted("other_guests", others))]
                lines.append(self._line("company", "also_there", names=rest))
        return stop

    def _finish(self, crew: int) -> Iterator[Stop]:
        if finish := self.walks.finish:
            hall, length = self.walks.hall, self.walks.to_finish(crew)
            lead = self._line("place", "all_meet_at", place=[Span(finish, "place")])
            lines = [lead, *(self._details_of(hall) if hall else ()), *self._walk(length)]
            is_changed = bool(self.evening.changes.of_cell.get((crew, None), set()) - {"email"})
            yield Stop(hall, finish, lines, is_changed, walk=length)

    # The lines of a stop.

    def _line(self, kind: Kind, key: str, **blanks: Sequence[Span]) -> Line:
        """A phrase whose blanks are filled with spans."""
        spans: list[Span] = []
        for at, piece in enumerate(self._language.pieces(key)):
            spans += blanks[piece] if at % 2 else [_plain(piece)] if piece else ()
        return Line(kind, spans)

    def _phrase(
        self, kind: Kind, key: str, count: int | None = None, is_bold: bool = False, **values: str
    ) -> Line:
        text = self._language.say(key, count, **values)
        return Line(kind, [Span(text, "place" if is_bold else "text")])

    def _go_to(self, host: int, is_past: bool) -> list[Line]:
        place = [Span(self.disclosure.place_names[host], "place")]
        lead = self._line("place", "was_at" if is_past else "go_to", place=place)
        return [lead] if is_past else [lead, *self._details_of(host)]

    def _details_of(self, host: int) -> list[Line]:
        address, details, link = self.disclosure.of_host[host]
        lines = [Line("detail", [Span(text)]) for text in (address, *details) if text]
        return [*lines, Line("map", [Span(self._language.say("map"))], link)] if link else lines

    def _match(self, crew: int, side: int, period: Period) -> list[Line]:
        """Home or away is said only where it is shared out."""
        evening, listing = self.evening, self._language.listing
        partners = [evening.names[c] for c in evening.visitors(side, period) if c != crew]
        opponents = evening.opponents(side, period)
        match = self._line(
            "place",
            "match" if partners else "singles_match",
            place=[Span(evening.court_of[side], "place")],
            partners=[Span(listing(partners), "name")] if partners else [],
            opponents=[Span(listing(opponents or ["–"]), "name")],
        )
        lines = [match, *self._faults([_REPEAT] * ((crew, period.number) in evening.met_before))]
        if EvenPlaces() in evening.problem.more_rules:
            lines.append(Line("remark", [Span(evening.names[side])]))
        return lines

    def _walk(self, length: str, is_home: bool = False) -> list[Line]:
        key = "walk_home" if is_home else "walk"
        return [self._said("walk", key, length=length)] if length else []

    def _old_place(self, crew: int, period: Period) -> list[Line]:
        """Where the plan had the crew before it changed."""
        evening, key = self.evening, (crew, period.number)
        news, place = evening.changes.of_cell.get(key, ()), evening.changes.old_places.get(key)
        if place and self.disclosure.surprise:
            return [self._said("remark", "instead_of_old_place")]
        if "turn" in news and evening.host_of(crew, period) != crew:
            return [self._said("remark", "instead_of_home")]
        return [self._said("remark", "instead_of", place=evening.as_read(place))] if place else []

    def _faults(self, keys: Iterable[str]) -> list[Line]:
        marks = [Span(self._language.say(key), "mark") for key in keys]
        return [Line("faults", marks)] if marks else []

    def _names(self, crews: Iterable[int], marks: dict[int, list[str]]) -> list[Span]:
        if not marks:
            return [span for crew in crews for span in self._mentions[crew]][1:]
        spans: list[Span] = []
        for crew in crews:
            spans += self._mentions[crew]
            spans += [Span(self._language.say(key), "mark") for key in marks.get(crew, ())]
        return spans[1:]

    def _company(self, crew: int, host: int, period: Period) -> list[Line]:
        """Who else is there."""
        evening, language = self.evening, self._language
        visitors = evening.visitors(host, period)
        repeats = evening.met_before.get((crew, period.number), set())
        if self.disclosure.surprise or not self.names_company or len(visitors) == 1:
            if not repeats:
                return []
            return [Line("faults", [Span(language.say("repeat_meetings", len(repeats)), "mark")])]
        # Repeats are the last names to be left out.
        new = (v for v in visitors[: MOST_COMPANY + 1] if v != crew and v not in repeats)
        named = sorted([*sorted(repeats - {host}), *new][:MOST_COMPANY])
        names = self._names(named, {other: [_REPEAT] for other in repeats})
        if unnamed := len(visitors) - 1 - len(named):
            key = "other_crews" if evening.words.has_boats else "others"
            names += [GAP, Span(language.counted(key, unnamed))]
        company = self._line("company", "also_there", names=names)
        return [*self._faults([_REPEAT] if host in repeats else []), company]

    def _marks(
        self, host: int, visitors: Sequence[int], period: Period
    ) -> tuple[dict[int, list[str]], Sequence[str]]:
        """The broken rules to mark beside each guest, and those of the whole gathering."""
        evening = self.evening
        guest_marks, faults = {}, list(evening.faults.get((host, period.number), ()))
        for crew in visitors:
            own = evening.faults.get((crew, period.number), [])
            if OVER_CAPACITY in own and OVER_CAPACITY not in faults:
                faults.append(OVER_CAPACITY)
            guest_marks[crew] = [_REPEAT] if (crew, period.number) in evening.met_before else []
            guest_marks[crew] += [fault for fault in own if fault != OVER_CAPACITY]
        return guest_marks, faults

    def _named_guests(
        self, visitors: Sequence[int], marks: dict[int, list[str]], period: Period
    ) -> list[Line]:
        """Their names on one line, or a line each if they come with details."""
        details = self.disclosure.of_guest
        if self._has_details and not period.past and any(details[crew] for crew in visitors):
            return [self._guest_line(crew, *marks.get(crew, ())) for crew in visitors]
        return [Line("company", self._names(visitors, marks))]

    def _guest_with_details(self, crew: int, *marks: str) -> Line:
        details = [Span(text, "detail") for text in self.disclosure.of_guest[crew]]
        return Line("company", [*self._names([crew], {crew: list(marks)}), *details])

    def _needs(self, visitors: Sequence[int], period: Period) -> list[Line]:
        """The guests' details alone, sorted, so that the order does not tell whose each is."""
        details = [] if period.past else sorted(self.disclosure.of_guest[c] for c in visitors)
        return [Line("detail", [Span("; ".join(own))]) for own in details if own]


@cache
def _plain(text: str) -> Span:
    return Span(text)
