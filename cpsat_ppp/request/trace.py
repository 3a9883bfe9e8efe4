"""The file that `trace=` asks for."""

import os
from collections.abc import Iterable
from pathlib import Path

from cpsat_ppp.files.atomic import require_writable, write_atomically
from cpsat_ppp.model.arguments import several
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.trace import as_csv


def require_trace_file(path: str | os.PathLike[str], others: Iterable[object]) -> None:
    """It must be writable, and none of the `others`: the run's other files, or lists of them."""
    require_writable(Path(path))
    for other in (each for given in others for each in several(given)):
        if isinstance(other, str | os.PathLike) and _is_same_file(path, other):
            raise InputError(f"{path}: is another file of this run; give the trace its own")


def write_trace(path: str | os.PathLike[str], budget: Budget) -> None:
    """A failure is only a note, so that it does not cost the schedule."""
    try:
        write_atomically(Path(path), as_csv(budget.points))
    except InputError as error:
        budget.note(f"the trace was not written: {error}")


def _is_same_file(a: str | os.PathLike[str], b: str | os.PathLike[str]) -> bool:
    try:
        return os.path.realpath(a) == os.path.realpath(b) or os.path.samefile(a, b)
    except (OSError, ValueError):
        return False
