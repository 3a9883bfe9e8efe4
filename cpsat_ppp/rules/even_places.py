"""`--even-places`: each guest is at each table, court or tee time about equally often.

Under `--versus` the places are the courts, and then home and away. Those who stay are left out.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from cpsat_ppp.model import shape, sides
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import Schedule, guests_of, hosts_of
from cpsat_ppp.model.words import how_often

from .aim import Aim, AimRule, Score
from .costs import Visits
from .shapes import duties


@dataclass(frozen=True)
class EvenPlaces(AimRule):
    on: bool = True

    option = Option(
        "even_places",
        "Share out the places evenly",
        "Each person is at each table, court or tee time about equally often.",
        kinds=("rally", "tables", "groups"),
        group="aims",
    )

    def validate(self, event: Event) -> None:
        if self.on and event.take_turns:
            raise InputError("--even-places does not go with --take-turns: the places change")
        if self.on and not event.allow_revisits:
            raise InputError(
                "--even-places needs groups or --allow-revisits: here nobody is at a place twice"
            )


class SharedPlaces(Aim):
    name = "even_places"
    label = "Places"
    unit = "times"
    is_asked_for = True

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return EvenPlaces() in getattr(event, "more_rules", ())

    def cost(self) -> Visits:
        return Visits([*self._kinds_of_place(list(self.event.numbers)).values()])

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest difference between one guest's visits to two places."""
        event = self.event
        guests = [crew for crew in guests_of(event, rows) if (crew,) not in event.stay]
        phrases, difference, ideal = [], 0, 0
        for kind, places in self._kinds_of_place(hosts_of(rows, event.past_periods)).items():
            place_of = {host: number for number, place in enumerate(places) for host in place}
            spans = [_span(rows[crew - 1], place_of, len(places)) for crew in guests] or [(0, 0)]
            difference = max(difference, *(most - least for least, most in spans))
            ideal |= any(self._never_comes_out_even(crew, len(places), rows) for crew in guests)
            phrases.append(f"{kind} {how_often(min(map(min, spans)), max(map(max, spans)))}")
        return Score(difference, f"everyone is {', and '.join(phrases)}", ideal)

    def _kinds_of_place(self, hosts: list[int]) -> dict[str, list[tuple[int, ...]]]:
        """Each way to divide the hosts into places, by the words for it."""
        if not self.event.versus:
            return {f"{self.nouns.at} each {self.nouns.host}": [(host,) for host in hosts]}
        courts = [both for both in sides.courts(self.event) if both[0] in hosts]
        return {"on each court": [*courts], "at home or away": [*zip(*courts, strict=True)]}

    def _never_comes_out_even(self, crew: int, places: int, rows: Schedule) -> bool:
        """Whether the places divide none of the numbers of visits that the crew can have."""
        periods = len(rows[0])
        if self.event.past or periods != self.event.periods:  # Its places or shares may differ.
            return False
        if not shape.resting_people(self.event):
            return (periods - rows[crew - 1].count(None)) % places > 0
        least, most = self._breaks[crew]
        return all((periods - breaks) % places for breaks in range(least, most + 1))

    @cached_property
    def _breaks(self) -> dict[int, shape.Span]:
        return duties(self.event)


def _span(route: list[int | None], place_of: dict[int, int], places: int) -> shape.Span:
    """The fewest and the most visits to one place."""
    times = Counter(place_of[host] for host in route if host in place_of).values()
    return min(times) if len(times) == places else 0, max(times, default=0)
