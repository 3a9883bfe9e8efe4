"""`solve` and `prove`: resolve the request, and wire up the stages that answer it."""

import inspect
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from numbers import Real
from typing import Any, ParamSpec, Unpack, cast

from .files.plan_file import PlanFile, PlanSource
from .model.arguments import typed
from .model.errors import InputError
from .model.limits import plain, require_whole
from .planning.pipeline import Pipeline
from .problem import Problem
from .request.arguments import Arguments, with_periods_left_open
from .request.certificate import for_prove, require_own_file, with_certificate
from .request.keywords import EventOptions, stated_event, takes_event_options
from .request.methods import METHODS, MethodName
from .request.resolve import with_files_read
from .request.trace import require_trace_file, write_trace
from .restated import statements_of
from .result import Result, count_violations, with_details
from .runtime.budget import Budget, Progress
from .runtime.context import Context, Method, StageLog, Tuning
from .runtime.cp_sat_parameters import checked_parameters
from .scorecard import note_on_being_alone
from .search.strategy import Strategy

P = ParamSpec("P")

_MOST_WORKERS = 1024


@takes_event_options
@typed
def solve(
    problem: Problem,
    *,
    method: MethodName = "hybrid",
    warm_start: PlanSource | None = None,
    keep: PlanSource | None = None,
    from_period: int | str | None = None,
    since: PlanSource | None = None,
    max_periods: bool = False,
    min_periods: bool = False,
    best_effort: bool = False,
    balance: bool = False,
    suggest: bool = True,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    iterations: int | None = None,
    tabu_length: int | None = None,
    shrink_tabu: bool = False,
    grow_hosts: bool = False,
    temperature: float | None = None,
    cp_sat: Mapping[str, Any] | None = None,
    trace: str | os.PathLike[str] | None = None,
    **options: Unpack[EventOptions],
) -> Result:
    """Find a schedule: with the fewest hosts and a proof, unless the hosts are fixed.

        result = solve(read("classic"), hosts=13)
        print(result)  # The verdict. `result.schedule` and `result.to_records()` have the plan.

    Raises InputError for a request that cannot be used. Ctrl-C ends the search, and the result so
    far is returned with `interrupted` set.

    The search
    ----------
    problem: a Problem
        The list, as `read` gives it.
    method: text
        hybrid, cp, cp-full, smith, greedy, tabu, tabu-classic, metropolis, ilp1, ilp2 or mllp.
    warm_start: a path, a Result or a schedule
        Start from this schedule, valid or not.
    keep: a path, a Result or a schedule
        Re-plan this schedule, with its rules and with as few changes as possible.
    from_period: a number or a period's name
        With `keep`: the periods before this one have happened, and stay as they were.
    since: a path, a Result or a schedule
        The plan that people hold. The result says whose cards have changed since.
    max_periods, min_periods: True or False
        Find the most periods that the hosts allow, or the fewest that the rules need.
    best_effort: True or False
        If no schedule is valid, find one with the fewest revisits and repeated meetings.
    balance: True or False
        Spend a few more seconds on filling the hosts evenly.
    suggest: True or False
        After an infeasible verdict, look for what would help.
    certificate: a path
        Write the proof behind the verdict, in a form that `check_certificate` verifies.
    time_limit: a number
        Seconds for the whole call.
    seed, workers: whole numbers
        The random seed, and the threads: all cores by default. One worker repeats its seed.
    scheduler: text
        The address of a Dask cluster on which to search too.
    progress: a function
        It is called with a `Progress`, from any thread.
    stop: a threading.Event
        Setting it ends the search, as Ctrl-C does.
    iterations, grow_hosts: a whole number; True or False
        For tabu-classic and metropolis: the most iterations; add a host after a failure.
    tabu_length, shrink_tabu: a whole number; True or False
        For tabu-classic: the length of the tabu list; shorten it during the run.
    temperature: a number
        For metropolis. A higher one accepts more changes for the worse.
    cp_sat: a dict
        Parameters for every CP-SAT solve, such as {"log_search_progress": True}.
    trace: a path
        Write the seconds, stage, broken rules and bounds of the run as CSV.
    """
    tuning = Tuning(
        iterations=iterations,
        tabu_length=tabu_length,
        shrink_tabu=shrink_tabu,
        grow_hosts=grow_hosts,
        temperature=temperature,
        cp_sat=checked_parameters(cp_sat or {}) or None,
    )
    context = new_context(time_limit, seed, workers, progress, tuning, stop, trace is not None)
    task = {
        "max_periods": bool(max_periods),
        "min_periods": bool(min_periods),
        "best_effort": bool(best_effort),
        "balance": bool(balance),
    }
    with context.budget.catching_ctrl_c(), ExitStack() as stack:
        kept = _plan_from(keep)
        problem = _read_for_plan(problem, kept)
        stated = stated_event(problem, {**options, **task}, kept.presentation if kept else None)
        inputs = [warm_start, keep, since, options.get("host_set")]
        inputs += [file for rule in stated.rules for file in rule.pieces("file")]
        arguments = Arguments(
            problem=problem,
            stated=with_files_read(with_periods_left_open(stated, problem), problem),
            method=method,
            tuning=tuning,
            warm_start=_plan_from(warm_start),
            keep=kept,
            since=_plan_from(since),
            from_period=plain(from_period),
            scheduler=scheduler,
        )
        if trace is not None:
            require_trace_file(
                trace, [*inputs, problem.source, options.get("history"), certificate]
            )
        certify = None
        if certificate is not None:
            path = require_own_file(certificate, inputs)

            def certify(result: Result, context: Context) -> Result:
                return with_certificate(result, path, context)

        request = arguments.resolved()
        search = _search(arguments, context, stack)
        result = Pipeline(request, search, context, certify, bool(suggest)).answer()
        if result.attempt and isinstance(search, Strategy) and search.exact:
            from .advice.trial import Trial
            from .advice.undecided import with_broken_rules

            trial = Trial(arguments, request.problem, search, context.aside()) if suggest else None
            result = with_broken_rules(result, trial)
        result = arguments.with_changes(result, request)
        needs_advice = result.status in ("infeasible", "best_effort")
        if suggest and needs_advice and isinstance(search, Strategy):
            from .advice.suggestions import with_suggestions

            result = with_suggestions(result, arguments, request.problem, search, context)
        if result.schedule and (note := note_on_being_alone(result.problem, result.schedule)):
            if suggest and isinstance(search, Strategy):
                from .advice.company import with_way_out
                from .advice.trial import Trial

                note = with_way_out(
                    note, result, Trial(arguments, request.problem, search, context)
                )
            result = replace(result, notes=(*result.notes, note))
        broken = count_violations(result) if result.schedule or result.attempt else None
        bounds = {"lower_bound": result.lower_bound, "upper_bound": result.upper_bound}
        context.budget.report_end(broken, **bounds)
        if trace is not None:
            write_trace(trace, context.budget)
    return replace(
        result,
        stages=context.log.stages(),
        method=method,
        seconds=context.budget.elapsed,
        seed=context.seed,
        interrupted=context.budget.interrupted,
        notes=request.problem.notes + result.notes + context.budget.notes,
    )


def _plan_from(source: PlanSource | None) -> PlanFile | None:
    if source is None:
        return None
    from .files.reading import as_plan

    return as_plan(source)


def _read_for_plan(problem: Problem, plan: PlanFile | None) -> Problem:
    """The list, read again for the columns that the plan's own rules and cards name."""
    made = plan.as_written.problem if plan else None
    if made is None or problem.read_again is None:
        return problem
    from .request.inheritance import columns_of

    of_rules = [name for rule in statements_of(made) for name in columns_of(rule, made)]
    return cast(Problem, problem.read_again(problem, of_rules, made.presentation.headings))


def _search(arguments: Arguments, context: Context, stack: ExitStack) -> Strategy | Method:
    search = METHODS[arguments.method].search
    if isinstance(search, str):
        module, function = search.split(":")
        published: Method = getattr(import_module(f"cpsat_ppp.formulations.{module}"), function)
        return published
    if arguments.scheduler is None:
        return search
    from .search.hosts.cluster import Cluster

    cluster = stack.enter_context(Cluster(arguments.scheduler, context.budget))
    return search._replace(remote=cluster.tabu_workers())


def _with_the_arguments_of(model: Callable[P, Result]) -> Callable[[Any], Callable[P, Result]]:
    def declare(function: Any) -> Callable[P, Result]:
        function.__signature__ = inspect.signature(model)
        arguments = (model.__doc__ or "").split("\n\n", 2)[-1]
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{arguments}"
        return cast(Callable[P, Result], function)

    return declare


@_with_the_arguments_of(solve)
def prove(problem: Problem, **options: Any) -> Result:
    """Refute the hosts that the problem asks for, or find the schedule that exists.

    Where it asks for the fewest, the result's `refutations` give the reason for each count below
    the lower bound. It takes the arguments of `solve`.
    """
    if options.get("certificate") is not None:
        options["certificate"] = for_prove(options["certificate"])
    result = solve(problem, **{"suggest": False, **options})
    if result.problem.host_count is None and result.problem.host_set is None:
        from .proofs.counting import refutations

        return with_details(result, refutations=refutations(result))
    return result


def new_context(
    time_limit: float,
    seed: int,
    workers: int | None,
    progress: Callable[[Progress], object] | None = None,
    tuning: Tuning | None = None,
    stop: threading.Event | None = None,
    is_traced: bool = False,
) -> Context:
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    if workers is None:
        usable = getattr(os, "sched_getaffinity", None)
        workers = len(usable(0)) if usable else os.cpu_count() or 1
    seed = require_whole("the seed", seed, 0, 2**64 - 1)
    workers = require_whole("the number of workers", workers, 1, _MOST_WORKERS)
    tuning = tuning or Tuning()
    budget = Budget(float(time_limit), progress, stop, cp_sat=tuning.cp_sat, is_traced=is_traced)
    return Context(budget, seed, workers, tuning, StageLog(budget))
