"""No guest visits a host twice, unless `--allow-revisits` lifts that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import EVERYTHING, Assumption
from .primitives import Primitive, RevisitsAllowed
from .rule import Rule


@dataclass(frozen=True)
class AllowRevisits(Rule):
    on: bool = True

    option = Option(
        "allow_revisits",
        "Guests may come back to a host",
        "Let a guest come back to a host or table.",
        kinds=("rally", "tables"),
    )

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        return EVERYTHING & ~Assumption.NO_REVISITS if rules[0].on else EVERYTHING

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if self.on:
            return
        for crew, row in enumerate(schedule.rows, 1):
            if len(set(row)) == len(row):
                continue
            first_visit: dict[int, int] = {}
            for period, host in enumerate(row, 1):
                if host is None or host == crew:
                    continue
                first = first_visit.setdefault(host, period)
                if first != period and period in schedule.periods:
                    message = (
                        f"{schedule.nouns.the_crew(crew)} visits {schedule.event.label(host)} "
                        f"in period {first} and again in period {period}"
                    )
                    yield Violation("revisit", message, (crew,), host, (first, period))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        if self.on:
            yield RevisitsAllowed()

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return "" if rules[0].on else f"no {nouns(event).host} visited twice"
