"""`--apart-by COLUMN`: crews with the same value in a column never share a host."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import NO_VALUE
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .bases import SharedValueRule
from .primitives import Primitive, SetLimit


@dataclass(frozen=True)
class ApartBy(SharedValueRule):
    option = Option(
        "apart_by",
        "Keep apart by a column",
        "Those with the same value in this column never meet; repeatable.",
        "COLUMN",
        repeatable=True,
        remedy="Keep fewer apart",
    )
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.MORE_HOSTS_WORK
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )
    # Two who are both not executives may sit together, so a "no" is no value.
    no_value = NO_VALUE

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        return self.too_many_alike("apart", schedule, most=1)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        return (SetLimit(crews, most=1) for crews in self.sets)

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"apart by {cls.columns_in_words(rules)}"

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return f"the rule to keep apart by {cls.columns_in_words(rules)}"
