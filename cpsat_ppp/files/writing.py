"""Write a result in the format that the file's extension names."""

import gc
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, Unpack

from cpsat_ppp.model.arguments import typed, with_keywords
from cpsat_ppp.model.clock import meant_for_the_afternoon
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.showing import ShowOptions, presented, require_use_for_times
from cpsat_ppp.model.words import listing, printable
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result

from .words_file import with_words_read

P = ParamSpec("P")

EXTENSIONS = (".json", ".txt", ".sol", ".csv", ".tsv", ".xlsx", ".html", ".htm", ".zip")
_SECONDS_A_CELL = {".xlsx": 7e-6, ".html": 7e-6, ".htm": 7e-6, ".zip": 1e-5}
_SECONDS_A_DRAFT = 1e-3


def check_output(path: str | os.PathLike[str]) -> None:
    """Raise InputError if `write` could not use this path."""
    from .atomic import require_writable

    target, label = Path(path), printable(os.fspath(path))
    if target.suffix.lower() not in EXTENSIONS and not os.path.isdir(target):
        found = f"cannot write {printable(target.suffix)}" if target.suffix else "has no extension"
        raise InputError(f"{label}: {found}; the formats are {listing(EXTENSIONS)}")
    try:
        require_writable(target)
        if target.exists() and not target.is_file():
            raise InputError(f"{label}: is not a regular file")
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{label}: cannot be written: {reason}") from None


def _takes_show_options(function: Callable[P, None]) -> Callable[P, None]:
    return with_keywords(function, ShowOptions)


@_takes_show_options
@typed
def write(result: Result, path: str | os.PathLike[str], **options: Unpack[ShowOptions]) -> None:
    """Write the schedule, or else the rule-breaking attempt, whole or not at all.

    JSON is written whatever the status; other formats raise InputError if there is nothing to
    show. Each option does what the flag of its name does, and replaces what the result has.
    """
    from .atomic import write_atomically

    if not isinstance(result, Result):
        raise InputError(f"expected a Result, such as solve() returns, not {result!r:.60}")
    check_output(path)
    shown = with_options(result, options)
    try:
        content = render(shown, Path(path).suffix)
    except InputError as error:
        raise InputError(f"{printable(os.fspath(path))}: {error}") from None
    write_atomically(Path(path), content)


def with_options(result: Result, options: ShowOptions) -> Result:
    """The result, shown as the options say."""
    problem = presented(result.problem, with_words_read(options))
    require_use_for_times(problem, options)
    return replace(result, problem=problem)


def seconds_to_write(
    problem: Problem, path: str | os.PathLike[str], has_drafts: bool = False
) -> float:
    """About how long `write` will take, for a caller who has to leave it the time."""
    per_cell = _SECONDS_A_CELL.get(Path(path).suffix.lower(), 1e-6)
    seconds = per_cell * len(problem.boats) * problem.periods
    if has_drafts and Path(path).suffix.lower() == ".zip":
        return 2 * seconds + _SECONDS_A_DRAFT * len(problem.boats)
    return seconds


def to_json(document: Mapping[str, Any]) -> str:
    """Indented JSON, ending in a newline, with each schedule row and each boat on one line."""
    from .text.json_text import render_json

    return render_json(document)


def render(result: Result, extension: str) -> bytes:
    """What `write` would put in a file with this extension, such as ".zip"."""
    if extension.lower() not in EXTENSIONS:
        raise InputError(f"cannot write {extension!r:.40}; the formats are {listing(EXTENSIONS)}")
    with _without_collecting_cycles():
        content = _content(result, extension.lower())
    return content.encode(errors="replace") if isinstance(content, str) else content


def privacy_notes(result: Result, extension: str) -> list[str]:
    """What to know before passing on such a file. Each note follows the file's name."""
    presentation, extension = result.problem.presentation, extension.lower()
    private = listing(map(repr, presentation.private_headings))
    notes = []
    time = meant_for_the_afternoon(presentation.all_times)
    if time and extension in (".html", ".htm", ".zip"):
        notes.append(f"has {time} in the morning of the next day; for the same day, write {time}pm")
    if extension == ".zip":
        from cpsat_ppp.page.private_cards import notes_on_cards

        return [*notes, *notes_on_cards(result)]
    if presentation.private_headings and extension in (".json", ".xlsx"):
        notes.append(f"keeps everyone's {private}, so do not pass it round")
    if presentation.told_headings and extension in (".html", ".htm"):
        told = listing(map(repr, presentation.told_headings))
        notes.append(f"has all the cards, so it leaves out {told}; -o cards.zip has the rest")
    if presentation.surprise and extension != ".json":
        notes.append(
            "shows the whole plan, so keep it to yourself; -o cards.zip keeps the surprise"
        )
    return notes


@contextmanager
def _without_collecting_cycles() -> Iterator[None]:
    """On a large plan, Python's search for cycles would take a fifth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _content(result: Result, extension: str) -> str | bytes:
    if extension == ".json":
        return to_json(result.to_dict())
    rows = result.schedule or result.attempt
    if not rows:
        raise InputError("there is no schedule to write; only .json holds such a result")
    if extension == ".txt":
        from .plans.tabu import render_tabu

        return render_tabu(result, rows)
    if extension == ".sol":
        from .plans.sol import render_sol

        return render_sol(rows)
    if extension in (".html", ".htm"):
        from cpsat_ppp.page import render_page

        return render_page(result)
    if extension == ".xlsx":
        from .plans.plan_workbook import render_workbook

        return render_workbook(result, rows)
    if extension == ".zip":
        from .plans.card_archive import render_card_archive

        return render_card_archive(result, rows)

    from .plans.plan_sheet import plan_table
    from .sheets.delimited import render_delimited

    return render_delimited(plan_table(result.problem, rows), "," if extension == ".csv" else "\t")
