"""Rules that contradict one another, or the number of hosts, before any seat is counted."""

from collections import Counter
from collections.abc import Mapping
from itertools import product

from cpsat_ppp.checker import violations_of
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.primitives import (
    ClosedHosts,
    ForbiddenMoves,
    Joined,
    KeptApart,
    LeastGuests,
    LeftOut,
    Primitive,
    Staying,
    VisitsMade,
)

from .causes import citing_rules

_KEEP_FROM_HOSTING = [LeftOut, Joined, LeastGuests]
#: The violations in a partial schedule that filling its other cells cannot remove.
_LASTING_VIOLATIONS = {"capacity", "revisit", "meeting", "history", "apart"}
_LASTING_VIOLATIONS |= {"absent", "together", "stay", "match", "walk"}
#: Seats are counted for so many of the sets of hosts that some guests are confined to.
_MOST_SETS_COUNTED = 20


def refute_host_rules(options: HostOptions) -> Proof | None:
    """The rules on who must host and who may host leave no choice of this many hosts."""
    problem = options.constraints.problem
    count, must, may = options.count, options.must, options.may
    if not must <= may:
        return _cannot_host(options.constraints, min(must - may))
    if len(must) <= count <= len(may):
        return None
    n = nouns(problem)
    places = n.boat if n.kind == "rally" else n.host
    if count < len(must):
        reason = (
            f"{places.count(len(must))} {'has' if len(must) == 1 else 'have'} to {n.to_host} "
            f"({describe_boats(problem, must)}), which is more than {count}."
        )
        return Proof("hosts", reason, {"hosts": count, "required": len(must)})
    reason = f"Only {places.count(len(may))} can {n.to_host}, not {count}."
    proof = Proof("hosts", reason, {"hosts": count, "eligible": len(may)})
    return citing_rules(proof, options.constraints, _KEEP_FROM_HOSTING)


def _cannot_host(constraints: Constraints, number: int) -> Proof:
    """The proof for a boat that has to host, and may not."""
    n, boat = nouns(constraints.problem), constraints.problem.boat(number)
    causes: list[type[Primitive]] = []
    if 0 <= boat.spare < constraints.least_guests:
        why = f"has room for {plural(boat.spare, 'guest')}, not {constraints.least_guests}"
        causes = [LeastGuests]
    elif boat.spare >= 0 and constraints.periods_absent(number):
        why, causes = "is absent", [LeftOut]
    elif boat.spare >= 0 and any(number in crews for crews in constraints.joined):
        why, causes = "is also to go round with others", [Joined]
    elif boat.spare >= 0:
        why = "the other rules do not let it"
    elif n.kind in ("rally", "homes"):
        party = "crew" if n.kind == "rally" else "household"
        why = f"its {party} of {boat.crew} exceeds its capacity of {boat.capacity}"
    else:
        why = f"it is no {n.host}"
    reason = f"{n.opening(n.the_boat(number), number)} has to {n.to_host}, but {why}."
    return citing_rules(Proof("hosts", reason, {"boat": number}), constraints, causes)


def refute_missed_turns(options: HostOptions) -> Proof | None:
    """Someone who has to take a turn has too little room for it, or is never there."""
    constraints = options.constraints
    if not constraints.takes_turns or constraints.is_basic:
        return None
    for crew, (least, _) in constraints.duties.items():
        is_too_small = constraints.spare[crew] < constraints.least_guests
        is_never_there = len(constraints.periods_absent(crew)) == constraints.periods
        if least and (is_too_small or is_never_there):
            return _cannot_host(constraints, crew)
    return None


def refute_apart_by(options: HostOptions) -> Proof | None:
    """Crews that share a value in a column of `apart_by` need a host each."""
    constraints, problem = options.constraints, options.constraints.problem
    for column, sets_of_boats in problem.apart_by:
        hosts = min(options.hosts_by_period)
        for boats in sets_of_boats:
            # A table or room has no crew, and need not be in use.
            crews = sorted(boat for boat in boats if constraints.crew[boat])
            seated = len(crews) - constraints.most_resting(crews)
            if seated <= hosts:
                continue
            n = nouns(problem)
            taking_part = f", at least {seated} take part" if seated < len(crews) else ""
            reason = (
                f"{n.crew.count(len(crews))} are alike in {column!r} "
                f"({listing(map(problem.label, crews), 6)}){taking_part}, "
                f"and {n.host.count(hosts)} cannot keep them apart."
            )
            return Proof("apart", reason, {"column": column, "crews": crews, "hosts": hosts})
    return None


def refute_joined(options: HostOptions) -> Proof | None:
    """Crews that move as one are also kept apart, or are too many for any host."""
    constraints, problem = options.constraints, options.constraints.problem
    if not constraints.joined:
        return None
    n = nouns(problem)
    room = (
        {b: problem.boat(b).capacity for b in options.may}
        if constraints.takes_turns
        else constraints.spare
    )
    most = max((room[boat] for boat in options.may), default=0)
    most = min(most, problem.group_sizes[1]) if problem.group_sizes else most
    for crews in constraints.joined:
        # There must be a period in which they all have a seat.
        could_all_rest = all(
            constraints.duties.get(b, (0, 0))[1] >= constraints.periods for b in crews
        )
        if any(b in crews for b, _ in constraints.absences) or (
            constraints.resting and could_all_rest
        ):
            continue
        names, numbers = describe_boats(problem, crews), {"crews": sorted(crews)}
        for a, b in sorted(constraints.joined_pairs & constraints.apart):
            if a in crews:
                reason = (
                    f"{problem.label(a)} and {problem.label(b)} must be both together and apart."
                )
                causes = [Joined, KeptApart]
                return citing_rules(Proof("together", reason, numbers), constraints, causes)
        people = sum(constraints.crew[boat] for boat in crews)
        if people > most and options.may:
            reason = f"{names} are {people} people, and no {n.host} has room for more than {most}."
            return citing_rules(Proof("together", reason, numbers), constraints, [Joined])
    return None


def refute_staying_with_another(options: HostOptions) -> Proof | None:
    """One who is together with someone who stays would visit that host again."""
    constraints, n = options.constraints, nouns(options.constraints.problem)
    if constraints.revisits_allowed:
        return None
    for crews in constraints.joined:
        for a, b in product(sorted(crews & constraints.staying), crews - constraints.returning):
            away = constraints.periods_absent(a) | constraints.periods_absent(b)
            if constraints.periods - len(away) > 1:
                reason = (
                    f"{n.opening(n.the_crew(a), a)} stays in one place, so {n.the_crew(b)} needs "
                    "--stay too, or would revisit it."
                )
                proof = Proof("stay", reason, {"crews": [a, b]})
                return citing_rules(proof, constraints, [Joined, Staying])
    return None


def refute_too_few_open_seats(options: HostOptions) -> Proof | None:
    """Some guests can go only to certain hosts, and those have too few seats for them all."""
    constraints, problem = options.constraints, options.constraints.problem
    if not constraints.closed_hosts or constraints.resting:
        return None

    def most_turns(boat: int) -> int:
        if constraints.takes_turns:
            return constraints.duties.get(boat, (0, 0))[1]
        return constraints.periods if boat in options.may else 0

    def seats_needed(crew: int) -> int:
        present = constraints.periods - len(constraints.periods_absent(crew))
        return constraints.crew[crew] * max(0, present - most_turns(crew))

    open_to = {
        crew: options.may - closed - {crew} for crew, closed in constraints.closed_hosts.items()
    }
    for hosts, _ in Counter(open_to.values()).most_common(_MOST_SETS_COUNTED):
        confined = [crew for crew in sorted(open_to) if open_to[crew] <= hosts]
        needed = sum(map(seats_needed, confined))
        seats = sum(constraints.spare[host] * most_turns(host) for host in hosts)
        if needed > seats:
            n, guests = nouns(problem), list(filter(seats_needed, confined))
            reason = (
                f"Over all periods, {describe_boats(problem, guests)} must have "
                f"{plural(needed, 'seat')}, and there are {seats:,} at the "
                f"{n.host.count(len(hosts))} that can take them."
            )
            proof = Proof("open-seats", reason, {"crews": guests, "needed": needed, "seats": seats})
            return citing_rules(proof, constraints, [ClosedHosts, VisitsMade])
    return None


def refute_too_many_staying(options: HostOptions) -> Proof | None:
    """Two who stay at one host meet in every period, so those who may not need a host each."""
    constraints, problem = options.constraints, options.constraints.problem
    guests = constraints.staying - options.may
    if not 0 < options.count < len(guests):
        return None

    def may_share_a_host(a: int, b: int) -> bool:
        away = len(constraints.periods_absent(a) | constraints.periods_absent(b))
        if constraints.resting:
            away += constraints.duties[a][1] + constraints.duties[b][1]
        return constraints.periods - away <= constraints.meetings_allowed(a, b)

    parted: list[int] = []
    for crew in sorted(guests):
        if not any(may_share_a_host(other, crew) for other in parted):
            parted.append(crew)
    if len(parted) <= options.count:
        return None
    n = nouns(problem)
    reason = (
        f"{n.crew.count(len(parted))} stay in one place, and there "
        f"{'is' if options.count == 1 else 'are'} only {n.host.count(options.count)}. "
        f"Two who shared one would meet too often."
    )
    proof = Proof("stay", reason, {"crews": parted, "hosts": options.count})
    return citing_rules(proof, constraints, [Staying])


def refute_too_few_homes(options: HostOptions) -> Proof | None:
    """Under turns, too few homes are open to some crew, or none is within reach of its own."""
    constraints, problem = options.constraints, options.constraints.problem
    if not constraints.takes_turns:
        return None
    n = nouns(problem)
    homes = {home for home, (_, most) in constraints.duties.items() if most}
    for crew, closed in sorted(constraints.closed_hosts.items()):
        present = constraints.periods - len(constraints.periods_absent(crew))
        visits = present - constraints.duties.get(crew, (0, 0))[1]
        open_homes = homes - closed - {crew}
        if visits > sum(constraints.duties[home][1] for home in open_homes):
            reason = (
                f"{n.opening(n.the_crew(crew), crew)} makes {plural(visits, 'visit')}, and only "
                f"{n.host.count(len(open_homes))} can take them."
            )
            proof = Proof("periods", reason, {"crew": crew, "open": len(open_homes)})
            return citing_rules(proof, constraints, [ClosedHosts, VisitsMade])
    is_forbidden = constraints.is_move_forbidden
    if is_forbidden is None or constraints.absences:
        return None
    for home, (least, most) in constraints.duties.items():
        must_move = least > 0 and most < constraints.periods
        others = (other for other in homes if other != home)
        if must_move and all(is_forbidden(home, b) and is_forbidden(b, home) for b in others):
            reason = f"No other {n.host} is within reach of {problem.label(home)}."
            proof = Proof("walk", reason, {"crew": home})
            return citing_rules(proof, constraints, [ForbiddenMoves])
    return None


def refute_too_many_hosts(options: HostOptions) -> Proof | None:
    """There are too few guests for each host to have its least. Fewer hosts may well work."""
    constraints, each = options.constraints, options.constraints.least_guests
    if not each or not len(options.must) <= options.count <= len(options.may):
        return None
    hosts = max(options.hosts_by_period)
    if constraints.has_loose_duties and constraints.hosts_a_period:
        hosts = constraints.hosts_a_period[0]
    if constraints.takes_turns:
        at_home = sum(sorted(constraints.crew[boat] for boat in options.may)[:hosts])
        # Some period has at least the average number of people who host.
        turns = sum(constraints.crew[b] * least for b, (least, _) in constraints.duties.items())
        if hosts == min(options.hosts_by_period) == max(options.hosts_by_period):
            at_home = max(at_home, -(-turns // constraints.periods))
        people = constraints.problem.people
    else:
        at_home = sum(constraints.crew[b] for b in options.best(lambda b: -constraints.crew[b]))
        people = min(map(constraints.people_present, range(constraints.periods)))
    if people - at_home >= each * hosts:
        return None
    reason = (
        f"{nouns(constraints.problem).host.count(hosts)} in a period would need "
        f"{plural(each * hosts, 'guest')}, and there are {people - at_home} at most."
    )
    proof = Proof("guests", reason, {"hosts": hosts, "guests": people - at_home})
    return citing_rules(proof, constraints, [LeastGuests])


def refute_pins(constraints: Constraints) -> Proof | None:
    """The pins alone break a rule, whichever other boats host."""
    if not constraints.pinned:
        return None
    problem, n = constraints.problem, nouns(constraints.problem)
    for (crew, t), hosts in constraints.pinned.items():
        cell = f"{n.opening(n.the_crew(crew), crew)} in period {problem.past_periods + t + 1}"
        if len(hosts) > 1:
            return Proof("pins", f"{cell} is pinned to {listing(map(problem.label, hosts))}.")
        if hosts & constraints.banned.get((crew, t), set()):
            return Proof("pins", f"{cell} is pinned to a {n.host} that it is banned from.")
    placed = {cell: min(hosts) for cell, hosts in constraints.pinned.items()}
    violation = _lasting_violation(constraints, placed)
    return Proof("pins", f"As pinned, {violation}.") if violation else None


def _lasting_violation(
    constraints: Constraints, placed: Mapping[tuple[int, int], int]
) -> str | None:
    """A rule that these hosts for (crew, period) break, however the other cells are filled."""
    takes_turns = constraints.takes_turns
    hosts = constraints.must_host & constraints.may_host
    always_at_home = () if takes_turns else hosts
    rows: Schedule = [
        [boat if boat in always_at_home else None] * constraints.periods
        for boat in constraints.crew
    ]
    for (crew, t), host in placed.items():
        rows[crew - 1][t] = host
    if takes_turns:  # Whoever is visited in a period is at home in it.
        for (_, t), host in placed.items():
            rows[host - 1][t] = rows[host - 1][t] or host
    for crews, t in product(constraints.joined, range(constraints.periods)):
        present = [crew for crew in sorted(crews) if (crew, t) not in constraints.absences]
        placed_at = next(filter(None, (rows[crew - 1][t] for crew in present)), None)
        for crew in present:
            rows[crew - 1][t] = rows[crew - 1][t] or placed_at
    violations = violations_of(constraints.problem, constraints.with_past(rows), hosts)
    return next((v.message for v in violations if v.rule in _LASTING_VIOLATIONS), None)
