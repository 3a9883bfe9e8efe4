"""`--max-walk D`: no move between two periods is longer."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from numbers import Real
from typing import Any

from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .distances import (
    KEPT_BY_RULES_ON_MOVES,
    Places,
    forbid_moves,
    moves,
    places_for,
    positions_from_list,
)
from .kinds import Setting
from .primitives import Primitives
from .rule import JsonValue


class MaxWalk(Setting[float]):
    name = "max_walk"
    default = None
    expected = "a distance of 0 or more"
    option = Option(
        name,
        "Longest walk between two periods",
        "No move between two periods is longer: in metres for lat and lon, else in your own unit.",
        ("length",),
        "D",
        kinds=("rally", "tables", "homes"),
        remedy="Allow longer walks",
    )
    keeps = KEPT_BY_RULES_ON_MOVES

    @cached_property
    def _places(self) -> Places:
        return places_for(self.event, "--max-walk")

    def sentence(self) -> str:
        return f"no walk over {self._places.in_words(self.value)}"

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        places, label = self._places, self.event.label
        for crew, period, start, end in moves(self.event, schedule.rows):
            if places.is_over(self.value, start, end) and period in schedule.periods:
                length = places.between(start, end)
                message = (
                    f"{self.nouns.the_crew(crew)} walks {places.in_words(length)} from "
                    f"{label(start)} to {label(end)} for period {period}, "
                    f"over the limit of {places.in_words(self.value)}"
                )
                yield Violation("walk", message, (crew,), end, (period - 1, period))

    def lower(self, primitives: Primitives) -> None:
        forbid_moves(primitives, partial(self._places.is_over, self.value))

    def require_complete(self) -> None:
        places_for(self.event, "--max-walk")

    def amended(self, given: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        return {self.name: given, **positions_from_list(self.event)}

    @classmethod
    def converted(cls, given: Any) -> Any:
        if given is None:
            return None
        if (
            isinstance(given, bool)
            or not isinstance(given, Real)
            or not 0 <= float(given) < math.inf
        ):
            raise ValueError
        return int(float(given)) if float(given).is_integer() else float(given)

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Any:
        return saved.value
