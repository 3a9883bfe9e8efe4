"""A guest needs a different host in each period, each with room for it."""

from bisect import bisect_left

from ..naming import describe_boats
from ..result import Proof
from ..wording import plural
from .offer import Offer


def stranded(offer: Offer) -> dict[int, int]:
    """The crews that cannot be guests under any choice, with the number of hosts open to each."""
    rules = offer.rules
    spares = sorted(rules.spare[b] for b in offer.may)
    roomiest = spares[-rules.periods - 1 :]
    if (
        len(roomiest) > rules.periods
        and not rules.singled_out
        and roomiest[0] >= max(rules.crew.values())
    ):
        return {}
    closed = {crew: set(avoided) for crew, avoided in rules.kept_from.items()}
    for crew, host in rules.visited:
        closed.setdefault(crew, set()).add(host)
    found = {}
    for crew in rules.crews:
        size = rules.crew[crew]
        shut = (closed.get(crew, set()) | {crew}) & offer.may
        roomy = len(spares) - bisect_left(spares, size) - sum(rules.spare[b] >= size for b in shut)
        if roomy < rules.periods:
            found[crew] = roomy
    return found


def refute(offer: Offer) -> Proof | None:
    rules, count = offer.rules, offer.count
    periods, problem = rules.periods, rules.problem
    if offer.fewest_guests and count < periods:
        reason = (
            f"With {plural(count, 'host')}, a guest cannot visit a different one in each of "
            f"{plural(periods, 'period')}."
        )
        return Proof("periods", reason, {"hosts": count, "periods": periods})
    stuck = stranded(offer)
    if guests := stuck.keys() - offer.may:
        crew = min(guests, key=lambda b: (stuck[b], b))
        reason = (
            f"Crew {problem.label(crew)} ({plural(rules.crew[crew], 'person', 'people')}) needs "
            f"{plural(periods, 'different host')}, and only {stuck[crew]} can take it."
        )
        return Proof("periods", reason, {"crew": crew, "periods": periods, "open": stuck[crew]})
    if len(hosts := offer.must.union(stuck)) > count:
        reason = (
            f"Crews {describe_boats(problem, stuck)} cannot find {plural(periods, 'host')} with "
            f"room, so they have to host, which makes {len(hosts)} hosts, not {count}."
        )
        return Proof("periods", reason, {"hosts": count, "periods": periods, "forced": len(hosts)})
    return None
