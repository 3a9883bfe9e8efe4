"""`--meet-all`: every two guests share a host at least once.

The option also lifts the cap on meetings, unless `--max-meetings` gives one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation, meeting_counts, pairs_that_meet

from .assumptions import Assumption
from .primitives import AllMeet, Primitive
from .rule import Rule


@dataclass(frozen=True)
class MeetAll(Rule):
    on: bool = True

    option = Option(
        "meet_all",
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

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        event = schedule.event
        steady_hosts = set() if event.take_turns else set[int]().union(*schedule.hosts.values())
        guests = [b for b in event.numbers if event.boat(b).crew and b not in steady_hosts]
        counts = meeting_counts(schedule.rows, event.take_turns)
        for a, b in combinations(guests, 2):
            if not counts[a - 1][b - 1]:
                yield Violation("meet", f"{schedule.nouns.the_crews(a, b)} never meet", (a, b))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        met = pairs_that_meet(event.past.schedule, event.take_turns) if event.past else ()
        yield AllMeet(but=set(met))

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"every two {nouns(event).guest.many} meet"
