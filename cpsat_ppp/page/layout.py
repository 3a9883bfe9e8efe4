"""The sizes of texts, so that long cards and wide tables can be cut to fit paper.

A browser would split or clip them. The figures follow the print rules of page.css, and leave
room for wide fonts and ragged lines.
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

_GAP_LETTERS = 2
#: The width of an ordinary letter in a bold, wide font, as a share of the font's size.
_LETTER_WIDTH = 0.72


def line_count(names: Iterable[str]) -> int:
    """About how many lines of a card these fill, when a name breaks only if it must."""
    lines, room = 0, 0.0
    for width in map(text_width, filter(None, names)):
        if width <= room:
            room -= width + _GAP_LETTERS
        else:
            lines += math.ceil(width / LINE_LETTERS)
            room = LINE_LETTERS - width - _GAP_LETTERS
    return lines


def split_evenly(items: Sequence[T], heights: Sequence[float], most: float) -> list[list[T]]:
    """The items in runs of about equal height, none over `most` unless it is a single item."""
    total, most = sum(heights), max(most, 1)
    if total <= most:
        return [list(items)]
    even_height = total / math.ceil(total / most)
    runs: list[list[T]] = [[]]
    used = 0.0
    for item, height in zip(items, heights, strict=True):
        if runs[-1] and (used >= even_height or used + height > most):
            runs.append([])
            used = 0.0
        runs[-1].append(item)
        used += height
    return runs


def column_blocks(columns: Sequence[T], most: int) -> list[list[T]]:
    """The columns of a table in blocks of about equal width."""
    return split_evenly(columns, [1] * len(columns), most)


def font_size(text: str, lines: int, largest: float, width: float = 90) -> float:
    """The size at which the text fits so many lines, with no word broken unless it is very long.

    Sizes and `width` are in hundredths of the width of a badge or a sign.
    """
    longest_word = min(max(map(text_width, text.split()), default=1), LINE_LETTERS)
    letters_a_line = max(longest_word, text_width(text) / lines * (1.25 if lines > 1 else 1))
    return round(min(largest, width / (_LETTER_WIDTH * letters_a_line)), 1)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """In letters of ordinary width."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    return 1.3 if letter.isupper() else 1
