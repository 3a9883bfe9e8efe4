"""`--match NEEDS=OFFERS`: each value in a guest's first column is in its host's second."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    find_column,
    name_key,
)
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Column, HostRow, Row
from cpsat_ppp.model.schedule import (
    ScheduleView,
    Violation,
)
from cpsat_ppp.model.words import listing, printable

from .assumptions import Assumption
from .bases import ColumnRule
from .primitives import (
    ClosedHosts,
    Primitive,
)
from .rule import Rule, derived


@dataclass(frozen=True)
class Match(ColumnRule):
    """Resolved, there is one for each `value`: the `guests` need it, and the `hosts` offer it."""

    needs: Column
    offers: Column
    value: str = derived()
    guests: frozenset[Row] = derived()
    hosts: frozenset[HostRow] = derived()

    option = Option(
        "match",
        "Match guests' needs to what hosts offer",
        "Two columns: what a guest needs, such as a diet, its host must offer. Repeatable.",
        "NEEDS=OFFERS",
        repeatable=True,
        kinds=("rally", "tables", "homes"),
        remedy="Match less",
    )
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )

    @classmethod
    def parsed(cls, given: Any, event: Event) -> Self:
        if not isinstance(given, str):
            return super().parsed(given, event)
        needs, _, offers = (text.strip() for text in given.partition("="))
        if not needs or not offers:
            raise InputError(f"--match takes two columns as NEEDS=OFFERS, not {given!r}")
        return cls(needs, offers)

    def read(self, event: Event, notes: list[str]) -> Iterator[Rule]:
        needed, offered = _boats_by_value(event, self.needs), _boats_by_value(event, self.offers)
        if not needed:
            notes.append(f"--match {self.text!r} has no effect: {self.needs!r} is empty")
        for value, boats in needed.items():
            guests = frozenset(boat for boat in boats if event.boat(boat).crew)
            yield Match(self.needs, self.offers, value, guests, frozenset(offered.get(value, ())))

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        n = schedule.nouns
        for crew in sorted(self.guests):
            for period in schedule.periods:
                host = schedule.at(crew, period)
                if host and host != crew and host not in self.hosts:
                    message = (
                        f"{n.the_crew(crew)} needs {printable(self.value)!r}, which "
                        f"{n.the_host(host)} does not offer, in period {period}"
                    )
                    yield Violation("match", message, (crew,), host, (period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        unsuitable = {b for b in event.numbers if event.boat(b).spare >= 0} - self.hosts
        for crew in self.guests:
            yield ClosedHosts(crew, unsuitable - {crew} if crew in unsuitable else unsuitable)

    def validate(self, event: Event) -> None:
        if event.groups and not event.take_turns:
            raise InputError("--match needs hosts that offer something, and groups have none")

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"needs matched: {listing(map(repr, _uses(rules)))}"

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return f"the rule {listing(f'--match {use}' for use in _uses(rules))}"


def _uses(rules: Sequence[Match]) -> list[str]:
    return list(dict.fromkeys(printable(rule.text) for rule in rules))


def _boats_by_value(event: Event, heading: str) -> dict[str, set[int]]:
    boats: dict[str, set[int]] = {}
    for number, text in enumerate(find_column(event, heading), 1):
        for value in filter(None, map(name_key, re.split("[,;]", text))):
            boats.setdefault(value, set()).add(number)
    return boats
