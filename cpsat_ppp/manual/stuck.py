"""Why a period is impossible: crews that cannot all be placed, or hosts that cannot be filled."""

from itertools import combinations

from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.budget import OutOfTime
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import MOMENT
from cpsat_ppp.search.cp.window import WindowSolver

from .domains import Domains


def stuck_crews(
    party: FixedHosts, grid: Grid, t: int, domains: Domains, context: Context
) -> list[int]:
    """A few crews that cannot all be placed in period t, which is impossible.

    Crews are left out in ever smaller batches, those with the most hosts first, as long as CP-SAT
    still proves the rest impossible.
    """
    without_host = [crew for crew, hosts in domains.hosts.items() if not hosts]
    if without_host and party.rest == OPEN:
        return without_host[:1]
    kept = [party.guest_index[crew] for crew in reversed(domains.hosts)]
    # Under turns a home needs its own crew, so nobody can be left out.
    batch = 0 if party.constraints.takes_turns else len(kept) // 2
    while batch and not context.budget.over():
        index = 0
        while index < len(kept) and not context.budget.over():
            rest = kept[:index] + kept[index + batch :]
            if rest and WindowSolver(party, rest).solve(grid, [t], context, work=MOMENT).infeasible:
                kept = rest
            else:
                index += batch
        batch //= 2
    return [party.guests[g] for g in reversed(kept)]


def unfilled_hosts(
    party: FixedHosts, grid: Grid, domains: Domains, context: Context
) -> dict[int, int]:
    """The seats that must stay empty on each host, if they come to more than there are to spare.

    Where seats are that scarce, nearly every crew is part of the conflict, and this says more.
    """
    if Assumption.MEET_ONCE | Assumption.STEADY_ROLES not in party.constraints.assumptions:
        return {}
    met = party.met | party.apart
    for hosts in grid:
        if OPEN not in hosts:
            met |= {(g, k) for g, k in combinations(range(len(hosts)), 2) if hosts[g] == hosts[k]}

    def least_empty(room: int, guests: list[int]) -> int:
        """The fewest seats left over by some of these guests, no two of whom have met."""
        least = room
        for index, g in enumerate(guests, 1):
            if least and party.crew[g] <= room:
                context.budget.check()
                strangers = [k for k in guests[index:] if (g, k) not in met]
                least = min(least, least_empty(room - party.crew[g], strangers))
        return least

    empty = {}
    try:
        for host, spare in zip(party.hosts, party.spare, strict=True):
            able = [g for g, crew in enumerate(party.guests) if host in domains.hosts[crew]]
            empty[host] = least_empty(spare, able)
    except (OutOfTime, RecursionError):
        pass
    seats_to_spare = sum(party.spare) - sum(party.crew)
    if not 0 <= seats_to_spare < sum(empty.values()):
        return {}
    return {host: seats for host, seats in sorted(empty.items()) if seats}
