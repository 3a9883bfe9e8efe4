"""Meetings at earlier events count toward the most that a pair may have.

`--history` names files, so `request/history.py` reads them, and counts the pairs.
`max_meetings.py` checks them, together with the meetings of the schedule itself.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import File, RowPair
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import plural

from .assumptions import EVERYTHING
from .primitives import MeetingsUsed, Primitive
from .rule import Rule, derived


@dataclass(frozen=True, repr=False)
class History(Rule):
    """`source` is a file, a result or a schedule, and `earlier` is what it holds.

    Resolved, `pairs` has a pair once for each time that it has met.
    """

    source: File
    pairs: tuple[RowPair, ...] = derived()
    earlier: Any = derived()

    option = Option(
        "history",
        "An earlier event",
        "The schedule or groups of an earlier event: "
        "those who met there count as having met; repeatable.",
        "FILE",
        repeatable=True,
        remedy="Let earlier meetings be repeated",
    )
    keeps = EVERYTHING
    in_published_methods = True

    def __repr__(self) -> str:
        """Two files may have one name, so their meetings tell them apart."""
        if not (self.source and self.pairs):
            return f"History(source={self.source!r})"
        return f"History(source={self.source!r}, pairs=<{hash(tuple(sorted(self.pairs))):x}>)"

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        return iter(())

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield MeetingsUsed(self.pairs)

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        one, many = "pair that met at an earlier event", "pairs that met at earlier events"
        return plural(len(event.met), one, many)

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        return "the history of earlier meetings"
