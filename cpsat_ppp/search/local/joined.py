"""Those who stay together are one guest to tabu search, with all the rules of each of them.

Two who are absent at different times remain two guests, who must meet whenever both are there.
"""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from functools import cache

from cpsat_ppp.lowered.fixed_hosts import FixedHosts, Grid
from cpsat_ppp.lowered.sums import Sum
from cpsat_ppp.model.event import Pair, pair

from .rota import Setting


def as_single_guests(setting: Setting) -> tuple[Setting, list[int]]:
    """The setting with its guests merged and numbered anew, and what has become of each guest."""
    party = setting.party
    guest_of = list(range(len(party.guests)))
    if not party.joined:
        return setting, guest_of
    members = _merged_guests(party)
    for merged, guests in enumerate(members):
        for g in guests:
            guest_of[g] = merged

    def cells(grid: Grid) -> Grid:
        return [[max(at[g] for g in guests) for guests in members] for at in grid]

    merged_party = _merged_party(party, members, guest_of)
    start = setting.start and merged_party.allowed_part(cells(setting.start))
    return setting._replace(party=merged_party, start=start, duty=cells(setting.duty)), guest_of


def partners_keep_rules(party: FixedHosts, grid: Grid) -> bool:
    """The search cannot see a rule between two who are one guest to it."""
    must_meet = party.joined & party.must_meet
    have_met = all(any(at[g] == at[k] != party.rest for at in grid) for g, k in must_meet)
    never_meet = all(
        at[g] != at[k] or at[g] == party.rest for g, k in party.joined & party.apart for at in grid
    )
    return have_met and never_meet


def _merged_guests(party: FixedHosts) -> list[list[int]]:
    """The guests that make up each merged guest, the largest first."""
    first_of = list(range(len(party.guests)))
    for g, k in party.joined:
        periods = range(party.periods)
        if all(((g, t) in party.absences) == ((k, t) in party.absences) for t in periods):
            first_of[k] = min(first_of[k], g)
    members: dict[int, list[int]] = {}
    for g, first in enumerate(first_of):
        members.setdefault(first, []).append(g)
    return sorted(members.values(), key=lambda guests: -sum(party.crew[g] for g in guests))


def _merged_party(party: FixedHosts, members: list[list[int]], guest_of: list[int]) -> FixedHosts:
    """Only what `state.py` reads is brought up to date."""

    def between_guests(pairs: Iterable[Pair]) -> set[Pair]:
        return {pair(guest_of[g], guest_of[k]) for g, k in pairs if guest_of[g] != guest_of[k]}

    def merged_sum(given: Sum) -> Sum:
        weights = Counter[tuple[int, int, int]]()
        for (g, t, h), weight in given.weights.items():
            weights[guest_of[g], t, h] += weight
        return given._replace(weights={visit: w for visit, w in weights.items() if w})

    merged = copy(party)
    # The crew that stands for the others is one that may not come back to a host, if there is any.
    crews = ([party.guests[g] for g in guests] for guests in members)
    merged.guests = [min(each, key=party.constraints.returning.__contains__) for each in crews]
    merged.crew = [sum(party.crew[g] for g in guests) for guests in members]
    merged.visited = {(guest_of[g], h) for g, h in party.visited}
    merged.absences = {(guest_of[g], t) for g, t in party.absences}
    merged.duties = {guest_of[g]: duty for g, duty in party.duties.items()}
    merged.sums = [merged_sum(each) for each in party.sums]
    merged.quotas = [
        quota._replace(guests=[guest_of[g] for g in quota.guests]) for quota in party.quotas
    ]
    merged.apart, merged.joined = between_guests(party.apart), between_guests(party.joined)
    merged.must_meet = between_guests(party.must_meet)
    merged.limited = {}
    for (g, k), left in party.limited.items():
        both = pair(guest_of[g], guest_of[k])
        merged.limited[both] = min(left, merged.limited.get(both, left))
    merged.forbidden = {}
    union = cache(frozenset[int].union)  # Cells with the same closed hosts share one set.
    for (g, t), closed in party.forbidden.items():
        cell = guest_of[g], t
        merged.forbidden[cell] = union(merged.forbidden.get(cell, frozenset()), closed)
    return merged
