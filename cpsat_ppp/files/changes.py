"""What has changed since the plan that people hold, worked out from the two schedules.

A card has changed if its owner must act differently. New company alone is no change, except where
sides play each other.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from cpsat_ppp.model.clock import Times
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.presentation import Columns, Presentation, entries_of
from cpsat_ppp.model.schedule import guests_aboard, hosts_of, listed_rows
from cpsat_ppp.model.showing import starting_order
from cpsat_ppp.model.sides import courts
from cpsat_ppp.model.words import capitalised, listing, one_line
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.scorecard import note_on_being_alone

from .matching import follow_boats
from .plan_file import PlanFile


class News(NamedTuple):
    """One thing that is new on a card. `was` names the old place, where the crew had one.

    card      the crew had no card
    place     it goes elsewhere, or nowhere; `finish` is the same for the party at the end
    turn      it hosts and did not, or the other way round
    time      the period, or the finish, is on another day or at another time
    address   what it is told of its host differs
    match     it has another partner or opponent, on the same side of the same court
    guests    it hosts other guests, or another number of people
    needs     what it is told of its guests differs
    email     its message goes to another address, so the last one may never have come
    """

    what: Literal[
        "card", "place", "finish", "turn", "time", "address", "match", "guests", "needs", "email"
    ]
    period: int | None = None
    was: str | None = None


def with_changes(
    result: Result,
    held: PlanFile,
    matched: Mapping[int, int] | None = None,
    regrouped: Iterable[Mapping[str, int]] = (),
) -> Result:
    """The result with its `changes` key. `matched` has today's number for each row of `held`.

    Where `held` lacks the crews that have left, `regrouped` has the hosts that were to have them.
    """
    if not (result.schedule or result.attempt):
        return result
    comparison = _Comparison(result, held, matched or follow_boats(held, result.problem))
    comparison.regrouped = {(each["host"], each["period"]) for each in regrouped}
    return with_details(result, changes=comparison.to_dict())


def are_sound_changes(saved: Any, plan: PlanFile) -> bool:
    """Whether a saved `changes` key has the form that `with_changes` gives it for this plan."""
    boats, periods = range(1, len(plan.rows) + 1), range(1, plan.periods + 1)
    kinds = get_args(News.__annotations__["what"])
    try:
        entries = [*saved["cards"], *saved["lists"]]
        news = [News(**each) for entry in entries for each in entry["news"]]
        texts = [*saved["left"], *saved["cautions"], *(each.was or "" for each in news)]
        return (
            type(saved["from_period"]) is int
            and saved["from_period"] in periods
            and all(entry["boat"] in boats for entry in entries)
            and all(each.what in kinds and isinstance(each.period, int | None) for each in news)
            and all(isinstance(text, str) for text in texts)
        )
    except (KeyError, TypeError):
        return False


def _differ(old: Times | None, new: Times | None) -> bool:
    """Whether times that were given no longer hold. An end may be added to a start."""
    return old is not None and old not in (new, new and Times(new.start))


class _Comparison:
    def __init__(self, result: Result, held: PlanFile, matched: Mapping[int, int]) -> None:
        self._problem, self._rows = result.problem, result.schedule or result.attempt or []
        self._held, self._old, self._matched = held, held.problem, matched
        self._was = {now: then for then, now in matched.items()}
        self.regrouped: set[tuple[int, int]] = set()
        self._old_presentation = held.presentation or Presentation()
        self._periods = range(
            result.problem.past_periods + 1, max(held.periods, len(self._rows[0])) + 1
        )

    def to_dict(self) -> dict[str, Any]:
        problem = self._problem
        news = {boat: list(self._news_for(boat)) for boat in problem.numbers}
        entries: list[dict[str, Any]] = [
            {"boat": boat, "news": [each._asdict() for each in of_boat]}
            for boat, of_boat in news.items()
            if of_boat
        ]
        return {
            "from_period": self._periods[0],
            "cards": [entry for entry in entries if problem.boat(entry["boat"]).crew],
            "lists": [entry for entry in entries if not problem.boat(entry["boat"]).crew],
            "left": [self._old_label(boat) for boat in self._left],
            "cautions": list(self._cautions(news)),
        }

    def _news_for(self, boat: int) -> Iterator[News]:
        """A place has only a list of guests, and a crew that has left has no card."""
        has_crew = bool(self._problem.boat(boat).crew)
        if not has_crew and not self._problem.boat(boat).capacity:
            return
        if has_crew and not self._had_a_card(boat):
            yield News("card")
            return
        for period in self._periods:
            if has_crew:
                yield from self._news_of_visit(boat, period)
            if self._at(boat, period) == boat or not has_crew:
                yield from self._news_of_guests(boat, period)
            if self._has_new_time(boat, period):
                yield News("time", period)
        old_finish, finish = self._old and self._old.finish, self._problem.finish
        if (
            has_crew
            and old_finish
            and name_key(old_finish.name) != name_key(finish.name if finish else "")
        ):
            yield News("finish", was=one_line(old_finish.name))
        old_times = self._old_presentation.times_of_finish
        if has_crew and finish and _differ(old_times, self._problem.presentation.times_of_finish):
            yield News("time")
        if boat in self._new_emails:
            yield News("email")

    def _news_of_visit(self, crew: int, period: int) -> Iterator[News]:
        """Whoever has said that they will be away needs no telling."""
        host, old_host = self._at(crew, period), self._old_at(self._was[crew], period)
        if (crew, period) in self._problem.absences:
            return
        if host != (old_host and self._matched.get(old_host, 0)):
            is_turn = crew in (host, self._matched.get(old_host or 0))
            was = self._old_label(old_host) if old_host and old_host != self._was[crew] else None
            yield News("turn" if is_turn else "place", period, was)
        elif host and host != crew and host in self._new_addresses:
            yield News("address", period)
        elif any(self._has_other_guests(side, period) for side in self._courts.get(host or 0, ())):
            yield News("match", period)

    def _has_new_time(self, boat: int, period: int) -> bool:
        """A day or a time that the old card did not give changes nothing."""
        old, new, host = self._old_presentation, self._problem.presentation, self._at(boat, period)
        if not host or boat not in self._was or not (old.date or old.start or old.times):
            return False
        old_host = self._old_at(self._was[boat], period) or 0
        old_order, order = self._starting_orders[period]
        old_times = old.times_of(period, old_order.get(old_host, 0))
        is_another_day = bool(old.date and new.date and old.date != new.date)
        return is_another_day or _differ(old_times, new.times_of(period, order.get(host, 0)))

    def _news_of_guests(self, host: int, period: int) -> Iterator[News]:
        if self._has_other_guests(host, period):
            yield News("guests", period)
        elif not self._new_needs.isdisjoint(self._guests[period].get(host, [])):
            yield News("needs", period)

    def _has_other_guests(self, host: int, period: int) -> bool:
        guests = set(self._guests[period].get(host, []))
        old_guests = self._old_guests[period].get(self._was.get(host, 0), [])
        same_crews = {self._matched.get(crew) for crew in old_guests} == guests
        return not same_crews or bool(self._resized & guests) or (host, period) in self.regrouped

    def _cautions(self, news: Mapping[int, list[News]]) -> Iterator[str]:
        """What an organiser should hear first."""
        problem, n = self._problem, nouns(self._problem)
        if self._is_complete and (alone := note_on_being_alone(problem, self._rows)):
            yield f"{capitalised(alone)}."
        turned = [boat for boat in news if any(each.what == "turn" for each in news[boat])]
        if problem.take_turns and turned:
            yield f"The turn at hosting has changed for {listing(map(problem.label, turned))}."
        elif made := set(turned).intersection(hosts_of(self._rows, problem.past_periods)):
            yield f"{n.opening(n.the_boats(made), min(made))} must now host, and did not before."
        for (crew,) in self._old.stay if self._old else ():
            place = self._matched.get(self._old_at(crew, self._held.periods) or 0)
            if crew in self._left and place and problem.boat(place).capacity:
                table = n.opening(n.the_host(place), place)
                yield f"{table} has lost {self._old_label(crew)}, who stayed there."

    # The two plans.

    def _at(self, crew: int, period: int) -> int | None:
        return self._rows[crew - 1][period - 1] if period <= len(self._rows[0]) else None

    def _old_at(self, old_crew: int, period: int) -> int | None:
        return self._held.rows[old_crew - 1][period - 1] if period <= self._held.periods else None

    def _old_label(self, old_boat: int) -> str:
        name = self._held.names[old_boat - 1] if self._held.names else None
        if name or old_boat not in self._matched:
            return one_line(name or f"the former #{old_boat}")
        return capitalised(nouns(self._problem).the_boat(self._matched[old_boat]))

    def _had_a_card(self, crew: int) -> bool:
        return crew in self._was and self._was[crew] in self._old_crews

    @cached_property
    def _courts(self) -> dict[int, tuple[int, int]]:
        """Both sides of each side's court, if the cards name the players."""
        named = [] if self._problem.presentation.surprise else courts(self._problem)
        return {side: both for both in named for side in both}

    @cached_property
    def _old_crews(self) -> set[int]:
        if self._old:
            return {boat for boat in self._old.numbers if self._old.boat(boat).crew}
        places = {
            self._was.get(boat) for boat in self._problem.numbers[listed_rows(self._problem) :]
        }
        return set(range(1, len(self._held.rows) - self._held.places + 1)) - places

    @cached_property
    def _left(self) -> list[int]:
        """In the old numbers. Without the old sizes, a row with no crew may always have been so."""

        def has_left(old_boat: int) -> bool:
            if old_boat not in self._matched:
                return True
            boat = self._problem.boat(self._matched[old_boat])
            return not boat.crew and bool(self._old or not boat.capacity)

        return sorted(filter(has_left, self._old_crews))

    @cached_property
    def _is_complete(self) -> bool:
        """Whether the board has no open period, in which anyone might seem alone."""
        problem = self._problem
        crews = [crew for crew in problem.numbers if problem.boat(crew).crew]
        cells = ((crew, period) for crew in crews for period in problem.open_periods_in(self._rows))
        return problem.sit_out or all(self._at(*cell) or cell in problem.absences for cell in cells)

    @cached_property
    def _guests(self) -> dict[int, dict[int, list[int]]]:
        periods = len(self._rows[0])
        return {t: guests_aboard(self._rows, t) if t <= periods else {} for t in self._periods}

    @cached_property
    def _old_guests(self) -> dict[int, dict[int, list[int]]]:
        rows, periods = self._held.rows, self._held.periods
        return {t: guests_aboard(rows, t) if t <= periods else {} for t in self._periods}

    @cached_property
    def _starting_orders(self) -> dict[int, tuple[dict[int, int], dict[int, int]]]:
        """The old and the new, for each period."""
        old = self._old if self._old and len(self._old.boats) == len(self._held.rows) else None
        return {
            t: (
                starting_order(old, self._held.rows, t) if old else {},
                starting_order(self._problem, self._rows, t),
            )
            for t in self._periods
        }

    # What the list says of a row.

    @cached_property
    def _resized(self) -> set[int]:
        old, new = self._old, self._problem
        return {
            now
            for now, then in self._was.items()
            if old and old.boat(then).crew != new.boat(now).crew
        }

    @cached_property
    def _new_addresses(self) -> set[int]:
        old, new = self._old_presentation, self._problem.presentation
        hosts = self._with_other_entries(
            {**old.shown, **old.tell_guests}, {**new.shown, **new.tell_guests}
        )
        then, now = self._old and self._old.distances, self._problem.distances
        if then and now and then.kind == now.kind != "table":
            known = ((a, b) for a, b in self._matched.items() if then.knows(a) and now.knows(b))
            hosts |= {b for a, b in known if then.position(a) != now.position(b)}
        return hosts

    @cached_property
    def _new_needs(self) -> set[int]:
        old, new = self._old_presentation, self._problem.presentation
        return self._with_other_entries(
            {**old.shown, **old.tell_hosts}, {**new.shown, **new.tell_hosts}
        )

    @cached_property
    def _new_emails(self) -> set[int]:
        old, new = self._old_presentation.email, self._problem.presentation.email
        return {boat for boat in self._with_other_entries(old, new) if entries_of(boat, new)}

    def _with_other_entries(self, old: Columns, new: Columns) -> set[int]:
        """A column that only one plan has changes nothing, unless it is the other's renamed."""
        old_by_key = {name_key(heading): texts for heading, texts in old.items()}
        new_by_key = {name_key(heading): texts for heading, texts in new.items()}
        columns = [
            (old_by_key.pop(key), new_by_key.pop(key)) for key in [*old_by_key] if key in new_by_key
        ]
        if len(old_by_key) == len(new_by_key) == 1:
            columns += zip(old_by_key.values(), new_by_key.values(), strict=True)
        return {
            now
            for before, after in columns
            for now, then in self._was.items()
            if name_key("".join(before[then - 1 : then])) != name_key("".join(after[now - 1 : now]))
        }
