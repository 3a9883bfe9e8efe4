"""Rules in JSON: an object with the name of the rule, and its fields."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from cpsat_ppp.model import parts
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import printable

from .aim import AimRule
from .rule import Rule, fields_of

_SEVERAL_RULES = tuple[Rule, ...]


@dataclass(frozen=True, repr=False)
class UnknownRule(AimRule):
    """It stands for a saved rule whose class this program lacks, and is saved again as it was."""

    saved: Any

    def __repr__(self) -> str:
        return printable(str(self.saved.get("text", self.saved["rule"])))

    def __hash__(self) -> int:
        return hash(repr(self))

    def in_words_only(self) -> "UnknownRule":
        """For a list whose rows have moved: its fields cannot follow, so no class may read them."""
        return UnknownRule({"rule": "unknown", "text": repr(self)})


def rule_to_json(rule: Rule) -> dict[str, Any]:
    if isinstance(rule, UnknownRule):
        return dict(rule.saved)
    kind = type(rule)
    saved: dict[str, Any] = {"rule": _saved_name(kind)}
    if not kind.option:
        saved["text"] = repr(rule)
    for field in fields_of(kind):
        value = getattr(rule, field.name)
        if parts.hints_of(kind)[field.name] == _SEVERAL_RULES:
            saved[field.name] = list(map(rule_to_json, value))
        elif value is not None:
            saved[_key(kind, field.name)] = parts.to_json(value)
    return saved


def rule_from_json(saved: parts.JsonValue, boats: int) -> Rule:
    """A class of one's own is found if the program has defined it. Nothing is ever imported."""
    name = saved.get("rule").name()
    if not name:
        raise saved.unexpected("an object with the name of a rule")
    for kind in reversed([kind for kind in kinds_of(Rule) if _saved_name(kind) == name]):
        if kind.option:
            rule = _rebuilt(kind, saved, boats)
            if any(isinstance(inner, UnknownRule) for inner in getattr(rule, "rules", ())):
                return UnknownRule(saved.value | {"text": repr(rule)})  # It cannot be scored.
            return rule
        try:
            rule = _rebuilt(kind, saved, boats)
        except InputError:
            continue
        if repr(rule) == saved.get("text").value:
            return rule
    return UnknownRule(saved.value)


def _rebuilt(kind: type[Rule], saved: parts.JsonValue, boats: int) -> Rule:
    values: dict[str, Any] = {}
    for field in fields_of(kind):
        hint, member = parts.hints_of(kind)[field.name], saved.get(_key(kind, field.name))
        if hint == _SEVERAL_RULES:
            values[field.name] = tuple(rule_from_json(each, boats) for each in member.items())
        elif member.present or (field.repr and kind.option):
            values[field.name] = parts.from_json(member, hint, boats)
        else:
            values[field.name] = None
    return object.__new__(kind).with_values(**values)


def _key(kind: type[Rule], field: str) -> str:
    """A field of one's own may have the name of one of our keys."""
    return f"its {field}" if field in ("rule", "text") else field


def _saved_name(kind: type[Rule]) -> str:
    return kind.option.flag.removeprefix("--") if kind.option else kind.__name__


def kinds_of(base: type[Rule]) -> Iterator[type[Rule]]:
    for kind in base.__subclasses__():
        yield kind
        yield from kinds_of(kind)
