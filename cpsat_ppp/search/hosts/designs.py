"""Schedules with structure, for the host sets where meetings are too scarce for tabu search."""

import time
from math import comb
from random import Random
from typing import TYPE_CHECKING

from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.proofs.meetings import fewest_pairs
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.cp import design
from cpsat_ppp.search.designs.construction import construct
from cpsat_ppp.search.designs.seating import seat, shape_for

from .bounds import SharedBounds
from .candidates import Candidate

if TYPE_CHECKING:
    from cpsat_ppp.search.designs.search import DesignSearch

#: With this many guests a host, tabu search is unlikely to beat the construction to it.
_CROWDED = 3
#: Where guests need this share of their meetings, a design is sought for so much work before tabu
#: search begins. Elsewhere, tabu search first has some tries.
_DENSE, _HEAD_START = 0.9, 1.0
_TRIES_BEFORE_SYMMETRY = 3
#: The design search's share of a host set's work; and once tabu search has a design to mend.
_DESIGN_SHARE, _SHARE_WHILE_MENDING = 0.75, 0.5
#: Each try at a design has as much work as all the earlier ones, but within these limits.
_LEAST_DESIGN_WORK, _MOST_DESIGN_WORK = 0.03, 0.25
#: The tries on a host set that go to fitting a design, and the least work for each.
_FITTING_TRIES = (5, 11, 23)
_FITTING_WORK = 0.3
_FITTING_DENSITY = 0.65


class Designer:
    """Each method decides for itself whether this try on a host set is its turn."""

    def __init__(self, bounds: SharedBounds, random: Random) -> None:
        self._bounds, self._random = bounds, random
        self._searches: dict[Candidate, DesignSearch | None] = {}

    def construction(self, candidate: Candidate, context: Context) -> Grid | None:
        """Where it seats everyone, and on some later tries if it nearly does."""
        party, tries = candidate.party, candidate.tries
        shaped = bool(party.constraints.groups or party.constraints.takes_turns)
        crowded = shaped or len(party.guests) >= _CROWDED * len(party.hosts)
        first = tries == 1 and crowded and not (self._bounds.start or party.joined)
        if not party.guests or not (first or tries % 4 == 2):
            return None
        started = time.perf_counter()
        grid = construct(party, self._random if shaped or party.constraints.singled_out else None)
        if grid[0].count(OPEN) > (0 if first else len(party.guests) // 3):
            return None
        context.log.add("construction", time.perf_counter() - started, runs=1)
        return party.allowed_part(grid)

    def search(self, candidate: Candidate, context: Context) -> float:
        """Returns the work, which is none if this try is for tabu search."""
        if Assumption.STEADY_ROLES not in candidate.party.constraints.assumptions:
            return 0.0
        return self._fit(candidate, context) or self._seek_design(candidate, context)

    def offer(self, party: FixedHosts, grid: Grid | None, stage: str) -> bool:
        """These methods pass over some rules, so the checker decides."""
        if grid is None or not is_valid(party.constraints.problem, party.to_schedule(grid)):
            return False
        self._bounds.found(party, grid, stage)
        return True

    def _fit(self, candidate: Candidate, context: Context) -> float:
        """Now and then, for as much work as tabu search has had."""
        party = candidate.party
        if candidate.tries not in _FITTING_TRIES or _density(party) < _FITTING_DENSITY:
            return 0.0
        grid, work = design.fit_design(party, context, _FITTING_WORK + candidate.effort)
        self.offer(party, grid, design.STAGE)
        return work

    def _seek_design(self, candidate: Candidate, context: Context) -> float:
        """Tabu search starts from a design that breaks a rule."""
        party = candidate.party
        is_fitted_badly = party.quotas or not party.constraints.is_basic
        if is_fitted_badly and _density(party) < _FITTING_DENSITY:
            return 0.0  # A design takes no notice of these rules, and meetings are not scarce.
        is_plain = not (party.constraints.singled_out or self._bounds.start)
        head_start = _HEAD_START if is_plain and _density(party) >= _DENSE else 0.0
        if not head_start and candidate.tries <= _TRIES_BEFORE_SYMMETRY:
            return 0.0
        if candidate not in self._searches:
            self._searches[candidate] = _new_search(party, context.seed)
        search = self._searches[candidate]
        if search is None:
            return 0.0
        share = _SHARE_WHILE_MENDING if search.designs_found else _DESIGN_SHARE
        if search.work > max(head_start, share * candidate.effort):
            return 0.0
        before = search.work
        work = min(max(before, _LEAST_DESIGN_WORK), _MOST_DESIGN_WORK)
        if design := search.run(context, work):
            grid = seat(party, design, self._random)
            if not self.offer(party, grid, search.stage):
                candidate.grid = party.allowed_part(grid)
        return search.work - before


def _new_search(party: FixedHosts, seed: int) -> "DesignSearch | None":
    shape = shape_for(party)
    if shape is None:
        return None
    from cpsat_ppp.search.designs.search import DesignSearch  # It imports numpy.

    return DesignSearch(shape, seed)


def _density(party: FixedHosts) -> float:
    """The share of their possible meetings that the guests need, at least.

    Where everyone has to meet, it is the share of their meetings that must be first ones.
    """
    guests, allowed = len(party.guests), party.constraints.max_meetings
    needed = party.periods * fewest_pairs(guests, max(1, len(party.hosts)))
    if party.constraints.all_meet_but is not None:
        return comb(guests, 2) / max(1, needed)
    return needed / max(1, allowed * comb(guests, 2))
