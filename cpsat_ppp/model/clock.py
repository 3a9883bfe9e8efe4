"""Times of day and dates, as people type them."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from .errors import InputError

MINUTES_A_DAY = 24 * 60
_NOON = 12 * 60
_TIME = re.compile(r"([0-9]{1,2})(?:[:.h]([0-5][0-9])|(h)|(?= ?[ap]))(?: ?([ap])\.?m\.?)?")
_HALF_OF_THE_DAY = re.compile(r" ?[ap]\.?m\.?$")
_END_OF_THE_DAY = ("24:00", "24.00", "24h", "24h00")
_WITHOUT_A_HALF = re.compile(r"((?:[1-9]|1[01])[:.h][0-9]{2})(?! ?[ap])", re.IGNORECASE)
#: No period of one day is likely to start more minutes than this after the one before.
_LONGEST_STEP = 4 * 60
_EXAMPLES = "a time from 00:00 to 23:59, such as 19:30, 19.30 or 7pm"


class Times(NamedTuple):
    """A start and perhaps an end, in minutes after the first midnight."""

    start: int
    end: int | None = None

    def later_by(self, minutes: int) -> "Times":
        return Times(self.start + minutes, None if self.end is None else self.end + minutes)


def minute_of(text: object, what: str) -> int:
    """The minutes after midnight. `what` names the time in an error."""
    minute = _minute(text) if isinstance(text, str) else None
    if minute is None:
        raise InputError(f"{what} must be {_EXAMPLES}, not {text!r:.60}")
    return minute


@lru_cache(maxsize=16)
def timetable_of(entries: tuple[str, ...]) -> tuple[Times, ...]:
    """Each entry is START or START-END. One that starts no later than the last is a day later."""
    timetable: list[Times] = []
    for number, entry in enumerate(entries, 1):
        where = f"--times: entry {number}"
        times = _times(entry, where)
        while timetable and times.start <= timetable[-1].start:
            times = times.later_by(MINUTES_A_DAY)
        if timetable and times.start < (timetable[-1].end or 0):
            raise InputError(f"{where}, {entry!r}, starts before {entries[number - 2]!r} ends")
        timetable.append(times)
    return tuple(timetable)


def meant_for_the_afternoon(entries: tuple[str, ...]) -> str | None:
    """The first start that falls on the next day, but would follow on with a 'pm': 11:30,1:30."""
    timetable = timetable_of(entries)
    for entry, before, times in zip(entries[1:], timetable, timetable[1:], strict=False):
        found = _WITHOUT_A_HALF.match(entry)
        if found and 0 < times.start - _NOON - before.start <= _LONGEST_STEP:
            return found[1]
    return None


def date_of(text: str) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        date = None
    if date is None or not 1000 <= date.year < 9000:
        raise InputError(f"--date must be a day, written as 2027-03-06, not {text!r:.60}")
    return date


def _times(entry: str, where: str) -> Times:
    first, *rest = re.split("[-–—]", entry, maxsplit=1)
    if not rest or not rest[0].strip():
        return Times(minute_of(first.strip(), where))
    last = rest[0].strip()
    end = 0 if last in _END_OF_THE_DAY else minute_of(last, f"{where}: the end")
    # In 7-8:30pm, the end says which half of the day the start is in.
    half = _HALF_OF_THE_DAY.search(last.lower())
    start = _minute(first.strip() + half[0]) if half else None
    if start is None or start >= end:
        start = minute_of(first.strip(), f"{where}: the start")
    if end <= start:
        end += MINUTES_A_DAY
        if end - start > _NOON:
            raise InputError(f"{where}, {entry!r}, must end after it starts")
    return Times(start, end)


def _minute(text: str) -> int | None:
    found = _TIME.fullmatch(text.strip().lower())
    if not found:
        return None
    hour, minute, half = int(found[1]), int(found[2] or 0), found[4]
    if not half:
        return hour * 60 + minute if hour < 24 else None
    return hour % 12 * 60 + minute + _NOON * (half == "p") if 1 <= hour <= 12 else None
