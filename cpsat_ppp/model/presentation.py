"""How a plan is shown: its title, its timetable and the columns that its cards print."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .errors import InputError
from .limits import plain
from .pickles import set_state

_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])")
_UNSAVABLE = re.compile("[\0\ud800-\udfff]")

Columns = Mapping[str, tuple[str, ...]]
"""For each heading, a text for each row of the list."""

COLUMN_FIELDS = ("shown", "tell_guests", "tell_hosts")
"""The fields of a Presentation that hold columns."""


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """Periods past the end of `period_names`, or with an empty name, go by their numbers.

    `shown` has, for each heading that was asked for, a text for each row of the list. So have
    `tell_guests` and `tell_hosts`, whose columns are private: they are only on the cards of a
    host's guests, or of a guest's hosts, and never among those that everyone is shown.
    Under `surprise`, a card names no other crew.
    """

    title: str | None = None
    period_names: tuple[str, ...] = ()
    start: str | None = None
    minutes: int | None = None
    shown: Columns = field(default_factory=dict)
    tell_guests: Columns = field(default_factory=dict)
    tell_hosts: Columns = field(default_factory=dict)
    surprise: bool = False

    __setstate__ = set_state

    def __post_init__(self) -> None:
        minutes = plain(self.minutes)
        object.__setattr__(self, "minutes", minutes)
        private = {heading.casefold() for heading in self.private_headings}
        public = {h: texts for h, texts in self.shown.items() if h.casefold() not in private}
        object.__setattr__(self, "shown", public)
        if not isinstance(self.surprise, bool):
            raise InputError(f"surprise must be true or false, not {self.surprise!r:.60}")
        if not isinstance(self.title, str | None):
            raise InputError(f"the title must be text, not {self.title!r:.60}")
        for text in (self.title or "", *self.period_names):
            if _UNSAVABLE.search(text):
                raise InputError(f"{text!r:.60} holds a character that cannot be saved")
        if minutes is not None and (type(minutes) is not int or minutes < 1):
            raise InputError(
                f"a period must last a whole number of minutes above 0, not {minutes!r}"
            )
        if (self.opening is None) != (minutes is None):
            raise InputError(
                "clock times need both a start, such as 19:00, and the minutes a period"
            )

    @property
    def private_headings(self) -> list[str]:
        return list({**self.tell_guests, **self.tell_hosts})

    @property
    def headings(self) -> list[str]:
        """Those of all the columns that are kept, private or not."""
        return [*self.shown, *self.private_headings]

    @property
    def opening(self) -> int | None:
        """The start, in minutes after midnight."""
        if self.start is None:
            return None
        found = _TIME.fullmatch(self.start.strip()) if isinstance(self.start, str) else None
        if not found:
            raise InputError(f"the start must be a time from 00:00 to 23:59, not {self.start!r}")
        return int(found[1]) * 60 + int(found[2])

    def times_of(self, period: int) -> tuple[int, int] | None:
        """When the period starts and ends, in minutes after the first midnight."""
        if self.opening is None or self.minutes is None:
            return None
        return self.opening + (period - 1) * self.minutes, self.opening + period * self.minutes

    def period_name(self, period: int) -> str:
        """The name that the period was given, if any."""
        return self.period_names[period - 1] if period <= len(self.period_names) else ""

    def details(self, boat: int) -> dict[str, str]:
        """What the shown columns say of a boat, by heading."""
        return entries_of(boat, self.shown)

    def to_dict(self) -> dict[str, Any]:
        """The `presentation` object of the JSON result: only what is set."""
        parts: dict[str, Any] = {
            "title": self.title,
            "period_names": list(self.period_names),
            "start": self.start,
            "minutes": self.minutes,
            "surprise": self.surprise,
        }
        for name in COLUMN_FIELDS:
            parts[name] = {heading: list(texts) for heading, texts in getattr(self, name).items()}
        return {key: value for key, value in parts.items() if value}


def entries_of(boat: int, columns: Columns) -> dict[str, str]:
    """What the columns say of a boat, by heading. Empty cells are left out."""
    return {
        heading: texts[boat - 1]
        for heading, texts in columns.items()
        if boat <= len(texts) and texts[boat - 1]
    }
