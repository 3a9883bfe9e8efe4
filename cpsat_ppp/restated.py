"""From a problem back to what was stated.

A problem's numbers are the truth: it may have been built in Python, edited on the board, or saved
by a release that kept nothing else. What it recorded of its statement only says how to put them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .model import shape
from .model.errors import InputError
from .model.names import find_boat, find_period, is_selection, reference
from .model.showing import options_of
from .problem import Problem
from .rules import AllowRevisits, Exclude, HostSet, MaxMeetings, Prefer, Release, Require
from .rules.fields import FIELDS
from .rules.hosts import boats_in
from .rules.past import PastPeriods
from .rules.rule import Rule
from .stated import StatedEvent

HOST_RULES = (HostSet, Require, Exclude, Release)


def statements_of(problem: Problem) -> list[Rule]:
    """The rules that someone gave, in numbers, with selections in place of what they stand for.

    Each keeps what it has read from columns and files.
    """
    rules = [*_host_rules(problem)]
    rules += (rule for field in FIELDS.values() for rule in field.rules(problem))
    rules = [rule for rule in (*rules, *problem.more_rules) if _was_given(rule, problem)]
    recorded = problem.stated or StatedEvent()
    preferred = [rule for preference in recorded.of_kind(Prefer) for rule in preference.rules]
    for index, rule in enumerate(rules):
        if isinstance(rule, Prefer):
            inner = _with_selections(list(rule.rules), preferred, problem)
            rules[index] = rule.with_values(rules=tuple(inner))
    return _with_selections(rules, [r for r in recorded.rules if type(r) is not Prefer], problem)


def stated_event_of(problem: Problem) -> StatedEvent:
    """The event by names. On its own list it resolves to this problem."""
    recorded = problem.stated or StatedEvent()
    rules = [rule for rule in statements_of(problem) if "" not in rule.pieces("file")]
    if problem.stated:  # What the list itself says of its hosts is no part of the statement.
        rules = [
            rule for rule in rules if not isinstance(rule, HOST_RULES) or was_stated(rule, problem)
        ]
    rules += [rule for rule in recorded.rules if isinstance(rule, Release) or _names_a_file(rule)]
    named = {repr(rule): rule for rule in (by_names(rule, problem) for rule in rules)}
    shaped: dict[str, Any] = {option.name: None for option in shape.OPTIONS}
    return replace(
        recorded,
        periods=None if recorded.max_periods or recorded.min_periods else problem.periods,
        hosts=None if problem.hosts_at_most else problem.host_count,
        **shaped | shape.as_options(problem),
        rules=tuple(named.values()),
        presentation=options_of(problem.presentation),
    )


def was_stated(rule: Rule, problem: Problem) -> bool:
    """Whether a rule about hosts comes from a flag, and not from the list."""
    stated = problem.stated.of_kind(type(rule)) if problem.stated else []
    try:
        return boats_in([rule], problem) <= boats_in(stated, problem)
    except InputError:  # The problem has been given other boats since.
        return False


def by_names(rule: Rule, problem: Problem) -> Rule:
    """The rule as a person would give it: with names for numbers, and with nothing derived."""

    def name(part: str, piece: Any) -> Any:
        is_row = part in ("crew", "host") and piece in problem.numbers
        return reference(problem, piece) if is_row else piece

    return rule.without_derived().mapped(name)


def _names_a_file(rule: Rule) -> bool:
    return not isinstance(rule, Prefer) and any(rule.pieces("file"))


def _host_rules(problem: Problem) -> Iterator[Rule]:
    if problem.host_set and not shape.as_options(problem):
        yield HostSet(sorted(problem.host_set))
    yield from map(Require, sorted(problem.required))
    yield from (Exclude(boat) for boat in sorted(problem.excluded) if problem.boat(boat).capacity)


def _was_given(rule: Rule, problem: Problem) -> bool:
    """Whether it does not just follow from the shape, the past or the other rules."""
    if isinstance(rule, AllowRevisits):
        return rule.on and not shape.as_options(problem)
    if isinstance(rule, MaxMeetings):
        return rule.most != problem.usual_cap
    return not isinstance(rule, PastPeriods)


def _with_selections(rules: list[Rule], recorded: Sequence[Rule], problem: Problem) -> list[Rule]:
    """A recorded rule with a selection stands for all that it expands to, if those still hold."""

    def number(part: str, piece: Any) -> Any:
        if part in ("crew", "host") and not is_selection(problem, piece):
            return find_boat(problem, piece)
        return find_period(problem, piece) if part == "period" else piece

    selecting = [
        rule
        for rule in recorded
        if any(is_selection(problem, ref) for ref in rule.pieces("crew", "host"))
    ]
    if not selecting:
        return rules
    in_force, covered = set(map(repr, rules)), set[str]()
    kept: list[Rule] = []
    for rule in selecting:
        with suppress(InputError):
            meant = set(map(repr, rule.expanded(problem)))
            if meant <= in_force:
                kept.append(rule.mapped(number))
                covered |= meant
    return [*kept, *(rule for rule in rules if repr(rule) not in covered)]
