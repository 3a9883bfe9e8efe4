"""Who hosts. These rules set the fields `host_set`, `required` and `excluded` of a problem.

So their primitives are needed only where they are preferred.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option

from .bases import SetRule
from .primitives import Primitive, VisitSum
from .rule import Rule

_CHOSEN_HOSTS = ("rally", "tables")


@dataclass(frozen=True, init=False, repr=False)
class HostSet(SetRule):
    option = Option(
        "host_set",
        "Exactly these hosts",
        "Exactly these hosts. A SET has numbers, as in 1-12,16, or names. A file will do here too.",
        "SET",
        kinds=_CHOSEN_HOSTS,
        group="hosts",
    )


class _EachBoat(SetRule):
    """What is said of several boats is said of each, so one can leave without the others."""

    def expanded(self, event: Event) -> Iterator[Self]:
        (rule,) = super().expanded(event)
        return (self.with_values(crews=(boat,)) for boat in rule.crews)


@dataclass(frozen=True, init=False, repr=False)
class Require(_EachBoat):
    option = Option(
        "require",
        "Must host",
        "Boats that must host.",
        "SET",
        repeatable=True,
        kinds=(*_CHOSEN_HOSTS, "homes"),
        remedy="Fewer demands",
        group="hosts",
    )

    def primitives(self, event: Event) -> Iterator[Primitive]:
        (boat,) = self.crews
        if not (event.take_turns and event.past and boat in event.past.rows[boat - 1]):
            yield VisitSum(_hosting(boat, event), least=1)


@dataclass(frozen=True, init=False, repr=False)
class Exclude(_EachBoat):
    option = Option(
        "exclude",
        "Must not host",
        "Boats that must not host.",
        "SET",
        repeatable=True,
        kinds=(*_CHOSEN_HOSTS, "homes"),
        remedy="Fewer demands",
        group="hosts",
    )

    def primitives(self, event: Event) -> Iterator[Primitive]:
        (boat,) = self.crews
        yield VisitSum(_hosting(boat, event), most=0)


@dataclass(frozen=True, init=False, repr=False)
class Release(_EachBoat):
    option = Option(
        "release",
        "Free to host or not, whatever the list says",
        "Boats that may host or not, although the instance requires or excludes them.",
        "SET",
        repeatable=True,
        group="hosts",
    )


def _hosting(boat: int, event: Event) -> dict[tuple[int, int, int], int]:
    """The boat's visits to itself. Unless hosts take turns, one period speaks for all."""
    periods = event.open_periods if event.take_turns else event.open_periods[:1]
    return {(boat, period, boat): 1 for period in periods}


def boats_in(rules: Iterable[Rule], event: Event) -> frozenset[int]:
    """All the boats that these rules name."""
    numbered = (each for rule in rules for each in rule.expanded(event))
    return frozenset(boat for rule in numbered for boat in rule.pieces("crew"))
