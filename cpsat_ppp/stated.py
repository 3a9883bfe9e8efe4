"""What a person asked for. It names people and columns, and derives nothing.

The commands, Python and the browser all build this value, advice edits it, and a result saves it.
`request/resolve.py` applies it to a list.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

from .model import parts
from .model.parts import Count, JsonValue
from .model.showing import ShowOptions
from .rules.rule import Rule
from .rules.saving import rule_from_json, rule_to_json

AnyRule = TypeVar("AnyRule", bound=Rule)


@dataclass(frozen=True, kw_only=True)
class StatedEvent:
    """Each field is as the flag of its name. None leaves it to the list, or to an earlier plan.

    `rules` has all that names a row or a column, and the aims. `columns` and `rows` are the uses
    of `--column` and `--row`.
    """

    periods: Count | None = None
    max_periods: bool | None = None
    min_periods: bool | None = None
    hosts: Count | None = None

    group_size: Count | None = None
    groups: Count | None = None
    sit_out: bool | None = None
    versus: bool | None = None
    courts: Count | None = None
    take_turns: bool | None = None

    rules: tuple[Rule, ...] = ()
    best_effort: bool | None = None
    balance: bool | None = None

    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    presentation: ShowOptions = field(default_factory=ShowOptions, hash=False)

    def of_kind(self, kind: type[AnyRule]) -> list[AnyRule]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def with_rules(self, rules: Iterable[Rule]) -> Self:
        """A rule whose flag is not repeatable takes the place of the one that there was."""
        stated = list(self.rules)
        for rule in rules:
            if rule.option and not rule.option.repeatable:
                stated = [other for other in stated if type(other) is not type(rule)]
            stated.append(rule)
        return replace(self, rules=tuple(stated))

    def over(self, base: "StatedEvent") -> "StatedEvent":
        """This event, with `base` wherever it is silent."""
        given = self.given()
        sizes = () if base.group_size and base.groups else ("group_size", "groups")
        for alternatives in (sizes, ("periods", "max_periods", "min_periods")):
            if any(given.get(name) for name in alternatives):
                given = dict.fromkeys(alternatives) | given
        given["presentation"] = base.presentation | self.presentation
        return replace(base, **given).with_rules(self.rules)

    def given(self) -> dict[str, Any]:
        """The fields that are not silent, but for the rules and the presentation."""
        names = (each.name for each in fields(self) if each.name not in ("rules", "presentation"))
        return {name: value for name in names if (value := getattr(self, name)) not in (None, ())}

    def to_dict(self) -> dict[str, Any]:
        """The `event` of the JSON result. A switch that is off is left out."""
        saved = {name: parts.to_json(value) for name, value in self.given().items() if value}
        saved["rules"] = list(map(rule_to_json, self.rules))
        shown = {
            name: value if isinstance(value, dict) else parts.to_json(value)
            for name, value in self.presentation.items()
        }
        return saved | ({"presentation": shown} if shown else {})

    @classmethod
    def from_json(cls, saved: JsonValue, boats: int) -> Self:
        hints = parts.hints_of(cls)
        values = {
            name: parts.from_json(saved.get(name), hint, boats)
            for name, hint in hints.items()
            if name not in ("rules", "presentation")
        }
        rules = tuple(rule_from_json(rule, boats) for rule in saved.get("rules").items())
        shown: Any = {}
        if (node := saved.get("presentation")).present:
            members = {name: node.get(name) for name in ShowOptions.__annotations__}
            shown = {name: member.value for name, member in members.items() if member.present}
            if not isinstance(shown.get("words", {}), dict):  # A saved plan names no file to open.
                raise members["words"].unexpected("a table of phrases")
        return cls(**values, rules=rules, presentation=shown)
