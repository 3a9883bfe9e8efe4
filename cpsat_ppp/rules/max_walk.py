"""`--max-walk D`: no move between two periods is longer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import (
    Length,
)
from cpsat_ppp.model.schedule import (
    ScheduleView,
    Violation,
)

from .distances import (
    KEPT_BY_RULES_ON_MOVES,
    forbidden_moves,
    moves,
    places_for,
    positions_on_the_list,
)
from .primitives import (
    Primitive,
)
from .rule import Lookup, Rule


@dataclass(frozen=True)
class MaxWalk(Rule):
    length: Length

    option = Option(
        "max_walk",
        "Longest walk between two periods",
        "No move between two periods is longer: in metres for lat and lon, else in your own unit.",
        "D",
        kinds=("rally", "tables", "homes"),
        remedy="Allow longer walks",
    )
    keeps = KEPT_BY_RULES_ON_MOVES

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        yield from positions_on_the_list(lookup.event)
        yield self

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        places, label = places_for(schedule.event, "--max-walk"), schedule.event.label
        for crew, period, start, end in moves(schedule.event, schedule.rows):
            if places.is_over(self.length, start, end) and period in schedule.periods:
                message = (
                    f"{schedule.nouns.the_crew(crew)} walks "
                    f"{places.in_words(places.between(start, end))} from {label(start)} to "
                    f"{label(end)} for period {period}, "
                    f"over the limit of {places.in_words(self.length)}"
                )
                yield Violation("walk", message, (crew,), end, (period - 1, period))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        return forbidden_moves(event, partial(places_for(event, "--max-walk").is_over, self.length))

    def validate(self, event: Event) -> None:
        if not 0 <= self.length < math.inf:
            raise InputError(f"max_walk must be a distance of 0 or more, not {self.length!r}")

    def require_complete(self, event: Event) -> None:
        places_for(event, "--max-walk")

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"no walk over {places_for(event, '--max-walk').in_words(rules[0].length)}"
