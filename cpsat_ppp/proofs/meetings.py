"""Guests who share a host meet, and each pair may meet only so often.

The same counts give a proof that there is no schedule, and a lower bound on the repeats in one
that is allowed to have some.
"""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate, combinations
from math import ceil, comb

from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.rules.primitives import (
    AllMeet,
    KeptApart,
    LeftOut,
    MeetingsUsed,
    Primitive,
    RequiredMeeting,
)

from .causes import citing_rules
from .periods import unable_to_visit


def fewest_pairs(guests: int, hosts: int) -> int:
    """The meetings in one period when the guests are spread evenly, which makes the fewest."""
    each, fuller_hosts = divmod(guests, hosts)
    return hosts * comb(each, 2) + fuller_hosts * each


def refute(options: HostOptions) -> Proof | None:
    if not options.fewest_guests or not min(options.hosts_by_period):
        return None
    # Try first without the side rules, so that they are cited only if the proof needs them.
    nothing_lost = Counter[int]()
    proof = (
        _too_few_others(options, nothing_lost)
        or _cannot_separate(options)
        or _too_few_pairs(options, nothing_lost)
    )
    if proof:
        return proof
    lost = _lost_meetings(options)
    if not lost:
        return None
    proof = _too_few_others(options, lost) or _too_few_pairs(options, lost)
    if proof is None:
        return None
    return citing_rules(proof, options.constraints, [KeptApart, MeetingsUsed])


def refute_barred_meetings(options: HostOptions) -> Proof | None:
    """Two who must meet are kept apart, have no meeting left, or are never both free to."""
    constraints, problem = options.constraints, options.constraints.problem
    if not constraints.must_meet and constraints.all_meet_but is None:
        return None
    may_be_host = frozenset() if constraints.takes_turns else options.may
    required = set(constraints.must_meet)
    if constraints.all_meet_but is not None:
        # Only a crew that cannot host is a guest for sure.
        sometimes_absent = sorted({crew for crew, _ in constraints.absences})
        barred = {*constraints.apart, *constraints.met, *combinations(sometimes_absent, 2)}
        barred -= constraints.all_meet_but
        guests = set(constraints.crews) - may_be_host
        required.update(both for both in barred if guests.issuperset(both))
    for both in sorted(required):
        cause: list[type[Primitive]]
        if both in constraints.apart:
            fault, cause = "are kept apart", [KeptApart]
        elif both in constraints.met and may_be_host.isdisjoint(both):
            fault, cause = "may not meet again", [MeetingsUsed]
        elif options.must.issuperset(both) and not constraints.takes_turns:
            fault, cause = "both host, and so stay at home", []
        elif len(set[int]().union(*map(constraints.periods_absent, both))) == constraints.periods:
            fault, cause = "are never there in the same period", [LeftOut]
        else:
            continue
        who = nouns(problem).opening(nouns(problem).the_crews(*both), both[0])
        proof = Proof("meet", f"{who} must meet, but {fault}.", {"crews": list(both)})
        return citing_rules(proof, constraints, [RequiredMeeting, AllMeet, *cause])
    return None


def refute_too_few_meetings(options: HostOptions) -> Proof | None:
    """Every two guests must meet, and the periods have too little room for that."""
    constraints, problem = options.constraints, options.constraints.problem
    guests, periods = options.fewest_guests, constraints.periods
    if constraints.all_meet_but is None or guests < 2 or not options.may:
        return None
    n, together = nouns(problem), _most_together(options)
    known = options.guests
    met = [both for both in constraints.all_meet_but if known is None or known.issuperset(both)]
    numbers = {"guests": guests, "periods": periods, "together": together}
    in_periods = f"in {plural(periods, 'period')}"
    if not met and periods * (together - 1) < guests - 1:
        reason = (
            f"A {n.host} has {n.guest.count(together)} at most, so {in_periods} nobody meets more "
            f"than {periods * max(0, together - 1)} of the {guests - 1} others."
        )
        return citing_rules(Proof("meet", reason, numbers), constraints, [RequiredMeeting, AllMeet])
    if known is None or not together:
        return None

    full_hosts, left_over = divmod(guests, together)
    each_period = full_hosts * comb(together, 2) + comb(left_over, 2)
    are_even = problem.group_sizes and not problem.largest_group
    if are_even and problem.people == guests and not constraints.absences:
        each_period = fewest_pairs(guests - constraints.resting, constraints.groups or 1)
    # Where hosts are few, some who shared one in the first period share one in each later period.
    again = 0
    if constraints.holds(Assumption.STEADY_ROLES):
        again = _repeats_on_routes(guests - options.count**2, options.count)
    possible = each_period + (periods - 1) * max(0, each_period - again)
    needed = comb(guests, 2) - len(met)
    if possible >= needed:
        return None
    reason = f"{plural(needed, 'pair has', 'pairs have')} to meet, and a period has {each_period:,}"
    if again and periods > 1:
        reason += f", of which at least {again:,} met in the first"
    reason += f". That makes {possible:,} at most {in_periods}."
    proof = Proof("meet", reason, numbers | {"pairs": needed, "meetings": possible})
    return citing_rules(proof, constraints, [RequiredMeeting, AllMeet])


def _most_together(options: HostOptions) -> int:
    """The most guest crews that any host can have at once."""
    constraints, problem = options.constraints, options.constraints.problem
    if constraints.takes_turns:
        room = max(problem.boat(boat).capacity for boat in options.may)
    else:
        room = max(constraints.spare[boat] for boat in options.may)
    room = min(room, problem.group_sizes[1]) if problem.group_sizes else room
    smallest_first = sorted(constraints.crew[crew] for crew in options.guests or constraints.crews)
    return bisect_right(list(accumulate(smallest_first)), room)


def fewest_repeats(options: HostOptions) -> int:
    """A lower bound on revisits plus repeated meetings, for all of these choices of hosts."""
    constraints = options.constraints
    guests, hosts = options.fewest_guests, min(options.hosts_by_period)
    assumes = Assumption.EVERYONE_ATTENDS | Assumption.MEETINGS_CAPPED
    if not guests or not hosts or not constraints.holds(assumes):
        return 0
    allowed = _meetings_allowed(options, _lost_meetings(options))
    meetings = max(0, _fewest_meetings(options) - allowed)

    needed = constraints.distinct_hosts
    shortfalls = [
        needed - min(open_hosts, hosts)
        for crew, open_hosts in unable_to_visit(options).items()
        if crew not in options.may
    ]
    other_guests = max(0, guests - len(shortfalls))
    revisits = sum(shortfalls) + other_guests * max(0, needed - hosts)
    if Assumption.MEET_ONCE | Assumption.STEADY_ROLES not in constraints.assumptions:
        return revisits + meetings

    may_stay = Assumption.NO_REVISITS not in constraints.assumptions
    routes = hosts * hosts if may_stay else hosts * (hosts - 1)
    against_first_period = (constraints.periods - 1) * _repeats_on_routes(guests - routes, hosts)
    return max(revisits + meetings, against_first_period)


def fewest_repeated_meetings(options: HostOptions, *, is_capped: bool) -> int:
    """A lower bound on the meetings of pairs that have met before, for one choice of hosts."""
    constraints, guests = options.constraints, options.guests
    if not (guests and min(options.hosts_by_period)):
        return 0
    if not constraints.holds(Assumption.EVERYONE_ATTENDS):
        return 0
    # The meetings of crews that stay together are neither first meetings nor repeats.
    joined = constraints.free_pairs
    meetings = _fewest_meetings(options) - len(joined) * constraints.periods
    cannot_be_first = {*constraints.meetings_used, *constraints.apart, *joined}
    used_up = sum(a in guests and b in guests for a, b in cannot_be_first)
    beyond_first_meetings = max(0, meetings - (comb(len(guests), 2) - used_up))
    if not constraints.holds(Assumption.STEADY_ROLES | Assumption.MEETINGS_CAPPED):
        return beyond_first_meetings

    # Any two periods have so many pairs in common. A pair that meets m times is common to
    # m (m - 1) / 2 of them and makes m - 1 repeats, and m is at most `most`.
    hosts, periods = options.count, constraints.periods
    in_common = comb(periods, 2) * _repeats_on_routes(len(guests) - hosts * hosts, hosts)
    most = min(constraints.max_meetings, periods) if is_capped else periods
    return max(beyond_first_meetings, -(-2 * in_common // most))


def _repeats_on_routes(extra_guests: int, hosts: int) -> int:
    """The fewest repeats between the first period and any later one.

    A guest's route is its pair of hosts in those periods. The nth guest on a route meets n - 1
    crews again, and on a route that stays at one host it revisits as well. `extra_guests` are
    left over when each route that causes no repeat has one guest.
    """
    routes = hosts * hosts
    repeats, repeats_each = 0, 1
    while extra_guests > 0:
        repeats += repeats_each * min(extra_guests, routes)
        extra_guests -= routes
        repeats_each += 1
    return repeats


def _fewest_seated(options: HostOptions) -> int:
    """The guests who take part in any one period, at least."""
    return options.fewest_guests - options.constraints.most_resting(options.constraints.crews)


def _fewest_meetings(options: HostOptions) -> int:
    """The meetings that any schedule has, over all periods."""
    seated = _fewest_seated(options)
    periods_with = Counter(options.hosts_by_period)
    return sum(periods * fewest_pairs(seated, hosts) for hosts, periods in periods_with.items())


def _meetings_allowed(options: HostOptions, lost: Counter[int]) -> int:
    """`lost` counts each lost meeting twice, once for each of its guests."""
    return options.constraints.max_meetings * comb(options.fewest_guests, 2) - lost.total() // 2


def _lost_meetings(options: HostOptions) -> Counter[int]:
    """The meetings that each guest has had already, or may not have.

    None are counted unless it is known who the guests are.
    """
    constraints, guests, lost = options.constraints, options.guests, Counter[int]()
    if guests is None:
        return lost
    cap = constraints.max_meetings
    used = {**constraints.meetings_used, **dict.fromkeys(constraints.apart, cap)}
    for (a, b), times in used.items():
        if a in guests and b in guests:
            meetings = min(times, cap)
            lost[a] += meetings
            lost[b] += meetings
    return lost


def _too_few_others(options: HostOptions, lost: Counter[int]) -> Proof | None:
    """In groups of single people, each person meets the rest of a group in every period."""
    constraints, problem = options.constraints, options.constraints.problem
    if not problem.group_sizes or problem.largest_group or problem.people > len(constraints.crews):
        return None
    crew = max(constraints.crews, key=lost.__getitem__)
    most_breaks = constraints.duties[crew][1] if constraints.resting else 0
    periods = constraints.periods - most_breaks
    others, met_each_period = problem.people - 1, problem.group_sizes[0] - 1
    needed, allowed = met_each_period * periods, others * problem.max_meetings - lost[crew]
    if needed <= allowed:
        return None
    if lost[crew]:
        who, limit = problem.label(crew), f"only {plural(allowed, 'is', 'are')} left"
    else:
        who, limit = "Each person", f"there are only {others} others"
        if problem.max_meetings > 1:
            limit += f", which allows {allowed}"
    reason = (
        f"{who} meets at least {plural(met_each_period, 'other')} in each of "
        f"{plural(periods, 'period')}, which makes {plural(needed, 'meeting')}, and {limit}."
    )
    numbers = {"crew": crew, "periods": periods, "meetings": needed, "allowed": allowed}
    return Proof("meetings", reason, numbers)


def _cannot_separate(options: HostOptions) -> Proof | None:
    """The guests on the fullest host of one period must all be on different hosts in another."""
    constraints = options.constraints
    if Assumption.MEET_ONCE not in constraints.assumptions or constraints.periods == 1:
        return None
    resting, seated = constraints.most_resting(constraints.crews), _fewest_seated(options)
    must_leave = Assumption.NO_REVISITS in constraints.assumptions
    cases = _hosts_of_the_two_smallest_periods(options)
    for hosts, hosts_later in cases:
        together = ceil(seated / hosts)
        destinations = hosts_later - 1 if must_leave else hosts_later
        if together <= destinations + resting:
            return None
    n = nouns(constraints.problem)
    places = plural(destinations, f"other {n.host}") if must_leave else n.host.count(destinations)
    if resting:
        places += f" and {plural(resting, 'break')}"
    reason = (
        f"{_guests_at_hosts(options, hosts)} put at least {together} {n.at} one of them. "
        f"These must all part for {'the next' if hosts == hosts_later else 'another'} period, "
        f"and have only {places} to go to."
    )
    if len(cases) > 1:
        reason += f" A period with fewer {n.host.many} does no better."
    return Proof("meetings", reason, {**_numbers(options), "together": together})


def _hosts_of_the_two_smallest_periods(options: HostOptions) -> list[tuple[int, int]]:
    """Each number that the period with the fewest hosts may have, and the most for the next."""
    constraints = options.constraints
    fewest, next_fewest = sorted(options.hosts_by_period)[:2]
    turns = sum(most for _, most in constraints.duties.values())
    are_loose = constraints.takes_turns and constraints.has_loose_duties
    if not (are_loose and 0 < turns // constraints.periods < fewest):
        return [(fewest, next_fewest)]
    return [
        (hosts, min(next_fewest, (turns - hosts) // (constraints.periods - 1)))
        for hosts in range(1, turns // constraints.periods + 1)
    ]


def _too_few_pairs(options: HostOptions, lost: Counter[int]) -> Proof | None:
    """Even the fewest meetings that a schedule can have are more than the pairs may have."""
    constraints = options.constraints
    needed, allowed = _fewest_meetings(options), _meetings_allowed(options, lost)
    if needed <= allowed:
        return None
    if Assumption.MEET_ONCE in constraints.assumptions:
        limit = f"{plural(allowed, 'pair')} can meet"
    else:
        limit = f"{allowed:,} are allowed"
    reason = (
        f"{_guests_at_hosts(options, max(options.hosts_by_period))} make at least "
        f"{plural(needed, 'meeting')} in {plural(constraints.periods, 'period')}, and only {limit}."
    )
    return Proof("meetings", reason, {**_numbers(options), "meetings": needed, "pairs": allowed})


def _guests_at_hosts(options: HostOptions, hosts: int) -> str:
    n = nouns(options.constraints.problem)
    return f"{n.guest.count(_fewest_seated(options))} {n.at} {n.host.count(hosts)}"


def _numbers(options: HostOptions) -> dict[str, int]:
    hosts, periods = min(options.hosts_by_period), options.constraints.periods
    return {"hosts": hosts, "guests": options.fewest_guests, "periods": periods}
