"""A card as HTML, cut into parts that each fit a printed page.

A template would fill the rows of a large party too slowly, so their markup is made here.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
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
_CELL_LINES = 1.5 * NAME_LINES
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
        # What was used lately is likely to be used again; the rest would only fill the memory.
        self._cells, self._pieces = lru_cache(4096)(self._stop), lru_cache(4096)(self._line)

    def parts(self, card: Card) -> list[str]:
        """The rows of the card's table, as one text for each part of the card."""
        rows, heights = [], []
        cells_of = self._cells if card.kind == "guest" else self._stop  # No list shares a stop.
        for period, stop in zip(card.periods, card.stops, strict=True):
            style = ' class="past"' if period.past else ' class="new"' if stop.is_changed else ""
            when, least = self._when(period)
            for content, height in cells_of(stop):
                rows.append(f"<tr{style}>{when}<td>{content}\n")
                heights.append((height if height > least else least) + _ROW_PADDING_LINES)
        room = PART_LINES - 1.5 * line_count([card.name]) - line_count(card.note.splitlines())
        return ["".join(part) for part in split_evenly(rows, heights, room)]

    def _stop(self, stop: Stop) -> list[Piece]:
        """Its cell; or several, where the names alone would fill a page."""
        cells, content, height = [], "", 0.0
        for line in stop.lines:
            for html, lines in self._pieces(line):
                if height + lines > _CELL_LINES and content:
                    cells.append((content, height))
                    content, height = "", 0
                content, height = content + html, height + lines
        cells.append((content, height))
        return cells

    def _line(self, line: Line) -> list[Piece]:
        start, end = TAGS[line.kind]
        if line.link:
            start, end = f'{start}<a href="{escape(line.link)}" rel="noreferrer">', f"</a>{end}"
        if sum(map(self._width, line.spans)) <= LINE_LETTERS:
            return [(f"{start}{''.join(map(self._span, line.spans))}{end}", 1)]
        runs = _short_runs(line.spans)
        return [(f"{start}{''.join(map(self._span, run))}{end}", lines) for run, lines in runs]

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
