"""`--absent A:PERIOD`: the crew takes no part then. Groups are even among those who are present."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Crew, Period
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .primitives import LeftOut, Primitive
from .rule import Excuse, Rule, require_people


@dataclass(frozen=True)
class Absent(Rule):
    crew: Crew
    period: Period

    option = Option(
        "absent",
        "Away for a period",
        "Someone who takes no part in that period, such as a late arrival. Repeatable.",
        "CREW:PERIOD",
        repeatable=True,
    )
    keeps = (
        Assumption.STEADY_HOSTS
        | Assumption.NO_REVISITS
        | Assumption.MEETINGS_CAPPED
        | Assumption.MEET_ONCE
        | Assumption.MORE_HOSTS_WORK
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
        | Assumption.FEWER_PERIODS_WORK
    )
    noun = ("absence", "absences")

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        has_full_period = set(event.open_periods) - {rule.period for rule in rules}
        return cls.keeps | Assumption.FULL_PERIOD if has_full_period else cls.keeps

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        crew, period = self.crew, self.period
        if period not in schedule.periods:
            return
        at = schedule.at(crew, period)
        if at is not None or crew in schedule.hosts[period]:
            where = "hosts" if at in (None, crew) else f"is at {schedule.event.label(at or crew)}"
            message = f"{schedule.nouns.the_crew(crew)} is absent in period {period}, yet {where}"
            yield Violation("absent", message, (crew,), at, (period,))

    def excuses(self, event: Event) -> Iterator[Excuse]:
        yield Excuse("placement", (self.crew,), (self.period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield LeftOut(self.crew, self.period)

    def validate(self, event: Event) -> None:
        require_people(self, event)
        if event.sit_out:
            raise InputError(
                f"--absent does not go with {'--versus' if event.versus else '--sit-out'}: "
                "the number of full groups would change from period to period"
            )

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        even_groups = ", with groups even among the rest" if event.group_sizes else ""
        return super().sentence(rules, event) + even_groups

    def statement(self, event: Event) -> str:
        return f"absent: {event.label(self.crew)} in period {self.period}"
