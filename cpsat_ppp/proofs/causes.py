"""Name the side rules that a proof depends on, so that its reason does not blame capacity."""

from collections.abc import Collection

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import by_kind
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.fields import name_of
from cpsat_ppp.rules.primitives import (
    ClosedHosts,
    KeptApart,
    Primitive,
    VisitsMade,
)


def citing_rules(
    proof: Proof, constraints: Constraints, causes: Collection[type[Primitive]] | None = None
) -> Proof:
    """The proof, with ", given ..." and the side rules behind `causes` added to its reason.

    With no `causes`, all side rules are cited: a search may have used any of them.
    """
    rules = constraints.rules_behind() if causes is None else constraints.rules_behind(causes)
    cited = by_kind({id(rule): rule for rule in rules}.values())
    if not cited:
        return proof
    given = listing(kind.as_cause(rules) for kind, rules in cited.items())
    reason = f"{proof.reason.removesuffix('.')}, given {given}."
    return Proof(proof.kind, reason, {**proof.numbers, "rules": list(map(name_of, cited))})


def causes_of_closed_hosts(constraints: Constraints) -> list[type[Primitive]]:
    """The kinds of constraint, if any, that keep a guest from some host in every period."""
    causes: list[type[Primitive]] = []
    if any(a in constraints.may_host or b in constraints.may_host for a, b in constraints.apart):
        causes.append(KeptApart)
    if constraints.visited or constraints.closed_hosts:
        causes += [ClosedHosts, VisitsMade]
    return causes
