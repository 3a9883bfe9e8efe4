"""How a plan is shown: its title, its timetable, its language and the columns that cards print."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .clock import Times, date_of, minute_of, timetable_of
from .errors import InputError
from .limits import plain
from .pickles import set_state
from .words import listing

_UNSAVABLE = re.compile("[\0\ud800-\udfff]")

Columns = Mapping[str, tuple[str, ...]]
"""For each heading, a text for each row of the list."""

COLUMN_FIELDS = ("shown", "tell_guests", "tell_hosts", "email")
"""The fields of a Presentation that hold columns."""
LIST_FIELDS = ("period_names", "times", "parts")
"""Those that hold several texts, which a flag gives with commas between."""
CLOCK_FIELDS = ("start", "minutes", "times", "finish_time")

PARTS = ("overview", "cards", "badges", "signs", "list", "organiser")
USUAL_PARTS = ("overview", "cards", "organiser")
PAPERS = ("a4", "letter")


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """Each field is as the option of its name, in `showing.OPTIONS`.

    Periods past the end of `period_names`, or with an empty name, go by their numbers. Those past
    the end of `times` have no time. `words` has the phrases themselves, and not their file.

    `shown` has, for each heading that was asked for, a text for each row of the list. So have
    `tell_guests`, `tell_hosts` and `email`, whose columns are private, and never among those that
    everyone is shown.
    """

    title: str | None = None
    period_names: tuple[str, ...] = ()
    date: str | None = None
    start: str | None = None
    minutes: int | None = None
    times: tuple[str, ...] = ()
    finish_time: str | None = None
    stagger: int | None = None
    note: str | None = None
    language: str | None = None
    words: Mapping[str, Any] = field(default_factory=dict)
    place_name: str | None = None
    parts: tuple[str, ...] = ()
    paper: str | None = None
    surprise: bool = False
    shown: Columns = field(default_factory=dict)
    tell_guests: Columns = field(default_factory=dict)
    tell_hosts: Columns = field(default_factory=dict)
    email: Columns = field(default_factory=dict)

    __setstate__ = set_state

    def __post_init__(self) -> None:
        private = {heading.casefold() for heading in self.private_headings}
        public = {h: texts for h, texts in self.shown.items() if h.casefold() not in private}
        vars(self).update(shown=public, minutes=plain(self.minutes), stagger=plain(self.stagger))
        if not isinstance(self.surprise, bool):
            raise InputError(f"surprise must be true or false, not {self.surprise!r:.60}")
        self._check_texts()
        self._check_clock()
        for name, given, choices in (
            ("--parts", self.parts, PARTS),
            ("--paper", [self.paper] if self.paper else [], PAPERS),
        ):
            if unknown := [each for each in given if each not in choices]:
                raise InputError(f"{name} has no {unknown[0]!r:.40}: it has {listing(choices)}")
        if not isinstance(self.words, Mapping):
            raise InputError(f"words must be a table of phrases, not {self.words!r:.60}")
        if self.language or self.words:
            from .language import Language

            Language(self.language, self.words)

    def _check_texts(self) -> None:
        for name in ("title", "date", "finish_time", "note", "language", "place_name", "paper"):
            if not isinstance(text := getattr(self, name), str | None):
                raise InputError(f"the {name.replace('_', ' ')} must be text, not {text!r:.60}")
        for text in (self.title, self.note, self.place_name, *self.period_names):
            if _UNSAVABLE.search(text or ""):
                raise InputError(f"{text!r:.60} holds a character that cannot be saved")
        if self.place_name and not re.fullmatch(r"[^\W\d][\w .'’-]{0,29}", self.place_name):
            raise InputError(f"--place-name takes a word, such as Table: {self.place_name!r:.60}")

    def _check_clock(self) -> None:
        if self.minutes is not None and (type(self.minutes) is not int or self.minutes < 1):
            raise InputError(
                f"a period must last a whole number of minutes above 0, not {self.minutes!r}"
            )
        if self.stagger is not None and (type(self.stagger) is not int or self.stagger < 0):
            raise InputError(f"--stagger takes a whole number of minutes, not {self.stagger!r:.60}")
        if max(self.minutes or 0, self.stagger or 0) > 1_000_000:
            raise InputError("more than 1,000,000 minutes is past the limit")
        if self.start is not None:
            minute_of(self.start, "the start")
        if self.times and (self.start or self.minutes):
            raise InputError("give the times by --times, or by --start and --minutes, but not both")
        if (self.start is None) != (self.minutes is None):
            raise InputError(
                "clock times need both a start, such as 19:00, and the minutes a period"
            )
        if not self._timetable and not self.start and self.stagger:
            raise InputError("--stagger needs a time for the first group: add --times")
        if self.date:
            date_of(self.date)

    @property
    def told_headings(self) -> list[str]:
        """Those of the columns that only private cards have."""
        return list({**self.tell_guests, **self.tell_hosts})

    @property
    def private_headings(self) -> list[str]:
        return list({**self.tell_guests, **self.tell_hosts, **self.email})

    @property
    def headings(self) -> list[str]:
        """Those of all the columns that are kept, private or not."""
        return [*self.shown, *self.private_headings]

    @property
    def all_times(self) -> tuple[str, ...]:
        """Those of the periods, and any of the finish."""
        return (*self.times, self.finish_time) if self.finish_time else self.times

    @property
    def _timetable(self) -> tuple[Times, ...]:
        return timetable_of(self.all_times)

    def times_of(self, period: int, groups_before: int = 0) -> Times | None:
        """When the period starts and ends, for a group that has so many starting before it."""
        if self.start and self.minutes:
            start = minute_of(self.start, "the start") + (period - 1) * self.minutes
            times = Times(start, start + self.minutes)
        elif period <= len(self.times):
            times = self._timetable[period - 1]
        else:
            return None
        return times.later_by(groups_before * (self.stagger or 0))

    @property
    def times_of_finish(self) -> Times | None:
        return self._timetable[-1] if self.finish_time else None

    def period_name(self, period: int) -> str:
        """The name that the period was given, if any."""
        return self.period_names[period - 1] if period <= len(self.period_names) else ""

    def details(self, boat: int) -> dict[str, str]:
        """What the shown columns say of a boat, by heading."""
        return entries_of(boat, self.shown)

    def to_dict(self) -> dict[str, Any]:
        """The `presentation` object of the JSON result: only what is set."""
        saved = {each.name: getattr(self, each.name) for each in fields(self)}
        for name in LIST_FIELDS:
            saved[name] = list(saved[name])
        for name in COLUMN_FIELDS:
            saved[name] = {heading: list(texts) for heading, texts in saved[name].items()}
        return {name: value for name, value in saved.items() if value}


def entries_of(boat: int, columns: Columns) -> dict[str, str]:
    """What the columns say of a boat, by heading. Empty cells are left out."""
    return {
        heading: texts[boat - 1]
        for heading, texts in columns.items()
        if boat <= len(texts) and texts[boat - 1]
    }
