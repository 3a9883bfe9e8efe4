"""Under turns, the tables of a period differ by one crew at most, where the capacities allow."""

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.schedule import Schedule, guests_aboard

from .aim import Aim, Score
from .costs import Squares


class EvenTables(Aim):
    name = "even_tables"
    label = "Tables"
    unit = "crews"

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.take_turns

    def cost(self) -> Squares:
        return Squares({boat: 1 for boat in self.event.numbers if self.event.boat(boat).crew})

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest difference between two tables of one period."""
        sizes, difference, ideal = [], 0, 0
        for period in self.event.open_periods_in(rows):
            tables = guests_aboard(rows, period, hosts_too=True)
            counts = [len(crews) for crews in tables.values()] or [0]
            sizes += counts
            difference = max(difference, max(counts) - min(counts))
            # With absences, another period might have had this number of hosts.
            if sum(counts) % len(counts) and not self.event.absent:
                ideal = 1
        least, most = min(sizes), max(sizes)
        lowest = f"{least} to " if least < most else ""
        text = f"{lowest}{self.nouns.crew.count(most)} at each, the hosts included"
        if most - least > difference:
            text += f", and within a period they differ by {difference} at most"
        return Score(difference, text, ideal)
