"""Private cards: each crew's own card as a page, as a message, and as a row for a mail merge."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cpsat_ppp.model.presentation import entries_of
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import listing, one_line
from cpsat_ppp.result import Result

from .card_markup import CardMarkup
from .card_text import CardText
from .cards import Card, Cards
from .disclosure import Disclosure
from .evening import Evening
from .mail import Message, addresses_in
from .render import templates


class _Deck:
    """What all the private cards of a plan share."""

    def __init__(self, result: Result, rows: Schedule) -> None:
        evening = self.evening = Evening(result, rows)
        shown = result.problem.presentation
        self.cards = Cards(evening, Disclosure(evening, is_private=True))
        self.markup = CardMarkup(evening.language, evening.periods)
        self.text = CardText(self.cards)
        self.columns = {**shown.shown, **shown.tell_guests, **shown.tell_hosts}
        own = (f"Own {one_line(heading)}" for heading in self.columns)
        mail = ("Email", "Changed", "Message") if shown.email else ()
        self.headings = [*self.text.headings(), *own, *mail]


@dataclass(frozen=True)
class PrivateCard:
    """After a re-plan, one crew can have been a guest and be a host, and so have two `cards`."""

    _deck: _Deck
    boat: int
    cards: list[Card]

    @property
    def name(self) -> str:
        return self.cards[0].name

    @property
    def is_changed(self) -> bool:
        return bool(self.cards[0].change)

    @property
    def html(self) -> str:
        return self.page()

    def page(self, before: tuple[str, ...] = (), after: tuple[str, ...] = ()) -> str:
        """The cards alone, or between the paragraphs of a message."""
        language = self._deck.evening.language
        return (
            templates()
            .get_template("private.html")
            .render(
                title=self._deck.evening.title,
                name=self.name,
                language=language,
                cards=self._parts,
                before=before,
                after=after,
            )
        )

    @cached_property
    def message(self) -> Message:
        evening, say = self._deck.evening, self._deck.evening.language.say
        key = "subject_changed" if self.is_changed else "subject"
        before, after = (say("greeting", name=self.name), say("opening")), (say("closing"),)
        paragraphs = [*before, *map(self._deck.text.text, self.cards), *after]
        entry = "".join(entries_of(self.boat, evening.problem.presentation.email).values())
        return Message(
            to=addresses_in(entry),
            subject=one_line(say(key, title=evening.title, name=self.name)),
            text="\n\n".join(filter(None, paragraphs)) + "\n",
            html=lambda: self.page(before, after),
        )

    @property
    def fields(self) -> dict[str, str]:
        """The crew's row for a mail merge, by heading."""
        deck = self._deck
        entries = entries_of(self.boat, deck.columns)
        fields = deck.text.fields(self.cards[0])
        fields += [one_line(entries.get(heading, "")) for heading in deck.columns]
        if deck.evening.problem.presentation.email:
            changed = "yes" if self.is_changed else ""
            fields += ", ".join(self.message.to), changed, self.message.text.strip()
        return dict(zip(deck.headings, fields, strict=True))

    @cached_property
    def _parts(self) -> list[tuple[Card, list[str]]]:
        return [(card, self._deck.markup.parts(card)) for card in self.cards]


def private_cards(result: Result, rows: Schedule) -> Iterator[PrivateCard]:
    """In the order of the list. A table or a group has one only if hosts are told anything."""
    problem, deck = result.problem, _Deck(result, rows)
    guests, hosts = set(deck.evening.guests), set(deck.cards.hosts_with_lists)
    for boat in problem.numbers:
        cards = [deck.cards.itinerary(boat)] if boat in guests else []
        if boat in hosts and (problem.boat(boat).crew or problem.presentation.tell_hosts):
            cards.append(deck.cards.guest_list(boat))
        if cards:
            yield PrivateCard(deck, boat, cards)


def notes_on_cards(result: Result) -> list[str]:
    """Where the cards could not do what was asked. Each note follows the archive's name."""
    presentation, rows = result.problem.presentation, result.schedule or result.attempt
    if not rows or not (presentation.surprise or presentation.private_headings):
        return []
    evening = Evening(result, rows)
    notes = list(_notes_on_addresses(evening))
    unhidden = Disclosure(evening, is_private=True).unhidden_hosts
    if unhidden:
        notes.append(
            f"names {listing((evening.names[host] for host in unhidden), 5)}, since guests could "
            "not find the place otherwise; --tell-guests COLUMN gives an address in place of a name"
        )
    for columns, boats, whose in (
        (presentation.tell_guests, evening.hosts, "no host"),
        (presentation.tell_hosts, evening.guests, "no guest"),
    ):
        filled = {heading for boat in boats for heading in entries_of(boat, columns)}
        notes += [
            f"has nothing from {h!r}: {whose} has an entry" for h in columns if h not in filled
        ]
    return notes


def _notes_on_addresses(evening: Evening) -> Iterator[str]:
    problem = evening.problem
    for heading in problem.presentation.email:
        lacking = []
        for crew in problem.numbers:
            entry = entries_of(crew, problem.presentation.email).get(heading, "")
            if problem.boat(crew).crew and not addresses_in(entry):
                lacking.append(evening.names[crew] + (f" ({entry!r:.60})" if entry else ""))
        if lacking:
            yield (
                f"has drafts with nobody to go to, since {heading!r} has no e-mail address for "
                f"{listing(lacking, 50)}"
            )
