"""What `solve` was asked, and how that becomes one resolved `Request`."""

from dataclasses import dataclass, replace

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.schedule import hosts_of
from cpsat_ppp.model.shape import require_somewhere_to_go
from cpsat_ppp.model.words import flag, listing
from cpsat_ppp.planning.pipeline import Request
from cpsat_ppp.planning.starts import Replan
from cpsat_ppp.problem import Problem, without_rules
from cpsat_ppp.result import Result
from cpsat_ppp.rules import First, MeetAll
from cpsat_ppp.rules.saving import UnknownRule
from cpsat_ppp.runtime.context import Tuning
from cpsat_ppp.scorecard import require_in_play
from cpsat_ppp.stated import StatedEvent

from .keywords import keywords_of
from .methods import METHODS, able_to_honour, require_classic_rules, require_method
from .resolve import resolve

_CLASHES = (
    ("keep", "warm_start"),
    ("keep", "balance"),
    ("keep", "max_periods"),
    ("max_periods", "best_effort"),
    ("max_periods", "periods"),
    ("max_periods", "period_names"),
    *(
        ("min_periods", other)
        for other in ("max_periods", "periods", "period_names", "keep", "warm_start", "best_effort")
    ),
)


@dataclass(frozen=True, kw_only=True)
class Arguments:
    """The list, the event, and the other arguments of `solve`. Those that clash are refused."""

    problem: Problem
    stated: StatedEvent
    method: str
    tuning: Tuning
    warm_start: PlanFile | None
    keep: PlanFile | None
    since: PlanFile | None
    from_period: int | str | None
    scheduler: str | None

    def __post_init__(self) -> None:
        require_method(self.method)
        values = {**vars(self), **vars(self.tuning), **keywords_of(self.stated)}
        given = [name for name, value in values.items() if value is not None and value is not False]
        for name in given:
            able = None if name in METHODS[self.method].options else able_to_honour(name)
            if able:
                raise InputError(f"the method {self.method} cannot honour {flag(name)}; {able} can")
        if ("keep" in given) != ("from_period" in given):
            raise InputError("--keep and --from-period go together: the plan, and where it reopens")
        if self.since and not self.keep:
            raise InputError("--since goes with --keep; `report` takes it for a finished plan")
        for a, b in _CLASHES:
            if a in given and b in given:
                raise InputError(
                    f"{flag(a)} and {flag(b)} ask for different things; give one of them"
                )

    def resolved(self) -> Request:
        """The request with every file read and every name matched. Raises InputError."""
        resolved = resolve(self.problem, self.stated, self.keep, self.from_period)
        problem, start = self._as_searched(resolved.problem), None
        require_classic_rules(self.method, problem)
        if self.stated.balance and (problem.groups or problem.take_turns):
            raise InputError("--balance is not for groups or turns, which are even without it")
        if self.keep:
            from .starts import replan_from

            start = replan_from(self.keep, self.since, resolved)
        else:
            require_somewhere_to_go(problem)
        request = Request(
            problem=problem,
            method=self.method,
            start=start,
            max_periods=bool(self.stated.max_periods),
            min_periods=bool(self.stated.min_periods),
            best_effort=bool(self.stated.best_effort),
            balance=bool(self.stated.balance),
        )
        if self.warm_start:
            from .starts import warm_start_from

            request = replace(request, start=warm_start_from(self.warm_start, problem))
        for rule in problem.rules:
            rule.require_complete(problem)
        # An aim that an earlier plan put first may have gone with the changes to the list.
        for first in self.stated.rules if self.keep else problem.more_rules:
            if isinstance(first, First):
                require_in_play(first, problem)
        return request

    def with_changes(self, result: Result, request: Request) -> Result:
        """A re-plan's result, with what has changed since the plan that people hold."""
        held = self.since or self.keep
        if not held or not isinstance(request.start, Replan):
            return result
        from cpsat_ppp.files.changes import with_changes

        return with_changes(result, held, request.start.matched)

    def _as_searched(self, problem: Problem) -> Problem:
        if unknown := problem.side_rules.get(UnknownRule):
            note = f"left out, since its class is not defined here: {listing(map(repr, unknown))}"
            problem = replace(without_rules(problem, UnknownRule), notes=(*problem.notes, note))
        if self.tuning.grow_hosts and problem.host_set is not None:
            return replace(problem, host_set=None, required=problem.host_set)
        if self.stated.max_periods and self.warm_start:
            from cpsat_ppp.files.matching import rows_for

            problem = replace(problem, periods=max(problem.periods, self.warm_start.periods))
            if problem.host_count is None and problem.host_set is None:
                rows, _ = rows_for(self.warm_start, problem)
                return replace(problem, host_set=frozenset(hosts_of(rows, problem.past_periods)))
        return problem


def with_periods_left_open(stated: StatedEvent, listed: Problem) -> StatedEvent:
    """Where everyone is to meet, and no number of periods is given, the fewest are wanted."""
    said = stated.over(listed.stated or StatedEvent(periods=listed.periods))
    if said.periods or said.max_periods or said.min_periods or MeetAll() not in stated.rules:
        return stated
    if stated.best_effort:
        raise InputError("--meet-all with --best-effort needs --periods")
    return replace(stated, min_periods=True)
