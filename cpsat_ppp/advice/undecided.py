"""What can be said where the time ran out with no plan: which rules the nearest one breaks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.schedule import ScheduleView, hosts_of, without_past
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.rules import AllowRevisits, History, MaxMeetings, Prefer, Rule
from cpsat_ppp.rules.prefer import can_bend

from .trial import Advice, Change, Trial

#: How the note begins.
NEAREST_PLAN = "the nearest plan that was found breaks"
#: The rules that hold without their flags.
_CLASSIC = {AllowRevisits: "the rule against revisits", MaxMeetings: "the limit on meetings"}


def with_broken_rules(result: Result, trial: Trial | None) -> Result:
    """A note takes the place of the attempt. With a `trial`, it is tried which rules to prefer."""
    plain = replace(result, attempt=None, violations=())
    if result.attempt is None or not result.violations:
        return plain
    kinds = _broken_kinds(result)
    counts = [f"{_name(kind)} {plural(times, 'time')}" for kind, times in kinds.most_common()]
    if others := len(result.violations) - kinds.total():
        counts.append(f"{'other rules' if kinds else 'its rules'} {plural(others, 'time')}")
    at_least = ", or more" if len(result.violations) >= MAX_VIOLATIONS else ""
    note = (
        f"{NEAREST_PLAN} {listing(counts, len(counts))}{at_least}. "
        f"For example, {result.violations[0].message}"
    )
    plain = replace(plain, notes=(*plain.notes, note))
    advice = [each.to_dict() for each in _preferences(trial, result, kinds)] if trial else []
    return with_details(plain, suggestions=advice) if advice else plain


def _broken_kinds(result: Result) -> Counter[type[Rule]]:
    """How many of the result's violations each kind of rule has given."""
    problem, rows = result.problem, result.attempt or []
    view = ScheduleView.of(problem, rows, set(hosts_of(rows, problem.past_periods)))
    unclaimed = {violation.message for violation in result.violations}
    kinds = Counter[type[Rule]]()
    for rule in problem.rules:
        for violation in islice(rule.violations(view), MAX_VIOLATIONS):
            if violation.message in unclaimed:
                unclaimed.remove(violation.message)
                kinds[History if violation.rule == "history" else type(rule)] += 1
    return kinds


def _name(kind: type[Rule]) -> str:
    return _CLASSIC.get(kind) or (kind.option.flag if kind.option else kind.__name__)


def _preferences(trial: Trial, result: Result, kinds: Counter[type[Rule]]) -> Iterator[Advice]:
    """The nearest plan itself may show that a change works. Otherwise a brief search has to."""
    nearest = without_past(result.problem, result.attempt or [])
    for kind, _ in kinds.most_common():
        uses = trial.arguments.stated.of_kind(kind)
        if uses and kind.option and can_bend(kind):
            change = Change(add=tuple(map(Prefer, uses)), without=kind.option.name)
            hosts = trial.hosts_with(change, nearest) or trial.within(0.7).hosts_with(change)
            if hosts:
                yield Advice.to_prefer(change, hosts)
