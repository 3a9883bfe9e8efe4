"""`--meet-all`: every two guests share a host at least once.

The option also lifts the cap on meetings, unless `--max-meetings` gives one.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation, meeting_counts, pairs_that_meet

from .assumptions import Assumption
from .kinds import Setting
from .max_meetings import NO_CAP, MaxMeetings
from .primitives import Primitives


class MeetAll(Setting[bool]):
    name = "meet_all"
    default = False
    expected = "True or False"
    option = Option(
        name,
        "Everyone meets everyone",
        "Every two guests meet at least once. With no number of periods, find the fewest.",
    )
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.MORE_HOSTS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )

    def sentence(self) -> str:
        return f"every two {self.nouns.guest.many} meet"

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        event = self.event
        steady_hosts = set() if event.take_turns else set[int]().union(*schedule.hosts.values())
        guests = [b for b in event.numbers if event.boat(b).crew and b not in steady_hosts]
        counts = meeting_counts(schedule.rows, event.take_turns)
        for a, b in combinations(guests, 2):
            if not counts[a - 1][b - 1]:
                yield Violation("meet", f"{self.nouns.the_crews(a, b)} never meet", (a, b))

    def lower(self, primitives: Primitives) -> None:
        past = self.event.past
        met = pairs_that_meet(past.schedule, self.event.take_turns) if past else {}
        primitives.require_all_to_meet(but=set(met))

    def amended(self, given: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        if not given or self.value:
            return {}
        has_cap = options.get(MaxMeetings.name) is not None or MaxMeetings.of(self.event).is_given
        return {self.name: True} if has_cap else {self.name: True, MaxMeetings.name: NO_CAP}

    def options_again(self, new: Event, given: Mapping[str, Any]) -> dict[str, Any]:
        """The plan's cap goes with it, even a cap of 1."""
        again = super().options_again(new, given)
        if again and not MaxMeetings.of(new).is_given:
            again[MaxMeetings.name] = given.get(MaxMeetings.name, MaxMeetings.of(self.event).value)
        return again
