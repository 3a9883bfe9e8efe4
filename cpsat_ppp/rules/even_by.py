"""`--even-by COLUMN`: a number, such as a handicap, whose mean in each group is near that of all.

Each row with a number counts once, a host's own too. A row with an empty cell is left out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    IN_DOUBT,
    find_column,
    number_in_doubt,
    parse_number,
)
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import (
    LARGEST_NUMBER,
    ByRow,
    Column,
)
from cpsat_ppp.model.schedule import (
    Schedule,
    guests_aboard,
)
from cpsat_ppp.model.words import printable

from .aim import Aim, AimRule, Score, figure
from .bases import ColumnRule
from .costs import Squares
from .rule import Rule, derived

#: The searches count in whole steps. At most so many make the largest distance from the mean.
_MOST_STEPS = 5_000


@dataclass(frozen=True)
class EvenBy(ColumnRule, AimRule):
    column: Column
    values: ByRow[tuple[float | None, ...]] = derived()

    option = Option(
        "even_by",
        "Even out a number, such as handicaps",
        "A column of numbers whose mean in each group is to be near the mean of all.",
        "COLUMN",
        group="aims",
    )

    def read(self, event: Event, notes: list[str]) -> Iterator[Rule]:
        where, values = f"{event.list_label}: {self.column!r}", []
        texts = find_column(event, self.column)
        if doubtful := number_in_doubt(texts):
            raise InputError(f"{where}: {doubtful!r} {IN_DOUBT}")
        for boat, text in enumerate(texts, 1):
            value = parse_number(text)
            if (value is None and text.strip()) or abs(value or 0) > LARGEST_NUMBER:
                found = printable(text)
                raise InputError(
                    f"{where} of {event.label(boat)}: expected a number, found {found!r}"
                )
            values.append(value)
        if all(value is None for value in values):
            raise InputError(f"{where} has no numbers to even out")
        if signed := [text.strip() for text in texts if text.strip().startswith("+")]:
            notes.append(
                f"{where}: {signed[0]!r} is read as {signed[0][1:]}. If it is a plus handicap, "
                f"which is below 0, write -{signed[0][1:]}"
            )
        yield EvenBy(self.column, tuple(values))


class EvenMeans(Aim):
    name = "even_by"
    label = "Even means"
    is_asked_for = True

    def __init__(self, event: Event) -> None:
        super().__init__(event)
        assert event.even_by
        self.column = event.even_by.column
        numbered = zip(event.numbers, event.even_by.values, strict=False)
        values = {b: Fraction(str(x)) for b, x in numbered if x is not None and event.boat(b).crew}
        self.mean = Fraction(sum(values.values()), max(1, len(values)))
        gaps = {crew: value - self.mean for crew, value in values.items()}
        self.steps_per_unit = math.lcm(*(gap.denominator for gap in gaps.values()))
        #: Each crew's exact distance from the mean, in whole steps.
        self.gaps = {crew: int(gap * self.steps_per_unit) for crew, gap in gaps.items()}

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.even_by is not None

    @property
    def is_rounded(self) -> bool:
        return self.cost().is_rounded

    def cost(self) -> Squares:
        """Exact if that takes few enough steps, so that ties stay ties for the aims below."""
        widest = max(map(abs, self.gaps.values()), default=0)
        if widest <= _MOST_STEPS:
            return Squares(self.gaps)
        scale = Fraction(_MOST_STEPS, widest)
        weights = {crew: round(gap * scale) for crew, gap in self.gaps.items()}
        return Squares(weights, is_rounded=True)

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest gap between a group's mean and the mean of all."""
        groups = set()
        for period in self.event.open_periods_in(rows):
            for crews in guests_aboard(rows, period, hosts_too=True).values():
                if steps := [self.gaps[crew] for crew in crews if crew in self.gaps]:
                    groups.add((sum(steps), len(steps)))
        gaps = [Fraction(total, size * self.steps_per_unit) for total, size in groups]
        lowest, highest = min(gaps, default=0), max(gaps, default=0)
        span = " to ".join(dict.fromkeys(_in_words(self.mean + gap) for gap in (lowest, highest)))
        text = (
            f"{printable(self.column)} averages {span} {self.nouns.at} a {self.nouns.host}, "
            f"and {_in_words(self.mean)} over all"
        )
        return Score(figure(float(max(-lowest, highest)), 6), text, ideal=0)


def _in_words(mean: Fraction) -> str:
    return f"{float(mean):,.0f}" if abs(mean) >= 1000 else f"{float(mean):.4g}"
