"""A schedule file as a result: checked afresh, whatever the file says of itself."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cpsat_ppp.checker import REPEATS
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.schedule import moves_between
from cpsat_ppp.model.words import plural
from cpsat_ppp.planning.conclusion import checked, first_violations
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Proof, Result, Stage, count_violations, with_details
from cpsat_ppp.scorecard import aims_of, scorecard

from .changes import are_sound_changes, with_changes
from .matching import rows_for

_DETAILS = ("warm_start", "best_effort", "balance", "refutations", "pass", "min_periods")


def judged(plan: PlanFile, problem: Problem) -> Result:
    """Where the plan breaks rules, the result is "unknown", with `attempt` and `violations`."""
    rows, matched = rows_for(plan, problem)
    notes = plan.notes
    if plan.periods > problem.periods:
        notes += (f"{plan.source} has {plural(plan.periods, 'period')}; all of them are judged",)
        problem = replace(problem, periods=plan.periods)
    hosts = None if plan.hosts is None or problem.groups else [matched[b] for b in plan.hosts]
    violations = first_violations(problem, rows, hosts)[0]
    result = Result(problem=problem, status="feasible", schedule=rows, notes=notes)
    made = plan.problem
    if made and made.presentation.place_name != problem.presentation.place_name:
        made = replace(made, presentation=problem.presentation)  # That renames its groups.
    if made and made.boats == problem.boats:
        result = _with_replan(result, plan)
    saved = plan.saved if plan.saved and problem == made else {}
    if not violations or {v.rule for v in violations} <= REPEATS:
        result = _with_scorecard(result, saved)
    if not violations:
        return _with_claims(result, saved) if saved.get("status") != "best_effort" else result
    result = replace(result, violations=violations)
    if saved.get("status") == "best_effort" and {v.rule for v in violations} <= REPEATS:
        claimed = _with_claims(result, saved)
        if claimed.status == "best_effort":
            return claimed
    return replace(result, status="unknown", schedule=None, attempt=rows)


def _with_scorecard(result: Result, saved: Mapping[str, Any]) -> Result:
    """The figures are worked out afresh. Saved bounds stand if figures and hosts are as saved."""
    entries = scorecard(result.problem, result.schedule or [])
    if not entries:
        return result
    try:
        # A plan of an earlier release is shown with the aims that it was made for.
        known = {old["aim"] for old in saved["scorecard"]}
        afresh = [entry for entry in entries if entry["aim"] in known]
        as_saved = [
            entry
            | {"bound": old["bound"], "proved": old["proved"] is True, "text": str(old["text"])}
            for entry, old in zip(afresh, saved["scorecard"], strict=True)
            if (old["aim"], old["value"]) == (entry["aim"], entry["value"])
            and str(old["text"]).startswith(entry["text"].removesuffix("."))
            and saved["hosts"] == result.hosts
        ]
    except (KeyError, TypeError, ValueError):
        as_saved = []
    if as_saved and len(as_saved) == len(afresh):
        entries = list(_without_doubtful_claims(result, as_saved, afresh))
    return with_details(result, scorecard=entries)


def _without_doubtful_claims(
    result: Result, saved: list[dict[str, Any]], afresh: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """A file does not say how its costs were rounded, so they are taken to have been coarse."""
    is_below_rounding, aims = False, {aim.name: aim for aim in aims_of(result.problem)}
    for old, new in zip(saved, afresh, strict=True):
        aim = aims[new["aim"]]
        is_doubtful = old["proved"] and (
            not aim.survives_coarse_cost(result.schedule or [])
            or (is_below_rounding and "given what comes first" in old["text"])
        )
        yield new if is_doubtful else old
        is_below_rounding |= aim.is_rounded


def _with_replan(result: Result, plan: PlanFile) -> Result:
    """A re-plan's reports, brought up to date with any edits since; without any that is unsound."""
    saved = (plan.saved or {}).get("changes")
    if not plan.original and are_sound_changes(saved, plan):
        result = with_details(result, changes=saved)
    boats, periods = range(1, len(plan.rows) + 1), range(1, plan.periods + 1)
    try:
        report = dict((plan.saved or {})["replan"])
        before = [list(row) for row in (plan.original or plan).rows]
        gone = {}
        for move in report["moves"]:
            known = move["from"] is None or move["from"] in boats
            if not (known and move["crew"] in boats and move["period"] in periods):
                return result
            before[move["crew"] - 1][move["period"] - 1] = move["from"]
            if "from_name" in move:
                gone[move["crew"], move["period"]] = str(move["from_name"])
        regrouped = [
            {"host": int(each["host"]), "period": int(each["period"])}
            for each in report.get("regrouped", ())
        ]
        if type(report["from_period"]) is not int or report["from_period"] not in periods:
            return result
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        return result
    moves = moves_between(before, plan.rows, 1, gone)
    fewest = report.get("fewest") is True and not plan.original
    report |= {"cells_changed": len(moves), "fewest": fewest, "moves": moves}
    report |= {"regrouped": regrouped} if "regrouped" in report else {}
    result = with_details(result, replan=report)
    if result.changes is not None:
        return result
    same_rows = {boat: boat for boat in boats}
    return with_changes(result, replace(plan, rows=before), same_rows, regrouped)


def _with_claims(result: Result, saved: Any) -> Result:
    """Carry over the saved bounds, proof and stages, if they still describe this schedule."""
    try:
        proof = dict(saved["proof"] or {})
        claimed = replace(
            result,
            status=saved["status"],
            objective="periods" if saved["objective"] == "periods" else "hosts",
            lower_bound=saved["lower_bound"] and int(saved["lower_bound"]),
            upper_bound=saved["upper_bound"] and int(saved["upper_bound"]),
            proof=Proof(str(proof.pop("kind")), str(proof.pop("reason")), proof) if proof else None,
            stages=tuple(
                Stage(str(stage.pop("name")), float(stage.pop("seconds")), stage)
                for stage in map(dict, saved["stages"])
            ),
            found_by=saved["found_by"],
            method=saved["method"],
            seconds=float(saved["seconds"]),
            seed=int(saved["seed"]),
            interrupted=bool(saved["interrupted"]),
            details={**{key: saved[key] for key in _DETAILS if key in saved}, **result.details},
        )
        achieved = result.periods if claimed.objective == "periods" else len(result.hosts or ())
        if claimed.status == "best_effort":
            if len(claimed.violations) == MAX_VIOLATIONS:
                claimed = checked(claimed)  # This counts the repeats that are not listed.
            fits = 0 <= saved["best_effort"]["lower_bound"] <= count_violations(claimed)
        else:
            proved = (
                claimed.status == "optimal" and claimed.proof and claimed.lower_bound == achieved
            )
            fits = proved or claimed.status == "feasible"
    except (KeyError, TypeError, ValueError, OverflowError):
        return result
    return claimed if fits else result
