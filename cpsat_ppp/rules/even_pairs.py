"""Every two meet about equally often. Under `--versus`, they face each other equally often too.

Two who move as one are left out of both counts, and two who are kept apart out of the meetings.
"""

from collections import Counter
from itertools import combinations

from cpsat_ppp.model import sides
from cpsat_ppp.model.event import Event, Pair
from cpsat_ppp.model.schedule import Schedule, guests_of, meeting_counts
from cpsat_ppp.model.words import how_often

from .aim import Aim, Score
from .costs import Count
from .together import joined_sets


class EvenMeetings(Aim):
    """Under a cap of two, the fewest repeats are as even as meetings can be."""

    name = "even_meetings"
    label = "Meetings"
    unit = "times"

    def __init__(self, event: Event) -> None:
        super().__init__(event)
        self.label = "Partners" if event.versus else self.label

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.group_size != 1 if event.versus else event.max_meetings > 2

    def cost(self) -> Count:
        return Count("meetings")

    def score(self, rows: Schedule) -> Score:
        """The figure is the most meetings of a pair less the fewest, earlier events included."""
        event, guests = self.event, guests_of(self.event, rows)
        counts = meeting_counts(rows, event.take_turns)
        for a, b in (*event.met, *event.met_again):
            counts[a - 1][b - 1] += 1
        parted = (crews for spread in event.apart_by for crews in spread.sets)
        left_out = event.apart.union(_pairs_within(*parted, *joined_sets(event.together)))
        pairs = (both for both in combinations(guests, 2) if both not in left_out)
        times = Counter(counts[a - 1][b - 1] for a, b in pairs)
        verb = "are partners" if event.versus else "meet"
        # A couple that is on a break leaves more meetings to the others.
        is_sum_fixed = not (event.together and event.sit_out)
        kept = ["together"] if event.together else []
        kept += ["apart"] if (event.apart or event.apart_by) and 0 not in times else []
        return _score(event, times, verb, kept, is_sum_fixed=is_sum_fixed)


class EvenOpponents(Aim):
    name = "even_opponents"
    label = "Opponents"
    unit = "times"
    is_asked_for = True

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.versus

    def cost(self) -> Count:
        return Count("opponents")

    def score(self, rows: Schedule) -> Score:
        event, opposed = self.event, sides.times_opposed(self.event, rows)
        left_out = _pairs_within(*joined_sets(event.together))
        pairs = (both for both in combinations(guests_of(event, rows), 2) if both not in left_out)
        times = Counter(opposed.get(both, 0) for both in pairs)
        kept = ["together"] if left_out and 0 not in times else []
        return _score(event, times, "face each other", kept, is_sum_fixed=True)


def _pairs_within(*sets: frozenset[int]) -> set[Pair]:
    return {both for crews in sets for both in combinations(sorted(crews), 2)}


def _score(
    event: Event, times: Counter[int], verb: str, kept: list[str], *, is_sum_fixed: bool
) -> Score:
    """`times` has the number of pairs for each count. Those who are `kept` so are not counted.

    Where the counts add up to the same in every schedule, they can be equal only if that divides.
    """
    least, most = min(times, default=0), max(times, default=0)
    all_are_single = all(boat.crew <= 1 for boat in event.boats)
    is_sum_fixed &= all_are_single and bool(event.group_sizes) and not event.largest_group
    in_all = sum(count * pairs for count, pairs in times.items())
    ideal = int(is_sum_fixed and in_all % max(1, times.total()) > 0)
    text = f"any two {verb} {how_often(least, most)}" if most else f"no two {verb}"
    text += f", except those kept {' or '.join(kept)}" if kept else ""
    earlier = ", earlier events included" if event.met or event.faced else ""
    return Score(most - least, text + earlier, ideal)
