"""`ppp-cp solve` and `ppp-cp prove`: search within the time limit, then save, then print."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from typer import Exit

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.showing import split_list
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.certificate import lacks_certificate, require_own_file
from cpsat_ppp.request.trace import require_trace_file
from cpsat_ppp.result import Result
from cpsat_ppp.runtime.budget import Budget, Progress
from cpsat_ppp.solve import prove as prove_problem
from cpsat_ppp.solve import solve as solve_problem

from . import options as o
from .inputs import DEFAULT_NOTE, InputFlags, tell_reading
from .outputs import OutputFlags
from .progress import StatusLine
from .render import describe, pass_by_period
from .terminal import INFEASIBLE, INTERRUPTED, NOT_SO, UNDECIDED, say, say_json, tell_notes, warn

#: About how long it takes to check and print one cell of a schedule.
_SECONDS_A_CELL = 4e-6


def solve(
    instance: o.Instance = None,
    *,
    inputs: InputFlags,
    rules: o.RuleFlags,
    task: o.TaskFlags,
    search: o.SearchFlags,
    outputs: OutputFlags,
    certificate: o.Certificate = None,
    as_json: o.AsJson = False,
    verbosity: o.Verbosity,
) -> None:
    """Find a schedule.

    Unless the hosts are given, it has the fewest hosts, with a proof that no fewer will do.

    Exit status: 0 a schedule was found, 2 bad input, 3 proved infeasible, 4 undecided or no
    certificate written, 130 interrupted.
    """
    question = Question(
        instance, inputs, rules, task, search, outputs, verbosity, as_json, certificate
    )
    result = question.answer(solve_problem)
    if result.interrupted:
        raise Exit(INTERRUPTED)
    if lacks_certificate(result):
        raise Exit(UNDECIDED)
    raise Exit({"infeasible": INFEASIBLE, "unknown": UNDECIDED}.get(result.status, 0))


def prove(
    instance: o.Instance = None,
    *,
    inputs: InputFlags,
    rules: o.RuleFlags,
    search: o.SearchFlags,
    outputs: OutputFlags,
    certificate: o.Certificate = None,
    as_json: o.AsJson = False,
    verbosity: o.Verbosity,
) -> None:
    """Prove that a number or a set of hosts cannot work.

    Without --hosts or --host-set, find the fewest hosts, and say why each smaller number fails.

    Exit status: 0 proved, 1 a schedule exists (and is shown), 2 bad input, 4 undecided or no
    certificate written, 130 interrupted.
    """
    question = Question(
        instance, inputs, rules, o.TaskFlags(), search, outputs, verbosity, as_json, certificate
    )
    result = question.answer(prove_problem, lead=_not_so)
    if result.interrupted:
        raise Exit(INTERRUPTED)
    if _not_so(result):
        raise Exit(NOT_SO)
    proved = result.status in ("optimal", "infeasible") and not lacks_certificate(result)
    raise Exit(0 if proved else UNDECIDED)


def _not_so(result: Result) -> list[str]:
    """The line that opens the output if the hosts that `prove` was to refute have a schedule."""
    refuted = result.schedule is None or result.refutations is not None
    return [] if refuted else ["Not so: a schedule exists."]


class Question(NamedTuple):
    """The arguments of either command."""

    instance: str | None
    inputs: InputFlags
    rules: o.RuleFlags
    task: o.TaskFlags
    search: o.SearchFlags
    outputs: OutputFlags
    verbosity: o.Verbosity
    as_json: bool
    certificate: str | None

    def answer(
        self, method: Callable[..., Result], lead: Callable[[Result], list[str]] = lambda _: []
    ) -> Result:
        """Put the question to `method`. `lead` gives the lines to print before the result."""
        started, quiet = time.monotonic(), self.verbosity.quiet
        if quiet and self.verbosity.verbose:
            raise InputError("--quiet and --verbose ask for different things; give one of them")
        self.outputs.check(self.instance, self.as_json)
        if self.certificate is not None:
            require_own_file(
                self.certificate, [self.instance, self.outputs.paths, *vars(self.task).values()]
            )
        if self.search.trace is not None:
            require_trace_file(
                self.search.trace,
                [self.instance, self.outputs.paths, self.task.keep, self.task.warm_start],
            )
        files = {
            "keep": self.task.keep,
            "warm_start": self.task.warm_start,
            "since": self.task.since,
        }
        plans = {name: self.inputs.plan(path) for name, path in files.items() if path}
        problem = self._problem(next(iter(plans.values()), None))

        time_left = Budget(self.search.time_limit - (time.monotonic() - started))
        with time_left.catching_ctrl_c():  # From here on, no signal may cost the schedule.
            result = self._search(method, problem, plans, started)
            tell_notes(result.notes, quiet)
            if self.verbosity.verbose:
                for line in pass_by_period(result):
                    warn(line)
            try:
                self.outputs.write(result, quiet)
            finally:
                if self.as_json:
                    say_json(result.to_dict())
                else:
                    saved, verbose = bool(self.outputs.paths), self.verbosity.verbose
                    say(*lead(result), *describe(result, saved=saved, verbose=verbose))
                    if self.instance is None:
                        say(f"Note: {DEFAULT_NOTE}.")
        return result

    def _search(
        self,
        method: Callable[..., Result],
        problem: Problem,
        plans: dict[str, PlanFile],
        started: float,
    ) -> Result:
        task, limit, rules = self.task, self.search.time_limit, o.rule_options(self.rules)
        has_periods = not problem.stated or problem.stated.periods
        seeks_periods = task.max_periods or task.min_periods or not has_periods
        aim = "periods" if seeks_periods else nouns(problem).host.many

        @cache
        def introduce() -> None:
            """Once, as the search starts: a request that is refused gets only its error."""
            tell_reading(problem, self.verbosity.quiet)
            tell_notes(problem.notes, self.verbosity.quiet)

        def follow(progress: Progress) -> None:
            introduce()
            line.follow(progress, aim)

        with StatusLine(self.verbosity) as line:
            to_report = _SECONDS_A_CELL * len(problem.boats) * problem.periods
            kept_for_writing = min(to_report + self.outputs.seconds(problem), limit / 3)
            left = limit - (time.monotonic() - started) - kept_for_writing
            # A limit that is not positive is passed on as it is, for `method` to refuse.
            left = max(left, 1e-3) if limit > 0 else limit
            options = {**rules, **vars(task), **plans, **vars(self.search), "time_limit": left}
            options["certificate"] = self.certificate
            options["cp_sat"] = self.search.cp_sat_parameters()
            options |= self.outputs.options()
            try:
                result = method(replace(problem, notes=()), progress=follow, **options)
            except InputError as error:
                if self.instance is None and plans:  # The plan's own list may have been left out.
                    raise InputError(f"{error} ({DEFAULT_NOTE})") from error
                raise
        introduce()
        return result

    def _problem(self, plan: PlanFile | None) -> Problem:
        named = len(split_list(self.outputs.period_names or ""))
        return self.inputs.problem(
            o.DEFAULT_INSTANCE if self.instance is None and not self.as_json else self.instance,
            self.rules,
            plan,
            default_periods=named or None,
            needs_periods=not (
                self.task.max_periods or self.task.min_periods or self.rules.meet_all
            ),
            uses=self.outputs.columns(),
            is_warm_start=not self.task.keep,
        )
