"""Apply a stated event to a list, and perhaps to an earlier plan."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.words_file import with_words_read
from cpsat_ppp.model import shape
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.names import find_selection, is_selection, name_key
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.showing import presented, require_use_for_times
from cpsat_ppp.problem import Problem, by_kind, with_rules
from cpsat_ppp.restated import HOST_RULES
from cpsat_ppp.rules import (
    RULES,
    Distances,
    Exclude,
    Finish,
    History,
    HostSet,
    MaxMeetings,
    Prefer,
    Release,
    Require,
    ShortWalks,
)
from cpsat_ppp.rules.finish import with_venue
from cpsat_ppp.rules.hosts import boats_in
from cpsat_ppp.rules.rule import Lookup, Rule
from cpsat_ppp.stated import StatedEvent

from .keywords import EventOptions, stated_event, takes_event_options


class Resolved(NamedTuple):
    """`matched` has the number today of each row of the earlier plan, and `notes` are about it."""

    problem: Problem
    matched: dict[int, int]
    notes: list[str]


@takes_event_options
@typed
def amend(problem: Problem, **options: Unpack[EventOptions]) -> Problem:
    """The problem with more rules. `hosts` and `host_set` replace the problem's own."""
    if all(value is None for value in options.values()):
        return problem
    return resolve(problem, stated_event(problem, options)).problem


def resolve(
    listed: Problem,
    stated: StatedEvent,
    earlier: PlanFile | None = None,
    from_period: int | str | None = None,
) -> Resolved:
    """The problem in numbers. Raises InputError.

    What is stated counts first, then what the list says, and then what the `earlier` plan was made
    with. With `from_period`, that plan's periods before it have happened.
    """
    stated = with_files_read(stated, listed)
    made = earlier.as_written.problem if earlier else None
    listed = with_venue(listed, stated.of_kind(Finish), made)
    if earlier is None:
        problem = _with_selections(_with_all_stated(_shaped(listed, stated), stated))
        require_use_for_times(problem, stated.presentation)
        return Resolved(problem, {}, [])
    from .inheritance import Inheritance

    inheritance = Inheritance(earlier, listed, stated, from_period)
    stated = inheritance.stated()
    problem = inheritance.with_evenness(_shaped(inheritance.listed(), stated))
    problem = _with_all_stated(problem, stated)
    problem = inheritance.with_past(problem)
    problem = inheritance.with_host_count(problem)
    problem = _with_selections(_with_stated_rules(*inheritance.rules(problem)))
    require_use_for_times(problem, stated.presentation)
    return Resolved(inheritance.with_history(problem), inheritance.matched, inheritance.notes)


def with_files_read(stated: StatedEvent, listed: Problem) -> StatedEvent:
    """The event, whose rules hold what their files do. A pipe can be read only once."""

    def read(rule: Rule) -> Rule:
        if isinstance(rule, Prefer):
            return Prefer(*map(with_pairs, map(read, rule.rules)))
        if isinstance(rule, Distances) and rule.file and not rule.table:
            from cpsat_ppp.files.distances import read_distances

            return Distances(rule.file, read_distances(rule.file, listed.encoding))
        if isinstance(rule, History) and rule.earlier is None and rule.pairs is None:
            from cpsat_ppp.files.earlier import read_earlier

            earlier = read_earlier(rule.source, listed)
            is_path = isinstance(rule.source, str | os.PathLike)
            return History(rule.source if is_path else earlier.source, earlier=earlier)
        return rule

    def with_pairs(rule: Rule) -> Rule:
        """A history that is only preferred is none of the problem's, so it holds its own pairs."""
        if not isinstance(rule, History) or rule.pairs is not None:
            return rule
        from .history import pairs_of

        return History(os.path.basename(rule.source), pairs_of(rule.earlier, listed))

    shown = with_words_read(stated.presentation)
    return replace(stated, rules=tuple(map(read, stated.rules)), presentation=shown)


def _shaped(problem: Problem, stated: StatedEvent) -> Problem:
    """The problem with the stated periods, hosts and shape."""
    options = stated.given()
    if stated.periods is not None:
        problem = _changed(problem, {"periods": stated.periods})
    elif stated.max_periods or stated.min_periods:  # A rule may then name any period.
        named = (str(period).strip() for rule in stated.rules for period in rule.pieces("period"))
        last = max((int(text) for text in named if text.isdecimal()), default=0)
        problem = _changed(problem, {"periods": max(problem.periods, min(last, MAX_PERIODS))})

    flags = {*options, *(rule.option.name for rule in stated.rules if rule.option)}
    shape.refuse_host_options(problem, options, flags)
    problem = _changed(problem, _host_fields(problem, stated))
    return _changed(problem, shape.amended_fields(problem, options))


def _with_all_stated(problem: Problem, stated: StatedEvent) -> Problem:
    """The problem with the stated presentation, rules and history."""
    problem = presented(problem, stated.presentation)  # A rule may use a period's name.
    flags = {rule.option.name for rule in stated.rules if rule.option}
    rules = [rule for rule in stated.rules if not isinstance(rule, (*HOST_RULES, History))]
    if "short_walks" not in flags and not flags.isdisjoint({"distances", "finish"}):
        rules.append(ShortWalks())
    problem = _with_stated_rules(_recording(problem, stated), rules)
    if stated.of_kind(History) or problem.history:
        from .history import with_history

        problem = with_history(problem, [rule.earlier for rule in stated.of_kind(History)])
    return problem


def _with_stated_rules(problem: Problem, rules: Sequence[Rule]) -> Problem:
    """Each kind is resolved in turn, since one may need what another has brought."""
    has_cap = problem.max_meetings != problem.usual_cap or MaxMeetings in map(type, rules)
    kinds, notes = by_kind(rules), list[str]()
    for kind in sorted(kinds, key=lambda kind: RULES.index(kind) if kind in RULES else len(RULES)):
        lookup = Lookup(problem, rules, notes)
        problem = with_rules(problem, [n for rule in kinds[kind] for n in rule.resolved(lookup)])
    if MaxMeetings in kinds and problem.versus and problem.group_size == 1:
        notes.append("--max-meetings has no effect: it counts partners, and singles have none")
    fields: dict[str, Any] = {"notes": (*problem.notes, *dict.fromkeys(notes))}
    return _changed(problem, fields if has_cap else fields | {"max_meetings": problem.usual_cap})


def _recording(problem: Problem, stated: StatedEvent) -> Problem:
    """The problem, which remembers what was stated."""
    recorded = replace(stated, rules=tuple(map(_as_recorded, stated.rules)))
    return replace(problem, stated=recorded.over(problem.stated or StatedEvent()))


def _with_selections(problem: Problem) -> Problem:
    """The problem, which remembers whom each selection stands for on today's list."""
    rules = problem.stated.rules if problem.stated else ()
    refs = {ref for rule in rules for ref in rule.pieces("crew", "host")}
    selections = {}
    for ref in sorted(ref for ref in refs if is_selection(problem, ref)):
        with suppress(InputError):  # It was stated for another list, and is no longer in force.
            selections[name_key(ref)] = frozenset(find_selection(problem, ref))
    return _changed(problem, {"selections": selections})


def _as_recorded(rule: Rule) -> Rule:
    """A file goes by its bare name, since a plan is passed on to others."""
    if isinstance(rule, Distances | History):
        return type(rule)(os.path.basename(rule.pieces("file")[0]))
    return rule


def _changed(problem: Problem, fields: dict[str, Any]) -> Problem:
    unchanged = all(getattr(problem, name) == value for name, value in fields.items())
    return problem if unchanged else replace(problem, **fields)


def _host_fields(problem: Problem, stated: StatedEvent) -> dict[str, Any]:
    worded = shape.as_worded(problem, stated.given())
    fields: dict[str, Any] = {}
    host_set = problem.host_set
    if stated.hosts is not None or stated.of_kind(HostSet):
        host_set = boats_in(stated.of_kind(HostSet), worded) if stated.of_kind(HostSet) else None
        fields = {"host_count": stated.hosts, "hosts_at_most": False, "host_set": host_set}

    released, excluded = (boats_in(stated.of_kind(kind), worded) for kind in (Release, Exclude))
    required = problem.required - released
    left_out = required & excluded
    if not left_out and host_set is not None:
        left_out = required - host_set
    if left_out:
        n = nouns(worded)
        raise InputError(
            f"the instance requires {n.the_boat(min(left_out))} as a {n.host}, and the flags "
            "leave it out; --release lifts such a requirement"
        )
    return fields | {
        "required": required | boats_in(stated.of_kind(Require), worded),
        "excluded": (problem.excluded - released) | excluded,
    }
