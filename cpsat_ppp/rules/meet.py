"""`--meet A,B`: two who share a host at least once. One of them may be that host."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .bases import PairRule
from .primitives import Primitive, RequiredMeeting
from .rule import require_people


@dataclass(frozen=True)
class Meet(PairRule):
    option = Option(
        "meet",
        "Two who must meet",
        "Two who share a host at least once. Repeatable.",
        "CREW,CREW",
        repeatable=True,
        remedy="Ask for fewer meetings",
    )
    # Their one meeting may be in the last period, and it is lost if one of them is made a host.
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    noun = ("pair that must meet", "pairs that must meet")

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if not self._is_kept_in(schedule.rows):
            message = f"{schedule.nouns.the_crews(self.a, self.b)} must meet, but never do"
            yield Violation("meet", message, (self.a, self.b))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        if not (event.past and self._is_kept_in(event.past.rows)):
            yield RequiredMeeting(self.a, self.b)

    def validate(self, event: Event) -> None:
        super().validate(event)
        require_people(self, event)

    def statement(self, event: Event) -> str:
        return f"must meet: {event.label(self.a)} and {event.label(self.b)}"

    def _is_kept_in(self, rows: Sequence[Sequence[int | None]]) -> bool:
        cells = zip(rows[self.a - 1], rows[self.b - 1], strict=True)
        return any(host is not None and host == other for host, other in cells)
