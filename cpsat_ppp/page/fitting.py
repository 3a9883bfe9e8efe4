"""Cutting long cards and wide tables to fit paper, since a browser would split or clip them.

The figures follow the print rules of page.css, and leave room for wide fonts and ragged lines.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeVar

T = TypeVar("T")

LINE_LETTERS = 30
"""The letters on one line of a card."""

PART_LINES = 50
"""The lines of one card, on A4 or Letter paper."""

NAME_LINES = 20
"""The lines of names in one row of a card."""

_GAP = 2


def wrapped(names: Iterable[str]) -> int:
    """About how many lines of a card these fill, when a name breaks only if it must."""
    lines, room = 0, 0.0
    for width in map(_width, filter(None, names)):
        if width <= room:
            room -= width + _GAP
        else:
            lines += math.ceil(width / LINE_LETTERS)
            room = LINE_LETTERS - width - _GAP
    return lines


def runs(items: Sequence[T], heights: Sequence[float], most: float) -> list[list[T]]:
    """The items in runs of about equal height, none over `most` unless it is a single item."""
    total, most = sum(heights), max(most, 1)
    even = total / max(math.ceil(total / most), 1)
    cut: list[list[T]] = [[]]
    used = 0.0
    for item, height in zip(items, heights, strict=True):
        if cut[-1] and (used >= even or used + height > most):
            cut.append([])
            used = 0.0
        cut[-1].append(item)
        used += height
    return cut


def blocks(columns: Sequence[T], most: int) -> list[list[T]]:
    """The columns of a table in blocks of about equal width."""
    return runs(columns, [1] * len(columns), most)


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    return 1.3 if letter.isupper() else 1
