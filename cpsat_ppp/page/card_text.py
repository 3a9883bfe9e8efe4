"""A card as plain text, and as the fields of a mail merge."""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from itertools import combinations

from .cards import MOST_COMPANY, Card, Cards, Line, Span, Stop
from .evening import Period

_SPANS = {"mark": " [{}]", "detail": " ({})"}


class CardText:
    def __init__(self, cards: Cards) -> None:
        self._cards, self._evening = cards, cards.evening
        shown = cards.evening.problem.presentation
        self._has_details = bool(shown.shown or shown.told_headings)
        self._when, self._span = cache(self._heading), cache(_span)
        self._where = lru_cache(4096)(self._lines)

    def text(self, card: Card) -> str:
        heading = "\n".join(filter(None, [card.change, card.about]))
        stops = map(str.__add__, map(self._when, card.periods), map(self._where, card.stops))
        return "\n\n".join(filter(None, [heading, *stops, card.note]))

    def _heading(self, period: Period) -> str:
        past = self._evening.language.say("past") if period.past else ""
        return ", ".join(filter(None, [period.title, period.day, period.time, past]))

    def _lines(self, stop: Stop) -> str:
        return "".join([f"\n  {self._line(line)}" for line in stop.lines])

    def _line(self, line: Line) -> str:
        text = "".join(map(self._span, line.spans)).strip()
        return f"{text}: {line.link}" if line.link else text

    def headings(self) -> Iterator[str]:
        """Those of the `fields`. They are the same in every language, as a mail merge needs."""
        for period in self._evening.periods:
            has = {"name": period.name, "time": period.start, "place": True, "company": True}
            has |= {"opponents": self._cards.names_sides}
            has |= {"details": self._has_details, "walk": self._cards.walks.are_known}
            if not period.past:
                yield from (f"Period {period.number} {field}" for field in has if has[field])
        if self._cards.walks.finish:
            yield from ("Finish", "Finish walk")
            yield from ["Finish time"] if self._evening.finish.start else ()

    def fields(self, card: Card) -> list[str]:
        """What the card says of each period to come, and of the finish."""
        fields, has_walks = [], self._cards.walks.are_known
        to_come = slice(self._evening.problem.past_periods, len(self._evening.periods))
        for period, stop in zip(card.periods[to_come], card.stops[to_come], strict=True):
            if period.name:
                fields.append(period.name)
            if period.start:
                fields.append(f"{period.time} {period.day}".strip())
            fields += stop.place, stop.guests or self._company[period.number].get(card.boat, "")
            if self._cards.names_sides:
                others = self._evening.opponents(stop.host, period) if stop.host else []
                fields.append(", ".join(others))
            if self._has_details:
                fields.append(_details(stop))
            if has_walks:
                fields.append(stop.walk)
        if finish := self._cards.walks.finish:
            fields += finish, self._cards.walks.to_finish(card.boat)
            if (then := self._evening.finish).start:
                fields.append(f"{then.time} {then.day}".strip())
        return fields

    @cached_property
    def _company(self) -> dict[int, dict[int, str]]:
        """The visitors that each crew and each host meets, by period."""
        return {period.number: self._company_in(period) for period in self._evening.periods}

    def _company_in(self, period: Period) -> dict[int, str]:
        evening, language = self._evening, self._evening.language
        company: dict[int, str] = {}

        def and_the_rest(named: list[str], rest: str) -> str:
            return language.listing([", ".join(named), rest])

        for host, visitors in self._cards.named_in(period).items():
            names = [evening.names[crew] for crew in visitors]
            if evening.host_of(host, period) == host:
                company[host] = ", ".join(names)
            if len(names) == 1:
                continue
            if len(names) <= MOST_COMPANY + 1:
                # Each combination leaves out one name, from the last to the first.
                others = map(", ".join, combinations(names, len(names) - 1))
                company.update(zip(reversed(visitors), others, strict=True))
                continue
            rest = language.counted("others", len(names) - 1 - MOST_COMPANY)
            company |= dict.fromkeys(visitors, and_the_rest(names[:MOST_COMPANY], rest))
            for at, crew in enumerate(visitors[:MOST_COMPANY]):
                company[crew] = and_the_rest(names[:at] + names[at + 1 : MOST_COMPANY + 1], rest)
        return company


def _span(span: Span) -> str:
    return _SPANS.get(span.role, "{}").format(span.text)


def _details(stop: Stop) -> str:
    """The host's entries; or the guests', each after its name."""
    of_host = [line.spans[0].text for line in stop.lines if line.kind == "detail"]
    of_guests = [
        f"{line.spans[0].text}, {span.text}"
        for line in stop.lines
        if line.spans[-1:] and line.spans[-1].role == "detail"
        for span in line.spans
        if span.role == "detail"
    ]
    return "; ".join([*of_host, *sorted(of_guests)])
