"""`--pin` and `--ban`: a crew is, or is not, at one host in one period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Crew, Host, Period
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .primitives import BannedVisits, PinnedVisit, Primitive
from .rule import Rule


@dataclass(frozen=True)
class _VisitRule(Rule):
    crew: Crew
    period: Period
    host: Host

    # A period that is dropped takes its pins and bans with it.
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    in_published_methods = True

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        assert cls.noun
        return f"the {cls.noun[1]}"

    def _violation(self, kind: str, fault: str, schedule: ScheduleView) -> Violation:
        message = f"{schedule.nouns.the_crew(self.crew)} {fault} in period {self.period}"
        return Violation(kind, message, (self.crew,), self.host, (self.period,))

    def _in_words(self, event: Event) -> str:
        return f"{event.label(self.crew)} at {event.label(self.host)} in period {self.period}"


@dataclass(frozen=True)
class Pin(_VisitRule):
    option = Option(
        "pins",
        "Place someone",
        "This crew visits this host in this period; repeatable.",
        "CREW:PERIOD:HOST",
        repeatable=True,
        spelling="--pin",
        remedy="Fewer pins",
    )
    noun = ("pin", "pins")

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if self.period in schedule.periods and schedule.at(self.crew, self.period) != self.host:
            where = schedule.event.label(self.host)
            yield self._violation("pin", f"is pinned to {where} but elsewhere", schedule)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield PinnedVisit(self.crew, self.period, self.host)

    def validate(self, event: Event) -> None:
        is_to_come = self.period > event.past_periods
        if self.crew != self.host and is_to_come and not event.boat(self.crew).crew:
            raise InputError(f"{event.label(self.crew)} is a place, so it cannot be pinned")

    def statement(self, event: Event) -> str:
        return f"pinned: {self._in_words(event)}"


@dataclass(frozen=True)
class Ban(_VisitRule):
    option = Option(
        "bans",
        "Forbid a visit",
        "This crew does not visit this host in this period; repeatable.",
        "CREW:PERIOD:HOST",
        repeatable=True,
        spelling="--ban",
        remedy="Fewer bans",
    )
    noun = ("ban", "bans")

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        if self.period in schedule.periods and schedule.at(self.crew, self.period) == self.host:
            where = schedule.event.label(self.host)
            yield self._violation("ban", f"is banned from {where} but there", schedule)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield BannedVisits(self.crew, self.period, (self.host,))

    def statement(self, event: Event) -> str:
        return f"banned: {self._in_words(event)}"
