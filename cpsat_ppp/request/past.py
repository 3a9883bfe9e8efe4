"""The periods of an earlier plan that have happened, on a list that may have changed since."""

import re
from collections.abc import Mapping
from dataclasses import replace

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Boat, Past
from cpsat_ppp.model.limits import require_whole
from cpsat_ppp.model.names import find_period, name_key
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.problem import Problem


def periods_over(plan: PlanFile, problem: Problem, from_period: int | str) -> int:
    """How many periods come before the one from which to re-plan. Raises InputError."""
    if isinstance(from_period, str):
        is_number = re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", from_period)
        from_period = int(from_period) if is_number else find_period(problem, from_period)
    _check_period(plan, problem, from_period)
    return from_period - 1


def _check_period(plan: PlanFile, problem: Problem, from_period: int) -> None:
    require_whole("the period to re-plan from", from_period, 1, 10**9)
    last = min(problem.periods, plan.periods + 1)
    if from_period > last:
        raise InputError(f"cannot re-plan from period {from_period}: the last possible is {last}")
    for rule in problem.rules:
        for period in rule.pieces("period"):
            if problem.past_periods < period < from_period and rule.option:
                raise InputError(f"period {period} is past, so it takes no {rule.option.flag}")
    old = plan.problem
    if old is None:
        return
    first = old.past_periods + 1
    if first > from_period:
        raise InputError(f"{plan.source}: its periods before {first} are past already")
    crews = [b for b in old.numbers if old.boat(b).crew]
    for period in range(first, from_period):
        unplaced = [
            plan.rows[b - 1][period - 1] is None for b in crews if (b, period) not in old.absences
        ]
        if all(unplaced) if old.sit_out else any(unplaced):
            raise InputError(f"{plan.source}: period {period} is not solved, so it cannot be past")


def with_past(plan: PlanFile, problem: Problem, matched: dict[int, int], over: int) -> Problem:
    """The problem with the plan's first `over` periods behind it.

    Each boat that hosted in them and has left joins the end of the fleet, empty, and `matched`.
    So does each group that is no longer needed.
    """
    boats = list(problem.boats)
    away = dict(plan.problem.past.away) if plan.problem and plan.problem.past else {}
    visited = {host for row in (*plan.rows, *away.values()) for host in row[:over] if host}
    for old in sorted(visited - matched.keys()):
        boats.append(Boat(0, 0, plan.names[old - 1] if plan.names else None))
        matched[old] = len(boats)
    departed = range(len(problem.boats) + 1, len(boats) + 1)
    if listed_rows(problem) < len(problem.boats):
        departed = range(0)
    for number, name in enumerate(plan.names or (), 1):
        if name and number not in matched and any(plan.rows[number - 1][:over]):
            away[name] = tuple(plan.rows[number - 1])
    past = _past(plan, away, boats, matched, over) if over else None
    return replace(
        problem, boats=tuple(boats), excluded=problem.excluded.union(departed), past=past
    )


def _past(
    plan: PlanFile,
    away: Mapping[str, tuple[int | None, ...]],
    boats: list[Boat],
    matched: Mapping[int, int],
    over: int,
) -> Past:
    def renumbered(row: tuple[int | None, ...]) -> tuple[int | None, ...]:
        return (*(matched.get(cell or 0) for cell in row[:over]), *[None] * (over - len(row)))

    rows = {new: renumbered(tuple(plan.rows[old - 1])) for old, new in matched.items()}
    back = {name_key(boat.name): n for n, boat in enumerate(boats, 1) if boat.name}
    still_away = []
    for name, row in away.items():
        if name_key(name) in back:
            rows[back[name_key(name)]] = renumbered(row)
        else:
            still_away.append((name, renumbered(row)))
    late = renumbered(())
    return Past(tuple(rows.get(n, late) for n in range(1, len(boats) + 1)), tuple(still_away))
