"""`--wish-by COLUMN`: the most wishes met.

A cell names the periods in which a crew would like to host, any one of which meets that wish, and
the hosts that it would like to visit, each of which is a wish.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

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
        for crew, text in enumerate(find_column(event, self.column), 1):
            try:
                wishes += _wishes_in(event, crew, text) if event.boat(crew).crew else ()
            except InputError as error:
                where = f"{event.list_label}: {self.column!r} of {event.label(crew)}"
                raise InputError(f"{where}: {error}") from None
        if not wishes:
            notes.append(f"--wish-by {self.column!r} has no effect: the column is empty")
        yield WishBy(self.column, tuple(wishes))


def _wishes_in(event: Event, crew: int, text: str) -> list[Wish]:
    boat_names = {name_key(boat.name) for boat in event.boats if boat.name}
    period_names = set(map(name_key, event.presentation.period_names))
    items = [text] if name_key(text) in boat_names | period_names else re.split("[,;]", text)
    periods, hosts = set(), set()
    for item in (item.strip() for item in items):
        if item in _NO_WISH:
            continue
        if event.take_turns and (item.isdigit() or name_key(item) in period_names):
            periods.add(find_period(event, item))
        elif name_key(item) in period_names - boat_names:
            raise InputError(f"{printable(item)!r} is a period, which needs --take-turns")
        else:
            hosts.add(_host_named(event, item))
    to_host = [Wish(crew, crew, tuple(sorted(periods)))] if periods else []
    return [*to_host, *(Wish(crew, host) for host in sorted(hosts))]


def _host_named(event: Event, name: str) -> int:
    try:
        host = find_boat(event, name)
    except InputError as error:
        if not event.take_turns:
            raise
        names = event.presentation.period_names
        if any(names):
            raise InputError(f"{error}, and the periods are {listing(names)}") from None
        raise InputError(f"{error}. If it is a period, give --period-names") from None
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
