"""`ppp-cp check` and `ppp-cp report`, the commands that read a saved schedule."""

from typer import Exit

from cpsat_ppp.checker import rules_in_words, unchecked
from cpsat_ppp.files.certificate import CertificateFile
from cpsat_ppp.files.changes import with_changes
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.reading import read_plan_or_certificate
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.result import Result, how_many_broken

from . import options as o
from .certificate import check_certificate
from .inputs import InputFlags, tell_reading
from .outputs import OutputFlags
from .render import bullets, changed_cards, scorecard
from .terminal import NOT_SO, paragraph, say, say_json, tell_notes, warn


def check(
    schedule: o.CheckedFile,
    instance: o.InstanceOfSchedule = None,
    *,
    inputs: InputFlags,
    rules: o.RuleFlags,
    as_json: o.AsJson = False,
    verbosity: o.Verbosity,
) -> None:
    """List each rule that a schedule breaks, or verify a certificate.

    Exit status: 0 valid, 1 rules broken or the claim not proved, 2 bad input.
    """
    found = read_plan_or_certificate(schedule, inputs.encoding)
    if isinstance(found, CertificateFile):
        raise Exit(check_certificate(found, instance, inputs, rules, as_json))
    result = _checked_schedule(found, instance, inputs, rules, verbosity)
    broken = result.violations
    checked = f"Checked: {'; '.join(rules_in_words(result.problem))}."
    skipped = unchecked(result.problem)
    checked += "".join(f" But {sentence}." for sentence in skipped)
    if as_json:
        tell_notes([checked], verbosity.quiet)
        answer = {"valid": not broken, "violations": [v.to_dict() for v in broken]}
        if skipped:
            answer["unchecked"] = skipped
        if result.scorecard:
            answer["scorecard"] = result.scorecard
        say_json(answer)
    elif broken:
        say(
            f"Not valid: {how_many_broken(len(broken))} broken.",
            *bullets(v.message for v in broken),
            *paragraph(checked, "", "  "),
            *scorecard(result),
        )
    else:
        valid = "Valid as far as it could be checked" if skipped else "Valid"
        hosts = nouns(result.problem).host.count(len(result.hosts or ()))
        say(
            f"{valid}: {hosts}, {plural(result.periods, 'period')}.",
            *paragraph(checked, "", "  "),
            *scorecard(result),
        )
    raise Exit(NOT_SO if broken else 0)


def report(
    schedule: o.ScheduleFile,
    instance: o.InstanceOfSchedule = None,
    *,
    inputs: InputFlags,
    outputs: OutputFlags,
    since: o.Since = None,
    rules: o.RuleFlags,
    verbosity: o.Verbosity,
) -> None:
    """Write a saved schedule as a page to print, or in another format."""
    if not outputs.paths:
        raise InputError("say what to write, such as -o plan.html")
    outputs.check(instance)
    result = _checked_schedule(inputs.plan(schedule), instance, inputs, rules, verbosity, outputs)
    if since is not None:
        result = with_changes(result, inputs.plan(since))
        tell_notes([*result.details["changes"]["cautions"], changed_cards(result)], verbosity.quiet)
    if result.status == "unknown":
        broken = how_many_broken(len(result.violations))
        warn(f"warning: this schedule breaks {broken}; see 'check'")
    for name in outputs.unwritten():
        warn(f"note: {name} has no place in these formats; .html, .json and .xlsx keep it")
    outputs.write(result, verbosity.quiet)


def _checked_schedule(
    plan: PlanFile,
    instance: str | None,
    inputs: InputFlags,
    rules: o.RuleFlags,
    verbosity: o.Verbosity,
    outputs: OutputFlags | None = None,
) -> Result:
    """A schedule file, checked against its own rules and its instance."""
    outputs = outputs or OutputFlags()
    has_rules = bool(plan.as_written.problem)
    problem, notes = None, []
    if instance is None and has_rules:
        inputs.require_no_columns(plan.source)
    else:
        problem = inputs.problem(instance, rules, plan, uses=outputs.columns())
        if plan.names and problem.columns and not has_rules:
            notes.append(
                f"{plan.source} holds no rules of its own: give the flags that it was made with, "
                "or its JSON result or workbook as the instance"
            )
    options = {**o.rule_options(rules), **outputs.options()}
    result = read_result(plan, problem, **options)
    tell_reading(result.problem, verbosity.quiet)
    tell_notes([*result.problem.notes, *result.notes, *notes], verbosity.quiet)
    return result
