"""How a `Problem` holds its rules: each of these kinds in a field, and all others in `more_rules`.

The fields are those of the released interface and of the JSON. A new rule needs none.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from cpsat_ppp.model.event import Event

from .absent import Absent
from .apart import Apart
from .apart_by import ApartBy
from .distances import Distances
from .even_by import EvenBy
from .finish import Finish
from .history import History
from .match import Match
from .max_meetings import MaxMeetings
from .max_walk import MaxWalk
from .meet import Meet
from .meet_all import MeetAll
from .min_guests import MinGuests
from .mix_by import MixBy
from .past import PastPeriods
from .pins import Ban, Pin
from .revisits import AllowRevisits
from .rule import Rule
from .short_walks import ShortWalks
from .stay import Stay
from .together import Together
from .wish_by import WishBy

#: These are in force even when they are not given. Their flags only change them.
CLASSIC = {"allow_revisits": False, "max_meetings": 1}


class Field(NamedTuple):
    """`rules` makes the rules of an event from the field, and `values` the fields from the rules.

    `expected` is for the complaint about a wrong value.
    """

    name: str
    expected: str
    rules: Callable[[Event], Iterable[Rule]]
    values: Callable[[Sequence[Any]], dict[str, Any]]


def _entries(name: str, kind: Callable[..., Rule], expected: str) -> Field:
    """A collection, each of whose entries has the fields of one rule."""

    def rules(event: Event) -> list[Rule]:
        entries = getattr(event, name)
        in_order = sorted(entries) if isinstance(entries, frozenset) else entries
        return [kind(*entry) for entry in in_order]

    return Field(name, expected, rules, lambda given: {name: [_entry(rule) for rule in given]})


def _entry(rule: Rule) -> tuple[Any, ...]:
    return rule.crews if isinstance(rule, Together) else tuple(vars(rule).values())


def _one(
    name: str, expected: str, rule: Callable[[Any], Rule], value: Callable[[Any], Any]
) -> Field:
    """A field that has one rule at most. The last that is given counts."""
    default = CLASSIC.get(name, getattr(Event, name))

    def rules(event: Event) -> list[Rule]:
        held = getattr(event, name)
        is_given = held is not None and (default is None or held != default)
        return [rule(held)] if is_given or name in CLASSIC else []

    return Field(
        name, expected, rules, lambda given: {name: value(given[-1]) if given else default}
    )


def _setting(name: str, kind: Callable[[Any], Rule], expected: str) -> Field:
    return _one(name, expected, kind, lambda rule: _entry(rule)[0])


def _history(event: Event) -> list[Rule]:
    return [History("", (*event.met, *event.met_again))] if event.met else []


def _meetings(rules: Sequence[History]) -> dict[str, Any]:
    times = Counter(both for rule in rules for both in rule.pairs)
    return {"met": list(times), "met_again": list((times - Counter(times.keys())).elements())}


_SWITCH, _PAIRS = "True or False", "a list of pairs"
_SETS, _VISITS = "a list of (column, sets of boat numbers)", "a list of (crew, period, host)"
_ENTRIES = "a list of entries, each a list of numbers"

FIELDS: dict[type[Rule], Field] = {
    AllowRevisits: _setting("allow_revisits", AllowRevisits, _SWITCH),
    MaxMeetings: _setting("max_meetings", MaxMeetings, "a number"),
    Apart: _entries("apart", Apart, _PAIRS),
    ApartBy: _entries("apart_by", ApartBy, _SETS),
    MixBy: _entries("mix_by", MixBy, _SETS),
    History: Field("met", _PAIRS, _history, _meetings),
    PastPeriods: _setting("past", PastPeriods, "a Past"),
    Pin: _entries("pins", Pin, _VISITS),
    Ban: _entries("bans", Ban, _VISITS),
    Together: _entries("together", Together, _ENTRIES),
    Meet: _entries("meet", Meet, _PAIRS),
    MeetAll: _setting("meet_all", MeetAll, _SWITCH),
    Stay: _entries("stay", Stay, _ENTRIES),
    Absent: _entries("absent", Absent, _ENTRIES),
    Match: _entries("match", Match, "a list of (column, column, value, guests, hosts)"),
    MinGuests: _setting("min_guests", MinGuests, "a number"),
    WishBy: _one(
        "wish_by", "a column with a list of (crew, host, periods)", lambda w: WishBy(*w), _entry
    ),
    EvenBy: _one(
        "even_by", "a column with a number, or None, for each boat", lambda n: EvenBy(*n), _entry
    ),
    Distances: _one(
        "distances",
        "a kind (lat-lon, x-y or table) with a row of numbers for each boat",
        lambda places: Distances("", places=places),
        lambda rule: rule.places,
    ),
    ShortWalks: _setting("short_walks", ShortWalks, _SWITCH),
    Finish: _one(
        "finish",
        "a name with a position, or with a distance from each boat",
        lambda venue: Finish(venue.name, venue),
        lambda rule: rule.venue,
    ),
    MaxWalk: _setting("max_walk", MaxWalk, "a distance of 0 or more"),
}


def name_of(kind: type[Rule]) -> str:
    """What the JSON calls a kind of rule, where a proof names it."""
    if kind in FIELDS:
        return FIELDS[kind].name
    return kind.option.name if kind.option else kind.__name__
