"""A schedule as a sheet, read and written: a row for each crew and a column for each period."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.sheets.sheet import Row, Sheet, plain_words, says_total, tidy, unused_columns
from cpsat_ppp.files.text.source import Source
from cpsat_ppp.files.text.values import NOWHERE, limit_boats, quoted, spelt_number
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.schedule import Schedule, listed_rows
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.problem import Problem

from .plan_columns import NO_PART, find_columns, period_names, rate_plan_header

_LIKE_A_NUMBER = re.compile(r'("*)#[0-9]{1,9}\1')
"""A name such as #7 is written in quotes, so that it is not taken for a boat's number."""

NOTE = "Note: "
"""Put before the heading of a shown column that could be taken for a period."""

_ABSENT = "absent"
_BY_NUMBER = re.compile(r"#([0-9]{1,9})")
_AT_HOME = {"host", "hosts", "hosting", "(host)", "home", "at home", "own boat", "0"}


def parse_plan_sheet(sheet: Sheet, source: Source, shown: Collection[str] = ()) -> PlanFile:
    """`shown` has the headings of the other columns that were written with the schedule."""
    titles, header, body = sheet.split(rate_plan_header)
    label, periods = find_columns(sheet, header, body)
    if titles:
        source.note(f"skipped {plural(len(titles), 'row')} above the header: {titles[0].quoted()}")
    shown_columns = _shown_columns(header, shown, taken={label, *periods})
    unused = unused_columns(header, body, [label, *periods, *shown_columns.values()])
    if unused:
        source.note(f"ignored {'column' if len(unused) == 1 else 'columns'} {listing(unused, 8)}")

    rows = _crew_rows(sheet, header, body, label, periods, source)
    rows, names = _in_boat_order(sheet, rows, label, plain_words(header.text(label)) == "name")
    boats = _BoatLookup(sheet, rows, label, names)
    # 'Ada,1' at the top of a list of groups is no header.
    is_headed = rate_plan_header(header) > 1 or any(not header.text(c).isdigit() for c in periods)
    places = boats.add_places(rows, periods) if is_headed or len(periods) > 1 else []
    schedule = [
        [boats.find(row, column, crew) for column in periods] for crew, row in enumerate(rows, 1)
    ]
    visited = {host for row in schedule for host in row}
    for crew, row in enumerate(rows, 1):
        if crew in visited and not any(column in row.cells for column in periods):
            source.note(f"took {quoted(row.cells[label])}, whose row is empty, for a host")
            schedule[crew - 1] = [crew] * len(periods)
    for place, _ in enumerate(places, len(rows) + 1):
        schedule.append([place] * len(periods))
    return PlanFile(
        rows=schedule,
        names=(*names, *places) if any(names) or places else None,
        places=len(places),
        period_names=period_names(header, periods),
        shown={
            heading: tuple(row.text(column) for row in rows)
            for heading, column in shown_columns.items()
        },
    )


def _shown_columns(header: Row, shown: Collection[str], taken: set[int]) -> dict[str, int]:
    """The column of each of these headings that the sheet still has."""
    free = {text: column for column, text in header.cells.items() if column not in taken}
    found = {heading: free.get(heading, free.get(NOTE + heading)) for heading in shown}
    return {heading: column for heading, column in found.items() if column is not None}


def _crew_rows(
    sheet: Sheet, header: Row, body: list[Row], label: int, periods: list[int], source: Source
) -> list[Row]:
    """A label with no visits is a crew if it stands among the others or is itself visited."""
    visited = set(map(name_key, {row.text(column) for row in body for column in periods}))
    possible_visits = {name_key(row.text(label)) for row in body} | NO_PART | _AT_HOME
    last_with_visits = max((row.number for row in body if any(map(row.text, periods))), default=0)
    rows: list[Row] = []
    for previous, row in pairwise([header, *body]):
        where, name = sheet.line(row.number), row.text(label)
        visits = [row.cells[column] for column in periods if column in row.cells]
        if not visits:
            is_among_others = row.number == previous.number + 1 and row.number < last_with_visits
            is_numbered = spelt_number(name) is not None
            is_crew = bool(name) and (is_among_others or is_numbered or name_key(name) in visited)
        elif not name or says_total(name):
            is_crew = any(name_key(visit) in possible_visits for visit in visits)
        else:
            is_crew = row.cells != header.cells
        if not is_crew:
            source.note(f"{where}: skipped {row.quoted()}, which is nobody's row")
        elif not name:
            raise InputError(f"{sheet.cell(row, label)}: expected a name, found nothing")
        else:
            rows.append(row)
            limit_boats(len(rows), where)
    if not rows:
        raise InputError(f"{sheet.line(header.number)}: found a header but no rows below it")
    return rows


def _in_boat_order(
    sheet: Sheet, rows: list[Row], label: int, is_headed_name: bool
) -> tuple[list[Row], list[str | None]]:
    """The rows with each numbered one at its number, and their names.

    `#7` is always a number. Bare numbers are boat numbers if every row has one; under the heading
    'Name' they must then run from 1, and are names too.
    """
    boats = range(1, len(rows) + 1)
    numbers = [spelt_number(row.cells[label]) for row in rows]
    all_numbered = None not in numbers and (not is_headed_name or set(numbers) == set(boats))
    if not all_numbered:
        matches = (_BY_NUMBER.fullmatch(row.cells[label]) for row in rows)
        numbers = [int(match[1]) if match else None for match in matches]
    numbered: dict[int, Row] = {}
    named: list[Row] = []
    for row, number in zip(rows, numbers, strict=True):
        if number is None:
            named.append(row)
        elif number in numbered:
            raise _repeated(sheet, row, numbered[number], label)
        else:
            numbered[number] = row
    for number, row in numbered.items():
        if number not in boats:
            missing = next(boat for boat in boats if boat not in numbered)
            raise InputError(
                f"{sheet.cell(row, label)}: found boat {row.cells[label]}, but no row for boat "
                f"{missing}: add it, or head this column 'Name' if these numbers are names"
            )
    unplaced = iter(named)
    ordered = [numbered.get(boat) or next(unplaced) for boat in boats]
    numbers_are_names = all_numbered and is_headed_name
    names = [
        _name(row.cells[label]) if numbers_are_names or boat not in numbered else None
        for boat, row in enumerate(ordered, 1)
    ]
    return ordered, names


def _name(text: str) -> str:
    return text[1:-1] if text.startswith('"') and _LIKE_A_NUMBER.fullmatch(text) else text


def _in_natural_order(text: str) -> list[str]:
    """Group 2 comes before Group 10."""
    return [
        part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name_key(text))
    ]


def _repeated(sheet: Sheet, row: Row, earlier: Row, label: int) -> InputError:
    return InputError(
        f"{sheet.cell(row, label)}: {quoted(row.cells[label])} already has a row, "
        f"on {sheet.line(earlier.number)}"
    )


class _BoatLookup:
    """The boat that a cell stands for. The sheet's own labels come before any other reading."""

    def __init__(self, sheet: Sheet, rows: list[Row], label: int, names: list[str | None]) -> None:
        self._sheet, self._names = sheet, names
        self._exact = {row.cells[label]: number for number, row in enumerate(rows, 1)}
        self._keys: dict[str, int] = {}
        for number, row in enumerate(rows, 1):
            first = self._keys.setdefault(name_key(row.cells[label]), number)
            if first != number:
                raise _repeated(sheet, row, rows[first - 1], label)
        for number, name in enumerate(names, 1):
            for alias in [name_key(name)] if name else [str(number), f"#{number}"]:
                self._keys.setdefault(alias, number)

    def add_places(self, rows: list[Row], periods: list[int]) -> list[str]:
        """Where most cells name no row, they name places, such as groups. These follow the rows."""
        uses = Counter(row.text(column) for row in rows for column in periods)
        texts = [text for text in uses if name_key(text) not in NO_PART]
        unknown = [text for text in texts if not self._look_up(text, 1)]
        if 2 * sum(uses[text] for text in unknown) <= sum(uses[text] for text in texts):
            return []
        keys = {text: str(spelt_number(text) or name_key(text)) for text in unknown}
        places = {keys[text]: text for text in reversed(unknown)}
        limit_boats(len(rows) + len(places), self._sheet.line(rows[-1].number))
        in_order = sorted(places, key=_in_natural_order)
        numbers = {key: number for number, key in enumerate(in_order, len(rows) + 1)}
        self._exact |= {text: numbers[key] for text, key in keys.items()}
        return [key if key.isdigit() else _name(places[key]) for key in numbers]

    def find(self, row: Row, column: int, crew: int) -> int | None:
        text = row.text(column)
        boat = self._look_up(text, crew)
        if boat or name_key(text) in NO_PART:
            return boat
        raise InputError(
            f"{self._sheet.cell(row, column)}: expected a name that has a row in this sheet, "
            f"found {quoted(text)}{self._hint(text)}"
        )

    def _look_up(self, text: str, crew: int) -> int | None:
        if text in self._exact:
            return self._exact[text]
        key = name_key(text)
        if key in self._keys:
            return self._keys[key]
        # Tabu solution files mark a host with 'A'.
        if key in _AT_HOME or (key == "a" and not any(self._names)):
            return crew
        number = spelt_number(text)
        return self._keys.get(str(number)) if number else None

    def _hint(self, text: str) -> str:
        from difflib import get_close_matches

        names = [name[:60] for name in self._names if name]
        close = get_close_matches(text[:60], names, n=1)
        return f"; did you mean {close[0]!r}?" if close else ""


def plan_table(problem: Problem, rows: Schedule) -> list[list[str]]:
    """The header and the rows, with the shown columns last. Groups need no rows of their own.

    Among named boats, `#7` stands for one with no name of its own.
    """
    labels, presentation = _labels(problem), problem.presentation
    absences = problem.absences
    away = labels[None] if _ABSENT in map(name_key, labels.values()) else _ABSENT
    body = []
    for crew, row in enumerate(rows[: listed_rows(problem)], 1):
        details = presentation.details(crew)
        shown = [details.get(heading, "") for heading in presentation.shown]
        cells = [
            away if host is None and (crew, period) in absences else labels[host]
            for period, host in enumerate(row, 1)
        ]
        body.append([labels[crew], *cells, *shown])
    corner = "Name" if any(tidy(boat.name or "") for boat in problem.boats) else "Crew"
    names = {t: tidy(presentation.period_name(t)) for t in range(1, len(rows[0]) + 1)}
    header = [corner, *(name or f"Period {t}" for t, name in names.items()), *presentation.shown]
    has_users_words = any(names.values()) or presentation.shown
    if has_users_words and not _reads_back(header, body, names):
        periods = (f"Period {t}: {name}" if name else f"Period {t}" for t, name in names.items())
        header = [corner, *periods, *(NOTE + heading for heading in presentation.shown)]
    return [header, *body]


def _labels(problem: Problem) -> dict[int | None, str]:
    """What a cell holds for each boat, and for no boat."""
    names = [tidy(boat.name or "") for boat in problem.boats]
    uses = Counter(map(name_key, names))
    nowhere = next((mark for mark in (NOWHERE, "(none)") if mark not in uses), "")
    labels: dict[int | None, str] = {None: nowhere}
    for number, name in enumerate(names, 1):
        if name and uses[name_key(name)] == 1:
            labels[number] = f'"{name}"' if _LIKE_A_NUMBER.fullmatch(name) else name
        else:
            labels[number] = f"#{number}" if any(names) else str(number)
    return labels


def _reads_back(header: list[str], body: list[list[str]], names: dict[int, str]) -> bool:
    """Whether headings in the user's own words would be taken for what they are."""
    sheet = Sheet()
    try:
        for number, cells in enumerate([header, *body], 1):
            sheet.add(number, cells)
        titles, first, rest = sheet.split(rate_plan_header)
        label, periods = find_columns(sheet, first, rest)
    except InputError:
        return False
    found = period_names(first, periods) or ("",) * len(periods)
    return not titles and label == 0 and periods == list(names) and found == tuple(names.values())
