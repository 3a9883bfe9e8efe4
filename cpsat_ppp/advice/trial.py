"""Solve a request again with its stated event changed, exactly as the command would take it."""

import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, TypeVar

from cpsat_ppp.checker import is_valid
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.model.words import flag
from cpsat_ppp.planning.best_effort import seat_everyone
from cpsat_ppp.planning.most_periods import most_hosts, shortest_event
from cpsat_ppp.planning.starts import Replan
from cpsat_ppp.problem import Problem, with_periods
from cpsat_ppp.proofs import counting
from cpsat_ppp.request.arguments import Arguments
from cpsat_ppp.request.keywords import OPTIONS, RULE_FOR, stated_event
from cpsat_ppp.rules.rule import Rule
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.hosts.search import any_schedule, search_hosts
from cpsat_ppp.search.strategy import Strategy
from cpsat_ppp.stated import StatedEvent

T = TypeVar("T")

_LENGTHS_TRIED = 3


@dataclass(frozen=True)
class Change:
    """An edit of the stated event: options to set, rules to `add`, and something to go `without`.

    That is one rule, or the name of an option, all of whose uses then go.
    """

    options: Mapping[str, str | int | bool] = field(default_factory=dict)
    add: tuple[Rule, ...] = ()
    without: Rule | str | None = None

    @property
    def flags(self) -> list[str]:
        """The arguments to put at the end of the command."""
        words = []
        for name, value in self.options.items():
            words += [flag(name)] if value is True else [flag(name), str(value)]
        return words + [word for rule in self.add for word in rule.arguments]

    @property
    def dropped(self) -> list[str]:
        """The arguments to take out of the command."""
        if isinstance(self.without, Rule):
            return self.without.arguments
        return [OPTIONS[self.without].flag] if self.without else []

    def __str__(self) -> str:
        added, dropped = shlex.join(self.flags), shlex.join(self.dropped)
        if added and dropped:
            return f"with {added} in place of {dropped}"
        if dropped:
            return f"without {dropped}"
        return f"with {added}" if added else ""

    def applied_to(self, stated: StatedEvent, listed: Problem) -> StatedEvent:
        """A second use of a repeatable flag adds to the first. Any other takes its place."""
        if isinstance(self.without, Rule):
            rules = (rule for rule in stated.rules if repr(rule) != repr(self.without))
            stated = replace(stated, rules=tuple(rules))
        elif self.without in RULE_FOR:
            kind = RULE_FOR[self.without]
            stated = replace(stated, rules=tuple(r for r in stated.rules if type(r) is not kind))
        elif self.without:
            silent: dict[str, Any] = {self.without: None}
            stated = replace(stated, **silent)
        added = stated_event(listed, self.options)
        if added.groups and not stated.sit_out:
            stated = replace(stated, group_size=None)
        shown = stated.presentation | added.presentation
        edited = replace(stated, **added.given(), presentation=shown)
        return edited.with_rules([*added.rules, *self.add])


@dataclass(frozen=True)
class Advice:
    """A change that has worked. `facts` are further keys of its JSON."""

    kind: str
    title: str
    change: Change
    remark: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def to_prefer(cls, change: Change, hosts: list[int]) -> "Advice":
        return cls("prefer", "Keep a rule as far as can be", change, facts={"hosts": hosts})

    def to_dict(self) -> dict[str, Any]:
        works = f"it works {self.change}".rstrip()
        return {
            "kind": self.kind,
            "message": f"{self.title}: {works}{self.remark}.",
            "flags": self.change.flags,
            **({"without": self.change.dropped} if self.change.without else {}),
            **self.facts,
        }


@dataclass(frozen=True)
class Trial:
    """Tries changes to one request, and remembers those that it has solved or refuted.

    `asked` is the problem that the `arguments` resolved to. `work` limits each search; at 0, a
    search is one try of local search, and needs no solver.
    """

    arguments: Arguments
    asked: Problem
    strategy: Strategy
    context: Context
    work: float = 0.0
    _problems: dict[str, Problem | None] = field(default_factory=dict)
    _settled: dict[Problem, Schedule | None] = field(default_factory=dict)

    def with_problem(self, problem: Problem) -> "Trial":
        """A trial of the same flags on another list."""
        return replace(self, arguments=replace(self.arguments, problem=problem), _problems={})

    def within(self, share: float) -> "Trial":
        """A trial that may take this share of the time that is left."""
        return replace(self, context=self.context.aside(self.context.budget.remaining * share))

    def hosts_with(self, change: Change, found: Schedule | None = None) -> list[int] | None:
        """The hosts of a checked schedule for the changed request. One may be `found` already."""
        problem = self._problem(change)
        if problem is None:
            return None
        for asked in _short_events(problem) if self.arguments.stated.min_periods else [problem]:
            rows = found if found and not self._is_greedy else self.schedule_for(asked)
            if rows and is_valid(asked, Constraints(asked).with_past(rows)):
                return hosts_of(rows)
        return None

    def seats_everyone(self, change: Change) -> bool:
        problem = self._problem(change)
        return problem is not None and bool(seat_everyone(Constraints(problem), self.context))

    def schedule_for(self, problem: Problem) -> Schedule | None:
        if problem in self._settled or self.context.budget.over():
            return self._settled.get(problem)
        try:
            constraints = Constraints(problem)
        except InputError:  # A rule of one's own may not fit the changed event.
            return None
        if self._is_greedy:
            outcome = search_hosts(constraints, self.context, self.strategy)
        else:
            outcome = any_schedule(constraints, self.context, self.work)
        if outcome.rows or outcome.infeasible:
            self._settled[problem] = outcome.rows
        return outcome.rows

    def nearest(
        self, values: Sequence[int], attempt: Callable[["Trial", int], T | None]
    ) -> tuple[int, T] | None:
        """A value that works, as early in `values` as can be found, and what `attempt` gave.

        This is a galloping search: the first few values in turn, then growing steps until one
        works, and then bisection.
        """
        low, high = 0, len(values)
        stride, best = 1, None
        while low < high:
            index = (low + high) // 2 if best else min(low + max(0, stride - 4), high - 1)
            is_last_try = low + 1 == high
            found = attempt(self if is_last_try else self.within(0.5), values[index])
            if found is None:
                low, stride = index + 1, 2 * stride
            else:
                high, best = index, (values[index], found)
        return best

    @property
    def _is_greedy(self) -> bool:
        """The greedy method may fail where others succeed, so its advice is tried with it."""
        return self.strategy.local == "greedy"

    def _problem(self, change: Change) -> Problem | None:
        """None where the command would be refused, or time is up."""
        typed = str(change)
        if typed not in self._problems and not self.context.budget.over():
            self._problems[typed] = self._asked_with(change)
        return self._problems.get(typed)

    def _asked_with(self, change: Change) -> Problem | None:
        try:
            stated = replace(self.arguments.stated, best_effort=False)
            stated = change.applied_to(stated, self.arguments.problem)
            request = replace(self.arguments, stated=stated).resolved()
        except InputError:
            return None
        if isinstance(request.start, Replan):
            return request.start.with_old_hosts(request.problem)
        return request.problem


def _short_events(problem: Problem) -> Iterator[Problem]:
    """Where the fewest periods are wanted, any number will do: a few that counting leaves open."""
    lengths = range(shortest_event(problem), MAX_PERIODS + 1)
    still_open = (n for n in lengths if not counting.refute(most_hosts(problem, n)))
    return (with_periods(problem, periods) for periods in islice(still_open, _LENGTHS_TRIED))
