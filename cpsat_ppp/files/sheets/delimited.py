"""Tables in text, with whichever separator shows a header."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass

from cpsat_ppp.files.text.source import Source, numbered_lines
from cpsat_ppp.model.errors import InputError

from .aligned import fill_aligned
from .sheet import HEADER_ROWS, LIST_SIZE, Rating, Sheet, Size, best_rating

_SEPARATORS = ",;\t| "
ALIGNED = "  "
"""In place of a separator: columns lined up with spaces."""

_MOST_COLUMNS = 16_384
_PREVIEW = 100_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*+\n', re.IGNORECASE)
_RULE = re.compile(r"[-=+:| \n]*+")
_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    "(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
)
_ACTIVE = re.compile(
    r"'*(?:[-=+@].|(?:0\d+|\d{12,}|\d+(?:[-/.:,e]\d+)+|\d+ \d+/\d+"
    r"|[$€£(.]\d[\d.,]*\)?|\d[\d.,]* ?(?:[%$€£.]|[ap]m)"
    rf"|{_MONTH}[-/ ]\d+|\d+[-/ ]{_MONTH}(?:[-/ ]\d+)?)$)",
    re.DOTALL | re.IGNORECASE,
)
"""What a spreadsheet would run as a formula, or turn into a date or another number."""
_ACTIVE_BUT_FOR_TIMES = re.compile(rf"(?!\d\d?:\d\d$){_ACTIVE.pattern}", _ACTIVE.flags)


@dataclass(frozen=True)
class Table:
    """A file seen through one separator. `preview` holds its first rows."""

    source: Source
    separator: str
    preview: Sheet

    def read(self, limit: Size = LIST_SIZE) -> Sheet:
        self.source.note_encoding()
        sheet = Sheet(limit=limit)
        _fill(sheet, self.source.text, self.separator)
        return sheet


def find_table(source: Source, rate: Rating) -> Table:
    declared = _DECLARED.match(source.text)
    tables = []
    is_declared = declared and declared[1] in _SEPARATORS
    for separator in declared[1] if declared and is_declared else [*_SEPARATORS, ALIGNED]:
        preview = Sheet()
        with suppress(InputError):
            _fill(preview, source.text[:_PREVIEW], separator, HEADER_ROWS)
        tables.append(Table(source, separator, preview))

    def merit(table: Table) -> tuple[bool, int, int]:
        split = sum(row.width > 1 for row in table.preview.rows)
        is_regular = table.separator not in (" ", ALIGNED) and 2 * split > len(table.preview.rows)
        return is_regular, best_rating(table.preview, rate), split

    best, aligned = max(tables, key=merit), tables[-1]
    if best.separator in "\t " and aligned.separator == ALIGNED and _is_ragged(best, aligned, rate):
        return aligned
    return best


def _is_ragged(table: Table, aligned: Table, rate: Rating) -> bool:
    """Whether tabs or spaces line the columns up, instead of standing one between two cells."""
    if best_rating(aligned.preview, rate) < max(best_rating(table.preview, rate), 1):
        return False
    rows = [row for row in table.preview.rows if len(row.cells) > 1]
    is_full = len({len(row.cells) for row in rows}) == 1
    return table.separator == " " or (
        is_full
        and len({row.width for row in rows}) > 1
        and len({max(row.cells) for row in rows}) > 1
    )


def read_lines(source: Source) -> Sheet:
    """Each line as one cell, whatever it holds."""
    source.note_encoding()
    sheet = Sheet()
    for number, line in numbered_lines(source.text):
        text = line.strip().strip(",;\t ")
        if len(text) > 1 and text[0] == text[-1] == '"':
            text = text[1:-1].replace('""', '"')
        if not _DECLARED.match(line + "\n") and not _RULE.fullmatch(text):
            sheet.add(number, [_unguarded(text)])
    return sheet


def _fill(sheet: Sheet, text: str, separator: str, most: int | None = None) -> None:
    if separator == ALIGNED:
        fill_aligned(sheet, text, most)
        return
    lines = io.StringIO(text + "\n\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    if _DECLARED.match(text):
        next(reader)
    last, position = reader.line_num, lines.tell()
    try:
        for values in reader:
            first, last, start, position = last + 1, reader.line_num, position, lines.tell()
            if not any(values):
                continue
            if last > first:
                _require_closed_quotes(text[start:position], separator, first)
            if len(values) > _MOST_COLUMNS:
                raise InputError(f"line {first}: is past the limit of {_MOST_COLUMNS:,} columns")
            if separator in "| " and _RULE.fullmatch(text, start, position):
                continue
            if text.find("'", start, position) >= 0 or text.find('="', start, position) >= 0:
                values = [_unguarded(value) for value in values]
            if separator == " " and values[0] in ("#", "%", "//"):
                values = values[1:] if not sheet.rows else [" ".join(values)]
            sheet.add(first, values)
            if len(sheet.rows) == most:
                return
    except csv.Error:
        raise InputError(
            f"line {last + 1}: a cell is too long, or a quotation mark is never closed"
        ) from None


def _require_closed_quotes(record: str, separator: str, line: int) -> None:
    """A stray quotation mark would otherwise swallow the rows that follow it."""
    try:
        next(csv.reader([record], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"line {line}: a quotation mark is never closed") from None


def _unguarded(value: str) -> str:
    if value.startswith("'") and _ACTIVE.match(value):
        return value[1:]
    return value[2:-1] if re.fullmatch('="[0-9.,]+"', value) else value


def render_delimited(table: list[list[str]], separator: str, *, is_read_back: bool = True) -> str:
    """The byte-order mark tells Excel that this is UTF-8; an apostrophe keeps `=1+1` as text.

    A mail merge prints that apostrophe. So unless the file `is_read_back`, a time goes without.
    """
    text = io.StringIO()
    risky = any(";" in line or "\t" in line for line in map("".join, table))
    writer = csv.writer(
        text, delimiter=separator, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    )
    active = _ACTIVE if is_read_back else _ACTIVE_BUT_FOR_TIMES
    writer.writerows(["'" + cell if active.match(cell) else cell for cell in row] for row in table)
    return "\ufeff" + text.getvalue()
