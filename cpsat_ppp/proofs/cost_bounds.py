"""Lower bounds on the costs of the aims, for one choice of hosts. A search can stop at them."""

from collections import Counter
from math import comb

from cpsat_ppp.lowered.breaches import BreachesTerm
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.lowered.terms import MovesTerm, SquaresTerm, Term, VisitsTerm
from cpsat_ppp.rules.costs import Count

from .meetings import fewest_repeated_meetings, fewest_repeats


def least_cost(term: Term, party: FixedHosts, overruns: int | None = None, repeats: int = 0) -> int:
    """`overruns` are those of a best-effort schedule, under which the cap on meetings is lifted.

    The bound on even meetings is for schedules with at least so many `repeats`.
    """
    if isinstance(term, VisitsTerm):
        return _least_visits(term, party)
    if isinstance(term, BreachesTerm | MovesTerm):
        return term.constant
    options = HostOptions.exactly(party.constraints, party.hosts)
    if isinstance(term, SquaresTerm):
        return _least_squared_tables(term, party, options)
    if term == Count("overruns"):
        return fewest_repeats(options)
    if term == Count("repeats"):
        return fewest_repeated_meetings(options, is_capped=overruns is None)
    if term == Count("meetings"):
        return _least_meetings(party, max(repeats, least_cost(Count("repeats"), party, overruns)))
    if term == Count("opponents"):
        return _least_opponents(party)
    if term == Count("early breaks"):
        fewest, had = -(-party.constraints.resting // party.crew[0]), Counter(party.duties_done)
        return sum(_least_times_before(had, fewest * (t + 1)) for t in range(party.periods))
    if term == Count("burden"):
        # A revisit burdens one guest. A meeting burdens two.
        each = 2 if party.constraints.revisits_allowed else 1
        return _least_squares(each * (overruns or 0), len(party.guests))
    if term == Count("empty"):
        return _least_empty(party)
    if term == Count("larger group") and set(party.crew) == {1}:
        return _least_squares(_seats_in_larger_groups(party), len(party.guests))
    return 0


def _least_times_before(counts: Counter[int], more: int) -> int:
    """To add one to a count costs what that count was. So it is cheapest to add to the lowest.

    `counts` says how many there are of each size.
    """
    cost, lowest, size = 0, 0, min(+counts, default=-1)
    while more > 0 and size >= 0:
        lowest += counts[size]
        cost += size * min(more, lowest)
        more, size = more - lowest, size + 1
    return cost


def _least_meetings(party: FixedHosts, repeats: int) -> int:
    """Only a repeat costs anything, and its pair has had one meeting at least."""
    left_out, cap = party.free_pairs | party.apart, party.constraints.max_meetings
    had = Counter(
        max(1, cap - left) for both, left in party.limited.items() if both not in left_out
    )
    had[1] += comb(len(party.guests), 2) - len(party.limited)
    return _least_times_before(had, repeats)


def _least_opponents(party: FixedHosts) -> int:
    had = Counter(times for both, times in party.opposed.items() if both not in party.joined)
    had[0] += comb(len(party.guests), 2) - len(party.joined) - had.total()
    crews_a_side = -(-party.spare[0] // party.crew[0])
    return _least_times_before(had, party.periods * len(party.hosts) // 2 * crews_a_side**2)


def _least_visits(term: VisitsTerm, party: FixedHosts) -> int:
    seated = len(party.guests) - party.constraints.most_resting(party.guests)
    visits = party.periods * seated - len(party.absences)
    made = (Counter(own[place] for own in term.past for place in each) for each in term.divisions)
    return sum(_least_times_before(counts, visits) for counts in made)


def _least_empty(party: FixedHosts) -> int:
    """A guest is at one host in a period, so any hosts beyond the number of guests are empty."""
    hosts = sum(spare > 0 for spare in party.spare[: len(party.hosts)])
    guests, periods = len(party.guests), party.periods
    return periods * max(0, hosts - guests) + max(0, hosts - guests * periods)


def _least_squares(total: int, parts: int) -> int:
    """The sum of the squares of whole parts is least where they are as equal as can be."""
    each, larger = divmod(total, max(1, parts))
    return larger * (each + 1) ** 2 + (parts - larger) * each**2


def _least_squared_tables(term: SquaresTerm, party: FixedHosts, options: HostOptions) -> int:
    """Only for the number of crews at each table, under turns."""
    if set(term.weight) != {1} or not party.constraints.takes_turns:
        return 0
    guests = len(party.guests)
    if not party.absences:
        return sum(_least_squares(guests, hosts) for hosts in options.hosts_by_period)
    present = [guests - sum(t == u for _, u in party.absences) for t in range(party.periods)]
    # The more crews a period has, the more it gains by one more host.
    most_first = zip(sorted(present), sorted(options.hosts_by_period), strict=True)
    return sum(_least_squares(crews, hosts) for crews, hosts in most_first)


def _seats_in_larger_groups(party: FixedHosts) -> int:
    constraints, seats = party.constraints, 0
    for t in range(party.periods):
        smaller, larger = constraints.group_sizes(t) or (0, 0)
        groups = constraints.groups
        seats += (constraints.people_present(t) - smaller * groups) * larger
    return seats
