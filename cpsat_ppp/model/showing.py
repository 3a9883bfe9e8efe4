"""The options that say how a plan is shown, and how they give a problem its presentation."""

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any, TypedDict, TypeVar, cast

from .arguments import several
from .errors import InputError
from .event import Event
from .names import find_column, name_key
from .options import Option
from .presentation import (
    CLOCK_FIELDS,
    COLUMN_FIELDS,
    LIST_FIELDS,
    PAPERS,
    PARTS,
    Columns,
    Presentation,
    entries_of,
)
from .schedule import Schedule, people_aboard
from .sides import courts
from .words import listing, plural

AnyEvent = TypeVar("AnyEvent", bound=Event)

_option = partial(Option, group="output", parts=("text",))
_column = partial(_option, value="COLUMN", parts=("column",), repeatable=True)

#: The flags, the keywords, the saved event and the browser's fields are all made from these.
OPTIONS = {
    option.name: option
    for option in (
        _option("title", "Title", "The name of the event.", "TEXT"),
        _option("period_names", "Period names", "A name for each period.", "A,B,C"),
        _option("date", "Date", "The day of the event, such as 2027-03-06.", "DAY"),
        _option(
            "times",
            "Times",
            "A time for each period, and one more for the finish: 18:00-19:30,20:00,10pm.",
            "A-B,C",
        ),
        _option("start", "Starts at", "When the first period starts, such as 19:00.", "HH:MM"),
        _option("minutes", "Minutes each", "How long a period lasts.", "N", parts=("count",)),
        _option(
            "stagger",
            "Minutes between starts",
            "Each group starts so many minutes after the one before, the smaller groups first.",
            "N",
            parts=("count",),
        ),
        _option("note", "Note", "A greeting or an emergency number, on every card.", "TEXT"),
        _option(
            "language",
            "Language",
            "The language of all that participants read, such as de, or en-US.",
            "CODE",
        ),
        _option(
            "words",
            "Your own wording",
            "A file with your own wording for any of the language's phrases.",
            "FILE",
            parts=("file",),
        ),
        _option(
            "place_name",
            "A group is called",
            "The word in place of 'Group', such as Table.",
            "WORD",
            kinds=("groups",),
        ),
        _column("show", "Show to everyone", "Put this column of the list on the cards."),
        _column(
            "tell_guests", "Tell a host's guests", "Put a host's entry on its guests' cards only."
        ),
        _column("tell_hosts", "Tell the host", "Put guests' entries on their host's card only."),
        _column(
            "email",
            "E-mail addresses",
            "Write a draft of a message to each address in this column. It is on nobody's card.",
            repeatable=False,
        ),
        _option(
            "surprise",
            "Keep it a surprise",
            "Cards give places and numbers, but no other names.",
            parts=(),
        ),
        _option("parts", "Parts of the page", f"The page's parts, from {listing(PARTS)}.", "A,B"),
        _option("paper", "Paper", "The sheet for badges and signs.", "|".join(PAPERS)),
    )
}
_FIELD_FOR = {name: "shown" if name == "show" else name for name in OPTIONS}


class ShowOptions(TypedDict, total=False):
    """The types of `OPTIONS`. Each replaces what the problem has; an empty one takes it away."""

    title: str | None
    period_names: str | Iterable[str] | None
    date: str | datetime.date | None
    times: str | Iterable[str] | None
    start: str | None
    minutes: int | None
    stagger: int | None
    note: str | None
    language: str | None
    words: str | os.PathLike[str] | Mapping[str, Any] | None
    place_name: str | None
    show: str | Iterable[str] | None
    tell_guests: str | Iterable[str] | None
    tell_hosts: str | Iterable[str] | None
    email: str | None
    surprise: bool | None
    parts: str | Iterable[str] | None
    paper: str | None


def presented(problem: AnyEvent, options: ShowOptions) -> AnyEvent:
    """The problem, shown as the options say. The file of `words` must have been read."""
    given = {name: value for name, value in options.items() if value is not None}
    changes = {_FIELD_FOR[name]: _value(problem, name, value) for name, value in given.items()}
    if "times" in changes:
        changes |= _times(problem, changes["times"])
    if changes.get("times") or given.get("start") == "":
        changes = {"start": None, "minutes": None} | changes
    elif changes.get("start"):
        changes |= {"times": (), "finish_time": None}
    if changes.get("place_name") and (problem.take_turns or not problem.groups):
        raise InputError("--place-name is for groups; other places have their names in the list")
    new = replace(problem.presentation, **changes)
    if hidden := changes.get("shown", {}).keys() - new.shown.keys():
        lift = '--email ""' if min(hidden) in new.email else '--tell-guests "" --tell-hosts ""'
        raise InputError(
            f"the column {min(hidden)!r} is private, and --show would print it for everyone: "
            f"leave out --show, or add {lift}"
        )
    return problem if new == problem.presentation else replace(problem, presentation=new)


def require_use_for_times(problem: Event, options: ShowOptions) -> None:
    """One time more than the periods is for the finish. Ask once the problem has its rules."""
    if options.get("times") and problem.presentation.finish_time and not problem.finish:
        raise _wrong_count("--times", "time", problem.periods + 1, problem)


def columns_named(options: Mapping[str, Any]) -> list[str]:
    """The headings of the list that these options name."""
    names = (name for name, option in OPTIONS.items() if "column" in option.parts)
    return [heading for name in names for heading in several(options.get(name))]


def options_of(presentation: Presentation) -> ShowOptions:
    """The options that give this presentation, on a list that has its columns."""
    saved = presentation.to_dict()
    saved |= {name: list(saved[name]) for name in COLUMN_FIELDS if name in saved}
    if "email" in saved:
        saved["email"] = saved["email"][0]
    if "finish_time" in saved:
        saved["times"] = list(presentation.all_times)
    options = {name: saved[field] for name, field in _FIELD_FOR.items() if field in saved}
    return cast(ShowOptions, options)


def carried_over(
    old: Presentation, new: Presentation, fresh: Columns, old_numbers: list[int | None]
) -> Presentation:
    """An earlier plan's presentation for today's list, with `new` for whatever it leaves open.

    `old_numbers` has the earlier number of each of today's rows. A column is taken from `fresh`,
    today's columns, if it is among them.
    """
    fresh_by_key = {name_key(heading): texts for heading, texts in fresh.items()}

    def updated(columns: Columns) -> Columns:
        rows = [entries_of(number, columns) if number else {} for number in old_numbers]
        return {
            heading: fresh_by_key.get(name_key(heading))
            or tuple(row.get(heading, "") for row in rows)
            for heading in columns
        }

    values = {each.name: getattr(old, each.name) or getattr(new, each.name) for each in fields(old)}
    values |= {name: getattr(old if old.times_of(1) else new, name) for name in CLOCK_FIELDS}
    values |= {
        "shown": updated(old.shown) or new.shown,
        "email": updated(old.email) or new.email,
        "tell_guests": {**new.tell_guests, **updated(old.tell_guests)},
        "tell_hosts": {**new.tell_hosts, **updated(old.tell_hosts)},
    }
    return Presentation(**values)


def starting_order(event: Event, rows: Schedule, period: int) -> dict[int, int]:
    """Under a stagger, how many groups start before each place's. The smaller go first."""
    if not event.presentation.stagger or period > len(rows[0]):
        return {}
    if event.versus:
        return {side: before for before, both in enumerate(courts(event)) for side in both}
    sizes = people_aboard(event, rows, period)
    places = sorted((size, place) for place, size in sizes.items() if size)
    return {place: before for before, (_, place) in enumerate(places)}


def split_list(given: str | Iterable[str]) -> tuple[str, ...]:
    names = given.split(",") if isinstance(given, str) else _texts(given)
    return tuple(name.strip() for name in names) if given else ()


def _value(problem: Event, name: str, given: Any) -> Any:
    """An option's value, as the presentation holds it."""
    if _FIELD_FOR[name] in COLUMN_FIELDS:
        return dict(_shown(problem, heading) for heading in _texts(given) if heading)
    if name in LIST_FIELDS:
        texts = split_list(given)
        if name == "period_names" and len(texts) not in (0, problem.periods):
            raise _wrong_count("--period-names", "name", len(texts), problem)
        return tuple(map(str.lower, texts)) if name == "parts" else texts
    if isinstance(given, datetime.date):
        return f"{given:%Y-%m-%d}"
    if name == "words":
        return given or {}
    if isinstance(given, str):
        return (given.lower() if name == "paper" else given).strip() or None
    return given


def _times(problem: Event, entries: tuple[str, ...]) -> dict[str, Any]:
    periods = problem.periods
    if len(entries) not in (0, periods, periods + 1):
        raise _wrong_count("--times", "time", len(entries), problem)
    return {"times": entries[:periods], "finish_time": "".join(entries[periods:]) or None}


def _wrong_count(flag: str, noun: str, count: int, problem: Event) -> InputError:
    more = ", and one more for --finish" if flag == "--times" else ""
    return InputError(
        f"{flag} gives {plural(count, noun)} for {plural(problem.periods, 'period')}: "
        f"give one for each, with commas between{more}"
    )


def _texts(given: object) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"expected a text or a list of texts, not {given!r:.60}")
    return [str(text) for text in texts]


def _shown(problem: Event, heading: str) -> tuple[str, tuple[str, ...]]:
    """A column of the list, or else one that the plan has shown before."""
    kept = problem.presentation
    saved = {**kept.shown, **kept.tell_guests, **kept.tell_hosts, **kept.email}
    alike = [known for known in (*problem.columns, *saved) if name_key(known) == name_key(heading)]
    written = heading if heading in alike or not alike else alike[0]
    if written in saved and written not in problem.columns:
        return written, saved[written]
    if not problem.columns:
        raise InputError(
            f"there is no column {heading!r} to show: a plan keeps only the columns that it shows, "
            "so give the spreadsheet that has it as the instance"
        )
    return written, find_column(problem, written)
