"""What the workers of one search share: both bounds, the best schedule, and the host sets."""

import threading
from dataclasses import replace

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.errors import SolverFault
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.proofs import counting
from cpsat_ppp.proofs.contradictions import refute_pins
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.context import Context, Outcome

from .candidates import Candidate, CandidateSets


class SharedBounds:
    """Safe to share between threads.

    Host counts below `lower` are refuted, and `proof` says why. The best schedule, `rows`, has
    `upper` hosts. Each bound is `most_hosts + 1` where no count works, or none is known to.
    """

    def __init__(
        self, constraints: Constraints, context: Context, start: Schedule | None = None
    ) -> None:
        self.constraints, self.start = constraints, start
        self.most_hosts = constraints.most_hosts
        self.upper = self.most_hosts + 1
        self.rows: Schedule | None = None
        self.found_by: str | None = None
        self._budget = context.budget
        self._log = context.log
        self._in_hand = context.in_hand
        self._sets_by_count: dict[int, CandidateSets] = {}
        self._refuted: dict[int, Proof] = {}
        self._lock = threading.Lock()

        most = HostOptions.of(constraints, self.most_hosts)
        self.proof = refute_pins(constraints) or counting.refute(most)
        self.lower = self.most_hosts + 1
        if self.proof is None and constraints.problem.host_set is not None:
            self.lower = self.most_hosts
        elif self.proof is None:
            self.lower, self.proof = counting.lower_bound(constraints, self.most_hosts)
            if self.proof:
                self._refuted[self.lower - 1] = self.proof
            self._report()

    @property
    def least(self) -> int:
        """The smallest count that would answer the question."""
        return max(self.lower, self.constraints.host_count or 0)

    def is_open(self, count: int) -> bool:
        """Whether a schedule or a refutation for this many hosts would improve a bound."""
        return self.least <= count < self.upper and count not in self._refuted

    def nearest_open(self, count: int) -> int:
        """`count`, or the next count below it that has not been refuted on its own."""
        while count in self._refuted and count > self.least:
            count -= 1
        return count

    def is_settled(self) -> bool:
        """Whether the bounds have met, or there is a schedule and any number of hosts will do."""
        return self.least >= self.upper or (self.constraints.has_ceiling and self.rows is not None)

    def sets(self, count: int) -> CandidateSets:
        with self._lock:
            if count not in self._sets_by_count:
                preferred = hosts_of(self.start) if self.start else ()
                self._sets_by_count[count] = CandidateSets(
                    HostOptions.of(self.constraints, count), preferred
                )
            return self._sets_by_count[count]

    def context_for(self, candidate: Candidate, context: Context) -> Context:
        """A context whose budget ends as soon as any worker makes this set irrelevant."""
        count = len(candidate.party.hosts)

        def is_irrelevant() -> bool:
            return bool(candidate.refutation) or not self.is_open(count)

        return context.within(context.budget.part(until=is_irrelevant))

    def found(self, party: FixedHosts, grid: Grid, stage: str) -> None:
        """Record a valid schedule, and the stage that found it."""
        with self._lock:
            if self.rows is None and stage != "warm-start":
                self._log.add(stage, 0.0, first_schedule_seconds=self._budget.elapsed)
            if len(party.hosts) < self.upper:
                self.rows, self.found_by = party.to_rows(grid), stage
                self.upper = len(party.hosts)
                self._in_hand.append((self.constraints.with_past(self.rows), stage))
                self._after_bounds_change()

    def refuted(self, count: int, proof: Proof) -> None:
        """Record that no set of this many hosts works."""
        with self._lock:
            self._refuted[count] = proof
            if count >= self.lower and Assumption.MORE_HOSTS_WORK in self.constraints.assumptions:
                self.lower, self.proof = count + 1, proof
            while self.least in self._refuted:
                self.proof = self._refuted[self.least]
                self.lower = self.least + 1
            self._after_bounds_change()

    def refute_if_exhausted(self, sets: CandidateSets) -> None:
        """Refute a host count if all of its sets have been refuted."""
        proof = sets.refutation()
        if proof:
            self.refuted(sets.options.count, proof)

    def outcome(self) -> Outcome:
        refuted = dict(self._refuted)
        if self.lower > self.most_hosts:
            return Outcome(infeasible=True, proof=self._proof_for_every_count(), refuted=refuted)
        if self.constraints.problem.host_set is not None:
            return Outcome(rows=self.rows, found_by=self.found_by)
        return Outcome(
            rows=self.rows,
            found_by=self.found_by,
            lower_bound=self.lower,
            proof=self.proof,
            refuted=refuted,
        )

    def nearest(self) -> tuple[FixedHosts, Grid] | None:
        """Where local search ended, on the host set with the fewest violations."""
        tried = [
            candidate
            for sets in self._sets_by_count.values()
            for candidate in sets.all()
            if candidate.nearest
        ]
        best = min(tried, key=lambda candidate: candidate.violations, default=None)
        return (best.party, best.nearest) if best and best.nearest else None

    def _proof_for_every_count(self) -> Proof | None:
        """A search with the most hosts refutes fewer only if one more host never hurts."""
        covers_fewer = Assumption.MORE_HOSTS_WORK in self.constraints.assumptions
        by_search = self.most_hosts in self._refuted
        has_one_count = self.constraints.host_count is not None
        if self.proof is None or covers_fewer or has_one_count or not by_search:
            return self.proof
        reason = f"{self.proof.reason} Each smaller number is refuted on its own."
        return replace(self.proof, reason=reason)

    def _after_bounds_change(self) -> None:
        if self.rows and self.lower > self.upper:
            raise SolverFault(f"a schedule with {self.upper} hosts contradicts a proof")
        if self.rows:
            self._sets_by_count = {
                count: sets for count, sets in self._sets_by_count.items() if self.is_open(count)
            }
        self._report()

    def _report(self) -> None:
        if self.constraints.problem.host_set is None and self.lower <= self.most_hosts:
            upper = self.upper if self.rows else None
            self._budget.report(lower_bound=self.lower, upper_bound=upper)
