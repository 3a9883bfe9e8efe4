"""The words for an event. Someone who seats people at tables never reads of boats or crews."""

from collections.abc import Collection
from dataclasses import dataclass

from .event import Event
from .words import capitalised, listing, plural, ranges


@dataclass(frozen=True)
class Noun:
    """In an f-string it is the singular."""

    one: str
    many: str

    def __str__(self) -> str:
        return self.one

    def count(self, number: int) -> str:
        return plural(number, self.one, self.many)


def _noun(one: str, many: str | None = None) -> Noun:
    return Noun(one, many or f"{one}s")


@dataclass(frozen=True)
class Nouns:
    """`host` is where people go, `crew` is who goes, and `boat` is any row of the list."""

    kind: str
    host: Noun
    crew: Noun
    boat: Noun
    event: Event

    @property
    def guest(self) -> Noun:
        return _noun("guest") if self.kind == "rally" else self.crew

    @property
    def has_boats(self) -> bool:
        """A plain list of names has none, even before it is given a shape."""
        return self.boat.one == "boat"

    @property
    def row(self) -> str:
        """What a number in a schedule or a flag stands for."""
        return "boat" if self.has_boats else "row"

    @property
    def whole(self) -> str:
        """All the rows together."""
        return "fleet" if self.has_boats else "list"

    @property
    def to_host(self) -> str:
        """What a place does, as in 'it has to host'."""
        return "host" if self.kind in ("rally", "homes") else "be in use"

    @property
    def at(self) -> str:
        return {"rally": "on", "tables": "at"}.get(self.kind, "in")

    def opening(self, phrase: str, number: int) -> str:
        """A phrase about this boat, to start a sentence with. A name keeps its spelling."""
        return phrase if phrase == self.event.label(number) else capitalised(phrase)

    def the_host(self, number: int) -> str:
        """'host 3' or 'host Wren' at a rally; elsewhere a name stands alone."""
        return self._named(self.host, number)

    def the_crew(self, number: int) -> str:
        return self._named(self.crew, number)

    def the_boat(self, number: int) -> str:
        noun = self.crew if self.event.boat(number).crew else self.host
        return self._named(self.boat if self.kind == "rally" else noun, number)

    def the_boats(self, numbers: Collection[int]) -> str:
        """'boats 1-3' or 'table 4'; names stand alone."""
        if any(self.event.boat(number).name for number in numbers):
            return listing(map(self.event.label, sorted(numbers)))
        noun = self.boat if self.kind == "rally" else self.host
        return f"{noun.many if len(numbers) > 1 else noun} {ranges(numbers)}"

    def the_crews(self, a: int, b: int) -> str:
        if self.kind == "rally":
            return f"crews {self.event.label(a)} and {self.event.label(b)}"
        return f"{self.the_crew(a)} and {self.the_crew(b)}"

    def _named(self, noun: Noun, number: int) -> str:
        bare = self.kind != "rally" and self.event.boat(number).name
        return self.event.label(number) if bare else f"{noun} {self.event.label(number)}"


def kind_of(event: Event) -> str:
    """As `Nouns.kind`, but "courts" for groups that play each other."""
    return "courts" if event.versus else nouns(event).kind


def is_list_of_names(event: Event) -> bool:
    """Whether the list has people with names, and no capacities."""
    return all(boat.name and boat.crew and not boat.capacity for boat in event.boats)


def nouns(event: Event) -> Nouns:
    """`kind` is "rally", "tables" (only places can host), "groups" or "homes" (taking turns)."""
    sizes = {boat.crew for boat in event.boats} - {0}
    crew = _noun("person", "people") if sizes <= {1} else _noun("couple") if sizes == {2} else None
    if event.take_turns:
        return Nouns("homes", _noun("home"), crew or _noun("household"), _noun("name"), event)
    crew = crew or _noun("party", "parties")
    if event.groups:
        return Nouns(
            "groups", _noun("side" if event.versus else "group"), crew, _noun("name"), event
        )
    if is_list_of_names(event):
        return Nouns("rally", _noun("host"), crew, _noun("name"), event)
    offered = event.host_set or set(event.numbers) - event.excluded
    with_room = {b for b in event.numbers if event.boat(b).capacity and event.boat(b).spare >= 0}
    # If the flags leave none that can host, the rest of the list says what kind of event it is.
    able = [event.boat(number) for number in with_room.intersection(offered) or with_room]
    if able and not any(boat.crew for boat in able):
        return Nouns("tables", _noun("table"), crew, _noun("name"), event)
    return Nouns("rally", _noun("host"), _noun("crew"), _noun("boat"), event)
