"""From a file to a fleet and its reading. Every flag that is suggested is first tried."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from cpsat_ppp.files.sheets.delimited import find_table, read_lines
from cpsat_ppp.files.sheets.sheet import Row, Sheet, best_rating
from cpsat_ppp.files.sheets.workbook import Workbook, sheets_named
from cpsat_ppp.files.text.source import Source
from cpsat_ppp.files.text.values import Fleet
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.places import position_in
from cpsat_ppp.model.words import printable

from .choices import NO_CHOICES, Choices, Option, Question, shell_word
from .columns import lay_out
from .doubts import ask_about_columns
from .headings import rate_fleet_header
from .layout import Layout
from .report import Reading, column_lines, notes, summary, table_reading, unread_table_lines
from .rows import Entry, read_entries
from .saved_choices import that_fit, to_save
from .selection import select
from .tables import find_tables, first_header
from .words import is_figure

_MOST_QUESTIONS = 20
"""With more than these, the sheet needs changing, and no flags are tried."""
_MOST_ROUNDS = 5
_MOST_CELLS_TRIED = 300_000
"""Flags that are only suggestions are tried until this many cells have been read."""


@dataclass
class Roster(Fleet):
    """The fleet on a sheet. It has no boats while the report has questions.

    `to_save` are the uses of --column and --row that it was read with, as a plan keeps them.
    """

    report: Reading = field(default_factory=Reading)
    to_save: Option = NO_CHOICES


def parse_workbook_roster(book: Workbook, choices: Choices) -> Roster:
    source = book.source
    book.require_sheets(rate_fleet_header)
    if source.encoding:
        source.note("is a workbook, which needs no --encoding")

    def load(choices: Choices) -> list[Sheet]:
        titles = [sheet.title or "" for sheet in book.sheets]
        wanted = sheets_named(choices.part, titles) if choices.part else titles
        return [sheet for sheet in book.sheets if sheet.title in wanted]

    reader = _Reader(load, replace(choices, part=source.take_part()))
    book.note_reading([layout.sheet for layout in reader.first.chosen])
    return reader.roster(source)


def parse_text_roster(source: Source, choices: Choices) -> Roster:
    choices = replace(choices, part=source.take_part())
    return _Reader(lambda choices: [_text_sheet(source, choices)], choices).roster(source)


def parse_records(cells: Sequence[Sequence[str]], source: Source, choices: Choices) -> Roster:
    """`cells` are the headings, and then a row for each record."""
    sheet = _Records()
    for number, row in enumerate(cells, 1):
        sheet.add(number, row)
    if len(sheet.rows) < 2:
        raise InputError("is empty")
    return _Reader(lambda _: [sheet], choices).roster(source)


class _Records(Sheet):
    """Records count from 1, and the headings are not one of them."""

    def line(self, number: int) -> str:
        return f"record {number - 1}" if number > 1 else "the headings"

    def cell(self, row: Row, column: int) -> str:
        return f"{self.line(row.number)}, column {self.rows[0].text(column)!r:.60}"


def _text_sheet(source: Source, choices: Choices) -> Sheet:
    """Names have spaces and commas in them, so it takes more than those to make columns."""

    def rate(row: Row) -> int:
        if any(text.count(";") + text.count("\t") > 1 for text in row.cells.values()):
            return 0  # It was cut at the wrong separator, such as a decimal comma.
        is_named = len(row.cells) > 1 and any(map(choices.mention, row.cells.values()))
        return rate_fleet_header(row) + (5 if is_named else 0)

    table = find_table(source, rate)
    rows = table.preview.rows
    wide = [row for row in rows if len(row.cells) > 1]
    if table.separator == " ":
        has_columns = best_rating(table.preview, rate) > 1
    else:
        header = first_header(rows, choices)
        # 'Ash, Ada' is a name, and 'Ada,Sales' is two cells.
        is_tight = len(re.findall(r"[^,\s],[^,\s]", source.text)) >= len(wide)
        is_parted = len(wide) > 1 and (table.separator in ";\t|" or is_tight)
        has_columns = (
            (header is not None and rows[header] in wide)
            or any(is_figure(text) for row in wide for text in row.cells.values())
            or (bool(choices.roles) and wide == rows)
            or (is_parted and header is None and 2 * len(wide) > len(rows))
        )
    sheet = table.read() if has_columns else read_lines(source)
    if not sheet.rows:
        raise InputError("is empty")
    return sheet


def _layouts(sheets: list[Sheet], choices: Choices) -> list[Layout]:
    return lay_out([table for sheet in sheets for table in find_tables(sheet, choices)], choices)


class _Attempt:
    """One reading of the sheets. It ends at the first step that leaves questions."""

    def __init__(self, sheets: list[Sheet], choices: Choices) -> None:
        self.layouts = _layouts(sheets, choices)
        self.chosen = select(self.layouts, choices.part)
        self.entries: list[Entry] = []
        if not self.questions:
            ask_about_columns(self.chosen, choices)
        if not self.questions:
            self.entries = read_entries(self.chosen)

    @property
    def questions(self) -> list[Question]:
        return [question for layout in self.layouts for question in layout.questions]


class _Reader:
    """Reads the sheets as the user asked, and again for each flag that it may suggest."""

    def __init__(self, load: Callable[[Choices], list[Sheet]], choices: Choices) -> None:
        self._load = load
        self._kept, self._lost = that_fit(choices, lambda tried: _layouts(load(tried), tried))
        self._choices = choices = choices.plus(self._kept)
        sheets = load(choices)
        self.first = _Attempt(sheets, choices)
        self._spare_attempts = _MOST_CELLS_TRIED // sum(sheet.size for sheet in sheets)
        self._questions: dict[Choices, list[Question] | None] = {choices: self.first.questions}

    def _questions_under(self, choices: Choices) -> list[Question] | None:
        """None if the choices are refused, or leave a table with nobody in it."""
        if choices not in self._questions:
            self._questions[choices] = None
            try:
                attempt = _Attempt(self._load(choices), choices)
            except InputError:
                return None
            has_people = any(entry.crew for entry in attempt.entries)
            has_rows = all(each.kept_rows or not each.row_roles for each in attempt.chosen)
            if attempt.questions or (has_people and has_rows):
                self._questions[choices] = attempt.questions
        return self._questions[choices]

    def _can_be_settled(self, choices: Choices, rounds: int = _MOST_ROUNDS) -> bool:
        """Whether these choices lead to a reading, with answers to any questions that follow."""
        questions = self._questions_under(choices)
        if not questions:
            return questions is not None
        if not rounds or len(questions) > _MOST_QUESTIONS or not all(q.options for q in questions):
            return False
        for question in questions[1:]:
            choices = choices.plus(question.options[0])
        return any(self._can_be_settled(choices.plus(o), rounds - 1) for o in questions[0].options)

    def _open_questions(self) -> list[Question]:
        """Every question on the way to a reading, each asked as if those before it had been
        answered by their first option. Only the options that lead to a reading are kept."""
        asked: list[Question] = []
        choices, questions = self._choices, self.first.questions
        while questions:
            options = questions[0].options if len(asked + questions) <= _MOST_QUESTIONS else ()
            options = tuple(o for o in options if self._can_be_settled(choices.plus(o)))
            if not options:
                return asked + [replace(question, options=()) for question in questions]
            # Questions with one option each, such as faulty cells, have just been tried together.
            are_simple = all(len(question.options) == 1 for question in questions)
            for question in questions if are_simple else [replace(questions[0], options=options)]:
                asked.append(question)
                choices = choices.plus(question.options[0])
            questions = self._questions_under(choices) or []
        return asked

    def _works(self, option: Option) -> bool:
        """Whether an option that is only a suggestion leads to a reading."""
        self._spare_attempts -= 1
        return self._spare_attempts >= 0 and self._can_be_settled(self._choices.plus(option))

    def roster(self, source: Source) -> Roster:
        layouts, chosen, entries = self.first.layouts, self.first.chosen, self.first.entries
        tables = {
            each: table_reading(each, each in chosen, entries, self._works) for each in layouts
        }
        report = Reading(tables=tuple(tables.values()), questions=tuple(self._open_questions()))
        report = replace(report, kept=self._kept, lost=self._lost)
        for saved in (self._kept, self._lost):
            if saved.flags:
                source.note(f"{saved.meaning}: {' '.join(map(shell_word, saved.flags))}")
        if report.questions:
            return Roster([], report=replace(report, notes=source.notes))
        for note in notes(chosen, layouts, entries, self._works):
            source.note(note)
        lines = [summary(entries, are_crews=self._choices.needs_capacity)]
        for layout in chosen:
            lines += column_lines(layout, tables[layout], entries, source.path, len(chosen) > 1)
        for layout in layouts:
            if layout not in chosen and layout.table.body:
                lines += unread_table_lines(layout, chosen, layouts, self._works, source.path)
        rules = {
            rule: {number for number, entry in enumerate(entries, 1) if rule in entry.rules}
            for rule in ("required", "excluded")
        }
        rules["guessed_crews"] = {n for n, entry in enumerate(entries, 1) if entry.has_assumed_crew}
        return Roster(
            [entry.boat for entry in entries],
            rules={**rules, "columns": _texts(chosen, entries, self._choices)},
            reading="\n".join(map(printable, lines)),
            report=replace(report, summary=lines[0], notes=source.notes),
            to_save=to_save(layouts, self._choices),
        )


def _texts(
    layouts: list[Layout], entries: list[Entry], choices: Choices
) -> dict[str, tuple[str, ...]]:
    """Each column's cells, under its heading. A position is under its role too, and a column that
    has no heading, or is used by its letter, under that."""
    columns = [column for layout in layouts for column in layout.columns]
    positions = [column for layout in layouts for column in layout.positions]
    headings = [column.heading for column in columns if column.heading]
    keys = {heading: [c for c in columns if c.heading == heading] for heading in headings}
    for column in columns:
        is_unheaded = not column.heading and len(columns) > 1
        if is_unheaded or (column.is_used and column.letter in choices.uses):
            keys.setdefault(column.letter, [c for c in columns if c.letter == column.letter])
    for column in positions:
        keys[column.role or ""] = [c for c in positions if c.role == column.role]
    texts = {
        key: tuple(next((e.texts[c] for c in found if c in e.texts), "") for e in entries)
        for key, found in keys.items()
    }
    if any(column.role == "position" for column in positions):
        pairs = [position_in(text) or ("", "") for text in texts["position"]]
        texts["lat"], texts["lon"] = zip(*pairs, strict=True)
    return texts
