"""Under turns, the tables of a period differ by one crew at most, where the capacities allow.

After a re-plan, even groups are an aim in the same way.
"""

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.schedule import Schedule, guests_aboard
from cpsat_ppp.model.words import plural

from .aim import Aim, Score
from .costs import Squares


class EvenTables(Aim):
    name = "even_tables"
    label = "Tables"
    unit = "crews"

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.take_turns or bool(event.largest_group)

    def cost(self) -> Squares:
        return Squares({boat: self._weight(boat) for boat in self.event.numbers})

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest difference between two tables of one period."""
        sizes, difference, ideal = [], 0, 0
        for period in self.event.open_periods_in(rows):
            tables = guests_aboard(rows, period, hosts_too=True)
            counts = [sum(map(self._weight, crews)) for crews in tables.values()] or [0]
            sizes += counts
            difference = max(difference, max(counts) - min(counts))
            # With absences, or after a re-plan, another period might have had this number of hosts.
            is_fixed = not (self.event.absent or (self.event.is_replan and self.event.take_turns))
            if sum(counts) % len(counts) and is_fixed:
                ideal = 1
        least, most = min(sizes), max(sizes)
        lowest = f"{least} to " if least < most else ""
        text = f"{lowest}{self.nouns.crew.count(most)} at each, the hosts included"
        if not self.event.take_turns:
            text = f"{lowest}{plural(most, 'person', 'people')} in each group"
        if most - least > difference:
            text += f", and within a period they differ by {difference} at most"
        return Score(difference, text, ideal)

    def _weight(self, boat: int) -> int:
        """A table counts crews, and a group people."""
        people = self.event.boat(boat).crew
        return min(people, 1) if self.event.take_turns else people
