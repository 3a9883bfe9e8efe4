"""Advice for a plan that leaves someone alone: a flag that has been tried, and avoids it."""

from collections.abc import Iterator
from dataclasses import replace

from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import people_aboard
from cpsat_ppp.result import Result

from .trial import Change, Trial

#: The time for all the changes, and the work for one.
_SECONDS, _WORK = 1.0, 0.1


def with_way_out(note: str, result: Result, trial: Trial) -> str:
    """The `note` on being alone, with the changes that work. It stays as it is if none does."""
    trial = replace(trial, context=trial.context.aside(_SECONDS), work=_WORK)
    working = [
        str(change)
        for change in _changes(result, trial)
        if trial.within(0.5).hosts_with(change) is not None
    ]
    return f"{note}: nobody is alone {', or '.join(working)}" if working else note


def _changes(result: Result, trial: Trial) -> Iterator[Change]:
    """Under each of these, no valid schedule leaves anyone alone."""
    problem, rows = result.problem, result.schedule
    assert rows is not None
    kind, periods = nouns(problem).kind, problem.open_periods_in(rows)
    if kind == "tables":
        yield Change({"min_guests": 2})
    elif kind == "homes":
        yield Change({"min_guests": 1})
        fewest_crews = min(sum(row[t - 1] is not None for row in rows) for t in periods)
        yield Change({"groups": fewest_crews // 2, "min_guests": 1})
    else:
        fewest_people = min(sum(people_aboard(problem, rows, t).values()) for t in periods)
        has_size = trial.arguments.stated.group_size is not None
        yield Change({"groups": fewest_people // 2}, without="group_size" if has_size else None)
        if (problem.group_size or 0) > 1:
            yield Change({"sit_out": True})
