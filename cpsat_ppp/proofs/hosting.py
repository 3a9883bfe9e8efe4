"""The host rules themselves leave no choice of so many hosts."""

from ..naming import describe_boats
from ..result import Proof
from ..wording import plural
from .offer import Offer


def refute(offer: Offer) -> Proof | None:
    problem, count = offer.rules.problem, offer.count
    if unable := offer.must - offer.may:
        number = min(unable)
        boat, why = problem.boat(number), "the other rules do not let it"
        if boat.spare < 0:
            why = f"its crew of {boat.crew} exceeds its capacity of {boat.capacity}"
        reason = f"Boat {problem.label(number)} has to host, but {why}."
        return Proof("hosts", reason, {"boat": number})
    if count < len(offer.must):
        reason = (
            f"{plural(len(offer.must), 'boat has', 'boats have')} to host "
            f"({describe_boats(problem, offer.must)}), which is more than {count}."
        )
        return Proof("hosts", reason, {"hosts": count, "required": len(offer.must)})
    if count > len(offer.may):
        reason = f"Only {plural(len(offer.may), 'boat')} can host, not {count}."
        return Proof("hosts", reason, {"hosts": count, "eligible": len(offer.may)})
    return None
