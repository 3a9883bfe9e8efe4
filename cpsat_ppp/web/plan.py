"""A plan on the board, and what becomes of it when the list or the event changes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cpsat_ppp.checker import REPEATS, check
from cpsat_ppp.files.matching import renumber
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.reading import as_plan
from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.schedule import Schedule, Violation, hosts_of
from cpsat_ppp.planning.conclusion import checked
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.scorecard import scorecard

from .source import Source, rows_today


@dataclass(frozen=True)
class Plan:
    """The result's schedule, or its attempt while that is broken or some periods are `unplanned`.

    It was made for the list in `source`, and for that `kind` of event. `proved` is a result with
    the fewest hosts that it stems from.
    """

    result: Result
    source: Source
    kind: str
    unplanned: frozenset[int] = frozenset()
    proved: Result | None = None

    @classmethod
    def of(cls, result: Result, source: Source, kind: str) -> "Plan":
        """A period in which someone has no place counts as unplanned."""
        problem, rows = result.problem, result.schedule or result.attempt or []
        crews = [crew for crew in problem.numbers if problem.boat(crew).crew]
        # A group is larger than a break.
        most_without = len(crews) // 2 if problem.sit_out else 0
        unplanned = frozenset(
            period
            for period in ([] if result.schedule else problem.open_periods_in(rows))
            if most_without
            < sum(not (rows[c - 1][period - 1] or (c, period) in problem.absences) for c in crews)
        )
        has_fewest_hosts = result.status == "optimal" and result.objective == "hosts"
        plan = cls(result, source, kind, unplanned, result if has_fewest_hosts else None)
        return plan.judged(problem, rows, False) if unplanned else plan

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def rows(self) -> Schedule:
        return self.result.schedule or self.result.attempt or []

    @property
    def is_broken(self) -> bool:
        return bool(self.result.violations) and not self.result.schedule

    def file(self, today: Source) -> PlanFile:
        """The plan, for the library to match to today's list."""
        matched = rows_today(self.source, today)
        return replace(as_plan(self.result), rows_today=matched, source="the earlier plan")

    def moved_to(
        self, problem: Problem, today: Source, matched: dict[int, int], best_effort: bool
    ) -> "Plan":
        """The same places under another problem, in which each row has its `matched` number."""
        old, added = self.problem, range(len(self.rows[0]) + 1, problem.periods + 1)
        longer = []
        for boat, row in enumerate(self.rows, 1):
            stays = boat if row[-1] == boat and not old.take_turns else None
            longer.append([*row, *[stays] * len(added)][: problem.periods])
        rows = renumber(PlanFile(rows=longer), matched, problem)
        for boat, row in enumerate(rows, 1):
            row[: problem.past_periods] = problem.past.rows[boat - 1] if problem.past else ()
            for period in problem.open_periods:
                host = row[period - 1]
                is_there = problem.boat(boat).crew or host == boat
                is_away = (boat, period) in problem.absences
                if not (host and problem.boat(host).capacity and is_there) or is_away:
                    row[period - 1] = None
        unplanned = self.unplanned.union(added).intersection(problem.open_periods)
        plan = replace(self, source=today, unplanned=unplanned)
        if problem == old and rows == self.rows and (best_effort or not self.result.violations):
            problem = replace(problem, replaces=old.replaces)
            return replace(plan, result=replace(self.result, problem=problem))
        return plan.judged(problem, rows, best_effort)

    def judged(self, problem: Problem, rows: Schedule, best_effort: bool) -> "Plan":
        """With these rows, checked afresh. An unplanned period has only its hosts and pins."""
        rows = _only_pins_in(self.unplanned, problem, rows)
        violations = [v for v in check(problem, rows) if self._is_certain(v, problem, rows)]
        result = Result(problem=problem, status="feasible", schedule=rows, found_by="manual")
        are_repeats = best_effort and {violation.rule for violation in violations} <= REPEATS
        if self.unplanned or (violations and not are_repeats):
            faults = [v for v in violations if not (best_effort and v.rule in REPEATS)]
            result = replace(result, status="unknown", schedule=None, attempt=rows)
            result = replace(result, violations=tuple(faults))
        elif violations:
            result = with_details(result, best_effort={"lower_bound": 0})
            result = checked(replace(result, status="best_effort"))
        elif proved := self._proof_for(result):
            bounds = {"lower_bound": proved.lower_bound, "upper_bound": proved.upper_bound}
            result = replace(result, status=proved.status, proof=proved.proof, **bounds)  # type: ignore[arg-type]
        has_gaps = self.unplanned or any(v.rule == "placement" for v in violations)
        if entries := [] if has_gaps else scorecard(problem, rows):
            result = with_details(result, scorecard=entries)
        return replace(self, result=result)

    def _is_certain(self, violation: Violation, problem: Problem, rows: Schedule) -> bool:
        """Whether no way to plan the other periods could mend it."""
        periods = self.unplanned
        if violation.periods and (violation.crews or violation.host):
            periods = periods.intersection(violation.periods)
        if not violation.crews:
            return not periods
        crews = [b for b in (*violation.crews, violation.host) if b and problem.boat(b).crew]
        return all(rows[crew - 1][period - 1] for crew in crews for period in periods)

    def _proof_for(self, result: Result) -> Result | None:
        """More pins never allow fewer hosts, so that proof still holds."""
        proved, problem = self.proved, result.problem
        if proved and result.hosts == proved.hosts and {*proved.problem.pins} <= {*problem.pins}:
            return proved if replace(proved.problem, pins=problem.pins) == problem else None
        return None

    @cached_property
    def stepper(self) -> Stepper | None:
        """For questions only. A change is made on a `new_stepper`, since undo keeps this plan."""
        return self.new_stepper()

    def new_stepper(self, **options: Any) -> Stepper | None:
        """None while the hosts on the board, or the pins, are against the rules."""
        problem = self.problem
        hosts = problem.host_set or frozenset(hosts_of(self.rows, problem.past_periods))
        try:
            fixed = replace(problem, host_count=None, hosts_at_most=False, host_set=hosts)
            stepper = Stepper(fixed, **options)
            stepper.adopt(self.rows)
        except InputError:
            return None
        return stepper if hosts_of(stepper.schedule) == hosts_of(self.rows) else None

    def to_dict(self, result: Result) -> dict[str, Any]:
        """The JSON of `result`, which is this plan's. An unfinished one is as `step` saves it."""
        if not self.unplanned:
            return result.to_dict()
        unfinished = Result(problem=result.problem, status="unknown")
        return {**unfinished.to_dict(), "partial": self.rows}


def _only_pins_in(periods: frozenset[int], problem: Problem, rows: Schedule) -> Schedule:
    rows = [list(row) for row in rows]
    for boat, row in enumerate(rows, 1):
        for period in periods:
            if row[period - 1] != boat or problem.take_turns:
                row[period - 1] = None
    for crew, period, host in problem.pins:
        if period in periods and not rows[crew - 1][period - 1]:
            rows[crew - 1][period - 1] = host
    return rows


@dataclass(frozen=True)
class Held:
    """The plan that people hold. Unless it `is_handed_out`, it is the one before the first change.

    `before` is the one that they held until this one was downloaded. Further downloads of this
    plan are marked against that, as the first was.
    """

    plan: Plan
    is_handed_out: bool = False
    before: Plan | None = None
