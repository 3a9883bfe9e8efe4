"""`--together A,B`: guests who share a host in every period. Their meetings do not count."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import NobodySelected, is_selection
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import listing

from .assumptions import Assumption
from .bases import SetRule
from .primitives import Joined, Primitive
from .rule import Excuse, require_people


@dataclass(frozen=True, init=False, repr=False)
class Together(SetRule):
    option = Option(
        "together",
        "Keep together",
        "Two or more guests who stay together; their meetings do not count. Repeatable.",
        "CREW,CREW",
        repeatable=True,
        remedy="Keep fewer together",
    )
    keeps = (
        Assumption.STEADY_ROLES
        | Assumption.NO_REVISITS
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    noun = ("set kept together", "sets kept together")

    def expanded(self, event: Event) -> Iterator[Self]:
        (rule,) = super().expanded(event)
        if len(rule.crews) < 2 and any(is_selection(event, crew) for crew in self.crews):
            only = listing(map(event.label, rule.crews))
            raise NobodySelected(f"{self} needs two or more, and selects only {only}")
        yield rule

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        event = schedule.event
        for period in schedule.periods:
            present = [crew for crew in self.crews if (crew, period) not in event.absences]
            if len({schedule.at(crew, period) for crew in present}) > 1:
                names = listing(map(event.label, present))
                message = f"{names} must stay together but are parted in period {period}"
                yield Violation("together", message, tuple(present), None, (period,))
        for crew in () if event.take_turns else self.crews:
            if any(crew in hosts for hosts in schedule.hosts.values()):
                message = f"{schedule.nouns.the_crew(crew)} is to go round with others, but hosts"
                yield Violation("together", message, (crew,), crew)

    def excuses(self, event: Event) -> Iterator[Excuse]:
        for both in combinations(self.crews, 2):
            yield Excuse("meeting", both)
            yield Excuse("history", both)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield Joined(frozenset(self.crews))

    def validate(self, event: Event) -> None:
        require_people(self, event)
        if len(self.crews) < 2:
            only = listing(map(event.label, self.crews))
            raise InputError(f"--together needs two or more, and was given only {only}")

    def statement(self, event: Event) -> str:
        return f"kept together: {listing(map(event.label, self.crews))}"


def joined_sets(entries: Iterable[Iterable[int]]) -> list[frozenset[int]]:
    """The sets that are kept together. Entries that share a crew make one set."""
    set_of: dict[int, frozenset[int]] = {}
    for entry in entries:
        crews = frozenset(entry).union(*(set_of.get(crew, ()) for crew in entry))
        set_of |= dict.fromkeys(crews, crews)
    return list(dict.fromkeys(set_of.values()))
