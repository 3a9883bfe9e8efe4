"""`--mix-by COLUMN`: no host has more than its even share of the crews with one value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .assumptions import Assumption
from .bases import SharedValueRule
from .primitives import Primitive, SetLimit


@dataclass(frozen=True)
class MixBy(SharedValueRule):
    option = Option(
        "mix_by",
        "Mix by a column",
        "Spread those with the same value in this column evenly over the hosts; repeatable.",
        "COLUMN",
        repeatable=True,
        remedy="Mix less",
    )
    # One more host makes each host's share smaller, so it can make a schedule invalid.
    keeps = (
        Assumption.CLASSIC_RULES
        | Assumption.FEWER_PERIODS_WORK
        | Assumption.PERIODS_ALIKE
        | Assumption.GROUPS_ALIKE
        | Assumption.BOATS_ALIKE
        | Assumption.BETTER_HOST_WORKS
    )

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        return self.too_many_alike("mix", schedule, most=None)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        return (SetLimit(crews, most=None) for crews in self.sets)

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return f"mixed by {cls.columns_in_words(rules)}"

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return f"the rule to mix by {cls.columns_in_words(rules)}"
