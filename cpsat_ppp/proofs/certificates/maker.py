"""From a result to the certificate of its refutation, or to the reason why there is none."""

import json
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from cpsat_ppp import verify
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.rules import First, Prefer
from cpsat_ppp.runtime.budget import Budget, OutOfTime
from cpsat_ppp.verify import Claim, Scope

from .tree import TooLarge, Unrefuted, grow_tree

#: The arguments that the checker's rows restate, so that a point on those rows contradicts them.
_RESTATED = ("periods", "seats", "meetings", "largest-guest", "host-choice", "patterns")
#: They restate those arguments only for a problem with no keys but these.
_CLASSIC_KEYS = {
    "periods",
    "boats",
    "host_count",
    "hosts_at_most",
    "host_set",
    "required",
    "excluded",
}
#: The rules that the checker tests in a schedule, but leaves out of its proofs.
_LEFT_OUT = ("stay", "meet", "meet_all", "min_guests", "match", "max_walk")
#: The rules that allow schedules which the checker's proofs would refute.
_LOOSENING = {
    "together": "lets crews meet again",
    "absent": "lets a crew miss a period",
    "stay": "lets a crew return to a host, or change its place after a re-plan",
}
#: Whether each try uses the side rules, and its share of the time that is left. Without them the
#: tree is often smaller, since dominance then covers every boat.
_TRIES = ((True, 0.1), (False, 0.3), (True, 1.0))
#: The share of the time for a simpler proof or a stronger claim, where another can be tried next.
_FIRST_SHARE = 0.4


class NoCertificate(Exception):
    """Says why, as a clause."""


@dataclass(frozen=True)
class Certificate:
    """`text` has been verified. `claim` is as the file has it."""

    claim: dict[str, int]
    text: str


def certify(result: Result, budget: Budget) -> Certificate:
    """The certificate of the whole refutation behind a verdict. Raises NoCertificate."""
    if result.status not in ("optimal", "infeasible"):
        raise NoCertificate("the verdict is neither optimal nor infeasible, so nothing is refuted")
    if result.min_periods:
        raise NoCertificate("the checker has no claim about the fewest periods")
    saved = _without_aims(_without_preferences(result.problem).to_dict())
    if result.objective == "periods" and result.schedule and result.proof:
        # The result's problem ends with its schedule, before the period that is refuted.
        saved["bans"] += result.proof.numbers.get("bans", [])
    budget.report("making the certificate")
    try:
        problem = verify.Problem(saved)
        claim, proof = _claim_and_proof(result, problem, budget)
        stated = _as_stated(claim)
        document: dict[str, Any] = {"format": verify.FORMAT, "claim": stated, "problem": saved}
        if result.status == "optimal":
            document["schedule"] = result.schedule
        text = _as_text(document | proof) + "\n"
        verify.verify(verify.load(text.encode()))
    except verify.UnknownRule as rule:
        raise NoCertificate(_why_unknown(rule.key)) from None
    except (verify.Rejected, verify.Malformed) as cause:
        raise NoCertificate(f"the checker would refuse it: {cause}") from None
    except OutOfTime:
        ending = "the run was interrupted" if budget.interrupted else "the time limit ran out"
        raise NoCertificate(f"{ending} before it was complete") from None
    except Unrefuted as failure:
        raise NoCertificate(_why_open(result, problem, failure)) from None
    return Certificate(stated, text)


def _without_preferences(problem: Problem) -> Problem:
    """One that only restricts has no bearing on which schedules are valid."""
    for rule in problem.more_rules:
        if isinstance(rule, Prefer) and any(rule.excuses(problem)):
            raise NoCertificate(
                f"{rule} allows what the classic rules forbid, "
                "and the checker's proofs do not allow for that"
            )
    others = (rule for rule in problem.more_rules if not isinstance(rule, Prefer | First))
    return replace(problem, more_rules=tuple(others))


def _without_aims(problem: dict[str, Any]) -> dict[str, Any]:
    """They have no bearing on the claim, and would give away wishes and where people live."""
    aims = set(verify.AIM_KEYS) - ({"distances"} if "max_walk" in problem else set())
    if all(rule["rule"] == "even-places" for rule in problem.get("more_rules", ())):
        aims.add("more_rules")
    return {key: value for key, value in problem.items() if key not in aims}


def _why_unknown(key: str) -> str:
    if key in _LOOSENING:
        return f"--{key} {_LOOSENING[key]}, and the checker's proofs do not allow for that"
    return f"the checker does not know the rule {key}"


def _as_stated(claim: Claim) -> dict[str, int]:
    """The ends of its ranges are given only where they are not the usual ones."""
    stated = {"hosts": claim.hosts, "periods": claim.periods}
    if claim.fewest_hosts:
        stated["fewest_hosts"] = claim.fewest_hosts
    if claim.most_periods > claim.periods:
        stated["most_periods"] = claim.most_periods
    return stated


def _claim_and_proof(
    result: Result, problem: verify.Problem, budget: Budget
) -> tuple[Claim, dict[str, Any]]:
    """Under --mix-by, the hosts that were asked for may fail although fewer would work."""
    claim = _claim(result, problem)
    asked = result.problem
    refutes_the_count = result.status == "infeasible" or result.objective == "periods"
    if not (problem.mix_by and refutes_the_count and asked.host_count and not asked.hosts_at_most):
        return claim, refute(problem, claim, budget)
    try:
        return claim, refute(problem, claim, budget.part(budget.remaining * _FIRST_SHARE))
    except (Unrefuted, OutOfTime):
        exact = claim._replace(fewest_hosts=claim.hosts)
        return exact, refute(problem, exact, budget)


def _claim(result: Result, problem: verify.Problem) -> Claim:
    """The hosts and the periods that the verdict rules out, with all smaller numbers of hosts."""
    hosts, periods = result.problem.host_count, result.periods
    if hosts is None:
        hosts = len(problem.host_set if "host_set" in problem.given else problem.crew)
    if result.status == "optimal" and result.objective == "hosts":
        hosts = len(result.hosts or ()) - 1
    elif result.status == "optimal":
        periods += 1
    most_periods = periods
    if result.objective == "periods" and (problem.sit_out or problem.take_turns):
        # A longer party could share its breaks or turns fairly, so each is refuted on its own.
        most_periods = max(periods, verify.MOST_PERIODS)
    return Claim(hosts, periods, 0, most_periods)


def refute(problem: verify.Problem, claim: Claim, budget: Budget) -> dict[str, Any]:
    """The keys of a certificate that hold its proof. Raises Unrefuted or OutOfTime."""
    if problem.sit_out or problem.take_turns:
        periods = range(claim.periods, claim.most_periods + 1)
        scopes = [Scope(count, claim.hosts, mix_by=True) for count in periods]
        return _in_parts(problem, scopes, budget)
    if not problem.mix_by:
        return _in_one_tree(problem, claim, budget)
    if not claim.fewest_hosts:
        try:
            return _in_one_tree(problem, claim, budget.part(budget.remaining * _FIRST_SHARE))
        except (Unrefuted, OutOfTime):
            budget.check()
    return _in_parts(problem, _scopes_with_equal_shares(problem, claim), budget)


def _in_one_tree(problem: verify.Problem, claim: Claim, budget: Budget) -> dict[str, Any]:
    """This form of proof leaves out --mix-by."""
    for side_rules, share in _TRIES if _has_side_rules(problem) else [(False, 1.0)]:
        scope = Scope(claim.periods, claim.hosts, side_rules=side_rules)
        try:
            tree = grow_tree(problem, scope, budget.part(budget.remaining * share))
            return {"side_rules": side_rules, "tree": tree}
        except (OutOfTime, TooLarge):
            continue
        except Unrefuted:
            if side_rules or not _has_side_rules(problem):
                raise
    budget.check()
    raise TooLarge


def _in_parts(problem: verify.Problem, scopes: list[Scope], budget: Budget) -> dict[str, Any]:
    parts = []
    for scope in scopes:
        tree = grow_tree(problem, scope, budget)
        hosts = {"fewest_hosts": scope.fewest_hosts, "hosts": scope.most_hosts}
        parts.append({"periods": scope.periods, **hosts, "tree": tree})
    return {"parts": parts}


def _scopes_with_equal_shares(problem: verify.Problem, claim: Claim) -> list[Scope]:
    """One tree serves all numbers of hosts for which --mix-by gives the same shares."""
    must_host = len(problem.required | problem.host_set)

    def shares(hosts: int) -> list[int]:
        possible = min(max(hosts, must_host), len(problem.may_host))
        return [verify.share_of(alike, possible) for alike in problem.mix_by]

    runs = [list(run) for _, run in groupby(range(claim.fewest_hosts, claim.hosts + 1), shares)]
    # The most hosts come first, as they are the likeliest to stay open.
    return [Scope(claim.periods, run[-1], run[0], mix_by=True) for run in reversed(runs)]


def _has_side_rules(problem: verify.Problem) -> bool:
    rules = (problem.pins, problem.bans, problem.apart, problem.apart_by, problem.met)
    return any(rules) or problem.first_open_period > 1


def _why_open(result: Result, problem: verify.Problem, failure: Unrefuted) -> str:
    kind = result.proof.kind if result.proof else ""
    asked = result.problem
    exact_hosts = 0 if asked.hosts_at_most else asked.host_count or 0
    if result.status != "optimal" and exact_hosts > 0 and kind == "hosts":
        eligible = len(verify.Party(problem, Scope(asked.periods, 0), verify.Meter()).may_host)
        if exact_hosts > eligible:
            return (
                "it would have to rule out every smaller count too, and the verdict says only "
                f"that no more than {eligible} can {nouns(asked).to_host}"
            )
    if isinstance(failure, TooLarge):
        return "its tree would be too large for the checker"
    if left_out := [f"--{key.replace('_', '-')}" for key in _LEFT_OUT if key in problem.given]:
        return (
            f"the checker's proofs leave out {listing(left_out)}, "
            "and no refutation was found that does without"
        )
    rules_given = {key for key, rule in problem.given.items() if rule}
    is_classic = rules_given <= _CLASSIC_KEYS
    if failure.satisfied and kind in _RESTATED and is_classic:
        return (
            f"internal error: the checker's rows have a solution, which the {kind} argument "
            "denies. Do not rely on this verdict, and please report it"
        )
    return (
        f"the {kind} argument goes beyond the checker's rows, and the checker's own search, "
        "which suits small parties only, does not settle it"
    )


def _as_text(document: dict[str, Any]) -> str:
    """JSON with a line for each key and each node, so that a person can read it."""
    lines = []
    for key, value in document.items():
        if key in ("tree", "parts"):
            entries = ",\n".join(map(json.dumps if key == "tree" else _as_text, value))
            lines.append(f'"{key}": [\n{entries}\n]')
        else:
            lines.append(f'"{key}": {json.dumps(value)}')
    return "{" + ",\n".join(lines) + "}"
