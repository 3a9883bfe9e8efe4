"""A rule is a small frozen dataclass that holds what a person said.

Its fields are annotated with the parts of `model/parts.py`. As stated, they hold names, numbers or
selections. `resolved` gives rules of the same class that hold only numbers, and a `Problem` has
those. So `violations` and `primitives` are only ever asked of a rule in numbers.

A field that is made with `derived` holds what was read from a column or a file. It is no part of
what was said, so it is left out of the rule's `repr`, by which two rules are known to be the same.
"""

import dataclasses
import shlex
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from functools import cache
from itertools import product
from typing import Any, ClassVar, NamedTuple, Self, cast

from cpsat_ppp.model import parts
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    NobodySelected,
    find_boat,
    find_boats,
    find_period,
    find_selection,
    is_selection,
    split_parts,
)
from cpsat_ppp.model.options import Option, separator
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import listing, plural, printable

from .assumptions import Assumption
from .primitives import Primitive


def derived() -> Any:
    """A field that is None as the rule is stated, and is filled in as it is resolved."""
    return dataclasses.field(default=None, repr=False)


class Lookup(NamedTuple):
    """What a rule is resolved against: the event, and all that is `stated` with the rule."""

    event: Event
    stated: Sequence["Rule"]
    notes: list[str]


class Excuse(NamedTuple):
    """A kind of violation that is none for these crews: in these periods, or with none in any."""

    rule: str
    crews: tuple[int, ...]
    periods: tuple[int, ...] = ()


class Rule:
    """A rule of your own is a dataclass that derives from this. It gives the next two methods."""

    #: The rule's flag, if it has one. Its `parts` are filled in from the fields.
    option: ClassVar[Option | None] = None
    #: The assumptions that still hold under this rule.
    keeps: ClassVar[Assumption] = Assumption.NOTHING
    #: What one such rule is called, and several.
    noun: ClassVar[tuple[str, str] | None] = None
    #: Whether the published formulations and heuristics can honour it.
    in_published_methods: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if (option := vars(cls).get("option")) and not option.parts:
            found = map(parts.part_of, parts.hints_of(cls).values())
            cls.option = option._replace(parts=tuple(part for part in found if part in _SAID))

    # What it means.

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        """Each way in which the open periods of a schedule break the rule."""
        raise InputError(f"the rule {type(self).__name__} needs a method `violations`")

    def primitives(self, event: Event) -> Iterator[Primitive]:
        """The rule for the searches. They must then allow just what `violations` does."""
        raise InputError(f"the rule {type(self).__name__} needs a method `primitives`")

    def excuses(self, event: Event) -> Iterator[Excuse]:
        """What this rule allows, although the classic rules forbid it."""
        return iter(())

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        """`keeps`, unless that depends on the `rules` of this class that the event has."""
        return cls.keeps

    def lifted(self) -> Iterator["Rule"]:
        """What is left of the rule when it is lifted, to see whether it is to blame."""
        return iter(())

    def validate(self, event: Event) -> None:
        """Raise InputError for a rule that does not fit the event. Its boats and periods exist."""

    def require_complete(self, event: Event) -> None:
        """Raise InputError if the rule lacks data that another option or a saved plan may bring."""

    # Its words. `rules` are all those of this class.

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        """A phrase for the line "Checked: …". It may be empty."""
        return plural(len(rules), *cls.noun) if cls.noun else listing(map(str, rules), 3)

    @classmethod
    def as_cause(cls, rules: Sequence[Self]) -> str:
        """The rules as a reason names them, after "given"."""
        return f"the rule {cls.option.flag if cls.option else cls.__name__}"

    def statement(self, event: Event) -> str:
        """A line for the list of rules, if this one is about someone in particular."""
        return "" if self.option else str(self)

    @property
    def text(self) -> str:
        """The value as its flag takes it. A switch has none."""
        said = [(part, value) for part, value in self.said() if part]
        if said and said[0][0] == "crews":
            return ",".join(map(str, said[0][1]))
        return separator([part for part, _ in said]).join(str(value) for _, value in said)

    @property
    def arguments(self) -> list[str]:
        """The rule on a command line."""
        assert self.option
        return [self.option.flag, self.text] if self.option.parts else [self.option.flag]

    def __str__(self) -> str:
        return printable(shlex.join(self.arguments) if self.option else repr(self))

    # From names to numbers. None of this needs any code in a rule's own class.

    @classmethod
    def parsed(cls, given: Any, event: Event) -> Self:
        """The rule for one use of its flag or keyword."""
        assert cls.option
        make: Callable[..., Self] = cls
        if isinstance(given, cls):
            return given
        if {"crew", "crews"}.intersection(cls.option.parts):
            return make(*split_parts(event, given, cls.option.parts))
        return make(given)

    def resolved(self, lookup: Lookup) -> Iterator["Rule"]:
        """The rules in numbers that this one stands for. Override this to read a column."""
        return self.expanded(lookup.event)

    def expanded(self, event: Event) -> Iterator[Self]:
        """The rule in numbers, once for each way to pick from its selections."""
        choices = {name: _choices(getattr(self, name), hint, event) for name, hint in self._hints()}
        crews = [name for name, hint in self._hints() if parts.part_of(hint) == "crew"]
        selects = any(is_selection(event, getattr(self, name)) for name in crews)
        found = False
        for values in product(*choices.values()):
            rule = self.with_values(**dict(zip(choices, values, strict=True)))
            if not selects or len({getattr(rule, name) for name in crews}) == len(crews):
                found = True
                yield rule
        if not found:
            raise NobodySelected(f"{self} selects nobody whom the rule could be about")

    def mapped(self, change: Callable[[str, Any], Any]) -> Self:
        """The rule with `change(part, piece)` in place of each piece. See `parts.mapped`."""
        return self.with_values(
            **{
                name: parts.mapped(getattr(self, name), hint, change)
                for name, hint in self._hints()
            }
        )

    def pieces(self, *wanted: str) -> list[Any]:
        """What the rule has for these parts, such as "period", in any of its fields."""
        finders = _finders(cast(Hashable, type(self)), wanted)
        held = ((find, getattr(self, name)) for name, find in finders)
        return [piece for find, value in held if value is not None for piece in find(value)]

    def said(self) -> list[tuple[Any, Any]]:
        """The part and the value of each field that is not derived."""
        fields = (field for field in fields_of(type(self)) if field.repr)
        hints = parts.hints_of(type(self))
        return [(parts.part_of(hints[field.name]), getattr(self, field.name)) for field in fields]

    def without_derived(self) -> Self:
        """One of our rules as it was stated. A rule of one's own keeps all its fields."""
        unsaid = (field.name for field in fields_of(type(self)) if self.option and not field.repr)
        return self.with_values(**dict.fromkeys(unsaid))

    def with_values(self, **values: Any) -> Self:
        rule = copy(self)
        vars(rule).update(values)
        return rule

    def _hints(self) -> list[tuple[str, Any]]:
        return [(f.name, parts.hints_of(type(self))[f.name]) for f in fields_of(type(self))]


_SAID = ("crew", "crews", "host", "period", "column", "count", "length", "text", "file")


def fields_of(kind: type[Rule]) -> tuple["dataclasses.Field[Any]", ...]:
    return dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()


@cache
def _finders(kind: Any, wanted: tuple[str, ...]) -> list[tuple[str, Callable[..., Any]]]:
    finders = (
        (f.name, parts.finder(parts.hints_of(kind)[f.name], wanted)) for f in fields_of(kind)
    )
    return [(name, find) for name, find in finders if find]


def _choices(value: Any, hint: Any, event: Event) -> list[Any]:
    """Each value in numbers that a field stands for. Only a selection stands for several."""

    def number(part: str, piece: Any) -> Any:
        if part == "period":
            return find_period(event, piece)
        return find_boat(event, piece) if part in ("crew", "host") else piece

    part = parts.part_of(hint)
    if part == "crews":
        return [tuple(sorted({row for ref in value for row in find_boats(event, ref)}))]
    if part in ("crew", "host") and is_selection(event, value):
        rows = find_selection(event, value)
        return [row for row in rows if part == "host" or event.boat(row).crew]
    return [parts.mapped(value, hint, number)]


def require_people(rule: Rule, event: Event) -> None:
    """Raise InputError if the rule names a place, such as a table."""
    for boat in rule.pieces("crew"):
        if not event.boat(boat).crew and rule.option:
            raise InputError(
                f"{rule.option.flag} is for people, and {event.label(boat)} is a place"
            )
