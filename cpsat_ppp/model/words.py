"""Small pieces of the sentences that people read."""

import re
import unicodedata
from collections.abc import Iterable

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    """As `printable`, but a line break, as a spreadsheet's cell may have, is a space."""
    lines = map(str.strip, text.replace("\t", " ").splitlines())
    return printable(" ".join(filter(None, lines)))


def name_key(name: str) -> str:
    """What two spellings of one name share: case, spacing and accent encoding do not count."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def flag(option: str) -> str:
    """The flag for an argument of `solve`."""
    return "--" + option.replace("_", "-")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def listing(items: Iterable[object], most: int = 12) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    if len(words) < 2:
        return "".join(words) or "none"
    return f"{', '.join(words[:-1])} and {words[-1]}"


def ranges(numbers: Iterable[int]) -> str:
    """'1-12,16'."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in runs)


def how_often(least: int, most: int) -> str:
    """Such as 'twice', 'at most once' or '2 to 3 times'."""
    times = {1: "once", 2: "twice"}.get(most, f"{most} times")
    if least == most:
        return times
    return f"{least} to {most} times" if least else f"at most {times}"
