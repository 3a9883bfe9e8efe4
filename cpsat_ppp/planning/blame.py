"""Which side rules are to blame for a refutation: those that it cannot do without."""

from dataclasses import replace

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.names import describe_visit
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import Problem, Visit, without_rules
from cpsat_ppp.proofs.contradictions import refute_pins
from cpsat_ppp.result import Proof, Result
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.rules.fields import name_of
from cpsat_ppp.rules.past import PastPeriods
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.hosts.search import any_schedule

_PinOrBan = tuple[str, Visit]

#: Narrowing must not hold up the verdict: the work for each kind of rule, and the seconds for all.
_WORK = 0.25
_SECONDS = 1.0


def with_blame(result: Result, context: Context) -> Result:
    """The result, with a proof that names no side rule which was shown not to matter."""
    problem, proof, lower = result.problem, result.proof, result.lower_bound or 0
    if result.min_periods:  # Its proof is for many numbers of periods, and these searches for one.
        return result
    if proof and result.status == "infeasible":
        return replace(result, proof=_blame_visits(problem, proof, context))
    if proof and result.status == "optimal" and result.objective == "hosts" and lower > 1:
        fewer = replace(problem, host_count=lower - 1, hosts_at_most=True)
        return replace(result, proof=_narrowed(fewer, proof, context))
    return result


def _narrowed(problem: Problem, proof: Proof, context: Context) -> Proof:
    """Lift each kind of side rule that the proof names, and keep it lifted if that is no help."""
    context, tried = context.aside(_SECONDS), set[str]()
    while not context.budget.over():
        named = set(proof.numbers.get("rules", ())) - tried
        # Lifting a rule loosens the problem only if that rule does not loosen others itself.
        liftable = [
            kind
            for kind, rules in problem.side_rules.items()
            if name_of(kind) in named
            and kind is not PastPeriods
            and Assumption.CLASSIC_RULES in kind.assumptions_kept(rules, problem)
        ]
        if not liftable:
            break
        tried.add(name_of(liftable[0]))
        lifted = without_rules(problem, liftable[0])
        answer = any_schedule(Constraints(lifted), context, _WORK)
        if answer.infeasible and answer.proof:
            problem, proof = lifted, answer.proof
    return proof


def _blame_visits(problem: Problem, proof: Proof, context: Context) -> Proof:
    """A proof that names conflicting pins and bans, of which none can be left out.

    They are dropped while the rest stay infeasible. Where time runs out, the proof says so.
    """
    visits: list[_PinOrBan] = [("pin", visit) for visit in problem.pins]
    visits += [("ban", visit) for visit in problem.bans]
    for visit in list(visits):  # A plain clash narrows the field without any search.
        if context.budget.over():
            break
        rest = [other for other in visits if other != visit]
        clash = refute_pins(Constraints(_only(problem, rest)))
        if clash:
            visits, proof = rest, clash

    # Drop `size` of them at a time, and halve that whenever the rest are not refuted.
    minimal, index, size = True, 0, len(visits)
    while index < len(visits):
        if context.budget.over():
            minimal = False
            break
        rest = visits[:index] + visits[index + size :]
        share = context.budget.remaining / (len(visits) - index + 1)
        answer = any_schedule(Constraints(_only(problem, rest)), context.aside(share))
        if answer.infeasible and answer.proof:
            visits, proof = rest, answer.proof
        elif size > 1:
            size //= 2
        else:
            minimal, index = minimal and answer.rows is not None, index + 1
    problem = _only(problem, visits)
    proof = _narrowed(problem, proof, context)
    return _naming(problem, visits, proof, minimal) if visits else proof


def _only(problem: Problem, visits: list[_PinOrBan]) -> Problem:
    return replace(
        problem,
        pins=tuple(visit for kind, visit in visits if kind == "pin"),
        bans=tuple(visit for kind, visit in visits if kind == "ban"),
    )


def _naming(problem: Problem, visits: list[_PinOrBan], cause: Proof, minimal: bool) -> Proof:
    named = []
    for kind, of_kind in (("pin", problem.pins), ("ban", problem.bans)):
        texts = [describe_visit(problem, visit) for visit in of_kind]
        if texts:
            noun = kind if len(texts) == 1 else f"{kind}s"
            named.append(f"{noun} {listing(texts, 40)}")
    hold = {1: "hold", 2: "both hold"}.get(len(visits), "all hold")
    reason = f"The {' and the '.join(named)} cannot {hold}. {cause.reason}"
    if not minimal:
        reason += " Time ran out before each of them was shown to matter."
    numbers = {
        "crews": sorted({visit.crew for _, visit in visits}),
        "pins": [visit._asdict() for visit in problem.pins],
        "bans": [visit._asdict() for visit in problem.bans],
        "minimal": minimal,
        **({"rules": cause.numbers["rules"]} if "rules" in cause.numbers else {}),
    }
    return Proof("pins", reason, numbers)
