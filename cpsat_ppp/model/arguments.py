"""Check the arguments of a public function against its annotations.

The check is as wide as a caller would expect: numpy's numbers are numbers, and any collection will
do for any other. Text is never a collection, and True is never a number.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache, wraps
from inspect import Parameter, signature
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import (
    Any,
    Literal,
    ParamSpec,
    TypeVar,
    Union,
    Unpack,
    get_args,
    get_origin,
    get_type_hints,
)

from .errors import InputError
from .words import printable

P = ParamSpec("P")
T = TypeVar("T")

_WORDS: dict[object, str] = {
    NoneType: "None",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    os.PathLike: "a path",
    Callable: "a function",
}


def typed(function: Callable[P, T]) -> Callable[P, T]:
    """`function`, raising InputError for an argument that its annotation does not allow."""
    positions = list(signature(function).parameters)

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> T:
        arguments = tuple(map(_listed, arguments))
        keywords = {name: _listed(value) for name, value in keywords.items()}
        require_types(function, dict(zip(positions, arguments, strict=False)) | keywords)
        return function(*arguments, **keywords)

    return checked


def with_keywords(function: Callable[P, T], types: Any) -> Callable[P, T]:
    """`function`, whose `**options: Unpack[types]` are checked, and listed in its signature."""
    hints: dict[str, Any] = types.__annotations__
    *own, _ = signature(function).parameters.values()
    known = [*(parameter.name for parameter in own), *hints]

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> T:
        for name in sorted(keywords.keys() - known):
            close = get_close_matches(name, known, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")
        keywords = {k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()}
        require_hints(hints, keywords)
        return function(*arguments, **keywords)

    added = [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in hints]
    # The annotations run to thousands of characters, so `help` does without them.
    bare = [parameter.replace(annotation=parameter.empty) for parameter in own]
    checked.__signature__ = signature(function).replace(parameters=[*bare, *added])  # type: ignore[attr-defined]
    return checked


def require_types(annotated: Any, values: Mapping[str, object]) -> None:
    """Raise InputError unless each value suits the annotation of its name, if there is one."""
    require_hints(_hints(annotated), values)


def require_hints(hints: Mapping[str, Any], values: Mapping[str, object]) -> None:
    for name, value in values.items():
        if name in hints and not _suits(value, hints[name]):
            shown = printable(" ".join(f"{value!r:.60}".split()))
            raise InputError(f"{name} must be {described(hints[name])}, not {shown}")


def several(given: object) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    return list(given)


def _listed(value: object) -> object:
    """An iterator's items, since checking them would use them up."""
    return list(value) if isinstance(value, Iterator) and not hasattr(value, "read") else value


@cache
def _hints(annotated: Any) -> dict[str, Any]:
    hints = get_type_hints(annotated)
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not Unpack}


def _suits(value: Any, hint: Any) -> bool:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_suits(value, part) for part in parts)
    if kind is Literal:
        return isinstance(value, str)  # Whoever uses it says which there are.
    if kind is bool:
        return value is None or (not _is_collection(value) and value in (True, False))
    if kind in (int, float):
        return type(value) is not bool and isinstance(value, Integral if kind is int else Real)
    if kind is os.PathLike:
        return isinstance(value, os.PathLike) and isinstance(os.fspath(value), str)
    if kind is Mapping:
        keys, items = parts
        return (
            isinstance(value, kind) and _all_suit(value, keys) and _all_suit(value.values(), items)
        )
    if _is_collection_hint(hint):
        return _is_collection(value) and _all_suit(value, parts[0])
    return kind is Any or isinstance(value, kind)


def _all_suit(values: Iterable[Any], hint: Any) -> bool:
    """One number or text speaks for all the others, of which a schedule or a sheet has many."""
    samples = {type(v) if type(v) in (int, str) else id(v): v for v in values}
    return all(_suits(value, hint) for value in samples.values())


def _is_collection(value: object) -> bool:
    one_value = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not one_value and not hasattr(value, "read")


def _is_collection_hint(hint: Any) -> bool:
    kind = get_origin(hint)
    return isinstance(kind, type) and issubclass(kind, Iterable) and kind is not Mapping


def described(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        *others, last = dict.fromkeys(map(described, parts))
        return f"{', '.join(others)} or {last}" if others else last
    if kind is Literal:
        return "text"
    if kind is Mapping:
        return f"a dict (each value {described(parts[1])})"
    if _is_collection_hint(hint):
        return f"a list (each {described(parts[0])})"
    return _WORDS.get(kind) or f"a {kind.__name__}"
