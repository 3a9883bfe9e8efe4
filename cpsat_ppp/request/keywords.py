"""The keywords that state an event, and how they become a `StatedEvent`.

Python takes them as they are. The commands' flags and the browser's form are made from `OPTIONS`.
"""

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar, cast

from cpsat_ppp.files import read_host_set
from cpsat_ppp.files.plan_file import PlanSource
from cpsat_ppp.model import shape, showing
from cpsat_ppp.model.arguments import described, require_hints, several, with_keywords
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.limits import plain
from cpsat_ppp.model.names import BoatRef, find_boats
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.presentation import Presentation
from cpsat_ppp.model.showing import ShowOptions, split_list
from cpsat_ppp.model.words import flag
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.rules import RULES, HostSet, Prefer, Rule
from cpsat_ppp.rules.prefer import as_flag
from cpsat_ppp.stated import StatedEvent

P = ParamSpec("P")
T = TypeVar("T")

Boats = BoatRef | Iterable[BoatRef]
Entries = str | Iterable[Boats]
Columns = str | Iterable[str]
Path = str | os.PathLike[str]


class EventOptions(ShowOptions, total=False):
    """Each is named after its flag, and text takes the form that the flag does.

    Boats are numbers from 1, names or selections. None counts as not given.
    """

    periods: int | None
    hosts: int | None
    host_set: Boats | os.PathLike[str] | None
    require: Boats | None
    exclude: Boats | None
    release: Boats | None
    group_size: int | None
    groups: int | None
    sit_out: bool | None
    versus: bool | None
    courts: int | None
    take_turns: bool | None
    allow_revisits: bool | None
    max_meetings: int | None
    apart: Entries | None
    apart_by: Columns | None
    mix_by: Columns | None
    host_apart_by: Columns | None
    history: Path | Result | Iterable[PlanSource] | None
    pins: Entries | None
    bans: Entries | None
    together: Entries | None
    meet: Entries | None
    meet_all: bool | None
    stay: Entries | None
    absent: Entries | None
    match: Columns | None
    min_guests: int | None
    wish_by: str | None
    even_by: str | None
    even_places: bool | None
    distances: Path | None
    short_walks: bool | None
    finish: str | None
    max_walk: float | None
    prefer: str | Rule | Iterable[str | Rule] | None
    first: str | Iterable[str] | None
    rules: Iterable[Rule] | None


_PERIODS = Option(
    "periods",
    "Periods",
    "The number of periods, in place of any that the instance gives.",
    "T",
    ("count",),
    group="hosts",
)
_HOSTS = Option(
    "hosts",
    "Number of hosts",
    "Exactly N hosts, chosen by the solver.",
    "N",
    ("count",),
    kinds=("rally", "tables"),
    group="hosts",
)
RULE_FOR = {rule.option.name: rule for rule in RULES if rule.option}
_RULE_OPTIONS = [rule.option for rule in RULES if rule.option]
OPTIONS = {
    option.name: option
    for option in (
        _PERIODS,
        _HOSTS,
        *(option for option in _RULE_OPTIONS if option.group == "hosts"),
        *shape.OPTIONS,
        *_RULE_OPTIONS,
    )
}
#: Python gives each of these one set of boats, where other repeatable options take a list of uses.
SET_OPTIONS = ("require", "exclude", "release")

#: What `help` says of the options that have no entry in `OPTIONS`, and of the longer types.
_ABOUT = {
    "title": "The name of the event",
    "period_names": "A name for each period",
    "start": "When the first period starts, as HH:MM, for the page",
    "minutes": "How long a period lasts, for the page",
    "show": "Columns of the list to put on the cards",
    "tell_guests": "Columns whose entry for a host goes on its guests' cards only",
    "tell_hosts": "Columns whose entries for guests go on their host's card only",
    "surprise": "Cards give places and numbers, but no other names",
    "rules": "Rules as values, from `cpsat_ppp.rules` or of your own",
}
_TYPES_IN_WORDS: list[tuple[Any, str]] = [
    (Boats, "a boat, or a list of boats"),
    (Boats | os.PathLike[str], "a list of boats, or a path"),
    (Entries, "a list, with a tuple or a text for each use of the flag"),
    (Columns, "text, or a list of texts"),
    (Path | Result | Iterable[PlanSource], "a list of paths, results or schedules"),
]


def takes_event_options(function: Callable[P, T]) -> Callable[P, T]:
    """Check a function's `**options: Unpack[EventOptions]`, and list them in its `help`."""

    @wraps(function)
    def with_columns_read(*arguments: Any, **keywords: Any) -> T:
        arguments = tuple(_read_for(keywords, given) for given in arguments)
        keywords = {name: _read_for(keywords, given) for name, given in keywords.items()}
        return function(*arguments, **keywords)

    checked = with_keywords(with_columns_read, EventOptions)
    checked.__doc__ = f"{inspect.getdoc(function)}\n\n{_described_options()}"
    return checked


def _read_for(options: Mapping[str, Any], given: Any) -> Any:
    """A problem from `read` is read again for the columns that the options name."""
    if not isinstance(given, Problem) or given.read_again is None:
        return given
    return given.read_again(given, columns_named(options), showing.columns_named(options))


@cache
def _described_options() -> str:
    lines = [
        "The event",
        "---------",
        "A boat is a number from 1, a name, or a selection such as '@team=Sales'. Text takes the",
        "form that the flag does. None counts as not given, and False turns a switch off.",
        "",
    ]
    for name, hint in EventOptions.__annotations__.items():
        option = (OPTIONS | showing.OPTIONS).get(name)
        about = _ABOUT.get(name, f"As {flag(name)}")
        if option:
            about = f"{option.help} As {option.flag} {option.value or ''}"
        lines.append(f"{name}: {_in_words(hint)}")
        lines += textwrap.wrap(
            f"{about.rstrip(' .')}.",
            88,
            initial_indent="    ",
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
    return "\n".join(lines)


def _in_words(hint: Any) -> str:
    for alias, words in _TYPES_IN_WORDS:
        if hint == alias | None:
            return words
    return described(hint).removesuffix(" or None").replace(", a path", " or a path")


def stated_event(
    listed: Problem, options: Mapping[str, Any], shown: Presentation | None = None
) -> StatedEvent:
    """What the keywords say. The list is only needed to split texts, as a name may hold a comma.

    `shown` is an earlier plan's presentation, which has the names of its periods.
    """
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():  # 1 and numpy's True will do for True.
        is_switch = name in OPTIONS and not OPTIONS[name].parts
        given[name] = bool(value) if is_switch else plain(value)
    shown = shown or listed.presentation
    if "period_names" in given:
        shown = replace(shown, period_names=split_list(given["period_names"]))
    worded = copy(shape.as_worded(listed, given))
    vars(worded).update(presentation=shown)

    rules: list[Rule] = []
    for name, kind in RULE_FOR.items():
        if name == "host_set" and name in given:
            rules.append(_host_set(given[name], listed, worded))
        elif name in given:
            has_uses = OPTIONS[name].repeatable and name not in SET_OPTIONS
            uses = several(given[name]) if has_uses else [given[name]]
            uses = [_checked(use) if isinstance(use, Rule) else use for use in uses]
            rules += [kind.parsed(use, worded) for use in uses]
    rules += map(_checked, given.get("rules", ()))
    presentation = {name: given[name] for name in ShowOptions.__annotations__ if name in given}
    names = StatedEvent.__annotations__.keys() - {"rules"}
    return StatedEvent(
        **{name: value for name, value in given.items() if name in names},
        presentation=cast(ShowOptions, presentation),
    ).with_rules(rules)


def keywords_of(stated: StatedEvent) -> dict[str, Any]:
    """The arguments of `solve` that state this event. The list has been read already."""
    given = {k: value for k, value in stated.given().items() if k not in ("columns", "rows")}
    return {**given, **stated.presentation, "rules": stated.rules}


def _host_set(given: Any, listed: Problem, worded: Event) -> HostSet:
    if not isinstance(given, str | os.PathLike):
        return HostSet.parsed(given, worded)
    try:
        find_boats(listed, os.fspath(given))
    except InputError:
        return HostSet(sorted(read_host_set(os.fspath(given), listed)))
    return HostSet.parsed(os.fspath(given), worded)


def _checked(rule: Rule) -> Rule:
    """Raises InputError for a field of the wrong type."""
    if isinstance(rule, Prefer):
        return Prefer(*map(_checked, rule.rules))
    types = {"crew": BoatRef, "host": BoatRef, "period": BoatRef, "crews": Iterable[BoatRef]}
    types |= {"column": str, "text": str, "count": int, "length": float}
    for part, value in rule.said():
        name = f"each {part} of {type(rule).__name__}" if part else type(rule).__name__
        require_hints(
            {name: types.get(part, bool if rule.option and not part else Any)}, {name: value}
        )
    if not rule.option:
        try:
            rule.mapped(lambda _, piece: piece)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"a field of {rule!r:.100} is not of its annotated type") from None
    return rule


def columns_named(options: Mapping[str, Any]) -> list[str]:
    """The headings that these options use, as far as can be told before the list is read."""
    uses = [(option, use) for name, option in OPTIONS.items() for use in several(options.get(name))]
    rules = [*(options.get("rules") or ()), *(use for _, use in uses if isinstance(use, Rule))]
    headings: list[str] = []
    for rule in map(_checked, rules):
        headings += [*rule.pieces("column"), *_selected_columns(rule.pieces("crew", "host"))]
    for option, use in uses:
        if isinstance(use, Rule):
            continue
        if option.name == "prefer":
            name, _, value = use.partition("=")
            flagged = (each for each in _RULE_OPTIONS if each.flag == f"--{as_flag(name)}")
            headings += columns_named({each.name: value for each in flagged})
        elif "column" in option.parts:
            headings += use.split("=") if len(option.parts) > 1 else [use]
        elif "file" not in option.parts:
            headings += _selected_columns(several(use))
    return headings


def _selected_columns(boats: Iterable[Any]) -> list[str]:
    texts = (each for each in boats if isinstance(each, str))
    return [name for text in texts for name in re.findall(r"(?:^|[,:=])\s*@([^=,:]+)", text)]
