"""Make a result of what a method found, and have the checker verify it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import islice

from cpsat_ppp.checker import REPEATS, Violation, is_valid, violations_of
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.errors import SolverFault
from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.schedule import Schedule, hosts_of, meeting_counts, without_past
from cpsat_ppp.problem import Problem, with_periods
from cpsat_ppp.result import Proof, Result, with_details
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.context import Context, Outcome

from .rivals import without_limits_on_repeats

_NO_CREWS = Proof("hosts", "There is nobody to seat.", {"hosts": 0})
_MORE_VIOLATIONS = f"only {MAX_VIOLATIONS:,} of the repeats are listed"


def result_of(constraints: Constraints, outcome: Outcome) -> Result:
    problem = constraints.problem
    lower, proof = outcome.lower_bound, outcome.proof
    refuted = dict(outcome.refuted)
    if lower and proof:
        refuted[lower - 1] = proof
    result = Result(
        problem=problem, status="unknown", lower_bound=lower, proof=proof, refuted=refuted
    )
    if outcome.infeasible:
        # The refutation of a count covers fewer hosts only if one more host never hurts.
        count = constraints.host_count if problem.host_count else None
        covers_fewer = constraints.holds(Assumption.MORE_HOSTS_WORK)
        lower = count + 1 if covers_fewer and count and count < len(constraints.may_host) else None
        return replace(result, status="infeasible", lower_bound=lower)
    if outcome.rows is None:
        attempt = outcome.attempt and constraints.with_past(outcome.attempt)
        return replace(result, attempt=attempt, proof=None)
    count = len(hosts_of(outcome.rows))
    optimal = outcome.lower_bound == count
    return replace(
        result,
        status="optimal" if optimal else "feasible",
        schedule=constraints.with_past(outcome.rows),
        upper_bound=count if problem.host_set is None else None,
        proof=(outcome.proof or _NO_CREWS) if optimal else None,
        found_by=outcome.found_by,
    )


def first_violations(
    problem: Problem, rows: Schedule, hosts: Collection[int] | None = None
) -> tuple[tuple[Violation, ...], bool]:
    """Up to `MAX_VIOLATIONS`, and whether there are more. Repeats never hide all other faults."""
    found = violations_of(problem, rows, hosts)
    first, has_more = list(islice(found, MAX_VIOLATIONS)), any(found)
    if has_more and all(violation.rule in REPEATS for violation in first):
        first[-1] = next(violations_of(without_limits_on_repeats(problem), rows, hosts), first[-1])
    return tuple(first), has_more


def checked(result: Result) -> Result:
    """The result with its violations. Only a best-effort schedule has any, and only repeats."""
    problem, rows = result.problem, result.schedule or result.attempt or []
    violations, has_more = first_violations(problem, rows) if rows else ((), False)
    allowed = REPEATS if result.status == "best_effort" else ()
    faults = [violation for violation in violations if violation.rule not in allowed]
    if result.schedule and faults:
        raise SolverFault(f"{result.found_by} made a schedule in which {faults[0].message}")
    if has_more and allowed and _MORE_VIOLATIONS not in result.notes:
        result = replace(result, notes=(*result.notes, _MORE_VIOLATIONS))
    if result.status == "best_effort":
        repeats = len(violations)
        shares = Counter(crew for repeat in violations for crew in repeat.crews)
        if has_more:
            repeats, shares = _count_repeats(problem, rows)
        report = {
            "repeats": repeats,
            "lower_bound": result.details["best_effort"]["lower_bound"],
            "most_for_one_crew": max(shares.values(), default=0),
        }
        result = with_details(result, best_effort=report)
        result = result if violations else replace(result, status="feasible")
    return replace(result, violations=violations)


def _count_repeats(problem: Problem, rows: Schedule) -> tuple[int, Counter[int]]:
    """The revisits and the meetings past the cap, and each crew's share, without listing them."""
    constraints, rows = Constraints(problem), without_past(problem, rows)
    cap, counts = constraints.max_meetings, meeting_counts(rows, constraints.takes_turns)
    shares = Counter[int]()
    for a, b in constraints.meetings_used.keys() | constraints.free_pairs:
        overruns = max(0, counts[a - 1][b - 1] - constraints.meetings_allowed(a, b))
        shares.update({a: overruns, b: overruns})
        counts[a - 1][b - 1] = counts[b - 1][a - 1] = 0
    for crew, row in enumerate(counts, 1):
        shares[crew] += sum([times - cap for times in row if times > cap])
    repeats = shares.total() // 2
    for crew, cells in enumerate(() if constraints.revisits_allowed else rows, 1):
        if crew not in constraints.returning:
            visits = [host for host in cells if host and host != crew]
            revisits = len(visits) - sum(
                (crew, host) not in constraints.visited for host in set(visits)
            )
            shares[crew] += revisits
            repeats += revisits
    return repeats, shares


def after_fault(problem: Problem, context: Context, fault: SolverFault) -> Result:
    """The best schedule in hand that the checker accepts, with no claim about bounds."""
    apology = f"{fault}. That is a fault in ppp-cp, not in your input: please report it"
    for schedule, stage in reversed(context.in_hand):
        # Under --max-periods, each schedule has its own number of periods.
        as_long = with_periods(problem, len(schedule[0]))
        if is_valid(as_long, schedule):
            notes = (f"{apology}. This is the best valid schedule that was in hand",)
            return Result(
                problem=as_long, status="feasible", schedule=schedule, found_by=stage, notes=notes
            )
    notes = (f"{apology}. Another --seed or --method may avoid it",)
    return Result(problem=problem, status="unknown", notes=notes)
