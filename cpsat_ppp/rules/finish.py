"""`--finish`: the walks end at a party, to which everyone goes after the last period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.names import (
    describe_boats,
    find_boat,
    name_key,
    parse_number,
)
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import (
    Text,
)
from cpsat_ppp.model.places import COORDINATES, Places, Venue
from cpsat_ppp.model.showing import AnyEvent
from cpsat_ppp.model.words import printable

from .aim import AimRule
from .distances import Distances, DistanceTable, coordinate, places_for, positions_on_the_list
from .rule import Lookup, Rule, derived


@dataclass(frozen=True)
class Finish(AimRule):
    place: Text
    venue: Venue = derived()

    option = Option(
        "finish",
        "Where everyone meets at the end",
        "Add the walk to a party at the end: a name, or a position. Implies --short-walks.",
        "NAME|A,B",
        kinds=("rally", "tables", "homes"),
        group="aims",
    )

    def resolved(self, lookup: Lookup) -> Iterator[Rule]:
        event, positions = lookup.event, list(positions_on_the_list(lookup.event))
        table = next((rule.table for rule in lookup.stated if isinstance(rule, Distances)), None)
        try:
            places = positions[0].places if positions else places_for(event, "--finish")
            venue = _venue(event, self.place.strip(), places, table)
        except InputError:
            if self.venue is None:
                raise
            venue = self.venue  # An earlier plan knows where it is.
        if cut_off := [boat for boat, way in enumerate(venue.distances, 1) if way == math.inf]:
            raise InputError(
                f"--finish needs a way from everywhere, and the table of distances has no route "
                f"to {printable(venue.name)} from {describe_boats(event, cut_off)}"
            )
        return iter([*positions, Finish(venue.name, venue)])

    def require_complete(self, event: Event) -> None:
        venue, places = self.venue, places_for(event, "--finish")
        if venue.position:
            is_known = places.kind != "table" and len(venue.position) == 2
            is_known = is_known and None not in venue.position
        else:
            distances = dict(enumerate(venue.distances, 1))
            hosts = [boat for boat in event.numbers if places.knows(boat)]
            ways = map(distances.get, hosts)
            is_known = all(way is not None and way >= 0 for way in ways)
        if not is_known:
            name = printable(venue.name)
            raise InputError(f"the way to {name} is not known from every host: give --finish again")


def with_venue(listed: AnyEvent, stated: Sequence[Finish], earlier: Event | None) -> AnyEvent:
    """The list, in which the row of the finish is no team if its crew was only guessed."""
    names = [rule.place for rule in stated]
    if not names and earlier and earlier.finish:
        rows = earlier.rows_by_name.get(name_key(earlier.finish.name), ())
        names = [] if any(earlier.boat(row).crew for row in rows) else [earlier.finish.name]
    for name in names if listed.guessed_crews else ():
        for row in listed.guessed_crews.intersection(listed.rows_by_name.get(name_key(name), ())):
            boats = list(listed.boats)
            boats[row - 1] = replace(boats[row - 1], capacity=0, crew=0)
            note = (
                f"{listed.label(row)} is the finish, and the list counts no people for it, "
                "so it is taken for a venue and not a team"
            )
            listed = replace(
                listed,
                boats=tuple(boats),
                excluded=listed.excluded | {row},
                guessed_crews=listed.guessed_crews - {row},
                notes=(*listed.notes, note),
            )
    return listed


def _venue(event: Event, text: str, places: Places, table: DistanceTable | None) -> Venue:
    names = [name_key(name) for name in table.names] if table else []
    if table and name_key(text) in names:
        column = names.index(name_key(text))
        rows = table.rows_for(event)
        return Venue(text, None, tuple(None if a is None else table.rows[a][column] for a in rows))
    coordinates = text.split(",")
    if len(coordinates) == 2 and all(parse_number(part) is not None for part in coordinates):
        if places.kind == "table":
            raise InputError("--finish takes a name from the table of distances, not a position")
        limits = COORDINATES[places.kind].items()
        position = tuple(
            coordinate(part, name, limit, "--finish")
            for part, (name, limit) in zip(coordinates, limits, strict=True)
        )
        return Venue(text, position)
    try:
        boat = find_boat(event, text)
    except InputError as error:
        raise InputError(f"--finish takes a name, or a position as A,B: {error}") from None
    name = event.boat(boat).name or str(boat)
    if not places.knows(boat):
        raise InputError(f"--finish: it is not known where {event.label(boat)} is")
    if places.kind == "table":
        return Venue(name, None, tuple(row and row[boat - 1] for row in places.rows))
    return Venue(name, places.rows[boat - 1])
