"""One state of a person's work, and all that follows from it. Undo keeps earlier states."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from cpsat_ppp.files.changes import with_changes
from cpsat_ppp.files.matching import match_boats
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import has_column, name_key
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.showing import ShowOptions
from cpsat_ppp.page.evening import Changes
from cpsat_ppp.problem import RULE_FIELDS, Problem, with_rules
from cpsat_ppp.request import history
from cpsat_ppp.request.inheritance import columns_of, follower
from cpsat_ppp.request.resolve import Resolved, resolve
from cpsat_ppp.result import Result
from cpsat_ppp.rules import Distances, First, History, MeetAll, MixBy
from cpsat_ppp.scorecard import require_in_play
from cpsat_ppp.stated import StatedEvent

from . import form
from .plan import Held, Plan
from .source import Source, rows_today


@dataclass(frozen=True)
class Notice:
    """What the last step has to say. `suggestions` are those of a result with no plan."""

    title: str
    lines: list[str] = field(default_factory=list)
    is_trouble: bool = False
    suggestions: list[dict[str, Any]] = field(default_factory=list)


class Fault(NamedTuple):
    """A message, and the setting or the step beside which it belongs."""

    where: str
    message: str


@dataclass(frozen=True)
class Work:
    """The list is in `source`, and the event in `stated`. `kind` is empty until a list is read.

    known           the last source that could be read; the rules name its rows
    opened          the saved plan that the work began with, if it did
    lost_roles      the roles of columns that the list no longer has, until they are asked about
    aside           for each other kind of event, what means something else under this one
    search          the time limit and the seed
    from_period     the first period that a re-plan may change
    plan            as the last search or move left it; `board` is that plan today
    dropped         what the last step has had to drop, in sentences
    refuted         the last result, if it was infeasible
    no_certificate  why the last proof has none
    """

    source: Source | None = None
    known: Source | None = None
    opened: Source | None = None
    lost_roles: tuple[str, ...] = ()
    kind: str = ""
    stated: StatedEvent = field(default_factory=StatedEvent)
    aside: Mapping[str, StatedEvent] = field(default_factory=dict)
    search: Mapping[str, Any] = field(default_factory=dict)
    from_period: int | None = None
    plan: Plan | None = None
    held: Held | None = None
    dropped: tuple[str, ...] = ()
    notice: Notice | None = None
    refuted: Result | None = None
    no_certificate: str = ""

    # The list.

    @cached_property
    def listed(self) -> Problem | None:
        """The list, if it can be read."""
        try:
            return self.source.listed(self.kind) if self.source else None
        except InputError:
            return None

    @cached_property
    def missing_columns(self) -> list[str]:
        """The headings that are in use, and that the list lacks. A saved plan needs none."""
        listed, headings = self.listed, [role.partition("=")[2] for role in self.lost_roles]
        if listed and self.source and not (self.opened and self.opened.path == self.source.path):
            used = [name for rule in self.stated.rules for name in columns_of(rule, listed)]
            used += form.columns_told(self.stated)
            headings += [heading for heading in used if not has_column(listed, heading)]
        return list({name_key(heading): heading for heading in headings}.values())

    # The event.

    @property
    def first(self) -> int | None:
        """The period that the re-plan starts with, unless the plan is of another kind of event."""
        return self.from_period if self.plan and self.plan.kind == self.kind else None

    @cached_property
    def in_force(self) -> StatedEvent:
        return form.in_force(self.stated, self.kind, self.first or 1)

    @property
    def question(self) -> tuple[object, ...]:
        """Everything that the validity of a plan depends on."""
        return self.source, self.kind, replace(self.in_force, presentation=ShowOptions())

    def request(self, stated: StatedEvent | None = None) -> tuple[Problem, StatedEvent]:
        """The list and the event, as `resolve` and `solve` take them. Raises InputError."""
        if not self.source or not self.listed:
            raise InputError("there is no list yet, or it has open questions")
        stated = stated or self.in_force
        if not (stated.periods or stated.max_periods or stated.min_periods):
            if MeetAll() not in stated.rules:
                raise InputError("say how many periods there are")
            stated = replace(stated, min_periods=True)
        if self.kind == "groups" and not (stated.groups or stated.group_size):
            raise InputError("say how many people are in a group, or how many groups there are")
        if self.kind == "courts" and not stated.group_size:
            raise InputError("say how many players are on a side")
        if firsts := stated.of_kind(First):  # An aim that is not in play has no rank.
            problem = self.resolved(form.without(stated, *firsts)).problem
            stated = form.without(stated, *(f for f in firsts if not _is_in_play(f, problem)))
        of_rules = [name for rule in stated.rules for name in columns_of(rule, self.listed)]
        listed = self.source.listed(self.kind, [*of_rules, *form.columns_told(stated)], of_rules)
        if self.kind in ("groups", "courts"):  # Nobody hosts, whatever the list says.
            listed = replace(listed, required=frozenset())
        for rule in filter(form.is_from_a_saved_plan, stated.rules):
            listed = self._with_saved(type(rule), listed)
        rules = tuple(rule for rule in stated.rules if not form.is_from_a_saved_plan(rule))
        return listed, replace(stated, rules=rules)

    def _with_saved(self, kind: type, listed: Problem) -> Problem:
        """The list with the earlier events, or the table of distances, of the plan opened."""
        assert self.opened and self.source
        saved, matched = self.opened.as_read(), rows_today(self.opened, self.source)
        if kind is History:
            names = tuple(boat.name for boat in saved.boats)
            plan = PlanFile(rows=[[None]] * len(names), names=names, problem=saved)
            return history.with_events(listed, history.events_before(plan, listed, matched))
        follow = follower(saved, listed, matched)
        return with_rules(listed, filter(None, map(follow, saved.side_rules.get(Distances, ()))))

    @cached_property
    def kept(self) -> PlanFile:
        """The plan for a re-plan to keep. It has no rules to pass on, since the form has them."""
        assert self.plan and self.source
        problem, stated = self.plan.problem, self.in_force
        fields = {name: getattr(Problem, name) for name in RULE_FIELDS if name != "past"}
        # These say who had no place in the past, and which columns were mixed evenly already.
        fields["absent"] = [each for each in problem.absent if each.period < (self.first or 1)]
        mixed = {name_key(rule.column) for rule in stated.of_kind(MixBy)}
        fields["mix_by"] = [each for each in problem.mix_by if name_key(each.column) in mixed]
        if problem.take_turns and not (stated.groups or stated.group_size):
            fields |= {"groups": None, "group_size": None}
        bare = replace(
            problem,
            **fields,
            more_rules=(),
            required=frozenset(),
            excluded=frozenset(),
            history=(),
            stated=None,
            presentation=type(problem.presentation)(),
        )
        return replace(self.plan.file(self.source), problem=bare)

    def resolved(self, stated: StatedEvent | None = None) -> Resolved:
        """Raises InputError."""
        listed, stated = self.request(stated)
        resolved = resolve(listed, stated, self.kept if self.first else None, self.first)
        for rule in resolved.problem.rules:
            rule.require_complete(resolved.problem)
        largest = self.plan.problem.largest_group if self.plan else None
        if largest and resolved.problem.largest_group:  # Only a search may let the groups grow.
            return resolved._replace(problem=replace(resolved.problem, largest_group=largest))
        return resolved

    @cached_property
    def _resolved(self) -> Resolved | InputError:
        try:
            return self.resolved()
        except InputError as error:
            return error

    def asked(self) -> Problem:
        """The problem with every rule of the form. Raises InputError."""
        if self.missing_columns:
            raise InputError("a question about the list needs an answer first")
        if isinstance(self._resolved, InputError):
            raise InputError(str(self._resolved))
        return self._resolved.problem

    @cached_property
    def worded(self) -> Problem:
        """A problem to take words and names from, even while a setting is at fault."""
        if not isinstance(self._resolved, InputError):
            return self._resolved.problem
        try:
            return self.resolved(form.shape_of(self.in_force)).problem
        except InputError:
            assert self.listed
            return self.listed

    @cached_property
    def fault(self) -> Fault | None:
        """What stops the request, beside the setting whose turn it is when that first comes up."""
        if self.missing_columns:
            return Fault("columns", "a question about the list needs an answer first")
        if not self.listed or not isinstance(self._resolved, InputError):
            return None
        message = str(self._resolved)
        for name, so_far in form.step_by_step(self.in_force):
            if self.complaint(so_far) == message:
                return Fault(name, message)
        return Fault("periods", message)

    def complaint(self, stated: StatedEvent) -> str | None:
        try:
            self.resolved(stated)
        except InputError as error:
            return str(error)
        return None

    # The plan.

    @cached_property
    def board(self) -> Plan | None:
        """The plan on today's list, judged by today's rules. None if it is for another event."""
        plan, resolved = self.plan, self._resolved
        if not (plan and self.source and plan.kind == self.kind and self.stated.periods):
            return None
        if isinstance(resolved, InputError) or self.missing_columns:
            return None
        matched = resolved.matched or match_boats(plan.file(self.source), resolved.problem)
        return plan.moved_to(resolved.problem, self.source, matched, bool(self.stated.best_effort))

    def with_rows(self, rows: Schedule, unplanned: frozenset[int]) -> "Work":
        """With these rows on the board."""
        assert self.board
        board = replace(self.board, unplanned=unplanned)
        plan = board.judged(self.asked(), rows, bool(self.stated.best_effort))
        return replace(self, plan=plan, notice=None, refuted=None)

    @property
    def is_stale(self) -> bool:
        return self.plan is not None and self.board is None

    @cached_property
    def shown(self) -> Result | None:
        """The board, with its changes since the plan that people hold."""
        if self.board and self.held and not self.board.unplanned:
            return self.compared_with(self.held.plan)
        return self.board.result if self.board else None

    def compared_with(self, earlier: Plan) -> Result:
        assert self.board
        return with_changes(self.board.result, earlier.file(self.board.source))

    @property
    def has_changes(self) -> bool:
        """Whether the board may differ from the plan that people hold."""
        if not self.shown or (self.board and self.board.unplanned):
            return True
        changes = Changes(self.shown.details)
        return bool(changes.of_boat or changes.left)

    @property
    def stays_near(self) -> bool:
        """Whether a search is a re-plan: the cards are out, or the people have changed."""
        if not (self.board and self.source):
            return False
        held = self.held if self.held and self.held.plan.kind == self.kind else None
        is_out = held and (held.is_handed_out or held.plan.source.path != self.source.path)
        return bool(self.first or is_out)

    def as_replan(self) -> "Work":
        """Where Solve would re-plan, the board is judged so too: being uneven breaks no rule."""
        if self.first or not (self.board and self.board.is_broken and self.stays_near):
            return self
        replan = replace(self, from_period=1)
        return replan if replan.board else self


def _is_in_play(first: First, problem: Problem) -> bool:
    try:
        require_in_play(first, problem)
    except InputError:
        return False
    return True
