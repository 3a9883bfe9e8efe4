"""A guest needs a different host in each of the T periods, and each must have room for it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator

from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import capitalised, plural
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption

from .causes import causes_of_closed_hosts, citing_rules

#: With more crew sizes × boats than this, the largest guest is left to the host-choice model.
_MOST_CASES = 200_000


def unable_to_visit(options: HostOptions, *, capacity_only: bool = False) -> dict[int, int]:
    """The crews that have too few possible hosts to be guests, and how many each has.

    `capacity_only` ignores the side rules that keep a guest from a host.
    """
    constraints = options.constraints
    if Assumption.STEADY_ROLES not in constraints.assumptions:
        return {}
    needed = constraints.distinct_hosts
    spares = sorted(constraints.spare[boat] for boat in options.may)
    # The usual case: even without its own boat, the largest crew fits enough hosts.
    largest_fits = len(spares) > needed and spares[-needed - 1] >= max(constraints.crew.values())
    if largest_fits and not constraints.singled_out:
        return {}

    kept_from = {} if capacity_only else constraints.kept_from
    visited = defaultdict(set)
    for crew, host in () if capacity_only else constraints.visited:
        visited[crew].add(host)
    found = {}
    for crew in constraints.crews:
        size = constraints.crew[crew]
        with_room = len(spares) - bisect_left(spares, size)
        avoided = kept_from.get(crew, ())
        if with_room - len(avoided) - len(visited[crew]) > needed:
            continue
        closed = visited[crew].union(avoided, [crew]) & options.may
        closed_with_room = sum(constraints.spare[b] >= size for b in closed)
        if with_room - closed_with_room < needed:
            found[crew] = with_room - closed_with_room
    return found


def refute_no_host(options: HostOptions) -> Proof | None:
    constraints = options.constraints
    if options.count or not any(map(constraints.people_present, range(constraints.periods))):
        return None
    n = nouns(options.constraints.problem)
    reason = f"With no {n.host}, a {n.guest} has nowhere to go."
    return Proof("periods", reason, {"hosts": 0, "periods": options.constraints.distinct_hosts})


def refute(options: HostOptions) -> Proof | None:
    """There are fewer than T hosts, or fewer than T that some crew can visit."""
    constraints, count = options.constraints, options.count
    periods = constraints.distinct_hosts
    if options.fewest_guests and count < periods:
        n = nouns(constraints.problem)
        reason = (
            f"With {n.host.count(count)}, a {n.guest} cannot visit a different one in each of "
            f"{plural(periods, 'period')}."
        )
        return Proof("periods", reason, {"hosts": count, "periods": periods})
    proof = _too_few_open_hosts(options, capacity_only=False)
    if proof is None:
        return None
    # Cite the side rules only if the proof needs them.
    by_capacity = _too_few_open_hosts(options, capacity_only=True)
    return by_capacity or citing_rules(proof, constraints, causes_of_closed_hosts(constraints))


def _too_few_open_hosts(options: HostOptions, *, capacity_only: bool) -> Proof | None:
    """A crew that cannot be a guest has to host, and either it may not or that makes too many."""
    open_hosts = unable_to_visit(options, capacity_only=capacity_only)
    if not open_hosts:
        return None
    constraints, count = options.constraints, options.count
    periods, problem = constraints.distinct_hosts, constraints.problem
    n = nouns(problem)
    unable_to_host = open_hosts.keys() - options.may
    if unable_to_host:
        crew = min(unable_to_host, key=lambda b: (open_hosts[b], b))
        who = n.opening(n.the_crew(crew), crew)
        if capacity_only:
            who += f" ({plural(constraints.crew[crew], 'person', 'people')})"
        needs = f"{periods} different {n.host.many}" if periods > 1 else f"a {n.host}"
        found = f"only {open_hosts[crew]}" if open_hosts[crew] else "none"
        them = "it" if n.kind == "rally" else "them"
        reason = f"{who} needs {needs}, and {found} can take {them}."
        numbers = {"crew": crew, "periods": periods, "open": open_hosts[crew]}
        return Proof("periods", reason, numbers)
    forced = options.must.union(open_hosts)
    if len(forced) > count:
        who, they = (n.crew.one, "it has") if len(open_hosts) == 1 else (n.crew.many, "they have")
        needed = n.host.count(periods) if periods > 1 else f"a {n.host}"
        reason = (
            f"{capitalised(who)} {describe_boats(problem, open_hosts)} cannot find "
            f"{needed} {'with room' if capacity_only else 'to visit'}, so {they} to "
            f"{n.to_host}, which makes {n.host.count(len(forced))}, not {count}."
        )
        return Proof("periods", reason, {"hosts": count, "periods": periods, "forced": len(forced)})
    return None


def best_sets_by_largest_guest(
    options: HostOptions, score: Callable[[int], float | tuple[float, ...]]
) -> Iterator[frozenset[int]]:
    """For each size that the largest guest crew can have, the host set of highest total score.

    In that set, every larger crew hosts, and T hosts have room for the largest guest.
    """
    if _has_too_many_cases(options):
        return
    constraints = options.constraints
    ranked = sorted(options.optional, key=score, reverse=True)
    for size in sorted({0, *constraints.crew.values()}, reverse=True):
        hosts = set(options.must).union(b for b in constraints.crews if constraints.crew[b] > size)
        if len(hosts) > options.count or not hosts <= options.may:
            return
        needed = constraints.distinct_hosts if size else 0  # Size 0 means that there is no guest.
        lacking = max(0, needed - sum(constraints.spare[b] >= size for b in hosts))
        with_room = [b for b in ranked if constraints.spare[b] >= size and b not in hosts]
        if lacking <= len(with_room) and len(hosts) + lacking <= options.count:
            hosts.update(with_room[:lacking])
            others = [b for b in ranked if b not in hosts]
            yield frozenset(hosts.union(others[: options.count - len(hosts)]))


def refute_by_largest_guest(options: HostOptions) -> Proof | None:
    """Whichever crew is the largest guest, the hosts that this forces cannot hold everyone."""
    if _has_too_many_cases(options):
        return None
    constraints, count = options.constraints, options.count
    people, periods = sum(constraints.crew.values()), constraints.distinct_hosts
    capacity = {b: constraints.spare[b] + constraints.crew[b] for b in options.may}
    totals = []
    for hosts in best_sets_by_largest_guest(options, capacity.__getitem__):
        totals.append(sum(capacity[b] for b in hosts))
        if totals[-1] >= people:
            return None

    n = nouns(constraints.problem)
    have_room = f"{n.host.count(periods)} {'has' if periods == 1 else 'have'} room for it"
    if n.kind == "rally":
        reason = f"Whichever crew is the largest guest, every larger crew hosts and {have_room}. "
        conditions = "both"
    else:
        reason = f"The largest {n.crew} can go round only if {have_room}. "
        conditions = "that"
    numbers = {"hosts": count, "periods": periods}
    if totals:
        reason += (
            f"The best {count} that do {conditions} hold {max(totals)} of the {people} people."
        )
        numbers |= {"capacity": max(totals), "people": people}
    else:
        reason += f"No choice of {n.host.count(count)} does {conditions}."
    return Proof("largest-guest", reason, numbers)


def _has_too_many_cases(options: HostOptions) -> bool:
    return len(set(options.constraints.crew.values())) * len(options.may) > _MOST_CASES
