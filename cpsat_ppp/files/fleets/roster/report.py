"""What was read from a sheet and what was not: as data, and as lines for a terminal."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from cpsat_ppp.files.sheets.sheet import Row, column_letters, plain_words
from cpsat_ppp.files.text.values import quoted
from cpsat_ppp.model.places import position_in
from cpsat_ppp.model.words import listing, plural

from .choices import NO_CHOICES, Option, Question, Record, shell_word
from .doubts import suggestions
from .headings import CHOSEN
from .layout import Column, Layout
from .rows import Entry
from .selection import adds_names, reading_tables
from .words import is_nothing, plain_answer

_SAMPLES = 3
_MOST_REMARKS = 10
_LONGEST_REMARK = 500
_MORE_THAN_A_NAME = re.compile(r"[(\[?*]| [-–—] |\+ ?\d")
_ROLES = {
    "guests": "room for guests, so capacity is that plus the crew",
    "companions": "the others, so each row counts one more",
    "member": "one of each row's people",
    "must-host": "must host (no leaves it open)",
    "can-host": "willing to host (yes leaves it open)",
    "cannot-host": "cannot host",
    "ignore": "ignored, as --column says",
    "used": "used by a rule or the page",
}

Trial = Callable[[Option], bool]
"""Whether an option leads to a reading."""


@dataclass(frozen=True)
class Remark(Record):
    """A cell that may say more than was read. `row` is the row's reference."""

    row: str
    name: str
    text: str


@dataclass(frozen=True)
class ColumnReading(Record):
    """`role` is one that --column takes, "used" if only a rule uses it, or None if it is not read.

    `reference` is what --column calls it. `options` are other ways to read it, and have been tried.
    """

    letter: str
    heading: str
    reference: str
    role: str | None
    samples: tuple[str, ...]
    remarks: tuple[Remark, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class RowReading(Record):
    """`cells` go by column letter. `reference` is what --row calls it; `left_out` says why.

    `boat` is its number on the list that was read, if it is on that. `chosen` is what --row says.
    """

    number: int
    name: str
    reference: str
    cells: dict[str, str]
    left_out: str | None
    boat: int | None = None
    chosen: str | None = None


@dataclass(frozen=True)
class TableReading(Record):
    """`label` is the NAME of FILE:NAME, and `titles` are the rows above the header."""

    label: str
    is_read: bool
    titles: tuple[str, ...]
    columns: tuple[ColumnReading, ...]
    rows: tuple[RowReading, ...]


@dataclass(frozen=True)
class Reading(Record):
    """While `questions` are open, roles and rows are provisional, and `summary` is empty.

    Of an earlier plan's choices, the `kept` have been applied, and the `lost` do not fit.
    """

    summary: str = ""
    tables: tuple[TableReading, ...] = ()
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    kept: Option = NO_CHOICES
    lost: Option = NO_CHOICES


def table_reading(
    layout: Layout, is_read: bool, entries: list[Entry], works: Trial
) -> TableReading:
    boats = {each.row.number: n for n, each in enumerate(entries, 1) if each.layout is layout}
    columns = (
        ColumnReading(
            column.letter,
            column.heading,
            column.reference,
            _role(layout, column) if is_read else None,
            tuple(dict.fromkeys(column.values))[:_SAMPLES],
            _marks(layout, column) + _remarks(layout, column) if is_read else (),
            tuple(filter(works, suggestions(layout, column))) if is_read else (),
        )
        for column in layout.columns
    )
    rows = (
        RowReading(
            row.number,
            layout.name(row),
            layout.reference(row),
            {column_letters(index): text for index, text in row.cells.items()},
            layout.left_out.get(row.number) if is_read else "its table is not read",
            boats.get(row.number),
            layout.row_roles.get(row.number),
        )
        for row in layout.table.body
    )
    titles = tuple(", ".join(row.cells.values()) for row in layout.table.above)
    return TableReading(layout.label, is_read, titles, tuple(columns), tuple(rows))


def _role(layout: Layout, column: Column) -> str | None:
    if column in layout.names or column in layout.members:
        return "name" if column in layout.names else "member"
    if column.role in ("adults", "children") and column in layout.crew:
        return "crew"
    if column in layout.read + layout.positions or column.rank == CHOSEN:
        return column.role
    return "used" if column.is_used else None


def _marks(layout: Layout, column: Column) -> tuple[Remark, ...]:
    """A workbook's comments on the column's cells, and which of those are struck through."""
    marks, header = layout.sheet.marks, layout.table.header
    found = [
        Remark(layout.reference(row), layout.name(row), marks[row.number, column.index])
        for row in layout.kept_rows
        if (row.number, column.index) in marks
    ]
    if column.heading and (header.number, column.index) in marks:
        found.insert(0, Remark("", column.heading, marks[header.number, column.index]))
    return tuple(found)


def _remarks(layout: Layout, column: Column) -> tuple[Remark, ...]:
    """Remarks are told by their shape, and never by their words, so any language will do."""
    if column in layout.names + layout.members:
        texts = set(filter(_MORE_THAN_A_NAME.search, column.values))
    elif column in layout.answers:
        texts = {text for text in column.values if not plain_answer(text)}
    elif column not in layout.unread:
        return ()
    elif column.holds_answers or 2 * len(column.values) < len(layout.kept_rows):
        texts = {text for text in column.values if not re.fullmatch(r"\S+@\S+", text)}
    else:
        texts = set(filter(_is_wording, column.values))
    found = [row for row in layout.kept_rows if row.text(column.index) in texts]
    return tuple(
        Remark(layout.reference(row), layout.name(row), row.text(column.index)) for row in found
    )


def _is_wording(text: str) -> bool:
    """Whether it is anything but a figure, a date, a code or an internet address."""
    is_address = re.fullmatch(r"\S+(?:@|://)\S+", text)
    return not is_address and sum(map(str.isdigit, text)) <= sum(map(str.isalpha, text))


def summary(entries: list[Entry], are_crews: bool) -> str:
    """How many there are, and who must and who cannot host."""
    boats = [entry.boat for entry in entries]
    labels = [entry.name or f"#{number}" for number, entry in enumerate(entries, 1)]
    parties = sum(boat.crew > 0 for boat in boats)
    people = plural(sum(boat.crew for boat in boats), "person", "people")
    if not _has_boats(entries):
        if any(boat.crew > 1 for boat in boats):
            people += f" in {plural(parties, 'party', 'parties')}"
        seats = [boat.capacity for boat in boats if boat.capacity]
        if seats:
            return f"{plural(len(seats), 'place')} with {plural(sum(seats), 'seat')}, and {people}"
        return f"{people}, from {labels[0]} to {labels[-1]}"
    text = f"{plural(parties, 'crew' if are_crews else 'name')} and {people}"
    layouts = list(dict.fromkeys(entry.layout for entry in entries))
    if len(layouts) == 1 and _is_self_evident(layouts[0]):
        text += f", from the columns {listing(layouts[0].read, 6)}"
    must, cannot = [], []
    for label, entry, boat in zip(labels, entries, boats, strict=True):
        if "required" in entry.rules:
            must.append(label)
        elif "excluded" in entry.rules or not boat.capacity or boat.spare < 0:
            cannot.append(label)
    for verb, names in (("must", must), ("cannot", cannot)):
        if names:
            text += f"; {listing(names, 4)} {verb} host"
    return text


def _has_boats(entries: list[Entry]) -> bool:
    return any(entry.room and entry.crew for entry in entries)


def _is_self_evident(layout: Layout) -> bool:
    """Whether every column is read, and headed by the name of its role."""
    roles = [(plain_words(c.heading), _role(layout, c)) for c in layout.columns if c.values]
    return layout.table.is_bare_list or all(heading == role for heading, role in roles)


def _role_words(role: str, entries: list[Entry]) -> str:
    without_boats = {} if _has_boats(entries) else {"guests": "seats", "crew": "people"}
    return without_boats.get(role) or _ROLES.get(role, role)


def column_lines(
    layout: Layout, table: TableReading, entries: list[Entry], path: str, says_table: bool
) -> list[str]:
    """A line for each column, with its remarks and the flags that would read it below it."""
    has_more = says_table or any(column.remarks for column in table.columns)
    if _is_self_evident(layout) and not has_more:
        return []
    lines = [f"  in {layout.table.where}:"] if says_table else []
    for column in table.columns:
        if column.role:
            status = _role_words(column.role, entries)
        elif column.remarks:
            status = "not read"
        else:
            status = f"not read: {', '.join(map(quoted, column.samples)) or 'empty'}"
        heading = f" {quoted(column.heading, _LONGEST_REMARK)}" if column.heading else ""
        lines.append(f"  column {column.letter}{heading}: {status}")
        lines += [f"      {line}" for line in remark_lines(column.remarks)]
        lines += [f"    give {option.sentence(path)}" for option in column.options]
    return lines


def remark_lines(remarks: tuple[Remark, ...]) -> list[str]:
    """Rows that say the same share a line. What few say, in a sentence, comes first."""
    names: dict[str, list[str]] = {}
    for remark in remarks:
        text = " ".join(remark.text.split())
        names.setdefault(text, []).append(remark.name or f"row {remark.row}")
    texts = sorted(names, key=lambda text: (len(names[text]), text.istitle()))
    # A column of names or addresses needs no more than a few.
    titled = [text for text in texts if text.istitle() and len(names[text]) == 1]
    spare = set(titled[_SAMPLES:]) if len(titled) > _MOST_REMARKS else set()
    shown = [text for text in texts if text not in spare][:_MOST_REMARKS]
    lines = [
        _cut(text) if names[text] == [text] else f"{listing(names[text], 6)}: {_cut(text)}"
        for text in shown
    ]
    more = len(remarks) - sum(len(names[text]) for text in shown)
    return [*lines, f"and {more:,} more"] if more else lines


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]}..."


def _rows(rows: list[Row]) -> str:
    return listing((quoted(", ".join(row.cells.values()), _LONGEST_REMARK) for row in rows), 8)


def unread_table_lines(
    layout: Layout, chosen: list[Layout], layouts: list[Layout], works: Trial, path: str
) -> list[str]:
    rows = [*layout.table.above, *layout.table.body]
    lines = [f"  {layout.table.where}: not read: {_rows(rows)}"]
    option = reading_tables([*chosen, layout], layouts, "to read it too")
    if adds_names(layout, chosen) and works(option):
        lines.append(f"    give {option.sentence(path)}")
    return lines


def notes(
    chosen: list[Layout], layouts: list[Layout], entries: list[Entry], works: Trial
) -> list[str]:
    """What was inferred or left out. Results save these, so remarks are not among them."""
    found = []
    assumed = [entry.name for entry in entries if entry.has_assumed_crew]
    if assumed and (len(assumed) < len(entries) or any(layout.room for layout in chosen)):
        found.append(f"counted one person for each name with no figure: {listing(assumed, 4)}")
    unplaced = [
        f"{entry.name or entry.where} ({quoted(text)})"
        for entry in entries
        for column, text in entry.texts.items()
        if column.role == "position" and not is_nothing(text) and not position_in(text)
    ]
    if unplaced:
        found.append(
            f"found no latitude and longitude for {listing(unplaced, 20)}: "
            "write them as 53.24, 10.41, or give a link that has them in it"
        )
    for layout in layouts:
        table = layout.table
        if layout in chosen:
            found += _row_notes(layout, len(chosen) > 1, works)
        elif table.body and any(table.sheet is other.sheet for other in chosen):
            found.append(f"{table.where}: skipped {plural(len(table.body), 'row')}")
    taken = dict.fromkeys(
        f"{column} as {_role_words(_role(layout, column) or '', entries)}"
        for layout in chosen
        for column in layout.read
        if plain_words(column.heading) != _role(layout, column) and not layout.table.is_bare_list
    )
    if taken:
        found.append(f"read column {'; '.join(taken)}")
    ignored = dict.fromkeys(str(column) for layout in chosen for column in layout.unread)
    if ignored:
        found.append(f"ignored {'column' if len(ignored) == 1 else 'columns'} {listing(ignored)}")
    unnamed = [number for number, entry in enumerate(entries, 1) if not entry.name]
    if len(unnamed) == len(entries):
        found.append("has no name column, so the rows go by their numbers")
    elif unnamed:
        found.append(f"rows with no name go by their numbers: {listing(unnamed, 6)}")
    return found


def _row_notes(layout: Layout, is_joined: bool, works: Trial) -> list[str]:
    table, found = layout.table, []
    if table.above and not (is_joined and layout.side and len(table.above) == 1):
        count = plural(len(table.above), "row")
        found.append(f"skipped {count} above the list: {_rows(table.above)}")
    for reason in dict.fromkeys(layout.left_out.values()):
        rows = [row for row in table.body if layout.left_out.get(row.number) == reason]
        texts = _rows(rows)
        if reason.startswith("left out"):
            texts = listing((quoted(layout.name(row) or row.first) for row in rows), 8)
        found.append(f"{table.sheet.line(rows[0].number)}: {reason}: {texts}")
    option = layout.rows_as("ignore", layout.sums, "")
    if layout.sums and works(option):
        flags = " ".join(map(shell_word, option.flags))
        found.append(
            f"{table.sheet.line(layout.sums[0].number)}: read {_rows(layout.sums)} like the rows "
            f"that it is the sum of; if it is a total, give {flags}"
        )
    return found
