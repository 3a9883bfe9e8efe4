"""A small set of crews that cannot all be placed in a period."""

from ..cp.run import MOMENT
from ..cp.window import solve_window
from ..party import Grid, Party
from ..run import Run
from .domains import Domains


def stuck_crews(party: Party, grid: Grid, t: int, domains: Domains, run: Run) -> list[int]:
    """Of a period that is impossible, drop crews while it provably stays so, loosest first."""
    if homeless := [crew for crew, hosts in domains.hosts.items() if not hosts]:
        return homeless[:1]
    kept = [party.guest_index[crew] for crew in reversed(domains.hosts)]
    size = len(kept) // 2
    while size and not run.budget.over():
        index = 0
        while index < len(kept) and not run.budget.over():
            rest = kept[:index] + kept[index + size :]
            if rest and solve_window(party, grid, [t], run, work=MOMENT, guests=rest).infeasible:
                kept = rest
            else:
                index += size
        size //= 2
    return [party.guests[g] for g in reversed(kept)]
