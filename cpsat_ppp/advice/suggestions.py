"""What would make an infeasible request work. Each change is solved and checked first."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.limits import MAX_PEOPLE, MAX_PERIODS
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, most_meetings
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.planning.most_periods import shortest_event
from cpsat_ppp.problem import Problem
from cpsat_ppp.proofs.seats import missing_seats, seats_short
from cpsat_ppp.request.arguments import Arguments
from cpsat_ppp.request.keywords import OPTIONS, RULE_FOR, SET_OPTIONS
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.rules import ApartBy, MixBy, Prefer, Rule
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.rules.prefer import can_bend
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.strategy import Strategy

from . import hosts as host_advice
from .trial import Advice, Change, Trial
from .two_sides import meetings_between_sides

#: After a quick verdict, the advice may take until the run has lasted this long.
_PROMPT_SECONDS = 1.8
#: After a slow verdict, the advice may take as long as the verdict did, up to this.
_MOST_SECONDS = 3.0
#: The work for a change that one try of local search has left open.
_WORK = 0.25
#: Of a flag that is given several times, this many uses are each tried for leaving out alone.
_MOST_USES = 6
_MORE_PERIODS_FOR_DUTIES = 3


def with_suggestions(
    result: Result, arguments: Arguments, asked: Problem, strategy: Strategy, context: Context
) -> Result:
    """An infeasible or best-effort result, with its `suggestions` key."""
    trial = Trial(arguments, asked, strategy, context)
    if result.schedule is None:
        return with_details(result, suggestions=_suggestions(trial, result.problem))
    fairer = _fairer_meetings(trial, result.problem, result.schedule)
    return with_details(result, suggestions=fairer) if fairer else result


def _suggestions(trial: Trial, problem: Problem) -> list[dict[str, Any]]:
    """`problem` is the one that was refuted."""
    if trial.context.budget.over():
        return []
    spent = trial.context.budget.elapsed
    seconds = min(_MOST_SECONDS, max(_PROMPT_SECONDS - spent, spent))
    trial = replace(trial, context=trial.context.aside(seconds))
    missing = missing_seats(Constraints(problem))
    if missing:
        return list(_more_seats(trial, problem, missing))
    repeats = _best_effort(trial.within(0.4))  # Listed last, but never left untried.
    # A quick round first, whose answers are remembered, in case a hard change uses up the time.
    _changes(trial, problem)
    found = [*_changes(replace(trial, work=_WORK), problem), repeats]
    return [advice.to_dict() for advice in found if advice]


def _fairer_meetings(trial: Trial, problem: Problem, rows: Schedule) -> list[dict[str, Any]]:
    """Best effort may make a few pairs meet often. Look for a --max-meetings that avoids it."""
    if trial.context.budget.over():
        return []
    limits = range(problem.max_meetings + 1, most_meetings(rows, problem.take_turns))
    trial = replace(trial, context=trial.context.aside(_PROMPT_SECONDS / 2))
    found = _nearest(trial, limits, lambda most: Change({"max_meetings": most}))
    if not found:
        return []
    most, change, hosts = found
    title = "Part the pairs that meet most, though more pairs may meet again"
    return [Advice("meetings", title, change, "", {"hosts": hosts, "max_meetings": most}).to_dict()]


def _changes(trial: Trial, problem: Problem) -> list[Advice | None]:
    ways = (
        host_advice.another_count,
        host_advice.another_set,
        host_advice.release,
        meetings_between_sides,
        _other_periods,
        _other_groups,
        _some_repeats,
    )
    return [*(way(trial.within(0.5), problem) for way in ways), *_fewer_side_rules(trial)]


def _nearest(
    trial: Trial, values: Sequence[int], change: Callable[[int], Change]
) -> tuple[int, Change, list[int]] | None:
    """An early one of `values` whose change works, with that change and its hosts."""
    found = trial.nearest(values, lambda trial, value: trial.hosts_with(change(value)))
    if found is None:
        return None
    value, hosts = found
    return value, change(value), hosts


def _other_periods(trial: Trial, problem: Problem) -> Advice | None:
    """Fewer; or more, if some rule may need them. A few more may share out duties better."""

    def change(periods: int) -> Change:
        stated, shown = trial.arguments.stated.presentation, problem.presentation
        options: dict[str, str | int] = {"periods": periods}
        if stated.get("period_names"):
            options["period_names"] = ",".join(shown.period_names[:periods])
        if stated.get("times"):
            options["times"] = ",".join(filter(None, (*shown.times[:periods], shown.finish_time)))
        return Change(options)

    now = problem.periods
    found = _nearest(trial, range(now - 1, shortest_event(problem) - 1, -1), change)
    if not found and not Constraints(problem).holds(Assumption.FEWER_PERIODS_WORK):
        has_duties = problem.take_turns or problem.sit_out
        most = min(now + _MORE_PERIODS_FOR_DUTIES, MAX_PERIODS) if has_duties else MAX_PERIODS
        found = _nearest(trial, range(now + 1, most + 1), change)
    if not found:
        return None
    periods, flags, hosts = found
    title = "Fewer periods" if periods < now else "More periods"
    return Advice("periods", title, flags, facts={"hosts": hosts, "periods": periods})


def _other_groups(trial: Trial, problem: Problem) -> Advice | None:
    """Smaller groups, or else larger ones. A group has at least two members."""
    if problem.versus:  # The size of a side is the game's.
        return None
    if problem.group_size:
        option, size = "group_size", problem.group_size
        smaller, larger = range(size - 1, 1, -1), range(size + 1, problem.people + 1)
    elif problem.groups or problem.take_turns:
        constraints = Constraints(problem)
        option, groups = "groups", problem.groups or min(constraints.hosts_a_period or (0,))
        smaller = range(groups + 1, len(constraints.crews) // 2 + 1)
        # Without --groups, hosts take one turn each, so giving the same number is a change too.
        larger = range(groups - 1 if problem.groups else groups, 0, -1)
    else:
        return None
    for title, values in (("Smaller groups", smaller), ("Larger groups", larger)):
        found = _nearest(trial, values, lambda value: Change({option: value}))
        if found:
            value, change, hosts = found
            remark = ""
            if problem.take_turns and not problem.groups:
                title = "Another rota"
                remark = f", where {plural(value, 'home hosts', 'homes host')} in each period"
            return Advice("groups", title, change, remark, {"hosts": hosts, option: value})
    return None


def _some_repeats(trial: Trial, problem: Problem) -> Advice | None:
    """Revisits, or more meetings, or both."""
    n, revisits = nouns(problem), Change({"allow_revisits": True})
    again = f"Let a {n.guest} come back to a {n.host}"
    extras: list[Mapping[str, Any]] = [{}]
    if not problem.allow_revisits:
        hosts = trial.within(0.3).hosts_with(revisits)
        if hosts is not None:
            return Advice("revisits", again, revisits, facts={"hosts": hosts})
        extras.append(revisits.options)
    most = max(Constraints(problem).meetings_used.values(), default=0) + problem.periods
    values = range(problem.max_meetings + 1, most + 1)
    for also in extras:

        def change(meetings: int, also: Any = also) -> Change:
            return Change({"max_meetings": meetings, **also})

        found = _nearest(trial, values, change)
        if found:
            meetings, flags, hosts = found
            title = f"{again}, and meet again" if also else f"Let {n.guest.many} meet again"
            return Advice(
                "meetings", title, flags, facts={"hosts": hosts, "max_meetings": meetings}
            )
    return None


def _fewer_side_rules(trial: Trial) -> Iterator[Advice]:
    """The rules that flags gave can be left out: one use of a flag, or all."""
    stated = trial.arguments.stated
    for name, option in OPTIONS.items():
        every_use = stated.of_kind(RULE_FOR[name]) if name in RULE_FOR else []
        if not option.remedy or not (every_use or stated.given().get(name)):
            continue
        change = Change(without=name)
        hosts = trial.within(0.5).hosts_with(change)
        if hosts is None:
            continue
        one_at_a_time = option.repeatable and name not in (*SET_OPTIONS, "history")
        uses = every_use[:_MOST_USES] if one_at_a_time else []
        milder = [
            Change(add=(MixBy(use.column),), without=use)
            for use in uses
            if isinstance(use, ApartBy)
        ]
        milder += [Change(without=use) for use in uses]
        for smaller_change in milder:
            found = trial.within(0.3).hosts_with(smaller_change)
            if found is not None:
                change, hosts = smaller_change, found
                break
        dropped = [change.without] if isinstance(change.without, Rule) else every_use
        if dropped and can_bend(type(dropped[0])) and not change.add:
            bent = replace(change, add=tuple(map(Prefer, dropped)))
            if bent_hosts := trial.within(0.3).hosts_with(bent):
                yield Advice.to_prefer(bent, bent_hosts)
        yield Advice("without", option.remedy, change, facts={"hosts": hosts})


def _best_effort(trial: Trial) -> Advice | None:
    change = Change({"best_effort": True})
    if trial.arguments.stated.best_effort or not trial.seats_everyone(change):
        return None
    remark = ", which gives the plan with the fewest that it can find"
    return Advice("best-effort", "Allow repeats", change, remark)


def _more_seats(trial: Trial, problem: Problem, missing: int) -> Iterator[dict[str, Any]]:
    """The missing seats go to the smallest hosts in turn; flags may be needed as well."""
    able = (b for b in Constraints(problem).may_host if problem.boat(b).capacity)
    hosts = sorted(able, key=lambda b: (problem.boat(b).spare, b))
    if not hosts:
        return
    each, rest = divmod(missing, len(hosts))
    added = Counter(hosts[:rest]) + Counter(dict.fromkeys(hosts, each))
    boats = [
        replace(boat, capacity=min(MAX_PEOPLE, boat.capacity + added[number]))
        for number, boat in enumerate(trial.arguments.problem.boats, 1)
    ]
    enlarged = replace(trial.arguments.problem, boats=tuple(boats))
    trial = replace(trial.with_problem(enlarged), work=_WORK)
    change = Change()
    if trial.within(0.3).hosts_with(change) is None:
        repeats = _best_effort(trial.within(0.5))
        advice = _some_repeats(trial, problem) or repeats
        if not advice:
            return
        change = advice.change
    n = nouns(problem)
    where = listing(
        f"{seats:,} more at {n.the_host(boat)}" for boat, seats in sorted(added.items())
    )
    then = f"With {where}, it works {change}".rstrip()
    yield {
        "kind": "seats",
        "message": f"More seats: {seats_short(missing)}, and no flag cures that. {then}.",
        "flags": [],
        "missing": missing,
        "capacities": [{"boat": b, "capacity": boats[b - 1].capacity} for b in sorted(added)],
        "then": change.flags,
    }
