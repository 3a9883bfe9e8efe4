"""Read a fleet, a schedule or a host set from wherever the user points."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cpsat_ppp.files.plan_file import PlanFile, PlanSource
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS, require_whole
from cpsat_ppp.model.names import find_boats
from cpsat_ppp.model.words import printable
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.stated import StatedEvent

from .bundled import bundled, catalogue
from .certificate import CertificateCheck, CertificateFile, certificate_in
from .records import Records, cells_of

if TYPE_CHECKING:
    from .fleets.roster.choices import Question
    from .fleets.roster.report import Reading
    from .text.source import Source

Roles = Mapping[str, str | Iterable[str]] | Iterable[str] | None

_MOST_QUESTIONS = 20
#: What messages call a list that came from no file.
_RECORDS = "the records"


class UnclearSheetError(InputError):
    """A sheet's open questions, one to a line.

    The first option of each is taken by adding the `flags` and, where tables must be picked, by
    giving the second of the `instances` for the first. Both are empty if no flags can settle it.
    """

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.flags: list[str] = []
        self.instances: tuple[str, str] | None = None


@typed
def read(
    source: str | os.PathLike[str] | Records,
    periods: int | None = None,
    *,
    default_periods: int | None = None,
    columns: Mapping[str, str | Iterable[str]] | Iterable[str] | None = None,
    rows: Mapping[str, str | Iterable[str]] | Iterable[str] | None = None,
    encoding: str | None = None,
    uses: Iterable[str] | None = None,
) -> Problem:
    """The problem under a bundled name, in a file, or in the part of a file named by FILE:NAME.

    A list of dicts, or a data frame of pandas or polars, is read as a sheet with those headings.
    Missing values are empty cells.

    `periods` replaces the file's number of periods; `default_periods` serves only where the file
    has none. `columns` gives columns of a sheet their roles, as in `{"crew": "Adults"}`. A rule may
    name any column, and `uses` says now which will be named. `rows` says which rows to read or to
    ignore, whatever they look like, as in `{"ignore": "Osprey"}`. `-` is standard input.

    The problem's `reading` sums a sheet up in its first line, and then lists its columns and
    remarks. Its `notes` say what was inferred or skipped. Raises InputError.
    """
    return read_problem(
        source, periods, default_periods, columns, rows, encoding, uses, rules_come_later=True
    )


def read_problem(
    source: str | os.PathLike[str] | Records,
    periods: int | None,
    default_periods: int | None,
    columns: Roles,
    rows: Roles,
    encoding: str | None,
    uses: Iterable[str] | None,
    needs_capacity: bool = True,
    of_rules: Iterable[str] = (),
    needs_periods: bool = True,
    rules_come_later: bool = False,
    earlier: StatedEvent | None = None,
) -> Problem:
    """As `read`, for a caller that knows whether the event is one of groups or turns, and which
    of the columns in `uses` are named by rules.

    Unless it `needs_periods`, a list that gives none has one, and `stated.periods` is None.
    The columns and rows of an `earlier` plan apply where they fit and nothing replaces them.
    If the `rules_come_later`, the problem keeps its sheet, to read it again for their columns.
    """
    cells = None if isinstance(source, str | os.PathLike) else cells_of(source)
    spec = _spec(source) if isinstance(source, str | os.PathLike) else _RECORDS
    if cells and encoding:
        raise InputError(f"{spec}: are text already, so an encoding does not apply")
    if periods is not None:
        require_whole("the number of periods", periods, 1, MAX_PERIODS)
    if spec in catalogue() and (isinstance(source, str) or not os.path.isfile(spec)):
        if columns or rows:
            flag = "--column" if columns else "--row"
            raise InputError(f"{spec}: is a bundled instance, so {flag} does not apply")
        problem = bundled(spec)
        periods = periods or problem.periods
        return replace(problem, periods=periods, stated=StatedEvent(periods=periods))

    from .fleets.roster.choices import NO_CHOICES, Choices, Option
    from .fleets.roster.reader import Roster
    from .kept_sheet import KeptSheet
    from .text.source import locate, opened, received

    if not cells and not locate(spec):
        raise InputError(_no_such_instance(spec))
    choices = Choices.of(columns, uses, rows)
    choices = replace(choices, needs_capacity=needs_capacity, of_rules=tuple(of_rules))
    if earlier:
        choices = replace(choices, saved=Option("", earlier.columns, earlier.rows))
    with received(spec, b"", None, None) if cells else opened(spec, encoding) as file:
        sheet = KeptSheet(file.unread_copy(), cells, choices)
        fleet = sheet.parse(file, choices)
        questions = fleet.report.questions if isinstance(fleet, Roster) else ()
        if not questions:
            periods = periods or fleet.periods or default_periods
            if periods is None and needs_periods:
                raise InputError("does not say how many periods there are: give --periods")
            chosen = fleet.to_save if isinstance(fleet, Roster) else NO_CHOICES
            said = StatedEvent(periods=periods, columns=chosen.columns, rows=chosen.rows)
            # A result of a release that saved no statement has none.
            saved = fleet.rules.get("stated", StatedEvent())
            fleet.rules["stated"] = saved and said.over(saved)
            return Problem(
                boats=tuple(fleet.boats),
                periods=periods or 1,
                **fleet.rules,
                name=file.name,
                source=file.label,
                reading=fleet.reading and f"{file.label}: {fleet.reading}",
                encoding=encoding,
                notes=file.notes,
                read_again=sheet if rules_come_later and isinstance(fleet, Roster) else None,
            )
    raise _unclear(
        spec, file, questions, has_periods=bool(periods or default_periods or not needs_periods)
    )


def inspect_sheet(
    data: bytes,
    name: str,
    *,
    columns: Roles = None,
    rows: Roles = None,
    part: str | None = None,
    encoding: str | None = None,
    uses: Iterable[str] | None = None,
    needs_capacity: bool = True,
    earlier: StatedEvent | None = None,
) -> "Reading":
    """How `read` would take a file with this content and name, even if questions are open.

    No file is opened. `part` is the NAME of FILE:NAME. A fleet that is no sheet has no tables.
    Raises InputError if there is nothing to show, as for a damaged file or an unknown column.
    """
    from .detect import parse_fleet
    from .fleets.roster.choices import Choices, Option
    from .fleets.roster.reader import Roster
    from .fleets.roster.report import Reading
    from .text.source import received

    choices = replace(Choices.of(columns, uses, rows), needs_capacity=needs_capacity)
    if earlier:
        choices = replace(choices, saved=Option("", earlier.columns, earlier.rows))
    with received(name, data, part, encoding) as file:
        fleet = parse_fleet(file, choices)
    return fleet.report if isinstance(fleet, Roster) else Reading(notes=file.notes)


def _unclear(
    spec: str, file: "Source", questions: Sequence["Question"], has_periods: bool
) -> UnclearSheetError:
    sentences = [question.sentence(file.path) for question in questions[:_MOST_QUESTIONS]]
    if len(questions) == 1:
        lines = [f"{file.label}: {sentences[0]}"]
    else:
        lines = [f"{file.label}: {len(questions):,} things are unclear:"]
        lines += [f"  {sentence}" for sentence in sentences]
    if len(questions) > len(sentences):
        lines.append(f"  and {len(questions) - len(sentences):,} more")
    if not has_periods:
        lines.append("A sheet does not say how many periods there are, so give --periods too.")
    error = UnclearSheetError("\n".join(map(printable, lines)))
    if all(question.options for question in questions):
        for option in (question.options[0] for question in questions):
            error.flags += option.flags
            if option.part:
                error.instances = (spec, f"{file.path}:{option.part}")
    return error


def read_plan(path: str | os.PathLike[str], *, encoding: str | None = None) -> PlanFile:
    """The schedule in a file of any format, valid or not. Raises InputError."""
    if isinstance(found := read_plan_or_certificate(path, encoding), CertificateFile):
        raise InputError(f"{found.source}: holds a certificate, which `ppp-cp check` verifies")
    return found


def read_plan_or_certificate(
    path: str | os.PathLike[str], encoding: str | None = None
) -> PlanFile | CertificateFile:
    from .detect import parse_plan
    from .text.source import opened

    with opened(_spec(path), encoding) as file:
        return certificate_in(file) or replace(
            parse_plan(file), source=file.label, notes=file.notes
        )


@typed
def check_certificate(path: str | os.PathLike[str]) -> CertificateCheck:
    """Whether a certificate proves its claim. Raises InputError where it is malformed."""
    from .text.source import opened

    with opened(_spec(path)) as file:
        found = certificate_in(file)
        if found is None:
            raise InputError("holds no certificate")
    return found.check()


def read_host_set(spec: str, problem: Problem) -> frozenset[int]:
    """The boats of a SET, of FILE:NAME, of a file with one configuration, or of a .hst file."""
    try:
        return find_boats(problem, spec)
    except InputError:
        from .fleets.host_sets import names_a_file, parse_host_set
        from .text.source import opened

        if not names_a_file(spec):
            raise
    with opened(spec) as file:
        return parse_host_set(file, problem)


def _spec(source: str | os.PathLike[str]) -> str:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected the name of a file, found {type(source).__name__}")
    return os.fsdecode(source)


def _no_such_instance(spec: str) -> str:
    from difflib import get_close_matches

    if os.path.dirname(spec):
        return f"{printable(spec)}: no such file"
    close = get_close_matches(spec.casefold(), catalogue(), n=1)
    hint = f"did you mean {close[0]}?" if close else "`ppp-cp list` shows the bundled ones"
    return f"{printable(spec) or repr(spec)}: no such file or bundled instance; {hint}"


def as_plan(source: PlanSource) -> PlanFile:
    """A schedule that is given as a path, a result or bare rows."""
    if isinstance(source, PlanFile):
        return source
    if isinstance(source, str | os.PathLike):
        return read_plan(source)
    if isinstance(source, Result):
        found = source.schedule or source.attempt
        if found is None:
            raise InputError(f"a result that is {source.status} holds no schedule")
        names = tuple(boat.name for boat in source.problem.boats)
        return PlanFile(rows=found, names=names, problem=source.problem)
    try:
        rows = [list(row) for row in source]
        boats = {None, *range(1, len(rows) + 1)}
        sound = len({len(row) for row in rows}) == 1 and all(r and boats >= {*r} for r in rows)
    except TypeError:
        sound = False
    if not sound:
        raise InputError("a schedule is a list of equally long rows of boat numbers, one a boat")
    return PlanFile(rows=rows)
