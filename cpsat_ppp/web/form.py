"""The event's form: which fields there are, and how each one edits the stated event.

Every field comes from an `Option`, so a new rule is offered here with no new code.
"""

import math
import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from cpsat_ppp.advice.trial import Change
from cpsat_ppp.model import showing
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PEOPLE
from cpsat_ppp.model.names import (
    NO_VALUE,
    find_boat,
    find_boats,
    is_selection,
    name_key,
    reference,
)
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import LARGEST_NUMBER
from cpsat_ppp.model.showing import ShowOptions
from cpsat_ppp.problem import Problem, Visit
from cpsat_ppp.request.keywords import OPTIONS, RULE_FOR
from cpsat_ppp.restated import by_names
from cpsat_ppp.rules import Distances, History, Pin, Prefer, Rule
from cpsat_ppp.rules.bases import SetRule
from cpsat_ppp.rules.rule import fields_of
from cpsat_ppp.stated import StatedEvent

KINDS = {
    "rally": ("A rally", "Some stay put and host. The others move on each period."),
    "homes": ("A dinner", "Everyone takes a turn at hosting, course by course."),
    "groups": ("Groups", "A list of names, mixed into new groups each period."),
    "courts": ("Matches", "Doubles or singles: new partners and opponents each period."),
    "tables": ("Tables", "Guests move between tables of given sizes."),
}

#: The arguments of `solve` that `amend` does not take.
_OF_SOLVE = (
    Option(
        "best_effort",
        "Allow repeats if need be",
        "Where the rules cannot all hold, the plan with the fewest repeats.",
    ),
    Option(
        "balance",
        "Even loads",
        "Spend a few seconds on filling the hosts evenly.",
        kinds=("rally", "tables"),
    ),
    Option("max_periods", "As long as possible", "The most periods that the rules allow."),
    Option("min_periods", "As short as possible", "The fewest periods in which all rules hold."),
    Option("time_limit", "Time limit", "The most seconds to search for.", parts=("length",)),
    Option("seed", "Another shuffle", "Each number gives a different plan.", parts=("count",)),
)

FIELDS = showing.OPTIONS | {option.name: option for option in _OF_SOLVE} | OPTIONS
BY_FLAG = {option.flag: option for option in FIELDS.values()}
WAYS_TO_TELL = ("show", "tell_guests", "tell_hosts")
#: These are no part of the event.
OF_THE_SEARCH = ("time_limit", "seed")
#: What a rule of one's own, which has no option, is listed under.
OWN = "own"
#: What the command calls the file of the organiser's wording, of which only the phrases are kept.
WORDS_FILE = "words.toml"

_LENGTHS = ("periods", "max_periods", "min_periods")
_SHAPE = (
    *_LENGTHS,
    "take_turns",
    "group_size",
    "groups",
    "sit_out",
    "versus",
    "courts",
    "meet_all",
)
#: Giving one of a set takes the others away.
_ALTERNATIVES = (("hosts", "host_set"), ("groups", "group_size"), _LENGTHS)
_CLOCK_RIVALS = {"times": ("start", "minutes"), "start": ("times",), "minutes": ("times",)}
#: Matches take the options of groups, but for these.
_NOT_FOR_COURTS = ("groups", "sit_out", "absent")
#: A column with more values than this is not offered for choosing people by.
_MOST_VALUES = 30


def field(name: str) -> Option:
    if name not in FIELDS:
        raise InputError(f"there is no setting {name!r:.40}")
    return FIELDS[name]


def name_of(rule: Rule) -> str:
    return rule.option.name if rule.option else OWN


def rules_under(stated: StatedEvent, name: str) -> list[Rule]:
    return [rule for rule in stated.rules if name_of(rule) == name]


def within(rule: Rule) -> tuple[Rule, ...]:
    """The rules that a preference is for; or else the rule itself."""
    return rule.rules if isinstance(rule, Prefer) else (rule,)


def value_of(stated: StatedEvent, name: str) -> Any:
    """The value of a field that is no rule; None if it is not given."""
    return stated.presentation.get(name) or stated.given().get(name) or None


def columns_told(stated: StatedEvent) -> list[str]:
    return showing.columns_named(stated.presentation)


def is_from_a_saved_plan(rule: Rule) -> bool:
    """Such a rule stands for what a file once gave to the plan that was opened."""
    return isinstance(rule, History | Distances) and not any(rule.pieces("file"))


# Edits.


def with_value(stated: StatedEvent, name: str, value: Any) -> StatedEvent:
    """With a field that is no rule. None takes it away."""
    if name in ShowOptions.__annotations__:
        rivals = _CLOCK_RIVALS.get(name, ()) if value else ()
        shown = {**stated.presentation, **dict.fromkeys(rivals), name: value}
        given = cast(ShowOptions, {name: value for name, value in shown.items() if value})
        return replace(stated, presentation=given)
    return replace(stated if value is None else _without_rivals(stated, name), **{name: value})


def with_rule(stated: StatedEvent, rule: Rule) -> StatedEvent:
    if repr(rule) in map(repr, stated.rules):
        return stated
    return _without_rivals(stated, name_of(rule)).with_rules([rule])


def without(stated: StatedEvent, *rules: Rule) -> StatedEvent:
    unwanted = set(map(repr, rules))
    return replace(stated, rules=tuple(r for r in stated.rules if repr(r) not in unwanted))


def with_bent(stated: StatedEvent, rule: Rule) -> StatedEvent:
    """With a rule as the last of the preferences, or a preference as rules again."""
    stated = without(stated, rule)
    for other in rule.rules if isinstance(rule, Prefer) else [Prefer(rule)]:
        stated = with_rule(stated, other)
    return stated


def with_raised(stated: StatedEvent, rule: Rule) -> StatedEvent:
    """With the rule before the one of its kind that was before it."""
    rules = list(stated.rules)
    at = rules.index(rule)
    above = max((n for n in range(at) if type(rules[n]) is type(rule)), default=at)
    rules[above], rules[at] = rules[at], rules[above]
    return replace(stated, rules=tuple(rules))


def _without_rivals(stated: StatedEvent, name: str) -> StatedEvent:
    if stated.sit_out and name in ("groups", "group_size"):  # So many full groups of such a size.
        return stated
    for rival in (each for names in _ALTERNATIVES if name in names for each in names):
        if rival in RULE_FOR:
            stated = without(stated, *rules_under(stated, rival))
        else:
            stated = with_value(stated, rival, None)
    return stated


def parsed(part: str, text: str) -> Any:
    """A number for a part that is one, and else the text."""
    if part not in ("count", "length"):
        return text
    try:
        number = int(text) if part == "count" else float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= (MAX_PEOPLE if part == "count" else LARGEST_NUMBER):
        wanted = f"a whole number up to {MAX_PEOPLE:,}" if part == "count" else "a number"
        raise InputError(f"expected {wanted}, found {text!r:.40}")
    return number


def named(rule: Rule, problem: Problem) -> Rule:
    """The rule with names for its numbers. It keeps what it has read from a column."""
    if isinstance(rule, Prefer):
        return Prefer(*(named(each, problem) for each in rule.rules))
    derived = {f.name: getattr(rule, f.name) for f in fields_of(type(rule)) if not f.repr}
    return by_names(rule, problem).with_values(**derived)


def row_or_selection(problem: Problem, text: str) -> int | str:
    return text if is_selection(problem, text) else find_boat(problem, text)


def with_pins(stated: StatedEvent, problem: Problem, pins: Collection[Visit]) -> StatedEvent:
    """With these in place of the problem's pins. A selection stays while all of its pins do."""
    rules, stated_already = [], set()
    for rule in stated.rules:
        if isinstance(rule, Pin) and not is_over(rule, problem.past_periods + 1):
            visits = {(each.crew, each.period, each.host) for each in rule.expanded(problem)}
            if not visits.issubset(pins):
                continue
            stated_already |= visits
        rules.append(rule)
    rules += [named(Pin(*pin), problem) for pin in pins if pin not in stated_already]
    return replace(stated, rules=tuple(rules))


def one_by_one(rule: Rule, problem: Problem) -> Rule:
    """A set by its members' names, and not as a range, so that each can be followed."""
    if not isinstance(rule, SetRule):
        return rule
    members: list[int | str] = []
    for given in rule.crews:
        boats = () if is_selection(problem, given) else sorted(find_boats(problem, given))
        members += [reference(problem, boat) for boat in boats] or [given]
    return rule.with_values(crews=tuple(members))


def change_of(suggestion: Mapping[str, Any], stated: StatedEvent, asked: Problem) -> Change:
    """The edit that one of a result's `suggestions` stands for."""
    options, rules, words = {}, [], iter(suggestion["flags"])
    for flag in words:
        option = BY_FLAG[flag]
        value = parsed(option.parts[0], next(words)) if option.parts else True
        if option.name in RULE_FOR:
            rules.append(one_by_one(RULE_FOR[option.name].parsed(value, asked), asked))
        else:
            options[option.name] = value
    dropped: Rule | str | None = None
    if words_dropped := suggestion.get("without"):
        uses = (rule for rule in stated.rules if rule.option and rule.arguments == words_dropped)
        dropped = next(uses, BY_FLAG[words_dropped[0]].name)
    return Change(options, tuple(rules), dropped)


# Which parts of the event count.


def is_offered(option: Option, kind: str) -> bool:
    if kind == "courts" and "groups" in option.kinds:
        return option.name not in _NOT_FOR_COURTS
    return kind in option.kinds


def suits(rule: Rule, kind: str) -> bool:
    return all(not each.option or is_offered(each.option, kind) for each in within(rule))


def is_over(rule: Rule, first: int) -> bool:
    return any(period < first for period in rule.pieces("period"))


def in_force(stated: StatedEvent, kind: str, first: int) -> StatedEvent:
    """Without what does not suit the kind of event, or is said of periods before the `first`."""
    for name in (*stated.given(), *stated.presentation):
        if name in FIELDS and not is_offered(FIELDS[name], kind):
            stated = with_value(stated, name, None)
    rules = tuple(rule for rule in stated.rules if suits(rule, kind) and not is_over(rule, first))
    if kind == "courts":
        return replace(stated, rules=rules, take_turns=False, versus=True)
    return replace(stated, rules=rules, take_turns=kind == "homes", sit_out=bool(stated.sit_out))


def shape_of(stated: StatedEvent) -> StatedEvent:
    return _only(stated, _SHAPE)


def step_by_step(stated: StatedEvent) -> Iterator[tuple[str, StatedEvent]]:
    """Each field that is given, with the event that has only it and those before it."""
    names = [*_SHAPE]
    yield "periods", replace(shape_of(stated), groups=None, group_size=1, courts=None)
    yield "groups" if stated.groups else "group_size", shape_of(stated)
    given = [*stated.given(), "distances", *map(name_of, stated.rules), *stated.presentation]
    for name in dict.fromkeys(given):
        if name not in names:
            names.append(name)
            yield name, _only(stated, names)


def _only(stated: StatedEvent, names: Sequence[str]) -> StatedEvent:
    shown = {name: value for name, value in stated.presentation.items() if name in names}
    return StatedEvent(
        **{name: value for name, value in stated.given().items() if name in names},
        rules=tuple(rule for rule in stated.rules if name_of(rule) in names),
        presentation=cast(ShowOptions, shown),
    )


def selections(listed: Problem, columns: Sequence[str]) -> list[str]:
    """The ways to choose people by these columns that pick out some of them, but not all."""
    found = []
    for column in columns:
        cells = [text for text in listed.columns[column] if name_key(text) not in NO_VALUE]
        counts = Counter(map(name_key, cells))
        if 0 < len(cells) < len(listed.boats):
            found.append(f"@{column}")
        if 1 < len(counts) <= _MOST_VALUES and len(counts) < len(cells):
            values = {name_key(text): text for text in reversed(cells)}
            found += [f"@{column}={values[key]}" for key in sorted(values)]
    return [selection for selection in found if is_selection(listed, selection)]


def command(words: Sequence[str], stated: StatedEvent, search: Mapping[str, Any]) -> str:
    """The command that asks the same question. `words` give the list, and the plan to keep."""
    words = ["ppp-cp", "solve", *words]
    for name, value in {**stated.given(), **stated.presentation, **search}.items():
        option = FIELDS[name]
        if isinstance(value, bool):
            words += [option.flag] * value
        elif option.repeatable:
            words += [word for each in value for word in (option.flag, each)]
        elif isinstance(value, Mapping):
            words += [option.flag, WORDS_FILE]
        else:
            words += [option.flag, as_typed(_file_by_name(option.parts[0], value))]
    for rule in stated.rules:
        if rule.option and not is_from_a_saved_plan(rule):
            words += rule.mapped(_file_by_name).arguments
    words += ["-o", "plan.html"]
    if stated.presentation.keys() & {"tell_guests", "tell_hosts", "surprise", "email"}:
        words += ["-o", "cards.zip"]
    return shlex.join(words)


def _file_by_name(part: str, piece: Any) -> Any:
    return Path(piece).name if part == "file" else piece


def as_typed(value: Any) -> str:
    if isinstance(value, Mapping):
        return "as in the saved plan"
    if isinstance(value, list | tuple):
        return ", ".join(value)
    return re.sub(r"\.0$", "", str(value)) if isinstance(value, float) else str(value)
