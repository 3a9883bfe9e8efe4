"""The primitives of a preference, as a few soft forms in the indices of one choice of hosts."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.rules import primitives as p
from cpsat_ppp.rules.breaches import MeetingsLeft

from .fixed_hosts import OPEN, FixedHosts, Quota
from .sums import Sum, over_open_periods


class Meetings(NamedTuple):
    """Bounds on how often two guests meet in the open periods."""

    least: int
    most: int


class OnePlace(NamedTuple):
    """These (guest, period) cells should have one host. Being at `ignored` is no further place."""

    cells: list[tuple[int, int]]
    ignored: int


@dataclass(eq=False)
class BreachesTerm:
    """Each form costs 1 for each step by which it is missed, as `rules/breaches.py` counts."""

    #: What the choice of hosts settles by itself.
    constant: int = 0
    sums: list[Sum] = field(default_factory=list)
    #: A guest, and the hosts that it should never visit.
    closed: list[tuple[int, frozenset[int]]] = field(default_factory=list)
    pairs: list[tuple[Pair, Meetings]] = field(default_factory=list)
    #: Bounds for every two guests, and the pairs that are excepted.
    every_pair: list[tuple[Meetings, set[Pair]]] = field(default_factory=list)
    one_place: list[OnePlace] = field(default_factory=list)
    quotas: list[Quota] = field(default_factory=list)
    least_guests: list[int] = field(default_factory=list)
    #: `moves[n][j][k]` is 1 if nobody should go from host j to host k.
    moves: list[list[bytes]] = field(default_factory=list)

    def add_sum(self, given: Sum) -> None:
        """What no schedule on these hosts can avoid goes to the constant."""
        lowest, highest = given.span
        self.constant += max(0, given.least - highest) + max(0, lowest - given.most)
        if given.weights:
            self.sums.append(Sum(given.weights, min(given.least, highest), max(given.most, lowest)))


def breaches_term(
    records: Iterable[p.Primitive], party: FixedHosts, poll: Callable[[], None]
) -> BreachesTerm:
    term, problem, periods = BreachesTerm(), party.constraints.problem, party.periods
    index, host_sets = party.guest_index, dict[int, frozenset[int]]()

    def add_cell(crew: int, period: int, hosts: Collection[int], least: int, most: int) -> None:
        if period > problem.past_periods:
            visits = ((crew, period - problem.past_periods - 1, host) for host in hosts)
            term.add_sum(party.sum_of(Sum(dict.fromkeys(visits, 1), least, most)))

    def add_pair(a: int, b: int, bounds: Meetings) -> None:
        if a in index and b in index:
            term.pairs.append((pair(index[a], index[b]), bounds))
        else:
            term.add_sum(Sum(party.visits_between(a, b), *bounds))

    for record in records:
        poll()
        match record:
            case p.VisitSum():
                term.add_sum(party.sum_of(over_open_periods(record, problem)))
            case p.PinnedVisit(crew, period, host):
                add_cell(crew, period, [host], 1, 1)
            case p.BannedVisits(crew, period, hosts):
                add_cell(crew, period, hosts, 0, 0)
            case p.ClosedHosts(crew, hosts) if crew in index:
                if id(hosts) not in host_sets:  # Many crews share one long set.
                    host_sets[id(hosts)] = party.host_indices(hosts)
                term.closed.append((index[crew], host_sets[id(hosts)]))
            case p.KeptApart(a, b):
                add_pair(a, b, Meetings(0, 0))
            case p.RequiredMeeting(a, b):
                add_pair(a, b, Meetings(1, periods))
            case p.AllMeet(but):
                term.every_pair.append((Meetings(1, periods), party.guest_pairs(but)))
            case MeetingsLeft(most, pairs):
                if most < periods:
                    term.every_pair.append((Meetings(0, most), party.guest_pairs(pairs)))
                for (a, b), left in pairs.items():
                    if left < periods and a in index and b in index:
                        add_pair(a, b, Meetings(0, left))
            case p.SetLimit():
                term.quotas.append(party.quota_of(record))
            case p.LeastGuests(people):
                term.least_guests.append(people)
            case p.Joined(crews):
                guests = party.guests_among(crews)
                term.constant += len(crews) - len(guests)
                for t in range(periods):
                    cells = [(g, t) for g in guests if (g, t) not in party.absences]
                    term.one_place.append(OnePlace(cells, OPEN))
            case p.Staying(crew) if crew in index:
                cells = [(index[crew], t) for t in range(periods)]
                term.one_place.append(OnePlace(cells, party.rest))
            case p.ForbiddenMoves(is_forbidden):
                term.moves.append([])
                for a in party.hosts:
                    poll()
                    term.moves[-1].append(bytes(a != b and is_forbidden(a, b) for b in party.hosts))
    return term
