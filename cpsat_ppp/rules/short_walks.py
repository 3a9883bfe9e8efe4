"""`--short-walks`: the least walking, summed over the crews and their moves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import (
    Schedule,
)

from .aim import Aim, AimRule, Score, figure
from .costs import LARGEST_COST, Moves
from .distances import moves, places_for, positions_on_the_list
from .rule import Lookup, Rule

#: Costs count lengths in whole steps. The longest way has up to so many, or so many coarse ones.
_MOST_STEPS, _COARSE_STEPS = 10**12, 10**7
#: A saved proof is repeated if coarse steps could hide no more than this share of the total.
_NEGLIGIBLE_SHARE = 1e-5
#: As floats, 0.29 × 100 is just under 29. This factor keeps it from being rounded down to 28.
_FLOAT_ERROR = 1 + 2**-50


@dataclass(frozen=True)
class ShortWalks(AimRule):
    on: bool = True

    option = Option(
        "short_walks",
        "Keep the walks short",
        "The least walking. The list has the columns lat and lon, or x and y.",
        kinds=("rally", "tables", "homes"),
        group="aims",
    )

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        if self.on:
            yield from positions_on_the_list(lookup.event)
        yield self

    def require_complete(self, event: Event) -> None:
        places_for(event, "--short-walks")


class LeastWalking(Aim):
    name = "short_walks"
    label = "Walks"
    is_asked_for = True
    is_exact = True
    is_rounded = True

    def __init__(self, event: Event) -> None:
        super().__init__(event)
        self.places = places_for(event, "--short-walks")
        self.venue = event.finish
        self.unit = self.places.unit

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.short_walks

    def cost(self) -> Moves:
        return self._in_steps(self._steps_per_unit)

    def coarse_cost(self) -> Moves:
        return self._in_steps(_COARSE_STEPS / self._longest)

    def survives_coarse_cost(self, rows: Schedule) -> bool:
        """Coarse steps may hide up to one step for each leg."""
        lengths = [length for _, length in self._legs(rows)]
        return len(lengths) * self._longest / _COARSE_STEPS <= _NEGLIGIBLE_SHARE * sum(lengths)

    def score(self, rows: Schedule) -> Score:
        legs = self._legs(rows)
        total, in_words = math.fsum(length for _, length in legs), self.places.in_words
        text = f"{in_words(total)} in all"
        if total:
            average = total / len({crew for crew, _ in legs})
            longest = max(length for _, length in legs)
            text += (
                f" ({in_words(average)} a {self.nouns.crew} on average, "
                f"and no single walk over {in_words(longest)})"
            )
        # Lengths are rounded down. If these steps are the fewest, no schedule is under `least`.
        scale = self._steps_per_unit
        least = sum(_steps(length, scale) for _, length in legs) / scale
        value = figure(total, 3)
        return Score(value, text, ideal=0, is_rounding_harmless=figure(least, 3) >= value)

    def _legs(self, rows: Schedule) -> list[tuple[int, float]]:
        """The crew and the length of each walk."""
        legs = [
            (crew, self.places.between(start, end))
            for crew, _, start, end in moves(self.event, rows)
        ]
        for crew, row in enumerate(rows, 1):
            if self.venue and row[-1] and self.event.boat(crew).crew:
                legs.append((crew, self._last_leg(row[-1])))
        return legs

    def _in_steps(self, scale: float) -> Moves:
        places, longest = self.places, self._longest

        def length(start: int, end: int) -> int:
            """A move that has no route is forbidden, and must not attract the search."""
            way = places.between(start, end)
            return _steps(longest if not way and places.has_no_route(start, end) else way, scale)

        return Moves(length, last_leg=lambda host: _steps(self._last_leg(host), scale))

    @cached_property
    def _longest(self) -> float:
        """The longest way, or at least half of it. It is never too small to divide by."""
        return max(self.places.span(), *map(self._last_leg, self.event.numbers), 1e-200)

    @cached_property
    def _steps_per_unit(self) -> float:
        """A power of ten, so that the ways of most tables need no rounding."""
        most_legs = len(self.event.boats) * (self.event.periods + 1)
        steps = min(_MOST_STEPS, LARGEST_COST // (2 * most_legs))
        return 10.0 ** math.floor(math.log10(steps / self._longest))

    def _last_leg(self, host: int) -> float:
        return self.venue.last_leg(self.places, host) if self.venue else 0.0


def _steps(length: float, steps_per_unit: float) -> int:
    return int(length * steps_per_unit * _FLOAT_ERROR)
