"""Advice where everyone must meet, and some are kept apart: let only the different sides meet."""

from dataclasses import replace
from itertools import combinations

from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.names import find_column, has_column
from cpsat_ppp.problem import Problem
from cpsat_ppp.rules import Meet, MeetAll

from .trial import Advice, Change, Trial

#: With more values in the column, the flags would be too many to type.
_MOST_SIDES = 4


def meetings_between_sides(trial: Trial, problem: Problem) -> Advice | None:
    """The change may need more groups or periods, and the cap that `--meet-all` had lifted."""
    listed, stated = trial.arguments.problem, trial.arguments.stated
    for column, sets in problem.apart_by if stated.of_kind(MeetAll) else ():
        if not has_column(listed, column) or not 2 <= len(sets) <= _MOST_SIDES:
            continue
        cells, largest = find_column(listed, column), max(map(len, sets))
        sides = [f"@{column}={cells[min(crews) - 1].strip()}" for crews in sets]
        meetings = tuple(Meet(a, b) for a, b in combinations(sides, 2))
        options: dict[str, int] = {}
        remark = ""
        if problem.group_sizes and not problem.sit_out and (problem.groups or 0) < largest:
            options["groups"] = largest
            remark = ", and without --group-size" if stated.group_size else ""
        if not stated.min_periods and problem.periods < largest:  # That side is met one by one.
            options["periods"] = largest
        length = {"min_periods": True} if stated.min_periods else {}
        tries = [
            (stated.periods, options),
            (stated.periods, options | {"max_meetings": MAX_PERIODS}),
        ]
        if stated.min_periods:  # Any number of periods that works will do.
            tries = [(largest, options), (min(2 * largest, MAX_PERIODS), tries[1][1])]
        for periods, flags in tries:
            asked = replace(stated, periods=periods, min_periods=None)
            changed = replace(trial, arguments=replace(trial.arguments, stated=asked))
            hosts = changed.within(0.5).hosts_with(Change(flags, meetings, without="meet_all"))
            if hosts is not None:
                change = Change(flags | length, meetings, without="meet_all")
                return Advice("meet", "Let only the sides meet", change, remark, {"hosts": hosts})
    return None
