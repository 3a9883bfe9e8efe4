"""The files that a command writes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, cast

from cpsat_ppp.files import check_output, write
from cpsat_ppp.files.writing import privacy_notes, seconds_to_write
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.showing import ShowOptions
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result

from .options import Several, flag
from .terminal import warn

_KEEP_EVERYTHING = (".html", ".htm", ".zip", ".json", ".xlsx")
_TABLES = (".csv", ".tsv")
_KEEP_PRIVATE_COLUMNS = (".zip", ".json", ".xlsx")


@dataclass(frozen=True)
class OutputFlags:
    paths: Annotated[
        Several,
        flag(
            "output",
            "--output -o",
            "FILE",
            "Write .json, .txt, .sol, .csv, .xlsx, .html or .zip (cards); repeatable.",
        ),
    ] = None
    title: Annotated[str | None, flag("output", "--title", "TEXT", "The name of the event.")] = None
    period_names: Annotated[
        str | None, flag("output", "--period-names", "A,B,C", "A name for each period.")
    ] = None
    start: Annotated[
        str | None,
        flag("output", "--start", "HH:MM", "When the first period starts, for the page."),
    ] = None
    minutes: Annotated[
        int | None, flag("output", "--minutes", "N", "How long a period lasts, for the page.")
    ] = None
    show: Annotated[
        Several,
        flag("output", "--show", "COLUMN", "Put this column of the list on the cards; repeatable."),
    ] = None
    tell_guests: Annotated[
        Several,
        flag(
            "output",
            "--tell-guests",
            "COLUMN",
            "Put a host's entry on its guests' cards only; repeatable.",
        ),
    ] = None
    tell_hosts: Annotated[
        Several,
        flag(
            "output",
            "--tell-hosts",
            "COLUMN",
            "Put guests' entries on their host's card only; repeatable.",
        ),
    ] = None
    surprise: Annotated[
        bool | None,
        flag(
            "output",
            "--surprise/--no-surprise",
            None,
            "Cards give places and numbers, but no other names.",
        ),
    ] = None

    def columns(self) -> list[str]:
        """The headings of the list that these flags name."""
        return [*(self.show or ()), *(self.tell_guests or ()), *(self.tell_hosts or ())]

    def options(self) -> ShowOptions:
        return cast(ShowOptions, {name: vars(self)[name] for name in ShowOptions.__annotations__})

    def check(self, instance: str | None, as_json: bool = False) -> None:
        """Raise InputError now, before any work is spent, if `write` would."""
        suffixes = [Path(path).suffix.lower() for path in self.paths or ()]
        for path, suffix in zip(self.paths or (), suffixes, strict=True):
            check_output(path)
            # Only a JSON result holds the fleet that it would replace.
            if suffix != ".json" and _same_file(path, instance):
                raise InputError(f"{path}: is the list itself; write the schedule to another file")
        written = {*suffixes, *[".json"] * as_json}
        if (self.start or self.minutes) and written.isdisjoint(_KEEP_EVERYTHING):
            raise InputError("--start and --minutes are for the page; add -o plan.html")
        if self.show and written.isdisjoint(_KEEP_EVERYTHING + _TABLES):
            raise InputError("--show is for the page and the sheets; add -o plan.html")
        for name, given in (("--tell-guests", self.tell_guests), ("--tell-hosts", self.tell_hosts)):
            if any(given or ()) and written.isdisjoint(_KEEP_PRIVATE_COLUMNS):
                raise InputError(
                    f"{name} is for private cards, not for a file that everyone sees; "
                    "add -o cards.zip"
                )
        if self.surprise and written.isdisjoint(_KEEP_EVERYTHING):
            raise InputError("--surprise is for the cards; add -o cards.zip")

    def unwritten(self) -> list[str]:
        """The flags that a terminal would show, but none of the files can."""
        written = {Path(path).suffix.lower() for path in self.paths or ()}
        flags = (
            ("--title", self.title, _KEEP_EVERYTHING),
            ("--period-names", self.period_names, _KEEP_EVERYTHING + _TABLES),
        )
        return [name for name, given, formats in flags if given and written.isdisjoint(formats)]

    def seconds(self, problem: Problem) -> float:
        return sum(seconds_to_write(problem, path) for path in self.paths or ())

    def write(self, result: Result, quiet: bool) -> None:
        """Write every file that can be written, and then raise InputError for the others."""
        failures = []
        for path in self.paths or ():
            if result.schedule or result.attempt or Path(path).suffix.lower() == ".json":
                try:
                    write(result, path)
                except InputError as error:
                    failures.append(str(error))
                    continue
                if not quiet:
                    warn(f"wrote {path}")
                for note in privacy_notes(result, Path(path).suffix):
                    warn(f"note: {path} {note}")
            else:
                warn(f"note: there is no schedule, so {path} was not written")
        if failures:
            raise InputError("; ".join(dict.fromkeys(failures)))


def _same_file(path: str, other: str | None) -> bool:
    try:
        return other is not None and Path(path).samefile(other)
    except (OSError, ValueError):
        return False
