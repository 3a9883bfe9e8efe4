"""`--prefer RULE[=VALUE]` makes any rule an aim, and `--first AIM` moves an aim up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Self

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import parse_number, reference
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Text
from cpsat_ppp.model.words import listing, printable

from .absent import Absent
from .aim import AimRule
from .assumptions import EVERYTHING, Assumption
from .distances import Distances
from .hosts import HostSet, Release
from .primitives import PREFERRED, LeftOut, Primitive, VisitsMade
from .revisits import AllowRevisits
from .rule import Excuse, Lookup, Rule, derived
from .saving import kinds_of

#: What cannot be preferred, and why.
_CANNOT_BEND: dict[type[Rule], str] = {
    AimRule: "it is an aim already",
    Distances: "it is an aim already",
    AllowRevisits: "it forbids nothing",
    Release: "it forbids nothing",
    Absent: "being away is a fact, which no plan can change",
    HostSet: "prefer require and exclude instead",
}


@dataclass(frozen=True, init=False, repr=False)
class Prefer(AimRule):
    """These rules are broken as seldom as can be found. Several in one have the same rank."""

    rules: tuple[Rule, ...]
    label: str = derived()

    option = Option(
        "prefer",
        "If possible",
        "Keep a rule as far as can be, as in apart=Ann,Bo or meet-all; repeatable, best first.",
        "RULE[=VALUE]",
        ("text",),
        repeatable=True,
        group="aims",
    )

    def __init__(self, *rules: Rule) -> None:
        for rule in rules:
            if not isinstance(rule, Rule):
                raise InputError(f"Prefer takes rules, not {rule!r:.60}")
        vars(self).update(rules=rules, label=None)

    def __repr__(self) -> str:
        return f"Prefer({', '.join(map(repr, self.rules))})"

    def __str__(self) -> str:
        has_flags = all(rule.option for rule in self.rules)
        return super().__str__() if has_flags else printable(repr(self))

    @classmethod
    def parsed(cls, given: Any, event: Event) -> Self:
        if isinstance(given, Rule):
            return given if isinstance(given, cls) else cls(given)
        name, equals, value = (text.strip() for text in given.partition("="))
        kind = _kind_named(name)
        assert kind.option
        if bool(value) != bool(kind.option.parts) or (equals and not value):
            form = f"{name}={kind.option.value}" if kind.option.parts else f"{name} alone"
            raise InputError(f"--prefer takes {form}, not {given!r}")
        if kind.option.parts in (("count",), ("length",)):
            return cls(kind.parsed(_number(value, name, kind.option), event))
        return cls(kind.parsed(value or True, event))

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        """What a rule brings with it, such as positions, is no preference."""
        if not self.rules:
            raise InputError("Prefer needs a rule")
        numbered = []
        for rule in self.rules:
            _require_bending(rule)
            for each in rule.resolved(lookup._replace(stated=())):
                if type(each) is type(rule):
                    numbered.append(each)
                else:
                    yield each
        if not numbered:  # The rule has no effect, and its own note says so.
            return

        def name(part: str, piece: Any) -> Any:
            is_row = part in ("crew", "host") and isinstance(piece, int)
            return reference(lookup.event, piece) if is_row else piece

        said = (rule.without_derived().mapped(name) for rule in self.rules)
        label = listing(dict.fromkeys(map(_as_typed, said)), 3)
        yield self.with_values(rules=tuple(numbered), label=printable(label))

    def mapped(self, change: Callable[[str, Any], Any]) -> Self:
        rule = super().mapped(change)
        if not rule.rules:
            raise KeyError(self)
        return rule

    def pieces(self, *wanted: str) -> list[Any]:
        return [piece for rule in self.rules for piece in rule.pieces(*wanted)]

    def without_derived(self) -> Self:
        rules = {repr(rule): rule.without_derived() for rule in self.rules}
        return self.with_values(rules=tuple(rules.values()), label=None)

    def primitives(self, event: Event) -> Iterator[Primitive]:
        for rule in self.rules:
            for record in rule.primitives(event):
                if not isinstance(record, Primitive) or isinstance(record, LeftOut | VisitsMade):
                    raise InputError(f"{rule} cannot be preferred: it gave {record!r:.60}")
                yield replace(record, rule=rule, level=PREFERRED)

    def excuses(self, event: Event) -> Iterator[Excuse]:
        """What a rule allows stays allowed, however well it is kept."""
        return (excuse for rule in self.rules for excuse in rule.excuses(event))

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        """A preference forbids nothing, so it only matters by what it excuses."""
        kept = EVERYTHING
        for rule in (rule for preference in rules for rule in preference.rules):
            if any(rule.excuses(event)):
                kept &= rule.assumptions_kept([rule], event) | ~Assumption.CLASSIC_RULES
        return kept

    def validate(self, event: Event) -> None:
        for rule in self.rules:
            rule.validate(event)

    def require_complete(self, event: Event) -> None:
        for rule in self.rules:
            rule.require_complete(event)

    @property
    def text(self) -> str:
        return "; ".join(map(_as_typed, self.rules))

    @property
    def arguments(self) -> list[str]:
        return [word for rule in self.rules for word in ("--prefer", _as_typed(rule))]


def can_bend(kind: type[Rule]) -> bool:
    return not issubclass(kind, tuple(_CANNOT_BEND))


def _require_bending(rule: Rule) -> None:
    for kind, reason in _CANNOT_BEND.items():
        if isinstance(rule, kind):
            raise InputError(f"{rule} cannot be preferred: {reason}")
    if getattr(rule, "on", True) is False and rule.option:
        raise InputError(f"{rule!r} cannot be preferred: it forbids nothing")


def as_flag(name: str) -> str:
    """The flag, without its dashes, of a rule that is named after `--prefer`."""
    return name.strip().lstrip("-").replace("_", "-").casefold()


def _kind_named(name: str) -> type[Rule]:
    kinds = {kind.option.flag[2:]: kind for kind in kinds_of(Rule) if kind.option}
    key = as_flag(name)
    if key in kinds:
        return kinds[key]
    choices = sorted(flag for flag, kind in kinds.items() if can_bend(kind))
    close = get_close_matches(key, choices, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {listing(choices, 20)}"
    raise InputError(f"--prefer knows no rule {name!r}; {hint}")


def _number(text: str, name: str, option: Option) -> float:
    number, is_count = parse_number(text), option.parts == ("count",)
    if number is None or (is_count and not number.is_integer()):
        raise InputError(f"--prefer {name} takes a {'whole ' * is_count}number, not {text!r}")
    return int(number) if number.is_integer() else number


def _as_typed(rule: Rule) -> str:
    return "=".join(rule.arguments).removeprefix("--") if rule.option else repr(rule)


@dataclass(frozen=True)
class First(AimRule):
    """`aim` is the name or the label that an aim has in the scorecard."""

    aim: Text

    option = Option(
        "first",
        "Put an aim first",
        "Rank this aim, by its name in the scorecard, above the other aims; repeatable.",
        "AIM",
        repeatable=True,
        group="aims",
    )
