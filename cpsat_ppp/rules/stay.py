"""`--stay A`: one host or group for the whole event. Coming back to it is no revisit."""

from collections.abc import Iterable, Iterator
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .absent import Absent
from .assumptions import Assumption
from .kinds import Entry, EntryRule
from .primitives import Primitives


class Stay(EntryRule):
    name = "stay"
    option = Option(
        name,
        "Stays in one place",
        "Someone who keeps one host or group throughout, such as a table's leader. Repeatable.",
        ("crew",),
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

    @classmethod
    def entry(cls, numbers: Any) -> Entry:
        return super().entry(numbers if isinstance(numbers, Iterable) else [numbers])

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        label = self.event.label
        for (crew,) in self.value:
            host = self._host_so_far(crew)
            for period in schedule.periods:
                at = schedule.at(crew, period)
                host = host or at
                if at and host and at != host:
                    message = (
                        f"{self.nouns.the_crew(crew)} is to stay at {label(host)}, "
                        f"but is at {label(at)} in period {period}"
                    )
                    yield Violation("stay", message, (crew,), at, (period,))

    def excuses(self, violation: Violation) -> bool:
        return violation.rule == "revisit" and violation.crews in self.value

    def lower(self, primitives: Primitives) -> None:
        for (crew,) in self.value:
            primitives.keep_at_one_host(crew)
            if host := self._host_so_far(crew):
                for other in set(self.event.numbers) - {host, crew}:
                    primitives.close_host(crew, other)
                for period in range(1, self.event.periods + 1) if host != crew else ():
                    primitives.ban(crew, period, crew)

    def statements(self) -> Iterator[str]:
        return (f"stays in one place: {self.event.label(crew)}" for (crew,) in self.value)

    def validate(self) -> None:
        self.require_crews()
        if self.event.take_turns:
            raise InputError("--stay does not go with --take-turns, where the hosts change")

    def count_kept(self, count: int) -> str:
        return f"--stay for {count:,}"

    def _host_so_far(self, crew: int) -> int | None:
        """After a re-plan: the one host that the crew has had, if that can still take it."""
        event = self.event
        hosts = {host for host in (event.past.rows[crew - 1] if event.past else ()) if host}
        if len(hosts) != 1:
            return None
        (host,) = hosts
        is_offered = host in (event.host_set or event.numbers) and host not in event.excluded
        absences = Absent.of(event).value
        if any(boat == host and period > event.past_periods for boat, period in absences):
            return None
        people = 0 if host == crew else event.boat(crew).crew
        return host if is_offered and event.boat(host).spare >= people else None
