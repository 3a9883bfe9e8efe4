"""The choices of hosts that a proof must cover."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from .constraints import Constraints


@dataclass(frozen=True)
class HostOptions:
    """Any `count` hosts that include `must` and lie within `may`."""

    constraints: Constraints
    count: int
    must: frozenset[int]
    may: frozenset[int]

    @classmethod
    def of(cls, constraints: Constraints, count: int) -> "HostOptions":
        return cls(constraints, count, constraints.must_host, constraints.may_host)

    @classmethod
    def exactly(cls, constraints: Constraints, hosts: Collection[int]) -> "HostOptions":
        return cls(constraints, len(hosts), frozenset(hosts), frozenset(hosts))

    @cached_property
    def optional(self) -> list[int]:
        return sorted(self.may - self.must)

    @property
    def only_choice(self) -> frozenset[int] | None:
        """The hosts, where `count` leaves nothing to choose."""
        if self.count == len(self.may):
            return self.may
        return self.must if self.count == len(self.must) else None

    @cached_property
    def fewest_guests(self) -> int:
        """Hosts who take turns count as guests: they meet, and are visited where they are."""
        crew = self.constraints.crew
        if self.constraints.takes_turns:
            return len(self.constraints.crews)
        hosts = self.best(lambda boat: crew[boat] > 0)
        return len(self.constraints.crews) - sum(crew[boat] > 0 for boat in hosts)

    @property
    def guests(self) -> set[int] | None:
        """The guests, where there is no choice."""
        hosts = () if self.constraints.takes_turns else self.only_choice
        return None if hosts is None else set(self.constraints.crews).difference(hosts)

    @cached_property
    def hosts_by_period(self) -> list[int]:
        """How many host in each period, in some order. In a re-plan, there may be fewer."""
        constraints = self.constraints
        least, most = constraints.hosts_a_period or (self.count, self.count)
        if constraints.has_loose_duties:
            return [most] * constraints.periods
        turns = sum(fewest for fewest, _ in constraints.duties.values())
        fuller = turns % constraints.periods if least < most else 0
        return [most] * fuller + [least] * (constraints.periods - fuller)

    def best(self, score: Callable[[int], float | tuple[float, ...]]) -> list[int]:
        """The choice with the highest total score."""
        ranked = sorted(self.optional, key=score, reverse=True)
        return [*self.must, *ranked[: self.count - len(self.must)]]
