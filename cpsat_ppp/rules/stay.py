"""`--stay A`: one host or group for the whole event. Coming back to it is no revisit."""

from collections.abc import Iterator
from dataclasses import dataclass

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Crew
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .primitives import BannedVisits, ClosedHosts, Primitive, Staying
from .rule import Excuse, Rule, require_people


@dataclass(frozen=True)
class Stay(Rule):
    crew: Crew

    option = Option(
        "stay",
        "Stays in one place",
        "Someone who keeps one host or group throughout, such as a table's leader. Repeatable.",
        "CREW",
        repeatable=True,
        kinds=("rally", "tables", "groups"),
        remedy="Let more move about",
    )
    keeps = (
        Assumption.STEADY_ROLES
        | Assumption.MEETINGS_CAPPED
        | Assumption.MEET_ONCE
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    noun = ("who stays in one place", "who stay in one place")

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        label, host = schedule.event.label, self._host_so_far(schedule.event)
        for period in schedule.periods:
            at = schedule.at(self.crew, period)
            host = host or at
            if at and host and at != host:
                message = (
                    f"{schedule.nouns.the_crew(self.crew)} is to stay at {label(host)}, "
                    f"but is at {label(at)} in period {period}"
                )
                yield Violation("stay", message, (self.crew,), at, (period,))

    def excuses(self, event: Event) -> Iterator[Excuse]:
        yield Excuse("revisit", (self.crew,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield Staying(self.crew)
        if host := self._host_so_far(event):
            yield ClosedHosts(self.crew, set(event.numbers) - {host, self.crew})
            for period in event.open_periods if host != self.crew else ():
                yield BannedVisits(self.crew, period, (self.crew,))

    def validate(self, event: Event) -> None:
        require_people(self, event)
        if event.take_turns:
            raise InputError("--stay does not go with --take-turns, where the hosts change")

    def statement(self, event: Event) -> str:
        return f"stays in one place: {event.label(self.crew)}"

    def _host_so_far(self, event: Event) -> int | None:
        """After a re-plan: the one host that the crew has had, if that can still take it."""
        hosts = {host for host in (event.past.rows[self.crew - 1] if event.past else ()) if host}
        if len(hosts) != 1:
            return None
        (host,) = hosts
        is_offered = host in (event.host_set or event.numbers) and host not in event.excluded
        if any((host, period) in event.absences for period in event.open_periods):
            return None
        people = 0 if host == self.crew else event.boat(self.crew).crew
        return host if is_offered and event.boat(host).spare >= people else None
