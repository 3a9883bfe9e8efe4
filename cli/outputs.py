"""The files that a command writes."""

from collections.abc import Iterator
from dataclasses import field, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from cpsat_ppp.files import check_output, write
from cpsat_ppp.files.writing import privacy_notes, seconds_to_write
from cpsat_ppp.model.arguments import several
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.presentation import USUAL_PARTS, Presentation
from cpsat_ppp.model.showing import OPTIONS, ShowOptions, columns_named
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result

from .options import Several, as_field, flag
from .terminal import warn

_KEEP_EVERYTHING = (".html", ".htm", ".zip", ".json", ".xlsx")
_TABLES = (".csv", ".tsv")
_ON_CARDS = (_KEEP_EVERYTHING, "the page and the cards; add -o plan.html")
_ON_THE_PAGE = ((".html", ".htm", ".json", ".xlsx"), "the page; add -o plan.html")
_PRIVATE = (
    (".zip", ".json", ".xlsx"),
    "private cards, not for a file that everyone sees; add -o cards.zip",
)
#: The formats that have a use for an option, and what it is for. Any other is `_ON_CARDS`.
_USES = {
    "show": (_KEEP_EVERYTHING + _TABLES, "the page and the sheets; add -o plan.html"),
    "surprise": (_KEEP_EVERYTHING, "the cards; add -o cards.zip"),
    "parts": _ON_THE_PAGE,
    "paper": _ON_THE_PAGE,
    "tell_guests": _PRIVATE,
    "tell_hosts": _PRIVATE,
    "email": _PRIVATE,
}
#: The parts of a page that show an option, where not all do.
_TIMED = ("overview", "cards", "signs")
_IN_PARTS = {
    **dict.fromkeys(("note", "show"), ("cards",)),
    **dict.fromkeys(("times", "start", "minutes", "stagger"), _TIMED),
}
#: The terminal shows these, so they need no file. These are the formats that keep them.
_IN_THE_TERMINAL = {
    "title": _KEEP_EVERYTHING,
    "period_names": _KEEP_EVERYTHING + _TABLES,
    "place_name": _KEEP_EVERYTHING + _TABLES,
}


def _as_field(option: Option) -> tuple[str, Any, Any]:
    """A switch can be turned off, since a saved plan may have it on."""
    if option.parts:
        return as_field(option._replace(help=option.help + " Repeatable." * option.repeatable))
    both = flag(option.group, f"{option.flag}/--no-{option.name}", None, option.help)
    return option.name, Annotated[bool | None, both], field(default=None)


if TYPE_CHECKING:
    _ShowFlags = Any
else:
    _WRITE = "Write .json, .txt, .sol, .csv, .xlsx, .html or .zip (cards); repeatable."
    _PATHS = "paths", Annotated[Several, flag("output", "--output -o", "FILE", _WRITE)], None
    _ShowFlags = make_dataclass(
        "_ShowFlags", [_PATHS, *map(_as_field, OPTIONS.values())], frozen=True
    )


class OutputFlags(_ShowFlags):  # type: ignore[misc]
    """`paths` are the files to write. The other fields are the options of the presentation."""

    def columns(self) -> list[str]:
        """The headings of the list that these flags name."""
        return columns_named(vars(self))

    def options(self) -> ShowOptions:
        return cast(ShowOptions, {name: vars(self)[name] for name in OPTIONS})

    def check(self, instance: str | None, as_json: bool = False) -> None:
        """Raise InputError now, before any work is spent, if `write` would."""
        suffixes = [Path(path).suffix.lower() for path in self.paths or ()]
        for path, suffix in zip(self.paths or (), suffixes, strict=True):
            check_output(path)
            # Only a JSON result holds the fleet that it would replace.
            if suffix != ".json" and _same_file(path, instance):
                raise InputError(f"{path}: is the list itself; write the schedule to another file")
        written = {*suffixes, *[".json"] * as_json}
        for name, given in self.options().items():
            formats, use = _USES.get(name, _ON_CARDS)
            if any(several(given)) and name not in _IN_THE_TERMINAL and written.isdisjoint(formats):
                raise InputError(f"{OPTIONS[name].flag} is for {use}")

    def unwritten(self) -> list[str]:
        """The flags that a terminal would show, but none of the files can."""
        written = {Path(path).suffix.lower() for path in self.paths or ()}
        return [
            OPTIONS[name].flag
            for name, formats in _IN_THE_TERMINAL.items()
            if vars(self)[name] and written.isdisjoint(formats)
        ]

    def seconds(self, problem: Problem) -> float:
        has_drafts = bool(self.email or problem.presentation.email)
        return sum(seconds_to_write(problem, path, has_drafts) for path in self.paths or ())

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
        for note in self._notes_on_parts(result.problem.presentation):
            warn(f"note: {note}")
        if failures:
            raise InputError("; ".join(dict.fromkeys(failures)))

    def _notes_on_parts(self, shown: Presentation) -> Iterator[str]:
        """The flags that only a page could show, where it has no part for them."""
        others = {Path(path).suffix.lower() for path in self.paths or ()} - {".html", ".htm"}
        for name, parts in _IN_PARTS.items():
            is_kept = not others.isdisjoint(_USES.get(name, _ON_CARDS)[0])
            names_hosts = name == "show" and shown.surprise
            is_printed = names_hosts or not set(parts).isdisjoint(shown.parts or USUAL_PARTS)
            if self.paths and any(several(vars(self)[name])) and not (is_kept or is_printed):
                yield f"{OPTIONS[name].flag} prints nothing unless --parts has {' or '.join(parts)}"


def _same_file(path: str, other: str | None) -> bool:
    try:
        return other is not None and Path(path).samefile(other)
    except (OSError, ValueError):
        return False
