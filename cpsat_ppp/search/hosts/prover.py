"""The worker that runs CP-SAT: it proposes host sets, refutes them, or finds their schedules."""

from collections import defaultdict
from dataclasses import replace
from random import Random

from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.proofs import patterns
from cpsat_ppp.proofs.causes import citing_rules
from cpsat_ppp.proofs.host_choice import HostChoice
from cpsat_ppp.proofs.pairings import Pairings, has_lost_meetings
from cpsat_ppp.result import Proof
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp.csp import rows_needed
from cpsat_ppp.search.cp.periods import SMALL_ROWS, PeriodSearch
from cpsat_ppp.search.cp.window import STAGE
from cpsat_ppp.search.strategy import Strategy

from .bounds import SharedBounds
from .candidates import Candidate, CandidateSets
from .chooser import FIRST_WORK, WORK_OF_SOLVE, HostChooser

#: With more guests × hosts than this, a single period is too slow in CP-SAT to help tabu search.
_MOST_VISITS = 20_000
#: The ratio of tabu work to CP-SAT work on a problem that is too large for CP-SAT to refute.
_TABU_RATIO_WITHOUT_SCHEDULE = 3
_TABU_RATIO_WITH_SCHEDULE = 15
#: While there is no schedule, one step in this many goes to the highest host count.
_HIGHEST_COUNT_EVERY = 4


class Prover:
    """`extra_tabu_work` is the work that a finder should get, on top of a share equal to `work`."""

    def __init__(self, bounds: SharedBounds, context: Context, strategy: Strategy) -> None:
        self.bounds = bounds
        self.context = replace(context, workers=1)
        self.strategy = strategy
        self.work = 0.0
        self.extra_tabu_work = 0.0
        self.idle = False
        self._random = Random(context.seed)
        self._choosers: dict[int, HostChooser] = {}
        self._searches: dict[Candidate, PeriodSearch] = {}
        self._work_on_set: dict[Candidate, float] = defaultdict(float)
        self._steps = 0
        self._has_let_tabu_go_first = False

    def step(self) -> None:
        """One solve for the lowest open count, or now and then for the highest."""
        bounds = self.bounds
        self._steps += 1
        try_highest = not bounds.rows and self._steps % _HIGHEST_COUNT_EVERY == 0
        count = bounds.nearest_open(bounds.most_hosts if try_highest else bounds.least)
        if not bounds.is_open(count):
            return
        sets = bounds.sets(count)
        bounds.refute_if_exhausted(sets)
        remaining = sets.to_refute()
        work = self._work_on(sets, remaining)
        self.work += work
        if self.strategy.local and any(map(self._is_too_hard_to_refute, remaining)):
            ratio = _TABU_RATIO_WITH_SCHEDULE if bounds.rows else _TABU_RATIO_WITHOUT_SCHEDULE
            self.extra_tabu_work += ratio * work
        bounds.refute_if_exhausted(sets)

    def propose(self, sets: CandidateSets) -> float:
        """Add the best set that is not a candidate, or learn that there is none. Returns work."""
        return WORK_OF_SOLVE if sets.exhausted else self._chooser(sets).propose(self.context)

    def search(self, candidate: Candidate) -> float:
        """Continue the search of Smith's CSP on this set. Returns the work."""
        party, start = candidate.party, self.bounds.start
        if candidate not in self._searches:
            # Without local search, a warm start is only a hint: a valid schedule comes first.
            repair = bool(self.strategy.local)
            hint = party.to_grid(start) if start and not repair else candidate.grid
            seed = self._random.getrandbits(31)
            self._searches[candidate] = PeriodSearch(party, seed, hint, repair=repair)
        search = self._searches[candidate]
        work_before = search.work
        context = self.bounds.context_for(candidate, self.context)
        if self.strategy.exact == "whole":
            outcome = search.advance_whole(context, candidate.grid)
        else:
            outcome = search.advance(context, proving=bool(self.strategy.local))
        if outcome.grid is not None:
            self.bounds.found(party, outcome.grid, STAGE)
        elif outcome.infeasible:
            self.bounds.sets(len(party.hosts)).refute(candidate, _proof_by_search(party))
        if candidate.refutation:
            del self._searches[candidate]
        work = search.work - work_before + WORK_OF_SOLVE
        self._work_on_set[candidate] += work
        return work

    def _work_on(self, sets: CandidateSets, remaining: list[Candidate]) -> float:
        """The relaxations come first. Then proposing sets and searching them share the work."""
        chooser = None if sets.exhausted else self._chooser(sets)
        if chooser:
            if not chooser.work_proposing:
                return chooser.propose(self.context)
            if chooser.has_untried_relaxation and has_lost_meetings(sets.options.constraints):
                return chooser.propose(self.context)
            if chooser.is_worth_searching and chooser.work_searching <= self.work / 2:
                return chooser.search(self.context, self._random)
        for candidate in remaining:
            if not self._work_on_set[candidate]:
                return self._try_relaxations(sets, candidate)
        if chooser:
            # Proposing gets about as much work as each set does.
            work_on_sets = sum(self._work_on_set[candidate] for candidate in remaining)
            is_behind = chooser.work_proposing * (1 + len(remaining)) <= work_on_sets + FIRST_WORK
            if is_behind or not remaining:
                return chooser.propose(self.context)
        searchable = [c for c in remaining if not self.strategy.local or not _is_large(c.party)]
        if searchable:
            return self._search_after_tabu(min(searchable, key=self._work_on_set.__getitem__))
        self.idle = bool(remaining)
        return 0.0

    def _chooser(self, sets: CandidateSets) -> HostChooser:
        count = sets.options.count
        if count not in self._choosers:
            self._choosers = {n: c for n, c in self._choosers.items() if self.bounds.is_open(n)}
            self._choosers[count] = HostChooser(self.bounds, sets)
        return self._choosers[count]

    def _is_too_hard_to_refute(self, candidate: Candidate) -> bool:
        """Whether the set has passed the relaxations, and its CSP is large.

        With breaks or turns and only basic rules, CP-SAT keeps its share: it finds schedules that
        tabu search misses.
        """
        party = candidate.party
        if not self._work_on_set[candidate] or candidate.refutation:
            return False
        if party.duties and party.constraints.is_basic:
            return False
        return rows_needed(party, party.periods) > SMALL_ROWS

    def _search_after_tabu(self, candidate: Candidate) -> float:
        """The first solve of a large CSP is long, so tabu search gets its share of that first."""
        is_long = self.strategy.local and self._is_too_hard_to_refute(candidate)
        if is_long and not self._has_let_tabu_go_first:
            self._has_let_tabu_go_first = True
            return FIRST_WORK
        return self.search(candidate)

    def _try_relaxations(self, sets: CandidateSets, candidate: Candidate) -> float:
        """Try to refute one set by patterns of crew sizes, and then by a host-choice model."""
        party, context = candidate.party, self.bounds.context_for(candidate, self.context)
        if not party.constraints.holds(patterns.ASSUMES):
            self._work_on_set[candidate] += WORK_OF_SOLVE
            return WORK_OF_SOLVE
        proof, work = patterns.refute(party, context, FIRST_WORK)
        options = HostOptions.exactly(party.constraints, party.hosts)
        relaxation = None
        if proof is None and not work:  # There were too many patterns: just count the visits.
            relaxation = HostChoice(options)
        elif proof is None and has_lost_meetings(party.constraints):
            relaxation = Pairings.of(options)
        if relaxation:
            outcome = relaxation.solve(context, FIRST_WORK)
            work += outcome.work
            if outcome.infeasible:
                proof = relaxation.refutation()
        if proof:
            sets.refute(candidate, proof)
        self._work_on_set[candidate] += work + WORK_OF_SOLVE
        return work + WORK_OF_SOLVE


def _is_large(party: FixedHosts) -> bool:
    return len(party.guests) * len(party.hosts) > _MOST_VISITS


def _proof_by_search(party: FixedHosts) -> Proof:
    hosts, guests, periods = len(party.hosts), len(party.guests), party.periods
    n = nouns(party.constraints.problem)
    reason = (
        f"CP-SAT's search, with no period frozen, shows that {'these' if hosts > 1 else 'this'} "
        f"{n.host.count(hosts)} cannot take {n.guest.count(guests)} "
        f"for {plural(periods, 'period')}."
    )
    numbers = {"hosts": hosts, "guests": guests, "periods": periods}
    return citing_rules(Proof("search", reason, numbers), party.constraints)
