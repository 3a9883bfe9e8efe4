"""The keywords that state an event, and how they become a `StatedEvent`.

Python takes them as they are. The commands' flags and the browser's form are made from `OPTIONS`.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar, cast

from cpsat_ppp.files import read_host_set
from cpsat_ppp.files.plan_file import PlanSource
from cpsat_ppp.model import shape
from cpsat_ppp.model.arguments import described, require_hints, several
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.limits import plain
from cpsat_ppp.model.names import BoatRef, find_boats
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.presentation import Presentation
from cpsat_ppp.model.showing import ShowOptions, split_period_names
from cpsat_ppp.model.words import flag
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.rules import RULES, HostSet, Rule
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
    take_turns: bool | None
    allow_revisits: bool | None
    max_meetings: int | None
    apart: Entries | None
    apart_by: Columns | None
    mix_by: Columns | None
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
    distances: Path | None
    short_walks: bool | None
    finish: str | None
    max_walk: float | None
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


def takes_event_options(function: Callable[P, T]) -> Callable[P, T]:
    """Check a function's `**options: Unpack[EventOptions]`, and list them in its `help`."""
    types = EventOptions.__annotations__
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    known = [*(parameter.name for parameter in own), *types]

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> T:
        for name in sorted(keywords.keys() - known):
            close = get_close_matches(name, known, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")
        keywords = {k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()}
        require_hints(types, keywords)
        return function(*arguments, **keywords)

    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [inspect.Parameter(name, keyword, default=None) for name in types]
    checked.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
    checked.__doc__ = f"{inspect.getdoc(function)}\n\n{_described_options()}"
    return checked


@cache
def _described_options() -> str:
    lines = ["The event's options. Text takes the form that the flag does, and None is not given."]
    for name, hint in EventOptions.__annotations__.items():
        about = OPTIONS[name].help if name in OPTIONS else f"As {flag(name)}."
        if name == "rules":
            about = "Rules as values, from `cpsat_ppp.rules` or of your own."
        lines += [f"{name}: {described(hint)}", f"    {about}"]
    return "\n".join(lines)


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
        shown = replace(shown, period_names=split_period_names(given["period_names"]))
    worded = copy(shape.as_worded(listed, given))
    vars(worded).update(presentation=shown)

    rules: list[Rule] = []
    for name, kind in RULE_FOR.items():
        if name == "host_set" and name in given:
            rules.append(_host_set(given[name], listed, worded))
        elif name in given:
            has_uses = OPTIONS[name].repeatable and name not in SET_OPTIONS
            uses = several(given[name]) if has_uses else [given[name]]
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
    types = {"crew": BoatRef, "host": BoatRef, "period": BoatRef, "crews": Iterable[BoatRef]}
    types |= {"column": str, "text": str, "count": int, "length": float}
    for part, value in rule.said():
        name = f"each {part} of {type(rule).__name__}" if part else type(rule).__name__
        require_hints(
            {name: types.get(part, bool if rule.option and not part else Any)}, {name: value}
        )
    return rule


def columns_named(options: Mapping[str, Any]) -> list[str]:
    """The headings that these flags use, as far as can be told before the list is read."""
    headings: list[str] = []
    for name, option in OPTIONS.items():
        for use in several(options.get(name)):
            if "column" in option.parts:
                headings += use.split("=") if len(option.parts) > 1 else [use]
            elif isinstance(use, str) and "file" not in option.parts:
                headings += re.findall(r"(?:^|[,:=])\s*@([^=,:]+)", use)
    return headings
