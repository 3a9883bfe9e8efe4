"""`--wish-by COLUMN`: the most wishes met.

A cell names the periods in which a crew would like to host, any one of which meets that wish, and
the hosts that it would like to visit, each of which is a wish.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event, Wish
from cpsat_ppp.model.names import (
    find_boat,
    find_column,
    find_period,
    name_key,
)
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Column
from cpsat_ppp.model.schedule import (
    Schedule,
)
from cpsat_ppp.model.words import listing, plural, printable

from .aim import Aim, AimRule, Score
from .bases import ColumnRule
from .costs import UnmetWishes
from .rule import Rule, derived

_NO_WISH = ("", "-", "–", "—")
_NUMBERED = re.compile(r"(#|group )?[0-9]+", re.IGNORECASE)
_OR = re.compile(r"/| (?:or|oder|o|ou|of|eller) ", re.IGNORECASE)
#: How alike an answer and a name are, at least, if the one is a slip for the other.
_NEAR = 0.7
#: The words of the longest name that is looked for at the end of an answer.
_MOST_WORDS = 10


@dataclass(frozen=True)
class WishBy(ColumnRule, AimRule):
    column: Column
    wishes: tuple[Wish, ...] = derived()

    option = Option(
        "wish_by",
        "Meet the wishes in a column",
        "The most wishes met: a cell names periods to host in, or hosts to visit.",
        "COLUMN",
        group="aims",
    )

    def read(self, event: Event, notes: list[str]) -> Iterator[Rule]:
        wishes: list[Wish] = []
        idle: list[str] = []
        for crew, text in enumerate(find_column(event, self.column), 1):
            try:
                wishes += _wishes_in(event, crew, text, idle) if event.boat(crew).crew else ()
            except InputError as error:
                where = f"{event.list_label}: {self.column!r} of {event.label(crew)}"
                raise InputError(f"{where}: {error}") from None
        if idle:
            notes.append(_note_on_idle_answers(event, self.column, idle))
        elif not wishes:
            notes.append(f"--wish-by {self.column!r} has no effect: the column is empty")
        yield WishBy(self.column, tuple(wishes))


def _wishes_in(event: Event, crew: int, text: str, idle: list[str]) -> list[Wish]:
    """What names nothing is added to `idle`."""
    period_names = set(map(name_key, event.presentation.period_names))

    def is_a_name(text: str) -> bool:
        return name_key(text) in event.rows_by_name or name_key(text) in period_names

    items = []
    for item in [text] if is_a_name(text) else re.split("[,;]", text):
        if not is_a_name(item) and is_a_name(bare := item.rstrip(".!? ")):
            item = bare
        choices = _OR.split(item)
        are_periods = not is_a_name(item) and {*map(name_key, choices)} <= period_names
        items += choices if are_periods else [item]
    periods, hosts = set(), set()
    items = [item.strip() for item in items]
    for at, item in enumerate(items):
        if item in _NO_WISH:
            continue
        if event.take_turns and (item.isdigit() or name_key(item) in period_names):
            periods.add(find_period(event, item))
        elif name_key(item) in period_names and name_key(item) not in event.rows_by_name:
            raise InputError(f"{printable(item)!r} is a period, which needs --take-turns")
        elif is_a_name(item) or is_a_name(item.strip('"')) or _NUMBERED.fullmatch(item):
            hosts.add(_host_named(event, item))
        elif items[at + 1 :] and _ends_in_a_name(item, is_a_name):
            # In 'anything but starter, main', the words before one name hold for the next too.
            idle.append(", ".join(items[at:]))
            break
        else:
            if item not in idle:
                _refuse_misspelling(event, item)
            idle.append(item)
    to_host = [Wish(crew, crew, tuple(sorted(periods)))] if periods else []
    return [*to_host, *(Wish(crew, host) for host in sorted(hosts))]


def _ends_in_a_name(answer: str, is_a_name: Callable[[str], bool]) -> bool:
    words = answer.split()[-_MOST_WORDS:]
    return any(is_a_name(" ".join(words[at:])) for at in range(len(words)))


def _refuse_misspelling(event: Event, answer: str) -> None:
    """An answer that has a whole name among its words, as 'not dessert', is no slip for it."""
    names = [*event.presentation.period_names, *(boat.name for boat in event.boats)]
    by_key, key = {name_key(name): name for name in names if name}, name_key(answer)
    close = get_close_matches(key, by_key, n=1, cutoff=_NEAR)
    if close and f" {close[0]} " not in f" {key} ":
        kinds = f"{nouns(event).host} or period" if event.take_turns else nouns(event).host
        raise InputError(f"no {kinds} is named {answer!r}; did you mean {by_key[close[0]]!r}?")


def _note_on_idle_answers(event: Event, column: str, idle: list[str]) -> str:
    counts = Counter(idle).most_common()
    answers = listing((f"{text!r} ({count})" for text, count in counts), 50)
    note = f"these answers in {column!r} name nothing, and count as no wish: {answers}"
    if not event.take_turns:
        return note
    if any(names := event.presentation.period_names):
        return f"{note}. The periods are {listing(names)}"
    return f"{note}. If they are periods, give --period-names"


def _host_named(event: Event, name: str) -> int:
    host = find_boat(event, name)
    if nouns(event).kind in ("groups", "tables") and event.boat(host).crew:
        raise InputError(
            f"{event.label(host)} is no {nouns(event).host}; "
            "--meet and --together bring two people together"
        )
    return host


class MostWishes(Aim):
    name = "wish_by"
    label = "Wishes"
    unit = "wishes"
    is_asked_for = True
    is_exact = True

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return bool(event.wish_by and event.wish_by.wishes)

    def cost(self) -> UnmetWishes:
        past = self.event.past.schedule if self.event.past else None
        return UnmetWishes([w for w in self._wishes if not (past and _is_met(w, past))])

    def score(self, rows: Schedule) -> Score:
        unmet = [wish for wish in self._wishes if not _is_met(wish, rows)]
        met = len(self._wishes) - len(unmet)
        text = f"{met:,} of {plural(len(self._wishes), 'wish', 'wishes')} met"
        if unmet:
            crews = dict.fromkeys(self.event.label(wish.crew) for wish in unmet)
            text += f" (not for {listing(crews, 6)})"
        return Score(met, text, ideal=len(self._wishes))

    @property
    def _wishes(self) -> tuple[Wish, ...]:
        assert self.event.wish_by
        return self.event.wish_by.wishes


def _is_met(wish: Wish, rows: Schedule) -> bool:
    visits = (t for t, host in enumerate(rows[wish.crew - 1], 1) if host == wish.host)
    return any(not wish.periods or period in wish.periods for period in visits)
