"""Private cards: a page for each crew with its own card alone, and the same facts as a table."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpsat_ppp.model.presentation import entries_of
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.result import Result

from .cards import MOST_COMPANY, Card, Cards, Disclosure
from .evening import Evening, Period, one_line
from .layout import head_count
from .render import page_title, templates


class PrivateCard(NamedTuple):
    """`fields` has the crew's row for a mail merge, by heading."""

    name: str
    html: str
    fields: dict[str, str]


def private_cards(result: Result, rows: Schedule) -> Iterator[PrivateCard]:
    """In the order of the list. A table or a group has one only if hosts are told anything."""
    problem, evening = result.problem, Evening(result, rows)
    presentation = problem.presentation
    disclosure = Disclosure(evening, is_private=True)
    cards = Cards(evening, disclosure)
    # After a re-plan, one crew can have been a guest and be a host.
    by_boat: dict[int, list[tuple[str, Card]]] = defaultdict(list)
    for card in cards.itineraries():
        by_boat[card.boat].append(("guest", card))
    for card in cards.guest_lists():
        if problem.boat(card.boat).crew or presentation.tell_hosts:
            by_boat[card.boat].append(("place", card))

    template, title = templates().get_template("private.html"), page_title(result)
    columns = {**presentation.shown, **presentation.tell_guests, **presentation.tell_hosts}
    for boat in sorted(by_boat):
        name = evening.names[boat]
        fields: dict[str, str] = {}
        for period in evening.periods:
            if not period.past:
                fields |= _period_fields(evening, disclosure, boat, period)
                if cards.walks.are_known:
                    walk = cards.walks.to_period(boat, period.number)
                    fields[f"Period {period.number} walk"] = walk
        if cards.walks.finish:
            fields |= {"Finish": cards.walks.finish, "Finish walk": cards.walks.to_finish(boat)}
        entries = entries_of(boat, columns)
        fields |= {f"Own {one_line(h)}": one_line(entries.get(h, "")) for h in columns}
        yield PrivateCard(
            name, template.render(title=title, name=name, cards=by_boat[boat]), fields
        )


def _period_fields(
    evening: Evening, disclosure: Disclosure, boat: int, period: Period
) -> dict[str, str]:
    """What the card says of one period, in plain text."""
    host = evening.host_of(boat, period)
    visitors = evening.visitors(host, period) if host else []
    company_count = len(visitors) - (host not in (None, boat))
    if host != boat and not disclosure.surprise:
        visitors = visitors[: MOST_COMPANY + 1]
    others = [crew for crew in visitors if crew != boat]
    details: list[str] = []
    if host is None:
        place = evening.without_a_place(boat, period)
    elif host == boat:
        place = "You host"
        for crew in others:
            whose = "" if disclosure.surprise else f"{evening.names[crew]}, "
            details += [whose + line for line in disclosure.guest_details[crew]]
        details.sort()
    else:
        place, details = disclosure.place_names[host], disclosure.host_details[host]

    if disclosure.surprise:
        company = head_count(evening.people_in(others), are_guests=True) if others else ""
    else:
        named = others if host == boat else others[:MOST_COMPANY]
        company = ", ".join(evening.names[crew] for crew in named)
        if len(named) < company_count:
            company += f" and {plural(company_count - len(named), 'other')}"

    fields = {}
    if period.name:
        fields["name"] = period.name
    if period.start:
        fields["time"] = f"{period.start}–{period.end} {period.day}".strip()
    fields |= {"place": place, "company": company}
    if evening.problem.presentation.headings:
        fields["details"] = "; ".join(details)
    return {f"Period {period.number} {heading}": text for heading, text in fields.items()}


def notes_on_cards(result: Result) -> list[str]:
    """Where the cards could not do what was asked. Each note follows the archive's name."""
    presentation, rows = result.problem.presentation, result.schedule or result.attempt
    if not rows or not (presentation.surprise or presentation.private_headings):
        return []
    evening = Evening(result, rows)
    notes = []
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
