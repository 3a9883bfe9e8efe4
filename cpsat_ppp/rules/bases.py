"""What several rules share: being about a pair, a set of rows, or the values in a column."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event, pair
from cpsat_ppp.model.names import find_column, has_column, name_key
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.parts import Column, Crew, Crews, Row
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import listing, printable

from .rule import Lookup, Rule, derived, fields_of


@dataclass(frozen=True)
class PairRule(Rule):
    a: Crew
    b: Crew

    def expanded(self, event: Event) -> Iterator[Self]:
        pairs = dict.fromkeys(pair(rule.a, rule.b) for rule in super().expanded(event))
        return (self.with_values(a=a, b=b) for a, b in pairs)

    def validate(self, event: Event) -> None:
        require_different(event, (self.a, self.b))


def require_different(event: Event, boats: Sequence[int]) -> None:
    if len(set(boats)) < len(boats):
        twice = event.label(max(boats, key=boats.count))
        raise InputError(f"a pair needs two different {nouns(event).boat.many}, not {twice} twice")


@dataclass(frozen=True, init=False)
class SetRule(Rule):
    """It takes its rows one by one, or as one collection."""

    crews: Crews

    def __init__(self, *crews: int | str | Iterable[int | str]) -> None:
        each = ([given] if _is_one(given) else given for given in crews)
        object.__setattr__(self, "crews", tuple(crew for given in each for crew in given))  # type: ignore[union-attr]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.crews))})"


def _is_one(given: Any) -> bool:
    return isinstance(given, str) or not isinstance(given, Iterable)


class ColumnRule(Rule):
    """It reads its derived fields from the columns that it names.

    A list that lacks them, as a saved plan's does, leaves the rule with what it had read before.
    """

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        has_been_read = getattr(self, fields_of(type(self))[-1].name) is not None
        if has_been_read and not all(has_column(lookup.event, c) for c in self.pieces("column")):
            return iter([self])
        return self.read(lookup.event, lookup.notes)

    def read(self, event: Event, notes: list[str]) -> Iterator[Rule]:
        raise NotImplementedError


@dataclass(frozen=True)
class SharedValueRule(ColumnRule):
    """It is about the `sets` of two or more crews that share a value in a column."""

    column: Column
    sets: tuple[frozenset[Row], ...] = derived()

    #: The texts that stand for no value.
    no_value: ClassVar[frozenset[str]] = frozenset({""})
    #: A column takes only one rule about which guests share a host.
    is_about_guests: ClassVar[bool] = True

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        for other in lookup.stated:
            if self.rivals(other) and self.option and other.option:
                both = f"{self.option.flag} and {other.option.flag}"
                raise InputError(f"{both} both name {name_key(self.column)!r}; give one of them")
        for rule in super().resolved(lookup):
            assert isinstance(rule, SharedValueRule)
            yield rule.with_values(sets=tuple(crews for crews in rule.sets if len(crews) > 1))

    def rivals(self, other: Rule) -> bool:
        """Whether the other rule asks something else of the same column."""
        if not isinstance(other, SharedValueRule) or type(other) is type(self):
            return False
        is_same_column = name_key(other.column) == name_key(self.column)
        return is_same_column and self.is_about_guests and other.is_about_guests

    def read(self, event: Event, notes: list[str]) -> Iterator[Rule]:
        sets = defaultdict(set)
        for number, text in enumerate(find_column(event, self.column), 1):
            if event.boat(number).crew and name_key(text) not in self.no_value:
                sets[name_key(text)].add(number)
        if self.option and all(len(crews) < 2 for crews in sets.values()):
            rule = f"{self.option.flag} {self.column!r}"
            notes.append(f"{rule} has no effect: no two rows share a value there")
        yield self.with_values(sets=tuple(map(frozenset, sets.values())))

    @classmethod
    def columns_in_words(cls, rules: Sequence[Self]) -> str:
        return listing(repr(printable(rule.column)) for rule in rules)

    def too_many_alike(
        self, kind: str, schedule: ScheduleView, most: int | None
    ) -> Iterator[Violation]:
        """The hosts that have more than `most` of one set, or with None more than an even share."""
        for crews in self.sets:
            for period, hosts in schedule.hosts.items():
                allowed = most or -(-len(crews) // max(1, len(hosts)))
                by_host = defaultdict(list)
                for crew in sorted(crews):
                    by_host[schedule.at(crew, period)].append(crew)
                for host, alike in by_host.items():
                    if host is not None and len(alike) > allowed:
                        message = (
                            f"{listing(map(schedule.event.label, alike))} are alike in "
                            f"{self.column!r}, and {schedule.nouns.the_host(host)} has all of them "
                            f"in period {period}, not {allowed} at most"
                        )
                        yield Violation(kind, message, tuple(alike), host, (period,))
