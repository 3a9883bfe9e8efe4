"""The cards: an itinerary for each guest, and a guest list for each host.

A large party has a few hundred thousand rows, which a template fills too slowly. So the rows are
markup made here, from pieces that are each escaped once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from cpsat_ppp.model.presentation import entries_of
from cpsat_ppp.model.words import plural

from .evening import OVER_CAPACITY, Evening, Period, one_line
from .layout import (
    NAME_LINES,
    NOTHING,
    PART_LINES,
    Mention,
    Piece,
    head_count,
    joined,
    line_count,
    marked,
    name_paragraphs,
    period_cell,
    small_print,
    split_evenly,
)
from .walks import Walks

MOST_COMPANY = 24
"""The crews that an itinerary names for one period; the rest are counted."""

MOST_MENTIONS = 100_000
"""The names of company on all itineraries together, past which they name none."""

_REPEAT = "repeat meeting"
_ROW_PADDING_LINES = 0.5
_NEWS = {
    "card": "new card",
    "place": "new places",
    "finish": "a new place to finish",
    "turn": "a new turn at hosting",
    "time": "new times",
    "address": "new details of a host",
    "guests": "new guests",
    "needs": "new details of guests",
}


class Disclosure:
    """What a card may say of other boats, by boat number.

    Private columns are told only where each card `is_private`: a page of its own.
    `place_names` is what guests know a host by. Under a surprise, that is its entry in the first
    column that guests are told, such as an address; `unhidden_hosts` have no such entry.
    """

    def __init__(self, evening: Evening, is_private: bool) -> None:
        presentation = evening.problem.presentation
        tell_guests = presentation.tell_guests if is_private else {}
        tell_hosts = presentation.tell_hosts if is_private else {}
        self.surprise = presentation.surprise
        self.place_names = dict(evening.names)
        self.host_details = {boat: evening.details(boat, tell_guests) for boat in evening.names}
        self.guest_details = {boat: evening.details(boat, tell_hosts) for boat in evening.names}
        self.unhidden_hosts: list[int] = []
        if not self.surprise:
            return
        directions = tell_guests or presentation.shown
        for host in evening.hosts:
            boat = evening.problem.boat(host)
            if not boat.crew:
                # The name of a table or a group gives nothing away. A row with no room either is
                # all that a re-plan keeps of a host who has left.
                if not boat.capacity and evening.words.kind in ("rally", "homes"):
                    self.place_names[host] = "a host who has left"
                continue
            entries = entries_of(host, directions)
            if entries:
                heading, text = next(iter(entries.items()))
                self.place_names[host] = one_line(text)
                self.host_details[host] = evening.details(host, tell_guests, but_not=heading)
            else:
                self.unhidden_hosts.append(host)


@dataclass(frozen=True)
class Card:
    """`parts` has the markup of its rows, cut into pieces that each fit a printed page.

    `change` says what is new on it since the plan that people hold, if anything.
    """

    boat: int
    name: str
    about: str
    change: str
    parts: list[str]


class Cards:
    """`names_company` says whether an itinerary names the other guests of each visit."""

    def __init__(self, evening: Evening, disclosure: Disclosure) -> None:
        self._evening, self._disclosure = evening, disclosure
        self.walks = Walks(evening)
        sizes = (len(crews) for aboard in evening.aboard.values() for crews in aboard.values())
        mentions = sum(size * min(size - 1, MOST_COMPANY) for size in sizes)
        self.names_company = mentions <= MOST_MENTIONS
        self._plain_visits: dict[tuple[int, int], Piece] = {}
        self._period_cells = {period.number: period_cell(period) for period in evening.periods}
        self._go_to = {
            (host, past): self._directions(host, past)
            for host in evening.hosts
            for past in (False, True)
        }

    def itineraries(self) -> Iterator[Card]:
        evening, changes = self._evening, self._evening.changes
        with_marks = {crew for crew, _ in (*evening.met_before, *evening.faults, *changes.of_cell)}
        is_brief = not (self.names_company or self._disclosure.surprise or self.walks.are_known)
        for crew in evening.guests:
            visits = list(zip(evening.rows[crew - 1], evening.periods, strict=True))
            rows: list[Piece] = []
            for host, period in visits:
                if is_brief and crew not in with_marks and host and host != crew:
                    rows.append(self._plain_visit(host, period))
                else:
                    rows += self._visit(crew, period)
            rows += self._finish(crew)
            people = evening.problem.boat(crew).crew
            facts = [f"{people:,} people"] if people > 1 else []
            if walk := self.walks.in_all(crew):
                facts.append(f"Walks: {walk} in all")
            yield self._card(crew, " · ".join(facts), rows)

    def guest_lists(self) -> Iterator[Card]:
        """There are none where hosts take turns: the itineraries then hold the guest lists."""
        evening = self._evening
        if evening.problem.take_turns:
            return
        for host in evening.hosts:
            boat, about = evening.problem.boat(host), ""
            if evening.words.kind != "groups":
                about = f"Room for {max(boat.spare, 0):,}{' more' if boat.crew else ''}."
            if boat.crew and set(evening.rows[host - 1]) == {host}:
                about = f"You stay where you are. {about}"
            rows = [row for period in evening.periods for row in self._hosting(host, period)]
            if boat.crew and host not in evening.guests:
                rows += self._finish(host)
            yield self._card(host, about, rows)

    def _card(self, boat: int, about: str, rows: list[Piece]) -> Card:
        change = ", ".join(_NEWS[what] for what in self._evening.changes.of_boat.get(boat, ()))
        name = self._evening.names[boat]
        markup, heights = zip(*rows, strict=True)
        parts = split_evenly(markup, heights, PART_LINES - 1.5 * line_count([name]))
        return Card(boat, name, about, change, ["".join(part) for part in parts])

    def _row(self, period: Period, changed: bool, content: Piece) -> Piece:
        style = ""
        if period.past:
            style = ' class="past"'
        elif changed:
            style = ' class="new"'
        when = self._period_cells[period.number]
        lines = max(when.lines, content.lines) + _ROW_PADDING_LINES
        return Piece(f"<tr{style}>{when.html}<td>{content.html}\n", lines)

    def _finish(self, crew: int) -> list[Piece]:
        """The last row of a card, where everyone meets at the end."""
        finish = self.walks.finish
        if not finish:
            return []
        details = self._disclosure.host_details[self.walks.hall] if self.walks.hall else []
        lead = _place_with_details("All meet at", finish, details)
        html, lines = joined(lead, _walk(self.walks.to_finish(crew)))
        return [Piece(f"<tr><th>Then<td>{html}\n", lines + _ROW_PADDING_LINES)]

    def _directions(self, host: int, past: bool) -> Piece:
        name = self._disclosure.place_names[host]
        verb = "Was at" if past else "Go to"
        details = [] if past else self._disclosure.host_details[host]
        return _place_with_details(verb, name, details)

    def _plain_visit(self, host: int, period: Period) -> Piece:
        """Without names or marks, all who go to one host in a period have the same row."""
        key = host, period.number
        if key not in self._plain_visits:
            self._plain_visits[key] = self._row(period, False, self._go_to[host, period.past])
        return self._plain_visits[key]

    def _visit(self, crew: int, period: Period) -> list[Piece]:
        """The rows of an itinerary for one period."""
        evening, key = self._evening, (crew, period.number)
        host = evening.host_of(crew, period)
        instead, changed = self._old_place(crew, period), key in evening.changes.of_cell
        walk = _walk(self.walks.to_period(crew, period.number), is_home=host == crew)
        if host == crew:
            lead = Piece("<b>You hosted</b>" if period.past else "<b>You host</b>", 1)
            return self._hosting(crew, period, joined(lead, walk, instead))
        faults = marked(evening.faults.get(key, ()))
        if host is None:
            words = evening.without_a_place(crew, period)
            is_planned = evening.problem.sit_out or evening.is_absent(crew, period)
            lead = Piece(f"<b>{words}</b>" if is_planned and not period.past else words, 1)
            return [self._row(period, changed, joined(lead, instead, faults))]
        lead = joined(self._go_to[host, period.past], walk, instead, faults)
        first, *more = self._company(crew, host, period)
        return [self._row(period, changed, piece) for piece in (joined(lead, first), *more)]

    def _old_place(self, crew: int, period: Period) -> Piece:
        """Where the plan had the crew before it changed."""
        changes, key = self._evening.changes, (crew, period.number)
        place = changes.old_places.get(key)
        if place and self._disclosure.surprise:
            place = "the place on your old card"
        elif "turn" in changes.of_cell.get(key, ()) and self._evening.host_of(crew, period) != crew:
            place = "staying at home"
        elif not place:
            return NOTHING
        return Piece(small_print([f"Instead of {place}"]), line_count(["Instead of", place]))

    def _company(self, crew: int, host: int, period: Period) -> list[Piece]:
        """Who else is there, in pieces that each fit a page."""
        evening, words = self._evening, self._evening.words
        visitors = evening.visitors(host, period)
        repeats = evening.met_before.get((crew, period.number), set())
        if self._disclosure.surprise or not self.names_company or len(visitors) == 1:
            piece = marked([plural(len(repeats), _REPEAT)] if repeats else [])
            others = evening.people_in(visitors) - evening.people_in([crew])
            if self._disclosure.surprise and others:
                count = f"<p>Also there: {plural(others, 'other guest')}</p>"
                piece = joined(piece, Piece(count, 1))
            return [piece]
        # Repeats are the last names to be left out.
        new = (v for v in visitors[: MOST_COMPANY + 1] if v != crew and v not in repeats)
        named = sorted([*sorted(repeats - {host}), *new][:MOST_COMPANY])
        mentions = [self._mention(other, [_REPEAT] if other in repeats else []) for other in named]
        unnamed = len(visitors) - 1 - len(named)
        if unnamed:
            rest = plural(unnamed, f"other {words.crew.one}", f"other {words.crew.many}")
            mentions.append(Mention(rest, rest, []))
        first, *more = name_paragraphs(mentions, "Also there: ")
        return [joined(marked([_REPEAT] if host in repeats else []), first), *more]

    def _mention(self, crew: int, marks: list[str]) -> Mention:
        return Mention(self._evening.name_markup[crew], self._evening.names[crew], marks)

    def _hosting(self, host: int, period: Period, lead: Piece = NOTHING) -> list[Piece]:
        """A host's row for one period, or several where the guests alone would fill a page."""
        evening = self._evening
        visitors = evening.visitors(host, period)
        guest_marks, faults = self._marks(host, visitors, period)
        if not visitors:
            is_home = evening.host_of(host, period) == host
            pieces = [Piece("<p>Nobody comes</p>" if is_home else "<p>Not in use</p>", 1)]
        else:
            people, has_crew = evening.people_in(visitors), evening.problem.boat(host).crew > 0
            if self._disclosure.surprise:
                pieces = self._unnamed_guests(visitors, period.past)
                pieces[0] = joined(Piece(f"<p>{head_count(people, has_crew)}</p>", 1), pieces[0])
            else:
                pieces = self._named_guests(visitors, guest_marks, period.past)
                if not period.past:
                    count = Piece(small_print([head_count(people, has_crew)]), 1)
                    pieces[-1] = joined(pieces[-1], count)
        pieces[0] = joined(lead, pieces[0])
        pieces[-1] = joined(pieces[-1], marked(faults))
        changed = (host, period.number) in evening.changes.of_cell
        return [self._row(period, changed, piece) for piece in pieces]

    def _marks(
        self, host: int, visitors: list[int], period: Period
    ) -> tuple[dict[int, list[str]], list[str]]:
        """The broken rules to mark beside each guest, and those of the whole gathering."""
        evening = self._evening
        if not (evening.faults or evening.met_before):
            return {}, []
        guest_marks, faults = {}, list(evening.faults.get((host, period.number), ()))
        for crew in visitors:
            own = evening.faults.get((crew, period.number), [])
            if OVER_CAPACITY in own and OVER_CAPACITY not in faults:
                faults.append(OVER_CAPACITY)
            guest_marks[crew] = [_REPEAT] if (crew, period.number) in evening.met_before else []
            guest_marks[crew] += [fault for fault in own if fault != OVER_CAPACITY]
        return guest_marks, faults

    def _named_guests(
        self, visitors: list[int], marks: dict[int, list[str]], past: bool
    ) -> list[Piece]:
        """Their names in a paragraph, or one a line with details, in pieces that fit a page."""
        details = self._disclosure.guest_details
        if past or not any(details[crew] for crew in visitors):
            return name_paragraphs([self._mention(crew, marks.get(crew, [])) for crew in visitors])
        pieces = []
        for crew in visitors:
            markup, name, own = self._mention(crew, marks.get(crew, []))
            lines = line_count([name, *own]) + sum(line_count([line]) for line in details[crew])
            html = f"<p>{markup}{marked(own).html}{small_print(details[crew])}</p>"
            pieces.append(Piece(html, lines))
        return _fitted(pieces)

    def _unnamed_guests(self, visitors: list[int], past: bool) -> list[Piece]:
        """Only their details, sorted, so that the order does not tell whose each is."""
        if past:
            return [NOTHING]
        details = sorted(self._disclosure.guest_details[crew] for crew in visitors)
        lines = ["; ".join(own) for own in details if own]
        return _fitted(
            [Piece(small_print([line]), line_count([line])) for line in lines] or [NOTHING]
        )


def _place_with_details(verb: str, name: str, details: list[str]) -> Piece:
    return Piece(
        f"{verb} <b>{escape(name)}</b>{small_print(details)}",
        line_count([verb, name]) + sum(line_count([line]) for line in details),
    )


def _walk(length: str, is_home: bool = False) -> Piece:
    words = "Walk home" if is_home else "Walk"
    return Piece(small_print([f"{words}: {length}"]), 1) if length else NOTHING


def _fitted(pieces: list[Piece]) -> list[Piece]:
    """The pieces, joined into as few as each fit one row of a card."""
    heights = [piece.lines for piece in pieces]
    return [joined(*run) for run in split_evenly(pieces, heights, NAME_LINES)]
