"""A table of distances: square, with the same names along its top and down its left side."""

import math
import os

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_FILE_BYTES
from cpsat_ppp.model.names import IN_DOUBT, name_key, number_in_doubt, parse_number
from cpsat_ppp.model.places import LARGEST, NO_ROUTE
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.rules.distances import DistanceTable

from .sheets.delimited import find_table
from .sheets.sheet import Row, Sheet, Size
from .sheets.workbook import find_sheet, is_workbook, open_workbook
from .text.source import Source, opened
from .text.values import quoted

_FORM = "a table of distances has the same names down its side and, after a corner, along its top"
_MOST_NAMES = 1_100
_ROOM_IN_A_PLAN = 0.95 * MAX_FILE_BYTES
_SIZE = Size((_MOST_NAMES + 1) ** 2, f"{_MOST_NAMES:,} names in a table of distances")


def read_distances(path: str | os.PathLike[str], encoding: str | None = None) -> DistanceTable:
    """Each row has the ways from its place to those of the columns. Raises InputError."""
    with opened(os.fsdecode(path), encoding) as file:
        if is_workbook(file):
            sheet = find_sheet(file, _rate_header, open_workbook(file, _SIZE))
        else:
            sheet = find_table(file, _rate_header).read(_SIZE)
        return _Table(sheet, file).read()


def _rate_header(row: Row) -> int:
    """A title has a cell or two. The header is the first row that reaches a third column."""
    return 2 if len(row.cells) > 1 and max(row.cells) > 1 else 1


class _Table:
    """`columns` and `rows` go by the keys of their names."""

    def __init__(self, sheet: Sheet, file: Source) -> None:
        self.sheet, self.file = sheet, file
        titles, self.header, body = sheet.split(_rate_header)
        if not body or len(self.header.cells) < 2:
            raise InputError(f"has no distances; {_FORM}")
        if titles:
            file.note(f"skipped {plural(len(titles), 'row')} above the names: {titles[0].quoted()}")
        self.name_column = min(body[0].cells)
        self.columns: dict[str, int] = {}
        for column, name in self.header.cells.items():
            is_name = column > self.name_column
            if is_name and self.columns.setdefault(name_key(name), column) != column:
                where = sheet.cell(self.header, column)
                raise InputError(f"{where}: {quoted(name)} heads two columns")
        self.rows: dict[str, Row] = {}
        for row in body:
            self._add(row)
        for key in [key for key in self.columns if key not in self.rows]:
            column = self.columns[key]
            if any(parse_number(row.text(column)) is not None for row in body):
                raise InputError(f"{sheet.cell(self.header, column)}: {self._name(key)} has no row")
            file.note(f"ignored column {self._name(key)}, which has no row and no distances")
            del self.columns[key]

    def read(self) -> DistanceTable:
        rows = [self.rows[key] for key in self.columns]
        # Most texts come many times in a large table, so each is parsed once.
        texts = {row.text(column) for row in rows for column in self.columns.values()}
        numbers = {text: parse_number(text) for text in texts}
        if doubtful := number_in_doubt(texts):
            row = next(row for row in rows if doubtful in row.cells.values())
            column = next(column for column, text in row.cells.items() if text == doubtful)
            raise InputError(f"{self.sheet.cell(row, column)}: {quoted(doubtful)} {IN_DOUBT}")

        def distance(start: str, end: str) -> float:
            if start == end:
                return 0.0
            text = self.rows[start].text(self.columns[end])
            number = numbers[text]
            if number is None and name_key(text) == NO_ROUTE:
                return math.inf
            if number is None or not 0 <= number <= LARGEST:
                raise self._no_distance(start, end)
            return number

        ways = tuple(tuple(distance(a, b) for b in self.columns) for a in self.columns)
        not_zero = [k for k, column in self.columns.items() if numbers[self.rows[k].text(column)]]
        if not_zero:
            names = listing(map(self._name, not_zero), 3)
            self.file.note(f"took the way from a place to itself as 0, for {names}")
        saved_size = sum(len(text) + len(", ") for row in rows for text in row.cells.values())
        if saved_size > _ROOM_IN_A_PLAN:
            self.file.note("a plan that keeps this table may be too large to read again: round it")
        headings = tuple(self.header.text(column) for column in self.columns.values())
        return DistanceTable(self.file.label, headings, ways, self.file.notes)

    def _add(self, row: Row) -> None:
        name, where = row.text(self.name_column), self.sheet.line(row.number)
        key = name_key(name)
        if not name:
            raise InputError(f"{self.sheet.cell(row, self.name_column)}: the row has no name")
        if key not in self.columns and len(row.cells) == 1:
            self.file.note(f"{where}: skipped {row.quoted()}, which has no distances")
            return
        if key not in self.columns:
            form = "" if self.rows else f"; {_FORM}"
            raise InputError(f"{where}: no column is headed {quoted(name)}{form}")
        if self.rows.setdefault(key, row) is not row:
            raise InputError(f"{where}: {quoted(name)} has a row already")
        if stray := row.cells.keys() - {self.name_column, *self.columns.values()}:
            raise InputError(f"{self.sheet.cell(row, min(stray))}: its column has no name")

    def _no_distance(self, start: str, end: str) -> InputError:
        row, column = self.rows[start], self.columns[end]
        found = quoted(row.text(column)) if row.text(column) else "nothing"
        is_too_large = (parse_number(row.text(column)) or 0) > LARGEST
        expected = f"at most {LARGEST:,.0f}" if is_too_large else "a number of 0 or more"
        return InputError(
            f"{self.sheet.cell(row, column)}: expected the distance from {self._name(start)} "
            f"to {self._name(end)}, {expected}, found {found}; where there is none, "
            f"write {NO_ROUTE!r}"
        )

    def _name(self, key: str) -> str:
        return quoted(self.header.text(self.columns[key]))
