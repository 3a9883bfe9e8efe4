"""Lower bounds on the costs of the aims, for one choice of hosts. A search can stop at them."""

from cpsat_ppp.lowered.breaches import BreachesTerm
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.lowered.terms import MovesTerm, SquaresTerm, Term
from cpsat_ppp.rules.costs import Count

from .meetings import fewest_repeated_meetings, fewest_repeats


def least_cost(term: Term, party: FixedHosts, overruns: int | None = None) -> int:
    """`overruns` are those of a best-effort schedule, under which the cap on meetings is lifted."""
    if isinstance(term, BreachesTerm | MovesTerm):
        return term.constant
    options = HostOptions.exactly(party.constraints, party.hosts)
    if isinstance(term, SquaresTerm):
        return _least_squared_tables(term, party, options)
    if term == Count("overruns"):
        return fewest_repeats(options)
    if term == Count("repeats"):
        return fewest_repeated_meetings(options, is_capped=overruns is None)
    if term == Count("burden"):
        # A revisit burdens one guest. A meeting burdens two.
        each = 2 if party.constraints.revisits_allowed else 1
        return _least_squares(each * (overruns or 0), len(party.guests))
    if term == Count("empty"):
        return _least_empty(party)
    if term == Count("larger group") and set(party.crew) == {1}:
        return _least_squares(_seats_in_larger_groups(party), len(party.guests))
    return 0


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
    if set(term.weight) != {1} or not party.constraints.problem.take_turns:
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
        groups = constraints.problem.groups or 0
        seats += (constraints.people_present(t) - smaller * groups) * larger
    return seats
