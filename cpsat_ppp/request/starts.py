"""Match a saved plan to the problem, as a warm start or as the plan to change."""

from collections.abc import Mapping
from itertools import islice

from cpsat_ppp.checker import violations_of
from cpsat_ppp.files.matching import (
    by_name,
    follow_boats,
    match_boats,
    renumber,
    resized,
    rows_for,
)
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.schedule import hosts_of, people_aboard, without_past
from cpsat_ppp.model.words import plural
from cpsat_ppp.planning.starts import Replan, WarmStart
from cpsat_ppp.problem import Problem
from cpsat_ppp.rules.past import PastPeriods

from .resolve import Resolved


def warm_start_from(plan: PlanFile, problem: Problem) -> WarmStart:
    """What of the plan fits the problem."""
    matched, notes = match_boats(plan, problem), plan.notes
    larger = max(len(problem.boats), len(plan.rows))
    if by_name(plan, problem) and larger // 2 < len(matched) < larger:
        rows = renumber(plan, matched, problem)
        notes += (f"{plan.source} shares {plural(len(matched), 'row')} with this list",)
    else:
        rows, _ = rows_for(plan, problem)
    notes += resized(plan, problem, matched)
    if plan.periods != problem.periods:
        use = "the rest are added" if plan.periods < problem.periods else "the rest are dropped"
        notes += (
            f"{plan.source} has {plural(plan.periods, 'period')}, not {problem.periods}: "
            f"{min(plan.periods, problem.periods)} of them are used and {use}",
        )
    made = plan.as_written.problem
    if made and made.side_rules.keys() - problem.side_rules.keys() - {PastPeriods}:
        notes += (
            f"{plan.source} has rules that a warm start does not take over; "
            "--keep with --from-period 1 does",
        )
    rows = [row[: problem.periods] for row in rows]
    found = (violation for violation in violations_of(problem, rows) if violation.rule != "periods")
    broken = sum(1 for _ in islice(found, MAX_VIOLATIONS))
    return WarmStart(without_past(problem, rows), broken, notes)


def replan_from(kept: PlanFile, held: PlanFile | None, resolved: Resolved) -> Replan:
    """The periods to come of the plan that people hold, which is the one `kept` unless given."""
    problem, matched, notes = resolved
    plan = held or kept
    if held:
        matched, notes = follow_boats(held, problem), [*notes, *held.notes]
    rows = renumber(plan, matched, problem)
    return Replan(
        [row[problem.past_periods : problem.periods] for row in rows],
        hosts_of(rows, min(problem.past_periods, plan.periods - 1)),
        _regrouped(plan, problem, matched),
        _hosts_gone(plan, problem, matched),
        matched,
        frozenset(problem.numbers) - {matched[b] for b in matched if any(plan.rows[b - 1])},
        _largest_group(kept),
        tuple(notes),
    )


def _largest_group(plan: PlanFile) -> int:
    made = plan.as_written
    if not made.problem:
        return 0
    periods = made.problem.open_periods_in(made.rows)
    loads = (people_aboard(made.problem, made.rows, period).values() for period in periods)
    return max(max(people, default=0) for people in loads)


def _hosts_gone(
    plan: PlanFile, problem: Problem, matched: Mapping[int, int]
) -> dict[tuple[int, int], str]:
    """The name of the old host, for each (crew, period) to come whose host is no longer listed."""
    gone = {}
    for was, now in matched.items():
        for period, host in enumerate(plan.rows[was - 1][: problem.periods], 1):
            if period > problem.past_periods and host and host not in matched:
                gone[now, period] = (plan.names and plan.names[host - 1]) or f"the former #{host}"
    return gone


def _regrouped(
    plan: PlanFile, problem: Problem, matched: Mapping[int, int]
) -> set[tuple[int, int]]:
    """Each (host, period) to come that was to have a crew which has left or changed in size."""

    def has_changed(boat: int) -> bool:
        size = problem.boat(matched[boat]).crew if boat in matched else 0
        if not size:
            return True
        return plan.problem is not None and plan.problem.boat(boat).crew != size

    return {
        (matched[host], period)
        for boat in filter(has_changed, range(1, len(plan.rows) + 1))
        for period, host in enumerate(plan.rows[boat - 1][: problem.periods], 1)
        if period > problem.past_periods and host and host in matched and host != boat
    }
