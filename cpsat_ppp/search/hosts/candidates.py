"""The host sets of one size: which to try, and what is known of each that has been tried."""

import threading
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, product
from random import Random

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.proofs import counting
from cpsat_ppp.proofs.causes import citing_rules
from cpsat_ppp.proofs.contradictions import refute_too_many_hosts
from cpsat_ppp.proofs.dominance import better_hosts, dominates
from cpsat_ppp.proofs.periods import best_sets_by_largest_guest, unable_to_visit
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption

#: How much a host's own crew counts beside its spare room. 1 ranks the boats by capacity.
_CREW_WEIGHTS = (1.0, 0.5, 0.0, 1.5)
#: How much it counts that a crew has met others at earlier events. See `_host_scores`.
_HISTORY_WEIGHTS = (0.0, 1.5, 2.0)
#: A neighbour swaps one of this many worst hosts with one of this many best guests.
_SWAP_CHOICES = 4

_REFUTED_BY = {
    "host-choice": "by sharing out the visits",
    "patterns": "by patterns of sizes",
    "pairings": "by the meetings that are left",
    "search": "by CP-SAT's search of the whole CSP",
    "dominated": "as no better than a refuted set",
}
_DOMINATED = Proof("dominated", "A refuted host set is at least as good.")


@dataclass(eq=False)
class Candidate:
    """A host set, and how the searches on it have gone."""

    party: FixedHosts
    #: Where local search last ended.
    grid: Grid | None = None
    #: The fewest violations that local search has reached, or 0 before it has run.
    violations: int = 0
    #: Where the try that reached them ended.
    nearest: Grid | None = None
    tries: int = 0
    #: The steps without improvement after which the last tabu search was to stop.
    patience: int = 0
    #: The work that finders have spent on it.
    effort: float = 0.0
    refutation: Proof | None = None


class CandidateSets:
    """The candidates for one host count. Safe to share between threads.

    `exhausted` says that every set outside these is refuted or dominated.
    """

    def __init__(self, options: HostOptions, preferred: Collection[int] = ()) -> None:
        self.options = options
        self.exhausted = options.only_choice is not None
        self._candidates: dict[frozenset[int], Candidate] = {}
        self._forced = frozenset(unable_to_visit(options))
        self._guesses = ranked_sets(options, preferred)
        self._lock = threading.RLock()

    def all(self) -> list[Candidate]:
        with self._lock:
            return list(self._candidates.values())

    def unrefuted(self) -> list[Candidate]:
        return [candidate for candidate in self.all() if not candidate.refutation]

    def to_refute(self) -> list[Candidate]:
        """The sets that a proof still has to refute: no swap of two boats dominates them."""
        return [c for c in self.unrefuted() if not self._is_dominated_by_swap(c.party)]

    def _is_dominated_by_swap(self, party: FixedHosts) -> bool:
        hosts = party.host_index
        return any(
            worse in hosts and better not in hosts for better, worse in self._dominance_pairs
        )

    @cached_property
    def _dominance_pairs(self) -> list[tuple[int, int]]:
        return list(better_hosts(self.options))

    def refute(self, candidate: Candidate, proof: Proof) -> None:
        """Mark a set as refuted, and with it those that it dominates."""
        with self._lock:
            candidate.refutation = proof
            for other in self.unrefuted():
                if dominates(candidate.party, other.party):
                    other.refutation = _DOMINATED

    def add(self, hosts: frozenset[int]) -> Candidate | None:
        """The new candidate, unless the set is known, or counting or dominance refutes it."""
        with self._lock:
            if hosts in self._candidates:
                return None
            party = FixedHosts(self.options.constraints, hosts)
            proof = counting.refute_exactly(HostOptions.exactly(self.options.constraints, hosts))
            if not proof and any(c.refutation and dominates(c.party, party) for c in self.all()):
                proof = _DOMINATED
            candidate = self._candidates[hosts] = Candidate(party, refutation=proof)
            return None if proof else candidate

    def add_guess(self) -> Candidate | None:
        """The next set that simple rankings suggest, while there is one."""
        with self._lock:
            for hosts in self._guesses:
                candidate = self.add(hosts)
                if candidate:
                    return candidate
            return None

    def add_neighbour(self, candidate: Candidate, random: Random) -> Candidate | None:
        """The set in which a poor host and a promising guest swap roles. It inherits the grid."""
        constraints, hosts = self.options.constraints, frozenset(candidate.party.hosts)
        history_weight = random.uniform(0, 2.5) if constraints.met else 0.0
        score = _host_scores(constraints, random.uniform(0, 1.5), history_weight)
        ranked = sorted(self.options.optional, key=lambda b: (score[b], random.random()))
        leaving = [b for b in ranked if b in hosts and b not in self._forced][:_SWAP_CHOICES]
        joining = [b for b in ranked if b not in hosts][-_SWAP_CHOICES:]
        if not leaving or not joining:
            return None
        host, guest = random.choice(leaving), random.choice(joining)
        no_better = (
            constraints.spare[guest] <= constraints.spare[host]
            and constraints.crew[guest] <= constraints.crew[host]
        )
        alike = constraints.likeness[host] == constraints.likeness[guest]
        if no_better and alike and constraints.holds(Assumption.BETTER_HOST_WORKS):
            return None
        neighbour = self.add(hosts - {host} | {guest})
        if neighbour and candidate.grid:
            rows = _with_roles_swapped(candidate.party.to_rows(candidate.grid), host, guest)
            neighbour.grid = neighbour.party.to_grid(rows)
        return neighbour

    def refutation(self) -> Proof | None:
        """The proof that no set of this size works, once there is one."""
        too_many = refute_too_many_hosts(self.options)
        if too_many:
            return too_many
        with self._lock:
            if not self.exhausted:
                return None
            if self.options.only_choice is not None:
                self.add(self.options.only_choice)
            if self.to_refute():
                return None
            proofs = [candidate.refutation for candidate in self.all()]
        if self.options.only_choice is not None:
            return proofs[0]
        return self._summary(Counter(p.kind for p in proofs if p and p.kind in _REFUTED_BY))

    def _summary(self, kinds: Counter[str]) -> Proof:
        """One proof for the whole count. `kinds` counts the sets by the kind of their proof."""
        constraints, count, sets = self.options.constraints, self.options.count, kinds.total()
        hosts = nouns(constraints.problem).host.count(count)
        reason = f"CP-SAT's search shows that each choice of {hosts} fails a counting argument"
        if sets:
            how = listing(f"{number} {_REFUTED_BY[kind]}" for kind, number in kinds.items())
            reason += f" or is no better than one of {plural(sets, 'refuted set')} ({how})"
        proof = Proof("host-sets", f"{reason}.", {"hosts": count, "sets": sets})
        return citing_rules(proof, constraints)


def ranked_sets(options: HostOptions, preferred: Collection[int] = ()) -> Iterator[frozenset[int]]:
    """Host sets from simple rankings of the boats, the likeliest first. Some come more than once.

    Rankings that favour the `preferred` boats come before the others.
    """
    constraints, forced = options.constraints, unable_to_visit(options)
    favourites = [frozenset(preferred), frozenset()] if preferred else [frozenset()]
    history_weights = _HISTORY_WEIGHTS if constraints.met else (0.0,)
    for favoured, history_weight, crew_weight in product(
        favourites, history_weights, _CREW_WEIGHTS
    ):
        score = _host_scores(constraints, crew_weight, history_weight)
        rank = {
            boat: (boat in forced, boat in favoured, score[boat], size > 0, -size)
            for boat, size in constraints.crew.items()
        }
        yield frozenset(options.best(rank.__getitem__))
        yield from islice(best_sets_by_largest_guest(options, rank.__getitem__), 3)


def _host_scores(
    constraints: Constraints, crew_weight: float, history_weight: float
) -> dict[int, float]:
    """How good a host each boat is, measured in seats.

    A crew that has met most others is hard to place as a guest, so it had better host. One that
    has met them all gains the seats of `history_weight` average crews.
    """
    score = {b: constraints.spare[b] + crew_weight * size for b, size in constraints.crew.items()}
    if history_weight and constraints.crews:
        per_meeting = history_weight * sum(constraints.crew.values()) / len(constraints.crews) ** 2
        for boat, meetings in Counter(chain.from_iterable(constraints.met)).items():
            score[boat] += per_meeting * meetings
    return score


def _with_roles_swapped(rows: Schedule, host: int, guest: int) -> Schedule:
    """The guest takes in the host's visitors, and the host makes the guest's visits."""
    rows = [[guest if at == host else at for at in row] for row in rows]
    rows[host - 1], rows[guest - 1] = rows[guest - 1], rows[host - 1]
    return rows
