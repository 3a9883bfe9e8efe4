"""What an earlier plan passes on when it meets its list again, perhaps changed since.

The rows are matched once, and every rule follows its rows in the same way. A rule that names a
column reads it afresh, or keeps what it had read if the column has gone. What no longer fits is
dropped, with a note.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cpsat_ppp.files.matching import by_name, follow_boats, match_boats, require_places, resized
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.lowered.collected import CollectedPrimitives
from cpsat_ppp.model import shape
from cpsat_ppp.model.history import EarlierEvent
from cpsat_ppp.model.names import (
    NobodySelected,
    column_of,
    describe_boats,
    has_column,
    is_selection,
    name_key,
)
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.model.showing import carried_over
from cpsat_ppp.model.words import flag, listing, plural, printable
from cpsat_ppp.problem import Problem, by_kind
from cpsat_ppp.restated import HOST_RULES, by_names, statements_of, was_stated
from cpsat_ppp.rules import (
    Absent,
    Ban,
    Distances,
    Exclude,
    First,
    History,
    HostSet,
    MixBy,
    Pin,
    Prefer,
    Release,
    Require,
    Together,
)
from cpsat_ppp.rules.bases import SetRule, SharedValueRule
from cpsat_ppp.rules.hosts import boats_in
from cpsat_ppp.rules.rule import Rule
from cpsat_ppp.rules.saving import UnknownRule
from cpsat_ppp.rules.together import joined_sets
from cpsat_ppp.scorecard import aims_of, is_named
from cpsat_ppp.stated import StatedEvent

from . import history, past


class Inheritance:
    """The steps that `resolve` takes, in this order. `from_period` is None unless it is a re-plan.

    A workbook whose rows were edited has its rules in the plan as it was written.
    """

    def __init__(
        self, plan: PlanFile, listed: Problem, stated: StatedEvent, from_period: int | str | None
    ) -> None:
        self._plan, self._written, self._old = plan, plan.as_written, plan.as_written.problem
        self._listed, self._stated, self._from_period = listed, stated, from_period
        self._is_replan = from_period is not None
        #: Today's number for each row of the plan, and of the plan as it was written.
        self.matched: dict[int, int] = {}
        self._origin: dict[int, int] = {}
        self._kept: list[str] = []
        self.notes: list[str] = []

    def listed(self) -> Problem:
        """The list with the plan's presentation. A host that drops out overrides the list."""
        listed, old = self._listed, self._old
        shown = listed.presentation
        if old:
            match = follow_boats if self._is_replan else match_boats
            was = {now: then for then, now in match(self._written, listed).items()}
            old_numbers = [was.get(boat) for boat in listed.numbers]
            shown = carried_over(old.presentation, shown, listed.columns, old_numbers)
        if self._plan.period_names:
            shown = replace(shown, period_names=self._plan.period_names)
        listed = replace(listed, presentation=shown)
        if self._is_replan and self._stated.of_kind(Exclude):
            return _without_hosts(listed, boats_in(self._stated.of_kind(Exclude), listed))
        return listed

    def stated(self) -> StatedEvent:
        """The statement, with the plan's shape where it and the list are silent."""
        if not self._old:
            return self._stated
        inherited = shape.inherited_options(self._old, self._listed, self._stated.given())
        return replace(self._stated, **inherited)

    def with_evenness(self, problem: Problem) -> Problem:
        """Once the cards are out, evenness is a preference, unless the flags ask for another."""
        old = self._old
        if not old or not (old.is_replan or (self._is_replan and not self._plan.is_draft)):
            return problem
        mixed = {name_key(spread.column) for spread in old.mix_by}
        asked = {name_key(rule.column) for rule in self._stated.of_kind(MixBy)}
        asked |= {name_key(spread.column) for spread in problem.mix_by}
        is_as_before = shape.as_options(old) == shape.as_options(problem) and asked <= mixed
        if not is_as_before or not (mixed or shape.as_options(old)):
            return problem
        fields = shape.replan_fields(old, problem)
        if old.largest_group and not self._is_replan:
            fields["largest_group"] = old.largest_group
        return replace(problem, **fields)

    def with_past(self, problem: Problem) -> Problem:
        plan, written, old = self._plan, self._written, self._old
        if self._from_period is None:
            self._origin = match_boats(written, problem)
            if old and old.past and not problem.past:
                return past.with_past(written, problem, self._origin, old.past_periods)
            return problem
        over = past.periods_over(plan, problem, self._from_period)
        require_places(plan, problem)
        self.matched = follow_boats(plan, problem)
        self.notes += [*plan.notes, *_comings_and_goings(plan, problem, self.matched)]
        self.notes += resized(plan, problem, self.matched)
        versions = history.versions_of(plan, problem)
        if over and self._stated.of_kind(History):
            problem = _without_itself(plan, problem, versions)
        problem = past.with_past(plan, replace(problem, replaces=versions), self.matched, over)
        self._origin = self.matched if written is plan or not old else match_boats(written, problem)
        return problem

    def with_host_count(self, problem: Problem) -> Problem:
        """A plan is checked with the number of hosts that it had. A re-plan may need another."""
        old = self._old
        if not old or self._is_replan or problem.host_set or problem.host_count:
            return problem
        count = old.host_count and min(old.host_count, len(problem.boats))
        return replace(problem, host_count=count, hosts_at_most=old.hosts_at_most)

    def rules(self, problem: Problem) -> tuple[Problem, list[Rule]]:
        """The plan's rules that are to hold, and the problem that has recorded them."""
        old = self._old
        if not old:
            return problem, []
        follow = follower(old, problem, self._origin)
        selections = {
            text: frozenset(self._origin[row] for row in rows if row in self._origin)
            for text, rows in old.selections.items()
        }
        problem = replace(problem, selections={**selections, **problem.selections})
        is_overruled = _overruler(problem, self._stated, self._listed)
        rules, lost = [], []
        statements = _with_ranks_settled(_with_sets_joined(statements_of(old), old), old)
        for statement in filter(self._is_passed_on, statements):
            rule = follow(statement)
            parts = _that_hold(rule, problem, is_overruled) if rule else []
            rules += parts
            if _is_worth_a_note(statement, rule, parts, problem):
                lost.append(by_names(statement, old))
        self._note_what_is_kept(problem, rules, lost)
        recorded = (problem.stated or StatedEvent()).with_rules(
            rule for rule in rules if not rule.pieces("file")
        )
        return replace(problem, stated=recorded), rules

    def with_history(self, problem: Problem) -> Problem:
        """The problem with the earlier events that the plan knew of."""
        if before := history.events_before(self._written, problem, self._origin):
            known = history.known_events(problem)
            if pairs := len(history.with_events(problem, before).met):
                self._kept.append(plural(pairs, "earlier meeting"))
            problem = history.with_events(problem, history.merged(before, known))
        if self._kept:
            self.notes.append(f"kept from {self._written.source}: {listing(self._kept)}")
        return history.with_history(problem, ())

    def _is_passed_on(self, rule: Rule) -> bool:
        """A re-plan keeps the old hosts where it can, so it needs no rule that came with a list."""
        assert self._old
        if self._is_replan and isinstance(rule, HostSet | Require):
            return isinstance(rule, Require) and was_stated(rule, self._old)
        return not isinstance(rule, History)

    def _note_what_is_kept(self, problem: Problem, rules: list[Rule], lost: list[Rule]) -> None:
        assert self._old
        for name, value in shape.as_options(self._old).items():
            if getattr(problem, name) == value:
                self._kept.append(flag(name) if value is True else f"{flag(name)} {value}")
        for kind, of_kind in by_kind(rules).items():
            if kind is UnknownRule:  # The check or the search says that it left these out.
                continue
            if kind is Exclude and self._is_replan:
                if boats := boats_in(of_kind, problem) - problem.excluded:
                    still = f"still left out as places to go: {describe_boats(problem, boats)}"
                    self.notes.append(f"{still}; --release lifts that")
            elif kind is Distances:
                self._kept += ["the distances"] if of_kind[0].places.kind == "table" else []  # type: ignore[attr-defined]
            elif kind.noun and not any(_selections_in(rule, problem) for rule in of_kind):
                self._kept.append(plural(len(of_kind), *kind.noun))
            elif self._is_replan or kind not in HOST_RULES:
                self._kept += dict.fromkeys(str(by_names(rule, problem)) for rule in of_kind)
        if lost:
            rules_lost = listing(dict.fromkeys(map(str, lost)), 6)
            self.notes.append(
                f"can no longer hold, and dropped from {self._plan.source}: {rules_lost}"
            )
        newcomers = [
            b for b in set(problem.numbers) - set(self._origin.values()) if problem.boat(b).crew
        ]
        columns = dict.fromkeys(column for rule in rules for column in columns_of(rule, problem))
        for column in columns if newcomers else ():
            if not has_column(problem, column):
                self.notes.append(
                    f"the list has no column {column!r}, so the rules by it leave out "
                    f"{describe_boats(problem, newcomers)}"
                )


def _with_sets_joined(rules: list[Rule], old: Problem) -> list[Rule]:
    """Those who were kept together through a third stay so when the third has left."""
    named = [r for r in rules if isinstance(r, Together) and not _selections_in(r, old)]
    sets = joined_sets(rule.crews for rule in named)
    if len(sets) == len(named):
        return rules
    return [*(r for r in rules if r not in named), *(Together(sorted(crews)) for crews in sets)]


def _with_ranks_settled(rules: list[Rule], old: Problem) -> list[Rule]:
    """The preferences in their order of rank, in place of each `--first` that names one of them.

    A name such as prefer_2 would pass to another preference as soon as one comes or goes.
    """
    preferences = {f"prefer_{n}": rule for n, rule in enumerate(by_kind(rules).get(Prefer, ()), 1)}
    if not preferences or First not in old.side_rules:
        return rules
    aims = [aim for aim in aims_of(old) if aim.name in preferences]
    others = (
        rule
        for rule in rules
        if not isinstance(rule, Prefer)
        and not (isinstance(rule, First) and any(is_named(aim, rule) for aim in aims))
    )
    return [*others, *(preferences[aim.name] for aim in aims)]


def follower(
    old: Problem, new: Problem, matched: Mapping[int, int]
) -> Callable[[Rule], Rule | None]:
    """A function that moves a rule in numbers from the old list to the new; None if it cannot go.

    A set loses those who have gone. A crew that has left is gone even if its row is still there.
    """
    was = {now: then for then, now in matched.items()}
    crews = {
        then: now for then, now in matched.items() if new.boat(now).crew or not old.boat(then).crew
    }

    def follow(rule: Rule) -> Rule | None:
        if isinstance(rule, UnknownRule):
            have_moved = any(matched.get(row) != row for row in old.numbers)
            return rule.in_words_only() if have_moved else rule
        if isinstance(rule, Prefer):
            left = tuple(filter(None, map(follow, rule.rules)))
            return rule.with_values(rules=left) if left else None

        def moved(part: str, piece: Any) -> Any:
            if part == "by row":
                by_row = dict(enumerate(piece, 1))
                return tuple(by_row.get(was.get(row, 0)) for row in new.numbers)
            if part == "period" and piece not in new.open_periods:
                raise KeyError(piece)
            if part not in ("crew", "host") or isinstance(piece, str):
                return piece
            return (matched if part == "host" or isinstance(rule, HOST_RULES) else crews)[piece]

        try:
            followed = rule.mapped(moved)
        except KeyError:
            return None
        if isinstance(rule, SetRule) and isinstance(followed, SetRule):
            fewest = (
                len(rule.crews)
                if isinstance(rule, HostSet)
                else 2
                if isinstance(rule, Together)
                else 1
            )
            if len(followed.crews) < min(fewest, len(rule.crews)):
                return None
        return followed

    return follow


def columns_of(rule: Rule, problem: Problem) -> list[str]:
    """The headings that a rule names, by themselves or in selections."""
    selected = (column_of(problem, ref)[0] for ref in _selections_in(rule, problem))
    return [*rule.pieces("column"), *selected]


def _selections_in(rule: Rule, problem: Problem) -> list[str]:
    return [ref for ref in rule.pieces("crew", "host") if is_selection(problem, ref)]


def _that_hold(rule: Rule, problem: Problem, is_overruled: Callable[[Rule], bool]) -> list[Rule]:
    """The rule. Where it is overruled for some whom it selects, a rule for each of the rest."""
    if isinstance(rule, Prefer):
        held = [kept for each in rule.rules for kept in _that_hold(each, problem, lambda _: False)]
        left_over = rule.with_values(rules=tuple(held))
        return [left_over] if held and not is_overruled(left_over) else []
    if not _selections_in(rule, problem):
        return [] if is_overruled(rule) else [rule]
    try:
        each = list(rule.expanded(problem))
    except NobodySelected:
        return []
    left = [numbered for numbered in each if not is_overruled(numbered)]
    return [rule] if len(left) == len(each) else left


def _is_worth_a_note(statement: Rule, rule: Rule | None, parts: list[Rule], new: Problem) -> bool:
    """Whether a rule was lost, other than to the passing of time or to a flag that replaces it."""
    if parts or isinstance(statement, HOST_RULES):
        return False
    if any(period <= new.past_periods for period in statement.pieces("period")):
        return False
    if isinstance(rule, Prefer):  # It is overruled only by being given again.
        return not _that_hold(rule, new, lambda _: False)
    return rule is None or isinstance(rule, Pin) or bool(_selections_in(rule, new))


def _overruler(problem: Problem, stated: StatedEvent, listed: Problem) -> Callable[[Rule], bool]:
    """A function that says whether the list, or what has been stated since, overrules a rule."""
    said = [*stated.rules, *statements_of(listed)]
    cells = CollectedPrimitives(
        problem, (r for r in problem.rules if isinstance(r, Pin | Ban | Absent))
    )
    may_host = cells.boats_that_may_host()
    stay_home = frozenset() if problem.take_turns else cells.boats_that_must_host()
    pins, bans = set(problem.pins), set(problem.bans)
    pinned_cells = {(crew, period) for crew, period, _ in pins}
    released = boats_in(stated.of_kind(Release), problem)
    preferred = {_meaning(rule, problem) for rule in problem.side_rules.get(Prefer, ())}
    asked_to_host = problem.required.union(
        (pin.host for pin in pins), () if problem.take_turns else problem.host_set or ()
    )

    def is_overruled(rule: Rule) -> bool:
        match rule:
            case Pin(crew, period, host):
                visit = crew, period, host
                if visit in bans or ((crew, period) in pinned_cells and visit not in pins):
                    return True
                is_away = not problem.absences.isdisjoint({(crew, period), (host, period)})
                return is_away or host not in may_host or (crew != host and crew in stay_home)
            case Ban(crew, period, host):
                return (crew, period, host) in pins
            case Exclude((boat,)):
                return boat in released | asked_to_host
            case Require((boat,)):
                return boat in released or boat not in may_host or not problem.boat(boat).capacity
            case HostSet(boats):
                is_chosen = problem.host_set or problem.host_count
                return bool(is_chosen or problem.required - {*boats} or problem.excluded & {*boats})
            case SharedValueRule() if any(map(rule.rivals, said)):
                return True
            case Prefer():  # Given again, it has the rank that it is given now.
                return _meaning(rule, problem) in preferred
            case Distances():
                return any(type(other) is Distances and _is_a_table(other) for other in said)
        if rule.option and not rule.option.repeatable:
            return type(rule) in map(type, said)
        return bool(rule.pieces("column")) and name_key(repr(rule)) in map(
            name_key, map(repr, said)
        )

    return is_overruled


def _meaning(preference: Any, problem: Problem) -> frozenset[str]:
    in_numbers = (each for rule in preference.rules for each in rule.expanded(problem))
    return frozenset(name_key(repr(rule)) for rule in in_numbers)


def _is_a_table(rule: Distances) -> bool:
    return bool(rule.table) or rule.places.kind == "table"


def _without_hosts(problem: Problem, leaving: frozenset[int]) -> Problem:
    """A host that drops out of a re-plan overrides the instance: others may take its place."""
    has_shape = problem.groups or problem.take_turns
    if leaving & (problem.host_set or frozenset()) and not has_shape:
        note = f"a {nouns(problem).host} of the fixed set drops out, so others step in if need be"
        problem = replace(problem, host_set=None, notes=(*problem.notes, note))
    return replace(problem, required=problem.required - leaving)


def _comings_and_goings(plan: PlanFile, problem: Problem, matched: dict[int, int]) -> list[str]:
    names = plan.names or [None] * len(plan.rows)
    listed = listed_rows(plan.problem) if plan.problem else len(plan.rows) - plan.places
    gone = [
        printable(name or str(n)) for n, name in enumerate(names[:listed], 1) if n not in matched
    ]
    new = set(range(1, listed_rows(problem) + 1)) - set(matched.values())
    notes = [f"no longer on the list: {listing(gone)}"] if gone else []
    if not by_name(plan, problem):
        if any(was != now <= listed_rows(problem) for was, now in matched.items()):
            notes.append("there are no names, so the rows that moved were followed by their sizes")
        elif not plan.problem:
            notes.append(f"{plan.source} has no names or sizes, so the rows are taken in order")
    if new:
        notes.append(f"new since {plan.source}: {describe_boats(problem, new)}")
    return notes


def _without_itself(plan: PlanFile, problem: Problem, versions: tuple[str, ...]) -> Problem:
    """An evening that is under way is not its own history."""
    own, events = EarlierEvent((), versions), history.known_events(problem)
    others = [event for event in events if not history.is_same(event, own)]
    if len(others) == len(events):
        return problem
    note = f"{plan.source} is the plan that is being changed, so it does not count as history"
    return replace(history.with_events(problem, others), notes=(*problem.notes, note))
