"""The annotations that say what a value stands for, and all that follows from them.

A rule's fields, and those of a `Problem`, are annotated with the names below. That is the one
description of their types. From it a value is converted, saved, read back, and moved to a list
whose rows have other numbers.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from numbers import Real
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Protocol,
    Self,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from .errors import InputError
from .limits import MAX_PEOPLE, MAX_PERIODS, plain

T = TypeVar("T")

# What a person says. A name, a number or a selection will do; a resolved rule has the number.
Crew = Annotated[Any, "crew"]
Host = Annotated[Any, "host"]
Crews = Annotated[Any, "crews"]
Period = Annotated[Any, "period"]
Column = Annotated[str, "column"]
Count = Annotated[int, "count"]
Length = Annotated[float, "length"]
Text = Annotated[str, "text"]
File = Annotated[Any, "file"]

# What follows from that.
Row = Annotated[int, "crew"]
HostRow = Annotated[int, "host"]
PeriodNumber = Annotated[int, "period"]
RowPair = Annotated[tuple[Row, Row], "in order"]
Rows = Annotated[tuple[Row, ...], "in order"]
ByRow = Annotated[T, "by row"]
"""A tuple with an entry for each row of the list."""

#: Sums of numbers up to this size stay finite.
LARGEST_NUMBER = 1e100

_HINTS: dict[type, dict[str, Any]] = {}


class JsonValue(Protocol):
    """A value in a JSON file. Each method raises an InputError that says where it stands."""

    @property
    def value(self) -> Any: ...
    @property
    def present(self) -> bool: ...
    def get(self, *names: str) -> Self: ...
    def items(self) -> Iterator[Self]: ...
    def matrix(self, boats: int) -> list[list[int | None]]: ...
    def row(self, above: list[list[int | None]], boats: int) -> list[int | None]: ...
    def whole(self, what: str, least: int, most: int) -> int: ...
    def boat(self, boats: int) -> int: ...
    def name(self) -> str | None: ...
    def unexpected(self, expected: str) -> InputError: ...


def hints_of(record: type) -> dict[str, Any]:
    """The annotations of a class. A user's file may have imported our names in a function."""
    if record not in _HINTS:
        _HINTS[record] = get_type_hints(record, localns=globals(), include_extras=True)
    return _HINTS[record]


def part_of(hint: Any) -> Any:
    """The word with which the type is annotated, or None."""
    return get_args(hint)[-1] if get_origin(hint) is Annotated else None


def _without_none(hint: Any) -> Any:
    """X, given `X | None`; and None for any other type."""
    kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else ()
    others = [kind for kind in kinds if kind is not NoneType]
    return others[0] if len(kinds) == 2 and len(others) == 1 else None


def _item_of(hint: Any) -> Any:
    """X, given a collection of any number of X; and None for any other type."""
    origin, kinds = get_origin(hint), get_args(hint)
    is_variadic = origin in (frozenset, set, list) or (origin is tuple and kinds[-1:] == (...,))
    return kinds[0] if is_variadic else None


def _is_record(hint: Any) -> bool:
    return isinstance(hint, type) and hasattr(hint, "_fields")


def _members_of(hint: Any) -> tuple[Any, ...]:
    """The types in a NamedTuple, or in a tuple of fixed length."""
    if _is_record(hint):
        return tuple(hints_of(hint).values())
    return get_args(hint) if get_origin(hint) is tuple else ()


def _assembled(hint: Any, members: list[Any]) -> Any:
    return hint(*members) if _is_record(hint) else tuple(members)


@cache
def converter(hint: Any) -> Callable[[Any], Any]:
    """A function from any collections of any numbers to this type.

    It raises TypeError or ValueError. A record with a `converted` method is left to that.
    """
    if part_of(hint):
        convert = converter(get_args(hint)[0])
        if part_of(hint) == "in order":
            return lambda given: tuple(sorted(convert(given)))
        return convert
    if kind := _without_none(hint):
        return lambda given: None if given is None else converter(kind)(given)
    if hasattr(hint, "converted"):
        return hint.converted  # type: ignore[no-any-return]
    if item := _item_of(hint):
        collection, convert = get_origin(hint), converter(item)
        return lambda given: collection(map(convert, given))
    if converters := [converter(member) for member in _members_of(hint)]:
        return lambda given: _assembled(
            hint, [convert(member) for convert, member in zip(converters, given, strict=True)]
        )
    leaves: dict[Any, Callable[[Any], Any]] = {bool: _switch, str: str, float: _number}
    return leaves.get(hint, plain)


def _switch(given: Any) -> bool:
    if not isinstance(given, bool):
        raise TypeError
    return given


def _number(given: Any) -> float:
    is_number = isinstance(given, Real) and not isinstance(given, bool)
    if not is_number or not math.fabs(given) <= LARGEST_NUMBER:
        raise ValueError
    return float(given)


def to_json(value: Any) -> Any:
    if hasattr(value, "to_json"):
        return value.to_json()
    if hasattr(value, "_asdict"):
        return {name: to_json(member) for name, member in value._asdict().items()}
    if isinstance(value, Mapping):
        return [[to_json(key), to_json(entry)] for key, entry in value.items()]
    if isinstance(value, frozenset | set):
        value = sorted(value)
    if isinstance(value, tuple | list):
        return [item if type(item) is int else to_json(item) for item in value]
    return plain(value) if isinstance(value, Real | str | None) else repr(value)


def from_json(saved: JsonValue, hint: Any, boats: int) -> Any:
    """The value of this type that `to_json` wrote. A row is a number up to `boats`, or a name."""
    if part := part_of(hint):
        kind = get_args(hint)[0]
        if kind is Any and isinstance(saved.value, str):
            return saved.name()
        if part == "crews":
            return tuple(from_json(item, Crew, boats) for item in saved.items())
        if part in ("crew", "host"):
            return saved.boat(boats)
        if part == "period":
            return saved.whole("the period", 1, MAX_PERIODS)
        if part == "count":
            return saved.whole("a number", 0, MAX_PEOPLE)
        return from_json(saved, kind, boats)
    if kind := _without_none(hint):
        return from_json(saved, kind, boats) if saved.present else None
    if hasattr(hint, "from_json"):
        return hint.from_json(saved, boats)
    if item := _item_of(hint):
        return get_origin(hint)(from_json(entry, item, boats) for entry in saved.items())
    if get_origin(hint) in (dict, Mapping):
        return dict(from_json(entry, tuple[get_args(hint)], boats) for entry in saved.items())  # type: ignore[misc]
    if members := _members_of(hint):
        pairs = zip(_saved_members(saved, hint), members, strict=True)
        return _assembled(hint, [from_json(entry, member, boats) for entry, member in pairs])
    if hint is bool and not isinstance(saved.value, bool):
        raise saved.unexpected("true or false")
    return (saved.name() or "") if hint is str else saved.value


def _saved_members(saved: JsonValue, hint: Any) -> list[JsonValue]:
    if _is_record(hint):
        return [saved.get(name) for name in hint._fields]
    if not isinstance(saved.value, list) or len(saved.value) != len(get_args(hint)):
        raise saved.unexpected("a list of two boats" if get_args(hint)[0] == Row else "a list")
    return list(saved.items())


def mapped(value: Any, hint: Any, change: Callable[[str, Any], Any]) -> Any:
    """The value, with `change(part, piece)` in place of each annotated piece.

    `change` raises KeyError for a piece that has gone. The nearest collection loses that entry.
    """
    part = part_of(hint)
    if part == "crews":
        return mapped(value, tuple[Crew, ...], change)
    if part == "in order":
        return tuple(sorted(mapped(value, get_args(hint)[0], change)))
    if value is None:
        return None
    if part:
        return change(part, value)
    if hasattr(value, "mapped"):
        return value.mapped(change)
    if kind := _without_none(hint):
        return mapped(value, kind, change)
    if get_origin(hint) in (dict, Mapping):
        return dict(mapped(value.items(), list[tuple[get_args(hint)]], change))  # type: ignore[misc]
    if item := _item_of(hint):
        return get_origin(hint)(_each_that_is_left(value, item, change))
    if members := _members_of(hint):
        pairs = zip(value, members, strict=True)
        return _assembled(hint, [mapped(member, kind, change) for member, kind in pairs])
    return value


def _each_that_is_left(items: Any, hint: Any, change: Callable[[str, Any], Any]) -> Iterator[Any]:
    for item in items:
        try:
            yield mapped(item, hint, change)
        except KeyError:
            continue


@cache
def finder(hint: Any, parts: tuple[str, ...]) -> Callable[[Any], list[Any]] | None:
    """A function that lists the pieces of a value that have these parts; None if it has none."""
    part = part_of(hint)
    if part == "crews":
        return list if "crew" in parts else None
    if part in parts:
        return lambda value: [value]
    if part:
        return finder(get_args(hint)[0], parts)
    if get_origin(hint) in (dict, Mapping):
        in_pairs = finder(list[tuple[get_args(hint)]], parts)  # type: ignore[misc]
        return (lambda value: in_pairs(value.items())) if in_pairs else None
    if inner := _without_none(hint) or _item_of(hint):
        if not (find := finder(inner, parts)):
            return None
        if _without_none(hint):
            return lambda value: [] if value is None else find(value)
        return lambda value: [piece for entry in value for piece in find(entry)]
    finders = [finder(member, parts) for member in _members_of(hint)]
    if not any(finders):
        return None
    if all(part_of(member) in parts for member in _members_of(hint)):
        return list
    return lambda value: [
        piece for find, member in zip(finders, value, strict=True) if find for piece in find(member)
    ]
