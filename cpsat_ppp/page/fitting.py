"""Cutting long cards and wide tables to fit paper, since a browser would split or clip them.

The figures follow the print rules of page.css, and leave room for wide fonts and ragged lines.
"""

import math
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

T = TypeVar("T")

LINE_LETTERS = 28
"""The letters on one line of a card."""

PART_LINES = 44
"""The lines of one card, on A4 or Letter paper."""

NAME_LINES = 20
"""The lines of names in one row of a card."""


@lru_cache(maxsize=4096)
def lines(text: str) -> float:
    """About how many lines of a card the text fills."""
    return sum(map(_width, text)) / LINE_LETTERS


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


def _width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    return 1.3 if letter.isupper() else 1
