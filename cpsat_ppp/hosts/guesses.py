"""Host sets that simple rankings suggest, without a solver."""

from collections.abc import Collection, Iterator
from itertools import islice

from ..proofs import largest_guest
from ..proofs.offer import Offer
from ..proofs.periods import stranded

#: How much a host's own crew counts beside its spare room. 1 ranks boats by capacity.
_CREW_WEIGHTS = (1.0, 0.5, 0.0, 1.5)


def ranked_sets(offer: Offer, preferred: Collection[int] = ()) -> Iterator[frozenset[int]]:
    """Likely sets, the likeliest first and some more than once; first those nearest `preferred`."""
    rules, forced = offer.rules, stranded(offer)
    for liked in dict.fromkeys((frozenset(preferred), frozenset[int]())):
        for weight in _CREW_WEIGHTS:
            rank = {
                b: (b in forced, b in liked, rules.spare[b] + weight * size, size > 0, -size)
                for b, size in rules.crew.items()
            }
            yield frozenset(offer.best(rank.__getitem__))
            for _, hosts in islice(largest_guest.choices(offer, rank.__getitem__), 3):
                yield hosts
