"""What an aim says about itself. An aim ranks valid schedules, and never rules one out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, ScheduleView, Violation

from .assumptions import EVERYTHING
from .costs import Cost
from .primitives import Primitive
from .rule import Rule


class Score(NamedTuple):
    """An aim's figure for one schedule, and that figure in words.

    `ideal` is a figure that plainly cannot be bettered. `is_rounding_harmless` says that the
    rounding in the aim's cost is too slight to hide a better figure.
    """

    value: float
    text: str
    ideal: float
    is_rounding_harmless: bool = True


def figure(value: float, decimals: int) -> float:
    """The value to so many decimals, but to six digits at least, so that only 0 becomes 0."""
    if value <= 0:
        return 0.0
    return round(value, max(decimals, 5 - math.floor(math.log10(value))))


class Aim(ABC):
    name: str
    label: str
    unit: str = ""
    #: Whether a flag asks for it. The others are pursued wherever they apply.
    is_asked_for: bool = False
    #: Whether `--prefer` or `--first` has put it ahead of the usual order.
    comes_first: bool = False
    #: The rules in force, which `scorecard.aims_of` fills in.
    rules: Sequence[Rule] = ()
    #: Whether a schedule of least cost has the best figure too.
    is_exact: ClassVar[bool] = False

    def __init__(self, event: Event) -> None:
        self.event = event
        self.nouns = nouns(event)

    @property
    def is_rounded(self) -> bool:
        """Whether two schedules that are equally good by the aim may differ in its cost."""
        return False

    @classmethod
    @abstractmethod
    def applies_to(cls, event: Event) -> bool: ...

    @abstractmethod
    def cost(self) -> Cost:
        """The aim for the searches."""

    def coarse_cost(self) -> Cost:
        """The cost in numbers so small that a user's model can give it a weight."""
        return self.cost()

    def survives_coarse_cost(self, rows: Schedule) -> bool:
        """Whether a proof that rested on `coarse_cost` would hold for this schedule's figure."""
        return True

    @abstractmethod
    def score(self, rows: Schedule) -> Score:
        """The aim's figure, worked out from the schedule alone."""


class AimRule(Rule):
    """The option and the data of an aim. They are kept as a rule's are, and forbid nothing."""

    keeps = EVERYTHING

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        return iter(())

    def primitives(self, event: Event) -> Iterator[Primitive]:
        return iter(())

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        return ""
