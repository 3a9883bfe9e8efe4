"""A card as HTML, cut into parts that each fit a printed page.

A template would fill the rows of a large party too slowly, so their markup is made here.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from html import escape

from cpsat_ppp.model.language import Language

from .cards import GAP, Card, Kind, Line, Span, Stop
from .evening import Period
from .layout import LINE_LETTERS, NAME_LINES, PART_LINES, line_count, split_evenly, text_width

#: What stands round each kind of line, and round each role of span.
TAGS: dict[Kind, tuple[str, str]] = {
    "place": ("", ""),
    "faults": ("", ""),
    "company": ("<p>", "</p>"),
    "detail": ("<small>", "</small>"),
    "walk": ("<small>", "</small>"),
    "remark": ("<small>", "</small>"),
    "map": ('<small class="map">', "</small>"),
}
_SPANS = {
    "name": "<bdi>{}</bdi>",
    "place": "<b>{}</b>",
    "mark": " <mark>{}</mark>",
    "detail": "<small>{}</small>",
}
_ROW_PADDING_LINES = 0.5
#: A period's name with a longer word than this stands below its number, in a wider cell.
_NARROW_LETTERS = 9

Piece = tuple[str, float]
"""Markup, and about how many lines of a card it fills."""


class CardMarkup:
    def __init__(self, language: Language, periods: Sequence[Period]) -> None:
        self._language = language
        words = (word for period in periods for word in period.name.split())
        self._has_wide_names = max(map(text_width, words), default=0) > _NARROW_LETTERS
        self._span, self._width = cache(_span), cache(_width)
        self._when = cache(self._period_cell)
        self._rows: dict[Stop, list[Piece]] = {}
        self._lines: dict[Line, list[Piece]] = {}

    def parts(self, card: Card) -> list[str]:
        """The rows of the card's table, as one text for each part of the card."""
        made = self._rows
        rows = [row for stop in card.stops for row in made.get(stop) or self._stop(stop, card)]
        markup, heights = zip(*rows, strict=True)
        room = PART_LINES - 1.5 * line_count([card.name]) - line_count(card.note.splitlines())
        return ["".join(part) for part in split_evenly(markup, heights, room)]

    def _stop(self, stop: Stop, card: Card) -> list[Piece]:
        """Its row; or several, where the names alone would fill a page."""
        style = ' class="past"' if stop.period.past else ' class="new"' if stop.is_changed else ""
        when, least = self._when(stop.period)
        rows, content, height = [], "", 0.0
        for line in stop.lines:
            for html, lines in self._lines.get(line) or self._line(line):
                if height + lines > 1.5 * NAME_LINES and content:
                    rows.append((f"<tr{style}>{when}<td>{content}\n", height + _ROW_PADDING_LINES))
                    content, height = "", 0
                content, height = content + html, height + lines
        rows.append((f"<tr{style}>{when}<td>{content}\n", max(height, least) + _ROW_PADDING_LINES))
        if card.kind == "guest":  # Only itineraries share stops.
            self._rows[stop] = rows
        return rows

    def _line(self, line: Line) -> list[Piece]:
        start, end = TAGS[line.kind]
        if line.link:
            start, end = f'{start}<a href="{escape(line.link)}" rel="noreferrer">', f"</a>{end}"
        if sum(map(self._width, line.spans)) <= LINE_LETTERS:
            pieces: list[Piece] = [(f"{start}{''.join(map(self._span, line.spans))}{end}", 1)]
        else:
            runs = _short_runs(line.spans)
            pieces = [(f"{start}{''.join(map(self._span, run))}{end}", n) for run, n in runs]
        self._lines[line] = pieces
        return pieces

    def _period_cell(self, period: Period) -> Piece:
        html = f"<th><i>{period.number}</i>" if period.number else f"<th>{escape(period.title)}"
        lines = 1
        if period.name:
            style = ' class="wide"' if self._has_wide_names else ""
            html += f"<bdi{style}>{escape(period.name)}</bdi>"
        if len(period.name) > _NARROW_LETTERS:
            lines += 3 * line_count([period.name])  # The cell is a third as wide as the card.
        if period.start:
            html += f"<time>{period.time}</time>"
        notes = filter(None, [period.day, self._language.say("past") if period.past else ""])
        small = [f"<small>{escape(note)}</small>" for note in notes]
        return html + "".join(small), lines + bool(period.start) + len(small)


def _span(span: Span) -> str:
    return _SPANS.get(span.role, "{}").format(escape(span.text))


def _width(span: Span) -> float:
    """A detail starts a line of its own."""
    return text_width(span.text) + LINE_LETTERS * (span.role == "detail")


def _short_runs(spans: Sequence[Span]) -> Iterator[tuple[Sequence[Span], int]]:
    """The spans with their height, halved between two names until each half fits a row."""
    lines = line_count([span.text for span in spans if span.role not in ("gap", "detail")])
    lines += sum(line_count([span.text]) for span in spans if span.role == "detail")
    gaps = [at for at, span in enumerate(spans) if span is GAP] if lines > NAME_LINES else []
    if not gaps:
        yield spans, lines
        return
    middle = gaps[len(gaps) // 2]
    yield from _short_runs(spans[:middle])
    yield from _short_runs(spans[middle + 1 :])
