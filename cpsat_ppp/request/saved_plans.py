"""Read a saved plan, and check it afresh."""

from dataclasses import replace
from typing import Unpack

from cpsat_ppp.checker import unchecked
from cpsat_ppp.files.changes import with_changes
from cpsat_ppp.files.plan_file import PlanSource
from cpsat_ppp.files.reading import as_plan
from cpsat_ppp.files.saved import judged
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result

from .history import versions_of
from .keywords import EventOptions, stated_event, takes_event_options
from .resolve import resolve


@takes_event_options
@typed
def read_result(
    source: PlanSource,
    problem: Problem | None = None,
    *,
    since: PlanSource | None = None,
    **options: Unpack[EventOptions],
) -> Result:
    """Read and check a schedule.

    A JSON result or one of our workbooks carries its own problem; other files need one. Given
    both, the boats are those of `problem`, and the rules that the plan was made with hold too.
    Where the schedule breaks rules, the result is "unknown", with `attempt` and `violations`.
    With `since`, the cards are marked against that plan.
    """
    plan = as_plan(source)
    old = plan.as_written.problem
    listed = old if problem is None else problem
    if listed is None:
        raise InputError(f"{plan.source}: holds no list, so give the instance that it is for")
    if problem is None and plan.presentation:
        listed = replace(listed, presentation=plan.presentation)
    stated = stated_event(listed, options, plan.presentation)
    asked, _, notes = resolve(listed, stated, None if problem is None else plan)
    if old:
        replaces = versions_of(plan.original, asked) if plan.original else old.replaces
        asked = replace(asked, replaces=replaces)
    result = judged(plan, asked)
    if since is not None:
        result = with_changes(result, as_plan(since))
    return replace(result, notes=(*result.notes, *notes, *unchecked(asked)))
