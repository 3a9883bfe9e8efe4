"""How a run converged: the broken rules and the bounds over time, as CSV."""

import csv
import io
from typing import NamedTuple


class Point(NamedTuple):
    """`broken_rules` is None in a stage that holds no whole schedule, such as a proof."""

    seconds: float
    stage: str
    broken_rules: int | None
    lower_bound: int | None
    upper_bound: int | None


def as_csv(points: list[Point]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Point._fields)
    writer.writerows((f"{seconds:.6f}", *others) for seconds, *others in points)
    return text.getvalue()
