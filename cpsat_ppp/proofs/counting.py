"""The arithmetic proofs together, cheapest first. None of them needs a solver."""

from ..result import Proof
from ..rules import Rules
from . import hosting, largest_guest, meetings, periods, seats
from .offer import Offer


def refute(offer: Offer) -> Proof | None:
    return (
        hosting.refute(offer)
        or periods.refute(offer)
        or seats.refute(offer)
        or meetings.refute(offer)
        or largest_guest.refute(offer)
    )


def lower_bound(rules: Rules, most: int) -> tuple[int, Proof | None]:
    """A count up to `most` below which no party works, and the refutation of the count before it.

    A host may be without guests, so that one refutation covers every smaller count.
    """
    least, proof = 0, None
    while least < most:
        # A count that was asked for is most often the least.
        middle = most - 1 if most == rules.host_count else (least + most) // 2
        if found := refute(Offer.of(rules, middle)):
            least, proof = middle + 1, found
        else:
            most = middle
    return least, proof
