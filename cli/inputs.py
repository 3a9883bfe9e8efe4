"""The files that a command reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from cpsat_ppp.files.bundled import catalogue
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.reading import UnclearSheetError, read_plan, read_problem
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.keywords import columns_named
from cpsat_ppp.restated import statements_of

from .options import DEFAULT_INSTANCE, RuleFlags, Several, flag
from .terminal import warn

DEFAULT_NOTE = f"no instance was given, so this is {DEFAULT_INSTANCE}; '-' reads standard input"
_COLUMN = (
    "Give a column of the sheet, by heading or letter, a role such as name, member, capacity, "
    "guests, crew, host or ignore; repeatable."
)
_ROW = "Say that a row of the sheet counts (read=NAME) or does not (ignore=NAME); repeatable."


@dataclass(frozen=True)
class InputFlags:
    columns: Annotated[Several, flag("input", "--column", "ROLE=HEADING", _COLUMN)] = None
    rows: Annotated[Several, flag("input", "--row", "ROLE=NAME", _ROW)] = None
    encoding: Annotated[
        str | None,
        flag("input", "--encoding", "NAME", "The code page of text files, such as cp1250."),
    ] = None

    def plan(self, path: str | Path) -> PlanFile:
        return read_plan(path, encoding=self.encoding)

    def problem(
        self,
        instance: str | None,
        rules: RuleFlags,
        plan: PlanFile | None = None,
        *,
        default_periods: int | None = None,
        uses: Iterable[str] = (),
        needs_periods: bool = True,
        is_warm_start: bool = False,
    ) -> Problem:
        """A spreadsheet has no periods of its own; a plan that is given with it has.

        The sheet is read as it was for that plan, unless the plan is only a warm start.
        """
        name = DEFAULT_INSTANCE if instance is None else instance
        if name == "-" and plan and plan.source == "standard input":
            raise InputError("standard input can hold the schedule or the instance, but not both")
        if self.encoding and not plan and name in catalogue():
            raise InputError(f"{name}: is a bundled instance, so --encoding does not apply")
        events = [rules, plan.as_written.problem] if plan else [rules]
        made = plan and plan.as_written.problem
        of_rules = columns_named(vars(rules))
        if made:
            from cpsat_ppp.request.inheritance import columns_of

            of_rules += [name for rule in statements_of(made) for name in columns_of(rule, made)]
        problem = read_problem(
            name,
            rules.periods,
            default_periods=max(plan.periods, default_periods or 1) if plan else default_periods,
            columns=self.columns,
            rows=self.rows,
            encoding=self.encoding,
            uses=[*uses, *of_rules, *(made.presentation.headings if made else ())],
            of_rules=of_rules,
            needs_periods=needs_periods,
            earlier=made.stated if made and not is_warm_start else None,
            needs_capacity=not any(
                e and (e.take_turns or e.groups or e.group_size) for e in events
            ),
        )
        return replace(problem, notes=(DEFAULT_NOTE,)) if instance is None else problem

    def require_no_columns(self, source: str) -> None:
        if self.columns or self.rows:
            given = "--column" if self.columns else "--row"
            raise InputError(f"{source}: carries its own list, so {given} does not apply")


def tell_reading(problem: Problem, quiet: bool) -> None:
    if problem.reading and not quiet:
        for line in f"read {problem.reading}".split("\n"):
            warn(line)


def tell_error(error: InputError, arguments: Sequence[str]) -> None:
    """A sheet's open questions are followed by the user's own command, with answers to them."""
    if not isinstance(error, UnclearSheetError):
        warn(f"error: {error}")
        return
    from cpsat_ppp.files.fleets.roster.choices import shell_word

    for line in f"error: {error}".split("\n"):
        warn(line)
    words = list(arguments)
    if error.instances and error.instances[0] in words:
        given, picked = error.instances
        # The schedule comes first, and may be in the same workbook.
        words[max(at for at, word in enumerate(words) if word == given)] = picked
    end = words.index("--") if "--" in words else len(words)
    words[end:end] = error.flags
    if words != list(arguments):
        warn("If each first answer is right, run:")
        warn(f"  ppp-cp {' '.join(map(shell_word, words))}")
