"""A schedule as a file gave it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cpsat_ppp.model.presentation import Presentation
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result


@dataclass(frozen=True, kw_only=True)
class PlanFile:
    """A schedule as a file gave it, valid or not, in the file's own boat numbers.

    `names` has one entry for each row where the file names its boats. `hosts` is what the file
    declares apart from its rows. `saved` is the whole of a JSON result, and `problem` its problem.
    The last `places` rows stand for labels, such as 'Group 3', that had no row of their own.
    A workbook's `original` is the plan as it was written, if it has been edited since;
    `period_names` and the `shown` columns are as a sheet has them. `rows_today` has the number
    that each row has on today's list, where the caller has matched them already. Nobody holds the
    cards of a plan that `is_draft`, so a re-plan of it stays as even as it was asked to be.
    """

    rows: Schedule
    names: tuple[str | None, ...] | None = None
    hosts: frozenset[int] | None = None
    problem: Problem | None = None
    places: int = 0
    period_names: tuple[str, ...] = ()
    shown: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rows_today: Mapping[int, int] | None = field(default=None, compare=False)
    is_draft: bool = False
    original: "PlanFile | None" = field(default=None, compare=False)
    saved: Mapping[str, Any] | None = field(default=None, compare=False)
    source: str = field(default="the schedule", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def as_written(self) -> "PlanFile":
        """The version that has the rules: this one, unless rows have been added or deleted."""
        return self if self.problem or not self.original else self.original

    @property
    def presentation(self) -> Presentation | None:
        """The plan's own, with the names that its periods have in the sheet."""
        made = self.as_written.problem
        if not self.period_names:
            return made.presentation if made else None
        shown = made.presentation if made else Presentation()
        return replace(shown, period_names=self.period_names)

    @property
    def periods(self) -> int:
        return len(self.rows[0])


PlanSource = str | os.PathLike[str] | Result | PlanFile | Sequence[Sequence[int | None]]
"""A schedule file, a result, or the rows themselves."""
