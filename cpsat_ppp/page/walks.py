"""What the cards say of distances, and of the finish."""

from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.places import Places, Venue
from cpsat_ppp.model.words import one_line
from cpsat_ppp.rules.distances import moves

from .evening import Evening


class Walks:
    """Each answer is a line of text, which is empty where the distance is not known."""

    def __init__(self, evening: Evening) -> None:
        self._evening = evening
        self._places: Places | None = evening.problem.distances
        self._venue: Venue | None = evening.problem.finish
        self._venue_row = self._row_named(self._venue.name) if self._venue else None
        self._lengths: dict[tuple[int, int], float] = {}
        if self._places:
            for crew, period, start, end in moves(evening.problem, evening.rows):
                if self._places.knows(start) and self._places.knows(end):
                    self._lengths[crew, period] = self._places.between(start, end)

    @property
    def are_known(self) -> bool:
        return self._places is not None

    @property
    def finish(self) -> str:
        """The name or the position of the finish. Under a surprise, no crew is named."""
        if self._venue is None:
            return ""
        is_a_home = self._venue_row is not None and self.hall is None
        if is_a_home and self._evening.problem.presentation.surprise:
            return self._evening.language.say("the_finish")
        return one_line(self._venue.name)

    @property
    def hall(self) -> int | None:
        """The finish, if it is a row of the list and nobody's home. Its address is no secret."""
        row = self._venue_row
        return row if row and not self._evening.problem.boat(row).crew else None

    def to_period(self, crew: int, period: int) -> str:
        return self._in_words(self._lengths.get((crew, period)))

    def to_finish(self, crew: int) -> str:
        return self._in_words(self._last_leg(crew))

    def in_all(self, crew: int) -> str:
        legs = [self._lengths.get((crew, period.number)) for period in self._evening.periods]
        known = [leg for leg in (*legs, self._last_leg(crew)) if leg is not None]
        return self._in_words(sum(known) if len(known) > 1 else None)

    def _row_named(self, name: str) -> int | None:
        boats = enumerate(self._evening.problem.boats, 1)
        return next(
            (n for n, boat in boats if name_key(boat.name or str(n)) == name_key(name)), None
        )

    def _last_leg(self, crew: int) -> float | None:
        host = self._evening.rows[crew - 1][-1]
        if self._venue and self._places and host and self._places.knows(host):
            return self._venue.last_leg(self._places, host)
        return None

    def _in_words(self, length: float | None) -> str:
        if not self._places or length is None:
            return ""
        figure = self._evening.language.number(self._places.rounded(length))
        return f"{figure} {self._places.unit}".rstrip()
