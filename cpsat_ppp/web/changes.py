"""Changes to the work that keep its list, its form and its plan in step with each other."""

from dataclasses import replace

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import RULE_FIELDS, Problem, with_periods
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.result import Result

from . import form
from .form import Settings
from .source import fitting_kinds, references, set_of
from .work import Notice, Plan, Work, plan_from

_DEFAULT_GROUP_SIZE = 4
#: These mean something else under another kind of event.
_OF_ONE_KIND = ("groups", "group_size", "pins", "bans", "release")


def is_new_version(new: Work, old: Work) -> bool:
    """Whether two lists share most of their names. A saved plan is never just a list."""
    if not new.listed or not old.listed or _saved_result(new):
        return False
    now = {boat.name for boat in new.listed.boats}
    before = {boat.name for boat in old.listed.boats}
    shared = (now & before) - {None}
    return len(shared) > max(len(now), len(before)) / 2


def settled(work: Work) -> Work:
    """Once the list can be read, the form starts from what it says, and with a kind that fits."""
    listed = work.listed
    if not listed:
        return work
    if not work.kind:
        work = replace(work, settings=form.taken_from(listed))
        work = replace(work, settings=_with_pins(work.settings, listed))
    kinds = fitting_kinds(listed)
    return work if work.kind in kinds else of_kind(work, kinds[0])


def of_kind(work: Work, kind: str) -> Work:
    """The settings that do not suit the kind go, and those that make it come."""
    assert work.listed
    settings: Settings = {
        name: uses
        for name, uses in work.settings.items()
        if kind in form.FIELDS[name].kinds and not (work.kind and name in _OF_ONE_KIND)
    }
    if kind == "homes" and not work.listed.take_turns:
        settings = form.with_uses(settings, "take_turns", [[]])
    if kind == "groups" and not work.listed.groups:
        size = min(_DEFAULT_GROUP_SIZE, work.listed.people)
        settings = form.with_uses(settings, "group_size", [[str(size)]])
        required = set_of(work.listed, work.listed.required)
        settings = form.with_uses(settings, "release", [[required]] if required else [])
    return replace(work, kind=kind, settings=settings)


def _saved_result(work: Work) -> Result | None:
    """The plan in the file, if that is a result or a workbook of ours."""
    if not work.source or work.source.is_bundled or work.source.reading(work.kind).tables:
        return None
    try:
        return read_result(work.source.path)
    except InputError:
        return None


def with_saved_plan(work: Work) -> Work:
    result = _saved_result(work) if work.listed else None
    if not result:
        return work
    if result.problem.past_periods:
        first = str(result.problem.past_periods + 1)
        work = replace(work, settings=form.with_uses(work.settings, "from_period", [[first]]))
    plan = plan_from(result, work.question)
    try:
        plan.new_stepper()
    except InputError as error:
        return replace(work, notice=Notice("The file's plan cannot be used", [str(error)], True))
    return replace(work, plan=plan)


def _with_pins(settings: Settings, problem: Problem) -> Settings:
    named = references(problem)
    pins = ([named[crew], str(period), named[host]] for crew, period, host in problem.pins)
    return form.with_uses(settings, "pins", pins)


def with_result(work: Work, result: Result, notice: Notice | None) -> Work:
    """A number of periods that the search was left to find goes into the form."""
    periods = form.field("periods")
    if "periods" not in work.settings:
        work = replace(work, settings=form.with_use(work.settings, periods, [str(result.periods)]))
    return replace(work, plan=plan_from(result, work.question), notice=notice, refuted=None)


def on_board(work: Work, plan: Plan, notice: Notice | None) -> Work:
    """The board's pins are rules of the event like any other, so the form gets them too."""
    work = replace(work, settings=_with_pins(work.settings, plan.result.problem))
    return replace(work, plan=replace(plan, question=work.question), notice=notice, refuted=None)


def to_keep(plan: Plan, first: int) -> Result:
    """The plan without the rules that the form may have lost since: `keep` would pass them on."""
    problem = plan.result.problem
    past = with_periods(problem, first - 1) if first > problem.past_periods + 1 else None
    fields = {name: getattr(past or Problem, name) for name in ("pins", "bans", "absent")}
    fields = {name: getattr(Problem, name) for name in RULE_FIELDS if name != "past"} | fields
    return replace(plan.result, problem=replace(problem, **fields, history=(), stated=None))
