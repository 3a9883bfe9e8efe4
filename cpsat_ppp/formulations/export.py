"""Write a model for other solvers."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from cpsat_ppp.files.atomic import require_writable, write_atomically
from cpsat_ppp.files.plan_file import PlanSource
from cpsat_ppp.files.reading import as_plan
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import Problem
from cpsat_ppp.proofs.contradictions import refute_host_rules
from cpsat_ppp.request.keywords import EventOptions, takes_event_options
from cpsat_ppp.request.methods import require_classic_rules, require_method
from cpsat_ppp.request.resolve import amend
from cpsat_ppp.request.starts import warm_start_from
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.cp_sat import model_text, set_hint
from cpsat_ppp.search.hosts.candidates import ranked_sets

from . import ilp, mllp, smith
from .exact import Formulation

_FORMULATIONS: dict[str, type[Formulation]] = {
    "ilp1": ilp.Ilp1,
    "ilp2": ilp.Ilp2,
}
#: The kind of file that each extension asks for, and the kinds that each method can write.
_LINEAR = {".lp": "lp", ".mps": "mps"}
_PROTOBUF = dict.fromkeys((".pbtxt", ".textproto", ".txtpb", ".txt"), "pbtxt")
_KINDS = {
    **dict.fromkeys(("ilp1", "ilp2"), _LINEAR),
    **dict.fromkeys(("mllp", "smith", "cp", "cp-full", "hybrid"), _PROTOBUF),
}


@takes_event_options
@typed
def export(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    method: str,
    warm_start: PlanSource | None = None,
    **options: Unpack[EventOptions],
) -> tuple[str, ...]:
    """Write the method's model, as LP or MPS for the ILPs and as protobuf text for CP-SAT.

    A CP-SAT model gets the `warm_start` as its hint. Returns notes on what was inferred.
    """
    require_method(method)
    file = Path(path)
    if method not in _KINDS:
        raise InputError(f"the method {method} has no model; {listing(_KINDS)} have")
    kind = _KINDS[method].get(file.suffix.lower())
    if kind is None:
        raise InputError(f"{file}: {method} is written as one of {', '.join(_KINDS[method])}")
    if warm_start is not None and kind != "pbtxt":
        raise InputError(f"{file}: an LP or MPS file holds no hint, so --warm-start does not apply")
    require_writable(file)
    constraints = Constraints(amend(problem, **options))
    require_classic_rules(method, constraints.problem)
    notes, hint = constraints.problem.notes, None
    if warm_start is not None:
        start = warm_start_from(as_plan(warm_start), constraints.problem)
        notes, hint = notes + start.notes, start.rows
    if method == "mllp":
        text = mllp.Mllp(constraints, hint).export(kind)
    elif method in _FORMULATIONS:
        text = _FORMULATIONS[method](constraints).export(kind)
    else:
        party = _party(constraints, hosts_of(hint) if hint else ())
        text = _smiths_csp(party, hint, with_strategy=method == "smith")
        if hint:
            notes += ("the symmetry rules are left out, since the hint need not keep them",)
            if others := set(hosts_of(hint)) - set(party.hosts):
                boats = describe_boats(constraints.problem, others)
                notes += (f"the warm start's visits to {boats} are no part of the hint",)
        if constraints.problem.host_set is None:
            hosts = describe_boats(constraints.problem, party.hosts)
            notes += (f"{_takes_hosts_as_given(constraints)}; this model has {hosts}",)
    write_atomically(file, text)
    return notes


def _takes_hosts_as_given(constraints: Constraints) -> str:
    return f"Smith's CSP takes the {nouns(constraints.problem).host.many} as given"


def _party(constraints: Constraints, preferred: Sequence[int]) -> FixedHosts:
    """The model has the `preferred` hosts if the rules allow them."""
    count = constraints.host_count or len(preferred)
    if not count:
        raise InputError(f"{_takes_hosts_as_given(constraints)}: give --host-set or --hosts")
    options = HostOptions.of(constraints, count)
    proof = refute_host_rules(options)
    if proof:
        raise InputError(proof.reason)
    if len(preferred) == count and constraints.must_host <= {*preferred} <= constraints.may_host:
        return FixedHosts(constraints, preferred)
    return FixedHosts(constraints, next(ranked_sets(options)))


def _smiths_csp(party: FixedHosts, hint: Schedule | None, *, with_strategy: bool) -> str:
    csp = smith.build(party, Budget(float("inf")), named=True, symmetry_rules=not hint)
    if hint:
        set_hint(csp.model, csp.assignment(party.to_grid(hint)))
    if with_strategy:
        smith.fail_first(csp)
    legend = (
        "# Variables are named by boat numbers and period: h[guest,period], v[guest,host,period],\n"
        f"# m[guest,guest,period]. The values of h count from 0 along the hosts {party.hosts}.\n"
    )
    if party.constraints.resting:
        legend += "# The value after those is a break, which the names call host 0.\n"
    return legend + model_text(csp.model)
