"""After a re-plan, the periods that are over stay as they were. Their visits and meetings count."""

from collections.abc import Iterator, Mapping
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event, Past
from cpsat_ppp.model.schedule import ScheduleView, Violation, pairs_that_meet
from cpsat_ppp.model.words import plural

from .assumptions import EVERYTHING
from .primitives import Primitives
from .rule import Carried, JsonValue, Rule


class PastPeriods(Rule[Past]):
    name = "past"
    default = None
    expected = "a Past"
    keeps = EVERYTHING
    in_published_methods = True

    def sentence(self) -> str:
        return plural(self.value.periods, "past period unchanged", "past periods unchanged")

    def as_cause(self) -> str:
        return "the past periods"

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        for crew, (old, new) in enumerate(zip(self.value.rows, schedule.rows, strict=True), 1):
            for period, (was, now) in enumerate(zip(old, new, strict=False), 1):
                if was != now:
                    who = self.nouns.the_crew(crew)
                    message = f"period {period} is past, but {who} was moved in it"
                    yield Violation("past", message, (crew,), now, (period,))

    def lower(self, primitives: Primitives) -> None:
        if not self.value.periods:
            return
        primitives.count_meetings(pairs_that_meet(self.value.schedule, self.event.take_turns))
        for crew, row in enumerate(self.value.rows, 1):
            for host in row:
                if host and host != crew:
                    primitives.count_visit(crew, host)

    @classmethod
    def converted(cls, given: Any) -> Any:
        if not isinstance(given, Past | None):
            raise TypeError
        return given

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Past:
        rows = saved.get("rows").matrix(boats)
        away = [
            (crew.get("name").name() or "", tuple(crew.get("row").row(rows, boats)))
            for crew in saved.get("away").items()
        ]
        return Past(tuple(map(tuple, rows)), tuple(away))

    def to_json(self) -> dict[str, Any] | None:
        if not self.is_given:
            return None
        away = [{"name": name, "row": list(row)} for name, row in self.value.away]
        return {"rows": self.value.schedule, "away": away}

    def named_boats(self) -> Iterator[int]:
        return (cell for row in self.value.all_rows for cell in row if cell is not None)

    def validate(self) -> None:
        past, event = self.value, self.event
        if len(past.rows) != len(event.boats) or len(set(map(len, past.all_rows))) != 1:
            raise InputError("the past periods need one row for each boat, of equal length")
        if past.periods >= event.periods:
            raise InputError(
                f"{plural(past.periods, 'period')} are past, "
                f"which leaves none of the {event.periods} to plan"
            )

    def carried(self, new: Event, matched: Mapping[int, int], source: str) -> Carried:
        return Carried()  # A re-plan takes its past from the plan's own rows.
