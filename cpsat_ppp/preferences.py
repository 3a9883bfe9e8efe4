"""A preference as an aim. Its figure is how often the schedule breaks its rules."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice

from .checker import violations_of
from .model.errors import InputError
from .model.event import Event
from .model.schedule import Schedule, ScheduleView, Violation, hosts_of
from .model.words import plural
from .problem import Problem, with_rules
from .rules import Prefer
from .rules.aim import Aim, Score
from .rules.breaches import breaches, restrictions
from .rules.costs import Breaches

#: The scorecard names so many of the violations.
_MOST_NAMED = 3


class Preference(Aim):
    unit = "breaches"
    is_asked_for = comes_first = is_exact = True

    def __init__(self, problem: Problem, preference: Prefer, name: str) -> None:
        super().__init__(problem)
        self.name, self.label = name, preference.label or preference.text
        self._problem, self._preference = problem, preference

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return True

    def cost(self) -> Breaches:
        return self._cost

    @cached_property
    def _cost(self) -> Breaches:
        records = restrictions(self._preference, self.rules, self.event)
        return Breaches(records, self._preference.rules)

    def score(self, rows: Schedule) -> Score:
        view = ScheduleView.of(self.event, rows, set(hosts_of(rows, self.event.past_periods)))
        count = sum(breaches(record, view) for record in self._cost.records)
        if not count:
            return Score(0, "kept", ideal=0)
        named = [violation.message for violation in islice(self._broken(view), _MOST_NAMED + 1)]
        if len(named) > _MOST_NAMED:
            named[-1] = "and more"
        text = plural(count, "breach", "breaches") + (f" ({'; '.join(named)})" if named else "")
        return Score(count, text, ideal=0)

    def _broken(self, view: ScheduleView) -> Iterator[Violation]:
        """The rules' own violations. Rules on hosts and histories leave theirs to the checker."""
        excused = {excuse[:2] for rule in self.rules for excuse in rule.excuses(self.event)}
        has_own = False
        with suppress(InputError):  # As rules, they may contradict the others.
            for rule in self._preference.rules:
                for violation in rule.violations(view):
                    if (violation.rule, violation.crews) not in excused:
                        has_own = True
                        yield violation
            if not has_own:
                strict = with_rules(self._problem, self._preference.rules)
                anyway = set(violations_of(self._problem, view.rows))
                yield from (v for v in violations_of(strict, view.rows) if v not in anyway)
