"""A card as plain text, and as the fields of a mail merge."""

from collections.abc import Iterator
from functools import cache

from .cards import MOST_COMPANY, Card, Cards, Line, Span, Stop

_SPANS = {"mark": " [{}]", "detail": " ({})"}


class CardText:
    def __init__(self, cards: Cards) -> None:
        self._cards, self._evening = cards, cards.evening
        shown = cards.evening.problem.presentation
        self._has_details = bool(shown.shown or shown.told_headings)
        self._stop, self._span = cache(self._paragraph), cache(_span)

    def text(self, card: Card) -> str:
        heading = "\n".join(filter(None, [card.change, card.about]))
        return "\n\n".join(filter(None, [heading, *map(self._stop, card.stops), card.note]))

    def _paragraph(self, stop: Stop) -> str:
        period = stop.period
        past = self._evening.language.say("past") if period.past else ""
        when = ", ".join(filter(None, [period.title, period.day, period.time, past]))
        return "\n  ".join([when, *map(self._line, stop.lines)])

    def _line(self, line: Line) -> str:
        text = "".join(map(self._span, line.spans)).strip()
        return f"{text}: {line.link}" if line.link else text

    def headings(self) -> Iterator[str]:
        """Those of the `fields`. They are the same in every language, as a mail merge needs."""
        for period in self._evening.periods:
            has = {"name": period.name, "time": period.start, "place": True, "company": True}
            has |= {"details": self._has_details, "walk": self._cards.walks.are_known}
            if not period.past:
                yield from (f"Period {period.number} {field}" for field in has if has[field])
        if self._cards.walks.finish:
            yield from ("Finish", "Finish walk")
            yield from ["Finish time"] if self._evening.finish.start else ()

    def fields(self, card: Card) -> list[str]:
        """What the card says of each period to come, and of the finish."""
        fields, has_walks = [], self._cards.walks.are_known
        for stop in card.stops[self._evening.problem.past_periods : len(self._evening.periods)]:
            period = stop.period
            if period.name:
                fields.append(period.name)
            if period.start:
                fields.append(f"{period.time} {period.day}".strip())
            fields += stop.place, stop.guests or self._company(card.boat, stop)
            if self._has_details:
                fields.append(_details(stop))
            if has_walks:
                fields.append(stop.walk)
        if finish := self._cards.walks.finish:
            fields += finish, self._cards.walks.to_finish(card.boat)
            if (then := self._evening.finish).start:
                fields.append(f"{then.time} {then.day}".strip())
        return fields

    def _company(self, boat: int, stop: Stop) -> str:
        names, visitors = self._evening.names, stop.visitors
        if stop.host == boat or len(visitors) <= MOST_COMPANY + 1:
            return ", ".join([names[crew] for crew in visitors if crew != boat])
        named = [names[crew] for crew in visitors[: MOST_COMPANY + 1] if crew != boat]
        language = self._evening.language
        rest = language.counted("others", len(visitors) - 1 - MOST_COMPANY)
        return language.listing([", ".join(named[:MOST_COMPANY]), rest])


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
