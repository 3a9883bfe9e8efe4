"""The form for the day: who has left, is late or can take no guests, and who is new."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import find_boat, find_period, name_key
from cpsat_ppp.problem import Problem
from cpsat_ppp.rules import Absent, Exclude, HostSet, Pin, Require, Rule
from cpsat_ppp.rules.hosts import boats_in

from . import following, form
from .source import Newcomer
from .wording import period_name, rule_in_words
from .work import Work

GONE, NO_GUESTS = "gone", "no guests"


def with_changes(
    work: Work, first: str, changes: Mapping[str, str], new: Sequence[Mapping[str, Any]]
) -> Work:
    """The work as it is from the `first` period on.

    `changes` has for a row GONE, NO_GUESTS, or the last period that it misses. Each of the `new`
    has a `name`, a number of `people`, and `cells` by heading.
    """
    if not (work.board and work.source and work.listed):
        raise InputError("there is no plan to change")
    problem, listed, source = work.board.problem, work.listed, work.source
    start = find_period(problem, first)
    work, gone = replace(work, from_period=start), set(source.gone)
    for name, change in changes.items():
        boat = find_boat(listed, name)
        if change == GONE:
            gone.add(boat)
        elif change == NO_GUESTS:
            work = _without_host(work, boat, problem)
        elif change and problem.sit_out:
            raise InputError(
                f"{listed.label(boat)} cannot be late where groups are kept full: "
                "choose 'Has left', and take that back on arrival"
            )
        elif change:
            last = find_period(problem, change)
            if last < start:
                raise InputError(
                    f"{listed.label(boat)} cannot miss {period_name(problem, last)}, which is over"
                    f" by {period_name(problem, start)}"
                )
            for period in range(start, last + 1):
                rule = form.named(Absent(boat, period), listed)
                work = replace(work, stated=form.with_rule(work.stated, rule))
    return following.with_people(work, [*source.added, *_newcomers(new, listed)], gone)


def taken_back(work: Work, boat: int) -> Work:
    """With someone who had left back again, or else without a newcomer."""
    if not (work.source and work.listed):
        raise InputError("there is no list yet, or it has open questions")
    source, in_the_file = work.source, len(work.listed.boats) - len(work.source.added)
    if boat in source.gone:
        return following.with_people(work, source.added, {*source.gone} - {boat})
    added = [new for number, new in enumerate(source.added, in_the_file + 1) if number != boat]
    is_later = in_the_file < boat
    return following.with_people(work, added, (n - (is_later and n > boat) for n in source.gone))


def _newcomers(new: Sequence[Mapping[str, Any]], listed: Problem) -> list[Newcomer]:
    newcomers, taken = [], set(listed.rows_by_name)
    for given in new:
        name, cells = " ".join(str(given.get("name", "")).split()), given.get("cells", {})
        if not isinstance(cells, dict):
            raise InputError("fill in every field")
        texts = tuple((str(heading), str(text).strip()) for heading, text in cells.items() if text)
        if not name and not texts:
            continue
        if not name or not name.isprintable():
            raise InputError("someone new needs a name")
        if name_key(name) in taken:
            raise InputError(f"{name} is on the list already")
        people = form.parsed("count", str(given.get("people") or 1))
        if not people:
            raise InputError(f"say how many people {name} is")
        taken.add(name_key(name))
        newcomers.append(Newcomer(name, people, texts))
    return newcomers


def _without_host(work: Work, host: int, problem: Problem) -> Work:
    """With a rule that someone does not host, in place of whatever made them."""
    stated, dropped = work.stated, list(work.dropped)
    for rule in stated.rules:
        if isinstance(rule, Require | HostSet) and host in (boats := boats_in([rule], problem)):
            others: list[Rule] = [Require(sorted(boats - {host}))] if len(boats) > 1 else []
            stated = form.without(stated, rule).with_rules(form.named(r, problem) for r in others)
            dropped.append(
                f"Now without {problem.label(host)}: {rule_in_words(rule, problem)}."
                if others
                else f"Dropped: {rule_in_words(rule, problem)}."
            )
    start = work.from_period or 1
    lifted = [pin for pin in problem.pins if pin.host == host and pin.period >= start]
    stated = form.with_pins(stated, problem, [pin for pin in problem.pins if pin not in lifted])
    dropped += [f"Dropped: {rule_in_words(Pin(*pin), problem)}." for pin in lifted]
    stated = form.with_rule(stated, form.named(Exclude(host), problem))
    return replace(work, stated=stated, dropped=tuple(dropped))
