"""The steps that search. Each runs in a thread, and gives the work as it is afterwards.

Their `options` are `stop` and `progress`, as `solve` takes them.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.request.keywords import keywords_of
from cpsat_ppp.result import Result
from cpsat_ppp.solve import solve

from . import downloads, form, notices
from .plan import Plan
from .work import Notice, Work

Options = Mapping[str, Any]

NEEDS_REPAIR = "nobody can be moved until the hosts fit the rules again: press Repair"


def solved(work: Work, is_near: bool, options: Options) -> Work:
    """A new plan; or, if it `is_near`, the one nearest to the plan that people hold."""
    if is_near or (work.first or 1) > 1:
        asking = replace(work, from_period=work.first or 1)
        result = _replanned(asking, options, is_near=is_near, is_draft=not is_near)
    else:
        asking = replace(work, from_period=None)
        listed, stated = asking.request()
        result = solve(listed, **keywords_of(stated), **work.search, **options)
    board = work.board and work.board.result
    is_better = result.schedule and board and not is_near and _rank(result) < _rank(board)
    if result.interrupted and board and board.schedule and not is_better:
        return replace(work, notice=notices.STOPPED_WITH_NOTHING_BETTER, refuted=None)
    if not result.schedule:
        return _without_plan(work, result)
    assert work.source
    stated = asking.stated
    if not stated.periods:  # The search was left to find them.
        stated = form.with_value(stated, "periods", result.periods)
    plan = Plan.of(result, work.source, work.kind)
    notice = notices.STOPPED if result.interrupted else None
    why_not = downloads.why_no_certificate(result)
    return replace(
        asking, stated=stated, plan=plan, notice=notice, refuted=None, no_certificate=why_not
    )


def _rank(result: Result) -> tuple[object, ...]:
    """Less is better."""
    aims = [score["value"] for score in result.details.get("scorecard", ())]
    return not result.schedule, len(result.violations), len(result.hosts or ()), aims


def _without_plan(work: Work, result: Result) -> Work:
    refuted = result if result.status == "infeasible" else None
    why_not = downloads.why_no_certificate(result)
    return replace(work, notice=notices.of_failure(result), refuted=refuted, no_certificate=why_not)


def _replanned(work: Work, options: Options, is_near: bool, is_draft: bool) -> Result:
    """Unless it `is_near`, only the past is kept. Nobody holds a draft, so that stays even."""
    assert work.source
    listed, stated = work.request()
    first, kept, since = work.first or 1, replace(work.kept, is_draft=is_draft), None
    if not is_near:
        future = [None] * (kept.periods - first + 1)
        kept = replace(kept, rows=[[*row[: first - 1], *future] for row in kept.rows])
    elif work.held and work.held.plan.kind == work.kind and not is_draft:
        since = work.held.plan.file(work.source)
    keywords = keywords_of(replace(stated, balance=None))
    result = solve(
        listed, keep=kept, since=since, from_period=first, **keywords, **work.search, **options
    )
    # The planner says for itself who has come and gone, and what has changed since when.
    told = replace(work, from_period=first).resolved().notes
    details = {key: value for key, value in result.details.items() if key != "changes"}
    if not is_near:
        details.pop("replan", None)
    return replace(result, notes=tuple(n for n in result.notes if n not in told), details=details)


def repaired(work: Work, options: Options) -> Work:
    return _mended(work, (), "Repaired", options)


def with_next_period(work: Work, options: Options) -> Work:
    work = _with_board(work, options)
    assert work.board
    board = work.board
    if not board.unplanned:
        return replace(work, notice=Notice("Every period is planned"))
    period = min(board.unplanned)
    if not (stepper := _stepper(work, options)):
        return _mended(work, [period], "Planned", options)
    step = stepper.next()
    if step.status != "solved":
        return replace(work, notice=notices.of_step(step, board.problem))
    return work.with_rows(stepper.schedule, board.unplanned - {period})


def finished(work: Work, options: Options) -> Work:
    work = _with_board(work, options)
    assert work.board
    if not (stepper := _stepper(work, options)):
        return _mended(work, work.board.unplanned, "Finished", options)
    result = stepper.finish()
    if not result.schedule:
        return replace(work, notice=notices.of_failure(result, "No plan has these hosts and pins"))
    after = work.with_rows(result.schedule, frozenset())
    return replace(after, notice=notices.of_moves("Finished", work.board, after))


def emptied(work: Work, options: Options) -> Work:
    work = _with_board(work, options)
    assert work.board
    return work.with_rows(work.board.rows, frozenset(work.board.problem.open_periods))


def _with_board(work: Work, options: Options) -> Work:
    """With no plan for this event, the board starts empty, on hosts that the solver chooses."""
    if work.board:
        return work
    if not work.stated.periods:
        raise InputError("the board needs a number of periods")
    work = replace(work, from_period=None)
    problem, best_effort = work.asked(), bool(work.stated.best_effort)
    stepper = Stepper(problem, best_effort=best_effort, **work.search, **options)
    assert work.source
    empty = Result(problem=problem, status="unknown", attempt=stepper.schedule)
    plan = Plan(empty, work.source, work.kind, frozenset(problem.open_periods))
    return replace(work, plan=plan.judged(problem, stepper.schedule, best_effort))


def _stepper(work: Work, options: Options) -> Stepper | None:
    """None where the periods that are planned need mending, or people hold a plan."""
    assert work.board
    if work.board.is_broken or work.stays_near:
        return None
    best_effort = bool(work.stated.best_effort)
    return work.board.new_stepper(best_effort=best_effort, **work.search, **options)


def _mended(work: Work, to_plan: Collection[int], done: str, options: Options) -> Work:
    """With the planned periods changed as little as can be, and those `to_plan` filled in."""
    assert work.board
    board, is_out = work.board, work.stays_near
    result = _replanned(work, options, is_near=True, is_draft=not is_out)
    if not result.schedule:
        return _without_plan(work, result)
    plan = replace(board, result=result, unplanned=board.unplanned.difference(to_plan))
    after = replace(work, plan=plan, from_period=(work.first or 1) if is_out else None)
    assert after.board
    after = after.with_rows(after.board.rows, plan.unplanned)
    return replace(after, notice=notices.of_moves(done, board, after))
