"""Read work that was saved as `ppp-cp-work/1`, which had texts for flags in place of an event."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import find_boat
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.request.keywords import RULE_FOR
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.rules import Pin, Rule

from . import following, form
from .plan import Plan
from .source import Source
from .work import Notice, Work

FORMAT = "ppp-cp-work/1"
#: The form had taken these over from a saved plan. Its other rules stayed with its list.
_ALWAYS_IN_THE_FORM = ("periods", "title", "period_names", "start", "minutes", "surprise")


def work_from(saved: Mapping[str, Any], folder: Path) -> Work:
    """Raises KeyError, TypeError or ValueError for what that format does not allow."""
    settings, kind = dict(saved["settings"]), saved["kind"]
    gone = [name for (name,) in settings.pop("gone", ())]
    first = settings.pop("from_period", None)
    settings.pop("take_turns", None)  # It follows from the kind.
    if kind == "groups":  # The planner had added this, for those who must host.
        settings.pop("release", None)

    work = following.settled(Work(Source.from_json(saved["source"]), kind=kind))
    stated = form.without(work.stated, *work.stated.of_kind(Pin))
    for name in (*_ALWAYS_IN_THE_FORM, *form.WAYS_TO_TELL):
        stated = form.with_value(stated, name, None)
    work = replace(work, stated=stated)
    for name, uses in settings.items():
        for use in uses:
            try:
                work = _with_use(work, name, use)
            except InputError as error:
                work = replace(work, dropped=(*work.dropped, f"{form.field(name).label}: {error}"))
    if work.listed:
        work = following.with_people(work, (), _rows_named(work, gone))
    notice = saved["notice"] and Notice(**saved["notice"])
    work = replace(work, from_period=first and int(first[0][0]), notice=notice)
    return replace(work, plan=_plan(work, folder)) if saved["has_plan"] else work


def _with_use(work: Work, name: str, use: list[str]) -> Work:
    parts = form.field(name).parts
    if name in form.OF_THE_SEARCH:
        value = int(use[0]) if name == "seed" else float(use[0])
        return replace(work, search={**work.search, name: value})
    values = [_value(part, text) for part, text in zip(parts, use, strict=True)] or [True]
    if name in RULE_FOR:
        make: Callable[..., Rule] = RULE_FOR[name]
        return replace(work, stated=form.with_rule(work.stated, make(*values)))
    told = [*(form.value_of(work.stated, name) or ()), *use] if "column" in parts else None
    return replace(work, stated=form.with_value(work.stated, name, told or values[0]))


def _value(part: str, text: str) -> Any:
    if part == "crews":  # A name that holds a comma is in quotes.
        return re.findall(r'(?:^|, )("[^"]*"(?=, |$)|[^,]+)', text)
    return int(text) if part == "period" else form.parsed(part, text)


def _rows_named(work: Work, names: list[str]) -> list[int]:
    assert work.listed
    rows = []
    for name in names:
        with suppress(InputError):  # They have been taken off the list since.
            rows.append(find_boat(work.listed, name))
    return rows


def _plan(work: Work, folder: Path) -> Plan:
    """A plan for an earlier version of the list has only its own copy of that to go by."""
    result, source = read_result(folder / "plan.json"), work.source
    made, listed = result.problem, work.listed.boats if work.listed else ()
    rows = made.boats[: listed_rows(made)]
    if not source or [(b.name, b.crew) for b in rows] != [(b.name, b.crew) for b in listed]:
        copy = folder / "migrated-plan.json"
        copy.touch(0o600)
        copy.write_bytes((folder / "plan.json").read_bytes())
        source = Source(str(copy))
    return Plan.of(result, source, nouns(made).kind)
