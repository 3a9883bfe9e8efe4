"""An event and its rules, in numbers. Boats and periods count from 1."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

from .model import parts, shape
from .model.arguments import require_types
from .model.errors import InputError
from .model.event import NO_CAP, Boat, Event, Past, Spread, Visit
from .model.history import EarlierEvent
from .model.limits import MAX_BOATS, MAX_PEOPLE, MAX_PERIODS, require_whole
from .model.names import name_key
from .model.notebook import as_html
from .model.nouns import nouns
from .model.words import listing, plural, printable
from .rules import Exclude, History, HostSet, MaxMeetings, MeetAll, MixBy, Prefer, Require, Together
from .rules.bases import ColumnRule, require_different
from .rules.fields import CLASSIC, FIELDS, name_of
from .rules.rule import Rule
from .rules.saving import rule_to_json
from .rules.together import joined_sets
from .stated import StatedEvent

__all__ = ["Boat", "Past", "Problem", "Spread", "Visit"]

#: What earlier events pass on beside `met`. These may have an entry several times.
_TALLIES = ("met_again", "faced", "earlier_breaks")
#: The fields that hold rules, in the order of the JSON. It has the first five even if empty.
RULE_FIELDS = tuple(
    dict.fromkeys(
        ("pins", "bans", "apart", "met", "past", *_TALLIES, *(f.name for f in FIELDS.values()))
    )
)
#: The fields of the shape that have no flag.
DERIVED_SHAPE = ("is_replan", "largest_group", "has_fixed_groups")
_ALWAYS_SAVED = RULE_FIELDS[:5]
_HINTS = parts.hints_of(Event)

#: These fields may be given as any collections of any integers. Each has what is expected of it.
_EXPECTED = {
    "boats": "a list of Boat",
    **dict.fromkeys(("periods", "host_count", "group_size", "groups", "largest_group"), "a number"),
    "courts": "a number",
    **dict.fromkeys(("host_set", "required", "excluded"), "boat numbers"),
    **dict.fromkeys(("sit_out", "take_turns", "is_replan"), "True or False"),
    **dict.fromkeys(("has_fixed_groups", "versus"), "True or False"),
    **{each.name: each.expected for each in FIELDS.values()},
    **dict.fromkeys(("met_again", "faced"), "a list of pairs"),
    "earlier_breaks": "boat numbers",
}


@dataclass(frozen=True, kw_only=True)
class Problem(Event):
    """A fleet, a number of periods and every rule, with the fields of `Event`.

    `more_rules` has the rules that have no field, such as those of your own, in numbers.

    The last six fields are no part of the mathematical problem. `stated` is what was asked for.
    `reading` sums up a sheet, and histories are read in the `encoding` that was given for it. A
    result saves the `history` of events that `met` comes from, and the fingerprints of the plans
    that it `replaces`. `read_again` reads the sheet anew, for the columns that rules name.
    """

    more_rules: tuple[Rule, ...] = field(default=(), hash=False)

    stated: StatedEvent | None = field(default=None, compare=False)
    reading: str = field(default="", compare=False)
    encoding: str | None = field(default=None, compare=False)
    history: tuple[EarlierEvent, ...] = field(default=(), compare=False)
    replaces: tuple[str, ...] = field(default=(), compare=False)
    read_again: Callable[..., Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._convert_fields()
        self._check_sizes()
        self._check_boats(self.required)
        self._check_boats(() if self.take_turns else self.host_set or ())
        for name, value in shape.implied_fields(self).items():
            object.__setattr__(self, name, value)
        if self.past and self.groups and not self.take_turns:
            object.__setattr__(self, "past", self.past.for_rows(len(self.boats)))
        if self.max_meetings is None:
            object.__setattr__(self, "max_meetings", self.usual_cap)
        self._check_rules()
        self._check_host_rules()

    def __str__(self) -> str:
        n, crews = nouns(self), sum(boat.crew > 0 for boat in self.boats)
        facts = [
            n.boat.count(crews if self.groups else len(self.boats)),
            plural(self.periods, "period"),
        ]
        if hosts := self.host_count or len(self.host_set or ()):
            facts.append(f"{'at most ' * self.hosts_at_most}{n.host.count(hosts)}")
        rules = listing((kind.__name__ for kind in self.side_rules), 8) if self.side_rules else ""
        name = f"{printable(self.name):.60}: " if self.name else ""
        return f"{name}{', '.join(facts)}{rules and f'; rules: {rules}'}"

    def __repr__(self) -> str:
        return f"<Problem {self}>"

    def _repr_html_(self) -> str:
        rows = [(n, b.name or "", b.capacity, b.crew) for n, b in enumerate(self.boats, 1)]
        return as_html(str(self), ("Number", "Name", "Capacity", "Crew"), rows)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The rules in force, in numbers: the classic ones, and those that are given."""
        kinds = {kind: each.rules(self) for kind, each in FIELDS.items()}
        kinds[Together] = [Together(sorted(crews)) for crews in joined_sets(self.together)]
        if self.is_replan:
            kinds[MixBy] = []
        return (*chain.from_iterable(kinds.values()), *self.more_rules)

    @property
    def mixing_to_prefer(self) -> list[MixBy]:
        """In a re-plan, even shares are no rule: nobody is moved for their sake."""
        rules = FIELDS[MixBy].rules(self) if self.is_replan else []
        return [rule for rule in rules if isinstance(rule, MixBy)]

    @cached_property
    def side_rules(self) -> dict[type[Rule], list[Rule]]:
        """Those that are not classic, by their class."""
        kinds = by_kind(self.rules)
        return {kind: rules for kind, rules in kinds.items() if name_of(kind) not in CLASSIC}

    @property
    def usual_cap(self) -> int:
        """The most meetings of a pair, unless someone says."""
        preferences = (rule for rule in self.more_rules if isinstance(rule, Prefer))
        preferred = (rule for preference in preferences for rule in preference.rules)
        is_lifted = any(isinstance(rule, MeetAll | MaxMeetings) for rule in preferred)
        return NO_CAP if self.meet_all or self.versus or is_lifted else 1

    @property
    def event_rules(self) -> dict[str, Any]:
        """The shape and the rules that go beyond the published problem, by name."""
        loosened = {name: getattr(self, name) for name in CLASSIC}
        beyond = {name: value for name, value in loosened.items() if value != CLASSIC[name]}
        for kind, rules in self.side_rules.items():
            if not kind.in_published_methods:
                beyond[name_of(kind)] = getattr(self, name_of(kind)) if kind in FIELDS else rules
        mixed = {"mix_by": self.mix_by} if self.mix_by else {}  # A re-plan only prefers it.
        return shape.fields_in_force(self) | beyond | mixed

    def to_dict(self) -> dict[str, Any]:
        """The `problem` object of the JSON result. Saved benchmarks rely on its keys' order."""
        beyond = self.event_rules
        return {
            "periods": self.periods,
            "boats": [{"name": b.name, "capacity": b.capacity, "crew": b.crew} for b in self.boats],
            "host_count": self.host_count,
            "host_set": None if self.host_set is None else sorted(self.host_set),
            "required": sorted(self.required),
            "excluded": sorted(self.excluded),
            **{name: parts.to_json(getattr(self, name)) for name in _ALWAYS_SAVED},
            **({"hosts_at_most": True} if self.hosts_at_most else {}),
            **{name: parts.to_json(held) for name in _TALLIES if (held := getattr(self, name))},
            **shape.fields_in_force(self),
            **{name: getattr(self, name) for name in DERIVED_SHAPE if getattr(self, name)},
            **{name: parts.to_json(beyond[name]) for name in RULE_FIELDS if name in beyond},
            **({"more_rules": [*map(rule_to_json, self.more_rules)]} if self.more_rules else {}),
        }

    def _convert_fields(self) -> None:
        if self.name is None:
            object.__setattr__(self, "name", "")
        for name, expected in _EXPECTED.items():
            given = getattr(self, name)
            try:
                object.__setattr__(self, name, _converted(name, given))
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"{name} must be {expected}, not {given!r:.60}") from None
        require_types(Problem, {k: value for k, value in vars(self).items() if k not in _EXPECTED})
        object.__setattr__(self, "more_rules", tuple(self.more_rules))

    def _check_rules(self) -> None:
        self._check_boats(self.excluded)
        for row in self.past.all_rows if self.past else ():
            self._check_boats(at for at in row if at is not None)
        self._check_boats(self._pieces("crew", "host"))
        for period in self._pieces("period"):
            if type(period) is not int or not 1 <= period <= self.periods:
                raise InputError(f"there is no period {period!r}: there are {self.periods}")
        for boats in (
            *(both for both in (*self.met, *self.faced) if both[0] == both[1]),
            *self.together,
        ):
            require_different(self, boats)
        if not self.met.issuperset(self.met_again):
            raise InputError("met_again lists further meetings, so its pairs must be in met")
        for rule in self.rules:
            rule.validate(self)
        preferred = (each for rule in self.rules if isinstance(rule, Prefer) for each in rule.rules)
        stated = (*self.rules, *preferred)
        shape.require_partners(self, {rule.option.name for rule in stated if rule.option})

    def _pieces(self, *wanted: str) -> list[Any]:
        """What all the rules have for these parts."""
        finders = ((name, parts.finder(_HINTS[name], wanted)) for name in RULE_FIELDS)
        pieces = [piece for name, find in finders if find for piece in find(getattr(self, name))]
        return pieces + [piece for rule in self.more_rules for piece in rule.pieces(*wanted)]

    def _check_sizes(self) -> None:
        if not self.boats:
            raise InputError("the fleet has no boats")
        if len(self.boats) > MAX_BOATS:
            raise InputError(f"{len(self.boats):,} boats is past the limit of {MAX_BOATS:,}")
        require_whole("the number of periods", self.periods, 1, MAX_PERIODS)
        for number, boat in enumerate(self.boats, 1):
            require_whole(f"the capacity of boat {number}", boat.capacity, 0, MAX_PEOPLE)
            require_whole(f"the crew of boat {number}", boat.crew, 0, MAX_PEOPLE)
            if not isinstance(boat.name, str | None):
                raise InputError(f"the name of boat {number} must be text, not {boat.name!r:.60}")

    def _check_boats(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if type(number) is not int or not 1 <= number <= len(self.boats):
                n = nouns(self)
                raise InputError(
                    f"there is no {n.row} {number!r}: the {n.whole} has {len(self.boats)}"
                )

    def _check_host_rules(self) -> None:
        if self.host_count is not None:
            n = nouns(self)
            require_whole(f"the number of {n.host.many}", self.host_count, 1, MAX_BOATS)
            if self.host_count > len(self.boats):
                raise InputError(
                    f"{self.host_count} {n.host.many} is more than the {n.whole}'s "
                    f"{n.boat.count(len(self.boats))}"
                )
            if self.host_set is not None:
                raise InputError("give a number of hosts or a host set, not both")
        clashes = [(self.required & self.excluded, "is both required and excluded as a {0}")]
        if self.host_set is not None:
            clashes += [
                (self.required - self.host_set, "is required as a {0} but not in the {0} set"),
                (self.excluded & self.host_set, "is excluded but in the {0} set"),
            ]
        for boats, fault in clashes:
            if boats:
                n = nouns(self)
                raise InputError(f"{n.the_boat(min(boats))} {fault.format(n.host)}")


def _are_ordered_pairs(given: Any) -> bool:
    return (
        isinstance(given, frozenset | tuple)
        and set(map(type, given)) <= {tuple}
        and all(type(a) is int and type(b) is int and a < b for a, b in given)
    )


def _converted(name: str, given: Any) -> Any:
    if name == "stay":  # Its entries have one number each, so bare numbers will do.
        given = [entry if isinstance(entry, Iterable) else [entry] for entry in given]
    # A history may have millions of pairs, which take seconds to convert.
    if name in ("met", "met_again") and _are_ordered_pairs(given):
        return frozenset(given) if name == "met" else tuple(sorted(given))
    value = parts.converter(_HINTS[name])(given)
    if name == "boats" and not all(isinstance(boat, Boat) for boat in value):
        raise TypeError
    if name == "max_walk" and value is not None and value.is_integer():
        return int(value)
    if name in (*_TALLIES, "together", "meet", "stay"):
        value = tuple(sorted(value))
    has_entries = type(value) is tuple and name in RULE_FIELDS and name not in _TALLIES
    return tuple(dict.fromkeys(value)) if has_entries else value


def by_kind(rules: Iterable[Rule]) -> dict[type[Rule], list[Rule]]:
    kinds: dict[type[Rule], list[Rule]] = {}
    for rule in rules:
        kinds.setdefault(type(rule), []).append(rule)
    return kinds


def with_rules(problem: Problem, rules: Iterable[Rule]) -> Problem:
    """The problem with more rules, in numbers. One that reads a column again replaces the old."""
    changes: dict[str, Any] = {}
    for kind, new in by_kind(rules).items():
        if kind in (HostSet, Require, Exclude):
            name = {HostSet: "host_set", Require: "required", Exclude: "excluded"}[kind]
            boats = frozenset(boat for rule in new for boat in rule.pieces("crew"))
            changes[name] = boats if kind is HostSet else getattr(problem, name) | boats
        elif kind in FIELDS:
            old = FIELDS[kind].rules(problem)
            if issubclass(kind, ColumnRule):
                old = _other_than(new, old)
            changes |= FIELDS[kind].values([*old, *new])
        else:
            old = changes.get("more_rules", problem.more_rules)
            changes["more_rules"] = (*_other_than(new, old), *{repr(r): r for r in new}.values())
    return replace(problem, **changes) if changes else problem


def _other_than(new: Sequence[Rule], old: Iterable[Rule]) -> list[Rule]:
    said_again = {name_key(repr(rule)) for rule in new}
    return [rule for rule in old if name_key(repr(rule)) not in said_again]


def without_rules(problem: Problem, kind: type[Rule]) -> Problem:
    """The problem with one kind of side rule lifted."""
    left = [rest for rule in problem.side_rules.get(kind, ()) for rest in rule.lifted()]
    if kind not in FIELDS:
        others = (rule for rule in problem.more_rules if type(rule) is not kind)
        return replace(problem, more_rules=(*others, *left))
    forgotten: dict[str, Any] = {}
    if kind is History:
        forgotten = dict.fromkeys(("history", "faced", "earlier_breaks"), ())
    return replace(problem, **FIELDS[kind].values(left), **forgotten)


def with_periods(problem: Problem, periods: int) -> Problem:
    """The problem for another number of periods, without what its rules say of later ones."""

    def in_time(part: str, piece: Any) -> Any:
        if part == "period" and piece > periods:
            raise KeyError(piece)
        return piece

    hints = {name: _HINTS[name] for name in RULE_FIELDS if parts.finder(_HINTS[name], ("period",))}
    hints["more_rules"] = tuple[Rule, ...]
    cut = {
        name: parts.mapped(getattr(problem, name), hint, in_time) for name, hint in hints.items()
    }
    return replace(problem, periods=periods, **cut)
