"""`--min-guests N`: whoever hosts in a period has at least N people as guests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.limits import MAX_PEOPLE, require_whole
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Count
from cpsat_ppp.model.schedule import ScheduleView, Violation, people_aboard
from cpsat_ppp.model.words import plural

from .assumptions import Assumption
from .primitives import LeastGuests, Primitive
from .rule import Rule


@dataclass(frozen=True)
class MinGuests(Rule):
    people: Count

    option = Option(
        "min_guests",
        "Fewest guests at any host",
        "Whoever hosts in a period has at least N people as guests.",
        "N",
        remedy="Let a host have fewer guests",
    )
    # One more host would need guests. And a smaller guest in a larger one's place may be too few.
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
    )

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        event = schedule.event
        for period, hosts in schedule.hosts.items():
            aboard = people_aboard(event, schedule.rows, period)
            for host in sorted(hosts):
                own_crew = event.boat(host).crew if schedule.at(host, period) == host else 0
                guests = aboard.get(host, 0) - own_crew
                if guests < self.people:
                    message = (
                        f"{schedule.nouns.the_host(host)} has {plural(guests, 'guest')} "
                        f"in period {period}, not {self.people} or more"
                    )
                    yield Violation("min-guests", message, host=host, periods=(period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield LeastGuests(self.people)

    def validate(self, event: Event) -> None:
        require_whole("--min-guests", self.people, 0, MAX_PEOPLE)

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"at least {plural(rules[0].people, 'guest')} at each {nouns(event).host}"
