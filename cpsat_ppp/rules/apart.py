"""`--apart A,B`: two who are never on one boat, not even as host and guest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .bases import PairRule
from .primitives import KeptApart, Primitive


@dataclass(frozen=True)
class Apart(PairRule):
    option = Option(
        "apart",
        "Keep two apart",
        "These two are never in the same place; repeatable.",
        "CREW,CREW",
        repeatable=True,
        remedy="Keep fewer apart",
    )
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    noun = ("pair kept apart", "pairs kept apart")
    in_published_methods = True

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        n, label = schedule.nouns, schedule.event.label
        for period in schedule.periods:
            host = schedule.at(self.a, period)
            if host is not None and host == schedule.at(self.b, period):
                message = (
                    f"{label(self.a)} and {label(self.b)} must stay apart "
                    f"but share a {n.boat if n.kind == 'rally' else n.host} in period {period}"
                )
                yield Violation("apart", message, (self.a, self.b), host, (period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield KeptApart(self.a, self.b)

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return "the keep-apart rules"

    def statement(self, event: Event) -> str:
        return f"kept apart: {event.label(self.a)} and {event.label(self.b)}"
