"""A sheet that is kept with its problem, since what its columns mean depends on the rules.

Figures under 'Party' are the size of each crew, unless a rule keeps people apart by that column.
The commands know the rules when they read. In Python, the rules come later.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import printable
from cpsat_ppp.problem import Problem

from .detect import parse_fleet
from .fleets.roster.choices import Choices
from .fleets.roster.reader import Roster, parse_records
from .records import Cells
from .text.source import Source
from .text.values import Fleet


@dataclass(frozen=True)
class KeptSheet:
    """A file's bytes, or the `cells` of records, and the `choices` with which it was read."""

    source: Source
    cells: Cells | None
    choices: Choices

    def parse(self, file: Source, choices: Choices) -> Fleet:
        if self.cells:
            return parse_records(self.cells, file, choices)
        return parse_fleet(file, choices)

    def __call__(self, problem: Problem, of_rules: Sequence[str], shown: Sequence[str]) -> Problem:
        """The problem as the commands would have read it, knowing that these columns are used."""
        old = self.choices
        new = replace(
            old,
            uses=tuple(dict.fromkeys((*old.uses, *of_rules, *shown))),
            of_rules=tuple(dict.fromkeys((*old.of_rules, *of_rules))),
        )
        if new == old:
            return problem
        old_file, file = self.source.unread_copy(), self.source.unread_copy()
        before, after = self.parse(old_file, old), self.parse(file, new)
        if isinstance(after, Roster) and after.report.questions:
            question = after.report.questions[0].sentence(file.path)
            raise InputError(printable(f"{file.label}: {question}"))
        if problem.boats[: len(before.boats)] != tuple(before.boats):
            return problem  # The caller has changed the rows since.
        is_resized = len(after.boats) != len(before.boats)
        is_as_read = len(problem.boats) == len(before.boats) and not problem.side_rules
        if is_resized and (not is_as_read or problem.host_set):
            raise InputError(
                f"{file.label}: has other rows once a rule names that column: "
                "give that rule in the first call after `read`"
            )
        hosts = {
            name: getattr(problem, name) - before.rules[name] | after.rules[name]
            for name in ("required", "excluded")
        }
        return replace(
            problem,
            boats=(*after.boats, *problem.boats[len(before.boats) :]),
            **hosts,
            guessed_crews=frozenset(after.rules["guessed_crews"]),
            columns={**({} if is_resized else problem.columns), **after.rules["columns"]},
            reading=f"{file.label}: {after.reading}",
            notes=(*file.notes, *(note for note in problem.notes if note not in old_file.notes)),
            read_again=replace(self, choices=new),
        )
