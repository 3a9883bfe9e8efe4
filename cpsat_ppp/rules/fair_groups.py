"""Aims for groups that do not come out even: breaks and the odd size are shared fairly."""

from collections import Counter

from cpsat_ppp.model import shape
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.schedule import Schedule, guests_aboard
from cpsat_ppp.model.words import how_often, plural

from .aim import Aim, Score
from .costs import Count


class BreaksInTurn(Aim):
    """Those who had more breaks at earlier events are the last to have one now."""

    name = "breaks_in_turn"
    label = "Order of breaks"
    unit = "breaks"

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return shape.resting_people(event) > 0 and bool(event.earlier_breaks)

    def cost(self) -> Count:
        return Count("early breaks")

    def score(self, rows: Schedule) -> Score:
        """The figure counts the breaks that are taken while someone who has had fewer plays."""
        event, out_of_turn = self.event, 0
        had = {c: shape.duties_done(event, c) for c in event.numbers if event.boat(c).crew}
        for period in event.open_periods_in(rows):
            resting = {crew for crew in had if rows[crew - 1][period - 1] is None}
            fewest = min((had[crew] for crew in had.keys() - resting), default=0)
            for crew in resting:
                out_of_turn += had[crew] > fewest
                had[crew] += 1
        text = f"{plural(out_of_turn, 'is', 'are')} out of turn" if out_of_turn else "all in turn"
        return Score(out_of_turn, f"{text}, earlier events included", ideal=0)


class SpacedBreaks(Aim):
    name = "spaced_breaks"
    label = "Breaks"
    unit = "breaks"
    is_exact = True

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return shape.resting_people(event) > 0 and event.periods > 1

    def cost(self) -> Count:
        return Count("break runs")

    def score(self, rows: Schedule) -> Score:
        crews = [row for crew, row in enumerate(rows, 1) if self.event.boat(crew).crew]
        periods = [period for period in self.event.open_periods_in(rows) if period > 1]
        runs = sum(row[t - 2] is None and row[t - 1] is None for row in crews for t in periods)
        if not runs:
            return Score(0, "nobody has two running", ideal=0)
        return Score(runs, f"{plural(runs, 'break follows', 'breaks follow')} another", ideal=0)


class SharedOddGroup(Aim):
    name = "odd_group"
    label = "Uneven groups"
    unit = "times"

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        away = Counter[int]()
        for crew, period in event.absent:
            away[period] += event.boat(crew).crew
        spans = (event.group_sizes_for(event.people - away[t]) for t in event.open_periods)
        return not event.is_replan and any(span[0] < span[1] for span in spans if span)

    def cost(self) -> Count:
        return Count("larger group")

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest difference between two crews' times in a larger group."""
        event = self.event
        times = Counter({crew: 0 for crew in event.numbers if event.boat(crew).crew})
        for period in self.event.open_periods_in(rows):
            groups = [
                [crew for crew in crews if crew in times]
                for crews in guests_aboard(rows, period, hosts_too=True).values()
            ]
            sizes = [sum(event.boat(crew).crew for crew in crews) for crews in groups]
            for crews, size in zip(groups, sizes, strict=True):
                times.update(crews if size > min(sizes) else ())
        least, most = min(times.values()), max(times.values())
        text = f"each {self.nouns.crew} is in a larger group {how_often(least, most)}"
        # Where all are single, the times add up to the same in every schedule.
        ideal = int(times.total() % len(times) > 0) if event.people == len(times) else 0
        return Score(most - least, text, ideal)


class SharedDuties(Aim):
    """In a re-plan, where the shares of breaks and of several turns are no rule."""

    name = "shared_duties"
    label = "Shares"
    unit = "times"

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        has_duties = shape.resting_people(event) or (event.take_turns and event.groups)
        return shape.has_loose_shares(event) and bool(has_duties)

    def cost(self) -> Count:
        return Count("duties")

    def score(self, rows: Schedule) -> Score:
        """The figure is the largest difference between two crews' breaks, or turns."""
        event = self.event
        crews = event.host_set or () if event.take_turns else event.numbers
        times = [
            shape.duties_done(event, crew)
            + rows[crew - 1][event.past_periods :].count(crew if event.take_turns else None)
            for crew in crews
            if event.boat(crew).crew
        ]
        least, most = min(times), max(times)
        duties = plural(most, "turn" if event.take_turns else "break")
        return Score(
            most - least, f"{f'{least} to ' if least < most else ''}{duties} each", ideal=0
        )
