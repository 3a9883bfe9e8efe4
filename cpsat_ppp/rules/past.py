"""After a re-plan, the periods that are over stay as they were. Their visits and meetings count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event, Past
from cpsat_ppp.model.schedule import ScheduleView, Violation, pairs_that_meet
from cpsat_ppp.model.words import plural

from .assumptions import EVERYTHING
from .primitives import MeetingsUsed, Primitive, VisitsMade
from .rule import Rule


@dataclass(frozen=True)
class PastPeriods(Rule):
    past: Past

    keeps = EVERYTHING
    in_published_methods = True

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        for crew, (old, new) in enumerate(zip(self.past.rows, schedule.rows, strict=True), 1):
            for period, (was, now) in enumerate(zip(old, new, strict=False), 1):
                if was != now:
                    who = schedule.nouns.the_crew(crew)
                    message = f"period {period} is past, but {who} was moved in it"
                    yield Violation("past", message, (crew,), now, (period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        if not self.past.periods:
            return
        yield MeetingsUsed(pairs_that_meet(self.past.schedule, event.take_turns))
        rows = enumerate(self.past.rows, 1)
        yield VisitsMade({(crew, at) for crew, row in rows for at in row if at and at != crew})

    def validate(self, event: Event) -> None:
        past = self.past
        if len(past.rows) != len(event.boats) or len(set(map(len, past.all_rows))) != 1:
            raise InputError("the past periods need one row for each boat, of equal length")
        if past.periods >= event.periods:
            raise InputError(
                f"{plural(past.periods, 'period')} are past, "
                f"which leaves none of the {event.periods} to plan"
            )

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return plural(event.past_periods, "past period unchanged", "past periods unchanged")

    def statement(self, event: Event) -> str:
        return ""

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return "the past periods"
