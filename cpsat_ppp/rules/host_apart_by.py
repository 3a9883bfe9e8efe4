"""`--host-apart-by COLUMN`: crews with the same value never host in the same period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import NO_VALUE
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import listing

from .assumptions import Assumption
from .bases import SharedValueRule
from .primitives import Primitive, VisitSum


@dataclass(frozen=True)
class HostApartBy(SharedValueRule):
    option = Option(
        "host_apart_by",
        "Never host at once, by a column",
        "Those with the same value in this column never host in the same period, "
        "as where they share a kitchen; repeatable.",
        "COLUMN",
        repeatable=True,
        kinds=("rally", "homes"),
        remedy="Let more host at once",
    )
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
    )
    no_value = NO_VALUE
    is_about_guests = False

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        for crews, (period, hosts) in product(self.sets, schedule.hosts.items()):
            if len(at_once := sorted(crews & hosts)) > 1:
                message = (
                    f"{listing(map(schedule.event.label, at_once))} are alike in "
                    f"{self.column!r}, and host at once in period {period}"
                )
                yield Violation("host-apart", message, tuple(at_once), periods=(period,))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        for crews, period in product(self.sets, event.open_periods):
            yield VisitSum({(crew, period, crew): 1 for crew in sorted(crews)}, most=1)

    def validate(self, event: Event) -> None:
        if nouns(event).kind == "groups":
            raise InputError("--host-apart-by needs hosts, and groups have none: add --take-turns")

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"hosting apart by {cls.columns_in_words(rules)}"

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return f"the rule to host apart by {cls.columns_in_words(rules)}"
