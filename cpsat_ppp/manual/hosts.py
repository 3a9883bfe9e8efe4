"""Stepping needs its hosts fixed: where they come from, and the party that they make."""

from dataclasses import replace

from ..errors import InputError
from ..party import Party
from ..problem import Problem
from ..proofs import hosting, pins
from ..proofs.offer import Offer
from ..rules import Rules
from ..schedule import Rows, hosts_of
from ..solve import solve
from ..verdict import verdict


def with_fixed_hosts(problem: Problem, start: Rows | None, time_limit: float) -> Problem:
    """The problem's own hosts, else those of `start` if the rules allow, else the solver's."""
    if problem.host_set is not None:
        return problem
    rules, hosts = Rules(problem), frozenset(hosts_of(start or ()))
    allowed = rules.must_host <= hosts <= rules.may_host and rules.host_count in (None, len(hosts))
    if not (start and allowed):
        result = solve(problem, time_limit=time_limit, workers=1, suggest=False)
        if result.hosts is None:
            raise InputError(f"no hosts to start from; give --host-set. {verdict(result)}")
        hosts = frozenset(result.hosts)
    return replace(problem, host_count=None, host_set=hosts)


def party_of(problem: Problem) -> Party:
    """Raises InputError where the hosts or the pins contradict the rules."""
    rules, hosts = Rules(problem), problem.host_set or frozenset()
    if proof := hosting.refute(Offer.of(rules, len(hosts))) or pins.refute(rules):
        raise InputError(proof.reason)
    return Party(rules, hosts)
