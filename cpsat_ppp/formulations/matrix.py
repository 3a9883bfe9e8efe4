"""From a party to the kernels' matrix, and back."""

from array import array
from collections.abc import Sequence

from ..local.chance import Ints
from ..party import Party
from ..schedule import Schedule
from .matrix_kernel import NONE, Matrix


def filled(size: int, value: int = 0, kind: str = "q") -> Ints:
    return array(kind, [value]) * size


def empty_matrix(party: Party, host_order: Sequence[int]) -> Matrix:
    """A matrix that tries guests in the fleet's order, and the host boats in the order given."""
    guests, hosts, periods = len(party.guests), len(party.hosts), party.periods
    cells = guests * periods
    visits, meetings = filled(guests * hosts, kind="h"), filled(guests * guests, kind="h")
    for guest, host in party.visited:
        visits[guest * hosts + host] = 1
    for a, b in party.met | party.apart:
        meetings[a * guests + b] = meetings[b * guests + a] = 1
    closed, closed_from = _closed_hosts(party)
    return Matrix(
        guests=guests,
        hosts=hosts,
        periods=periods,
        crew=array("q", party.crew),
        spare=array("q", party.spare),
        guest_order=array("q", [party.guest_index[boat] for boat in sorted(party.guests)]),
        host_order=array("q", [party.host_index[boat] for boat in host_order]),
        closed=closed,
        closed_from=closed_from,
        at=filled(cells, NONE),
        load=filled(periods * hosts),
        first=filled(periods * hosts, NONE),
        following=filled(cells, NONE),
        visits=visits,
        meetings=meetings,
        best=filled(cells, NONE),
        changed=filled(cells),
        is_changed=filled(cells),
        tally=filled(4),
    )


def can_be_filled(party: Party) -> bool:
    """Whether the side rules leave every cell a host."""
    closures = [len(closed) for closed in party.forbidden.values()]
    return not party.guests or max(closures, default=0) < len(party.hosts)


def best_rows(party: Party, matrix: Matrix) -> Schedule:
    return party.to_rows([list(matrix.best[t :: party.periods]) for t in range(party.periods)])


def _closed_hosts(party: Party) -> tuple[Ints, Ints]:
    """A mask for each different set of closed hosts, and where each cell's mask starts."""
    hosts = len(party.hosts)
    masks, starts = filled(hosts, kind="b"), filled(len(party.guests) * party.periods)
    known: dict[frozenset[int], int] = {}
    for (guest, period), closed in party.forbidden.items():
        if closed not in known:
            known[closed] = len(masks)
            masks.extend(filled(hosts, kind="b"))
            for host in closed:
                masks[known[closed] + host] = 1
        starts[guest * party.periods + period] = known[closed]
    return masks, starts
