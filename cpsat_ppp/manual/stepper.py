"""A schedule in the making, with a person in charge."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any, Literal, Unpack

from cpsat_ppp.files import to_json, write
from cpsat_ppp.files.atomic import write_atomically
from cpsat_ppp.files.matching import rows_for
from cpsat_ppp.files.plan_file import PlanFile, PlanSource
from cpsat_ppp.files.reading import as_plan
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import BoatRef, describe_visit, find_boat, find_period, find_visit
from cpsat_ppp.model.notebook import schedule_as_html
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, Violation, without_past
from cpsat_ppp.model.words import plural
from cpsat_ppp.problem import Problem, Visit
from cpsat_ppp.request.keywords import EventOptions, takes_event_options
from cpsat_ppp.request.resolve import amend
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.request.starts import warm_start_from
from cpsat_ppp.result import Result
from cpsat_ppp.runtime.budget import Progress
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import load_cp_sat
from cpsat_ppp.scorecard import aims_of, scorecard
from cpsat_ppp.search.cp.consistent import consistent_part
from cpsat_ppp.search.cp.window import WindowSolver
from cpsat_ppp.solve import new_context, solve

from .completion import all_pinned, complete
from .domains import Domains, Obstacles, broken_rules, traded
from .hosts import party_of, with_fixed_hosts
from .stuck import stuck_crews, unfilled_hosts

#: Seconds for a period or a quick completion, and for the search for the crews to blame.
_NEXT_SECONDS, _BLAME_SECONDS = 0.5, 0.35
#: Seconds for a period that is planned with the aims of the whole event in view.
_NEXT_WITH_AIMS_SECONDS = 1.5
#: Parties with more guests × hosts than the classic one get time in proportion.
_CLASSIC_VISITS = 400
#: How many crews are listed after a time-out.
_TIGHTEST_SHOWN = 5


@dataclass(frozen=True)
class Step:
    """What `next` did. After a failure, `crews` maps the crews at fault to their domains.

    Where it only timed out, they are the crews with the fewest hosts left. `empty_seats` has the
    hosts that cannot be filled, where that alone makes the period impossible.
    """

    status: Literal["solved", "impossible", "timeout", "complete"]
    period: int | None = None
    crews: dict[int, list[int]] = field(default_factory=dict)
    empty_seats: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class _State:
    party: FixedHosts
    grid: Grid


class Stepper:
    """Smith's manual intervention. Boats are numbers from 1 or names, and periods count from 1.

    The hosts are fixed at the start: the problem's, else the warm start's, else the solver's
    choice. `time_limit` is for that choice and for each `finish` or `repair`, which also use
    `workers`. `best_effort`, `progress` and `stop` are as for `solve`.
    """

    @takes_event_options
    @typed
    def __init__(
        self,
        problem: Problem,
        *,
        warm_start: PlanSource | None = None,
        time_limit: float = 60.0,
        seed: int = 0,
        workers: int = 1,
        best_effort: bool = False,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Unpack[EventOptions],
    ) -> None:
        new_context(time_limit, seed, workers)  # This refuses unusable numbers.
        self._workers, self._progress, self._stop = workers, progress, stop
        self._time_limit, self._seed, self._random = time_limit, seed, Random(seed)
        self._best_effort = best_effort
        problem = amend(problem, **options)
        start = None if warm_start is None else warm_start_from(as_plan(warm_start), problem)
        self.notes = problem.notes + (start.notes if start else ())
        self._target = start.rows if start else None
        load_cp_sat()  # Now, rather than out of the first command's time.
        party = party_of(with_fixed_hosts(problem, self._target, self._choose_hosts))
        self._states = [_State(party, party.pinned_grid())]
        self._saved = self._states[0]

    def __str__(self) -> str:
        planned = self.problem.periods - len(self.open_periods)
        broken = plural(len(self.violations), "broken rule")
        return f"{self.problem}; {planned} of {self.problem.periods} planned, {broken}"

    def __repr__(self) -> str:
        return f"<Stepper {self}>"

    def _repr_html_(self) -> str:
        return schedule_as_html(str(self), self.problem, self.schedule)

    @property
    def problem(self) -> Problem:
        """The problem with the pins and bans so far."""
        return self._party.constraints.problem

    @property
    def schedule(self) -> Schedule:
        """The solved periods and the pins, with None in the open cells."""
        return self._party.to_schedule(self._grid)

    @property
    def open_periods(self) -> list[int]:
        first = self.problem.past_periods + 1
        return [period for period, hosts in enumerate(self._grid, first) if OPEN in hosts]

    @property
    def violations(self) -> list[Violation]:
        """The rules that `move`, `swap` or `adopt` have left broken. An open cell breaks none."""
        return broken_rules(self._party, self._grid)

    @property
    def unsaved(self) -> bool:
        return self._states[-1] is not self._saved

    def next(self) -> Step:
        """Solve the first open period in CP-SAT, given the others.

        With aims or best effort, all open periods are planned, and the first of them is taken.
        """
        if not self.open_periods:
            return Step("complete")
        party, period = self._party, self.open_periods[0]
        t, target = self._index(period), self._target_for(party)
        if self._has_aims:
            seconds = self._context(_NEXT_WITH_AIMS_SECONDS).budget.remaining
            if rows := self._with_solved_periods_pinned(time_limit=seconds).schedule:
                self._push_grid([*self._grid[:t], self._grid_of(rows)[t], *self._grid[t + 1 :]])
                return Step("solved", period)
        context = self._context(_NEXT_SECONDS)
        with context.budget.catching_ctrl_c():
            answer = WindowSolver(party).solve(self._grid, [t], context, hint=target, near=target)
        if answer.grid:
            self._states.append(_State(party, answer.grid))
            return Step("solved", period)
        domains = self.domains(period)
        if not answer.infeasible:
            return Step("timeout", period, dict(list(domains.hosts.items())[:_TIGHTEST_SHOWN]))
        context = self._context(_BLAME_SECONDS)
        empty = unfilled_hosts(party, self._grid, domains, context)
        crews = stuck_crews(party, self._grid, t, domains, context)
        return Step("impossible", period, {crew: domains.hosts[crew] for crew in crews}, empty)

    @typed
    def domains(self, period: int | str | None = None) -> Domains:
        """For `period`, or the first open one, or the last."""
        if period is None:
            period = self.open_periods[0] if self.open_periods else self.problem.periods
        return self._obstacles(period).domains()

    @typed
    def why(self, crew: BoatRef, period: int | str, host: BoatRef) -> list[str]:
        """What rules a visit out; nothing, if it is possible."""
        return self._against(self._party, find_visit(self.problem, (crew, period, host)))

    @typed
    def places(self, crew: BoatRef, period: int | str) -> dict[int, list[str]]:
        """Each host, with the reasons against moving the crew there. Its own pin is no reason."""
        guest, obstacles = self._guest(crew), self._obstacles(period)
        hosts = sorted(self._party.host_index.items())
        return {boat: obstacles.against_move(guest, host) for boat, host in hosts}

    @typed
    def swaps(self, crew: BoatRef, period: int | str) -> list[int]:
        """The crews that this one can change places with, and break no rule."""
        guest, obstacles = self._guest(crew), self._obstacles(period)
        hosts = self._grid[obstacles.t]
        can_swap = obstacles.can_trade if obstacles.is_at_home(guest) else obstacles.can_swap
        return [
            boat
            for boat, other in sorted(self._party.guest_index.items())
            if hosts[other] != hosts[guest] and can_swap(guest, other)
        ]

    @typed
    def pin(self, crew: BoatRef, period: int | str, host: BoatRef) -> list[str]:
        """Place a crew. Returns the reasons for a refusal, or nothing."""
        visit = find_visit(self.problem, (crew, period, host))
        others = tuple(pin for pin in self.problem.pins if pin[:2] != visit[:2])
        reasons = self._against(party_of(replace(self.problem, pins=others)), visit)
        return reasons or self.move(*visit)

    @typed
    def move(self, crew: BoatRef, period: int | str, host: BoatRef) -> list[str]:
        """Pin a crew even where other crews are in the way, for `repair` to move those.

        Returns the reasons for a refusal, which comes only if no repair could help.
        """
        visit = find_visit(self.problem, (crew, period, host))
        if refusal := self._against_roles(visit):
            return refusal
        return self._place(visit.period, {self._guest(crew): self._party.host_index[visit.host]})

    @typed
    def swap(self, crew: BoatRef, period: int | str, other: BoatRef) -> list[str]:
        """Move two crews, each to where the other is. Returns the reasons for a refusal.

        If the first is taking its turn at hosting, the two trade their roles in every period.
        """
        hosts = self._grid[self._index(period)]
        first, second = self._guest(crew), self._guest(other)
        if self._obstacles(period).is_at_home(first):
            return self._trade(period, first, second)
        return self._place(period, {first: hosts[second], second: hosts[first]})

    @typed
    def ban(self, crew: BoatRef, period: int | str, host: BoatRef) -> list[str]:
        """Forbid a visit, reopening its period if it is made. Returns the reasons for a refusal."""
        visit = find_visit(self.problem, (crew, period, host))
        t = self._index(visit.period)
        if visit in self.problem.pins:
            return ["it is pinned there; unpin it first"]
        if visit.crew not in self._party.guest_index:
            return [f"{self.problem.label(visit.crew)} is not a guest"]
        party = party_of(replace(self.problem, bans=(*self.problem.bans, visit)))
        made = self.schedule[visit.crew - 1][visit.period - 1] == visit.host
        self._push(party, reopened=[t] if made else [])
        return []

    @typed
    def unpin(self, crew: BoatRef, period: int | str, host: BoatRef | None = None) -> list[str]:
        """Lift a crew's pins and bans in a period, or just one host's. Returns those lifted."""
        problem = self.problem
        given = find_visit(problem, (crew, period, crew if host is None else host))
        lifted = [
            visit
            for visit in problem.pins + problem.bans
            if (visit.crew, visit.period) == (given.crew, given.period)
            if host is None or visit.host == given.host
        ]
        if lifted:
            pins = tuple(v for v in problem.pins if v not in lifted)
            bans = tuple(v for v in problem.bans if v not in lifted)
            self._push(party_of(replace(problem, pins=pins, bans=bans)), reopened=[])
        return [describe_visit(problem, visit) for visit in lifted]

    @typed
    def reopen(self, period: int | str) -> bool:
        """Free a solved period, keeping its pins. False if there was nothing to free."""
        t = self._index(period)
        if self._grid[t] == self._party.pinned_grid()[t]:
            return False
        self._push(self._party, reopened=[t])
        return True

    def undo(self) -> bool:
        """Take back the last command that changed anything. False if there is none."""
        if len(self._states) == 1:
            return False
        self._states.pop()
        return True

    def finish(self) -> Result:
        """Complete the schedule, keeping the pins.

        `details["reopened"]` lists the solved periods that had to change. Without a schedule in
        the result, nothing has changed.
        """
        party, before = self._party, self._grid
        quick = None
        if not self.violations:
            quick = complete(party, before, self._target_for(party), self._context(_NEXT_SECONDS))
        result = None
        if self._has_aims and quick:
            # An aim may shape the open periods, but is no reason to change what is solved.
            periods = zip(before, quick, party.pinned_grid(), strict=True)
            kept = [old if old == new else pins for old, new, pins in periods]
            result = self._solve(all_pinned(party, kept))
        elif self._best_effort:
            result = self._with_solved_periods_pinned()
        if not (result and result.schedule):
            result = self._solve(self.problem, warm_start=party.to_schedule(quick or before))
        reopened = []
        if result.schedule:
            grid = self._grid_of(result.schedule)
            solved = [t for t, hosts in enumerate(before) if OPEN not in hosts]
            reopened = [party.period_number(t) for t in solved if grid[t] != before[t]]
            self._push_grid(grid)
        found_by = "manual" if result.found_by == "warm-start" else result.found_by
        details: dict[str, Any] = {"reopened": reopened}
        if result.schedule and (figures := scorecard(self.problem, result.schedule)):
            details["scorecard"] = figures  # Without the bounds that rest on the solved periods.
        return replace(result, problem=self.problem, found_by=found_by, notes=(), details=details)

    def repair(self) -> Result:
        """Mend the solved periods around the pins, with as few changes as can be found.

        Open periods stay open, though the result has them filled in. Without a schedule in the
        result, nothing has changed.
        """
        before = self._grid
        names = tuple(boat.name for boat in self.problem.boats)
        broken = PlanFile(rows=self.schedule, names=names, problem=self.problem, is_draft=True)
        result = self._solve(self.problem, keep=broken, from_period=self._party.period_number(0))
        if result.schedule:
            periods = zip(before, self._grid_of(result.schedule), strict=True)
            self._push_grid([old if OPEN in old else new for old, new in periods])
        return replace(result, notes=())

    def adopt(self, schedule: Schedule) -> None:
        """Take over a schedule on these hosts as it is, with its open cells and broken rules."""
        party, rows = self._party, without_past(self.problem, as_plan(schedule).rows)
        grid = party.to_grid(rows)
        for t, hosts in enumerate(grid[: len(rows[0])]):  # Also where a rule closes the place.
            for guest, crew in enumerate(party.guests):
                if hosts[guest] == OPEN:
                    hosts[guest] = party.host_index.get(rows[crew - 1][t] or 0, OPEN)
        self._push_grid(grid)

    @typed
    def save(self, path: str | os.PathLike[str]) -> None:
        """A complete schedule in any format; a partial one as JSON, with its pins and bans."""
        if not self.open_periods:
            write(replace(read_result(self.schedule, self.problem), found_by="manual"), path)
        elif Path(path).suffix.lower() != ".json":
            raise InputError(f"{path}: a partial schedule is saved as .json")
        else:
            result = Result(problem=self.problem, status="unknown", seed=self._seed)
            write_atomically(Path(path), to_json({**result.to_dict(), "partial": self.schedule}))
        self._saved = self._states[-1]

    @typed
    def load(self, source: PlanSource) -> None:
        """Resume from a file. Periods that are incomplete or break a rule stay open."""
        plan = as_plan(source)
        problem = plan.problem or self.problem
        rows = without_past(problem, rows_for(plan, problem)[0])
        party = party_of(with_fixed_hosts(problem, rows, self._choose_hosts))
        kept = zip(consistent_part(party, party.to_grid(rows)), party.pinned_grid(), strict=True)
        self._target = rows
        self._saved = _State(party, [pinned if OPEN in full else full for full, pinned in kept])
        self._states.append(self._saved)

    @property
    def _party(self) -> FixedHosts:
        return self._states[-1].party

    @property
    def _grid(self) -> Grid:
        return self._states[-1].grid

    @property
    def _has_aims(self) -> bool:
        return self._best_effort or bool(aims_of(self.problem))

    def _with_solved_periods_pinned(self, **options: Any) -> Result:
        return self._solve(all_pinned(self._party, self._grid), **options)

    def _index(self, period: int | str) -> int:
        t = find_period(self.problem, period) - self.problem.past_periods - 1
        if t < 0:
            raise InputError(f"period {period} is past")
        return t

    def _guest(self, crew: BoatRef) -> int:
        number = find_boat(self.problem, crew)
        if number not in self._party.guest_index:
            raise InputError(f"{self.problem.label(number)} is not a guest")
        return self._party.guest_index[number]

    def _grid_of(self, schedule: Schedule) -> Grid:
        return self._party.to_grid(without_past(self.problem, schedule))

    def _obstacles(self, period: int | str) -> Obstacles:
        return Obstacles(self._party, self._grid, self._index(period))

    def _solve(self, problem: Problem, **options: Any) -> Result:
        options = {"time_limit": self._time_limit, "seed": self._seed, **options}
        return solve(
            problem,
            best_effort=self._best_effort,
            progress=self._progress,
            stop=self._stop,
            suggest=False,
            **{"workers": self._workers, **options},
        )

    def _choose_hosts(self, problem: Problem) -> Result:
        return self._solve(problem, seed=0, workers=1)

    def _context(self, seconds: float) -> Context:
        size = len(self._party.guests) * len(self._party.hosts) / _CLASSIC_VISITS
        seconds = min(self._time_limit, seconds * max(1.0, size))
        return new_context(seconds, self._random.getrandbits(31), 1, stop=self._stop)

    def _push(self, party: FixedHosts, reopened: list[int]) -> None:
        """Take new rules. Open periods hold their pins and nothing else."""
        pinned = party.pinned_grid()
        grid = [
            pinned[t] if t in reopened or OPEN in hosts else hosts
            for t, hosts in enumerate(self._grid)
        ]
        self._states.append(_State(party, grid))

    def _push_grid(self, grid: Grid) -> None:
        if grid != self._grid:
            self._states.append(_State(self._party, grid))

    def _place(self, period: int | str, moves: Mapping[int, int]) -> list[str]:
        """Move guests to hosts, by index, and pin them. A break or an open cell takes no pin."""
        party, t = self._party, self._index(period)
        number, crews = party.period_number(t), {party.guests[guest] for guest in moves}
        pins = [pin for pin in self.problem.pins if pin.period != number or pin.crew not in crews]
        grid = [list(hosts) for hosts in self._grid]
        for guest, host in moves.items():
            if (guest, t) in party.absences:
                return [f"{self.problem.label(party.guests[guest])} is away in period {number}"]
            grid[t][guest] = host
            if host not in (OPEN, party.rest):
                pins.append(Visit(party.guests[guest], number, party.hosts[host]))
        try:
            pinned = party_of(replace(self.problem, pins=tuple(pins)))
        except InputError as clash:
            return [str(clash)]
        self._states.append(_State(pinned, grid))
        return []

    def _trade(self, period: int | str, host: int, other: int) -> list[str]:
        """Pins that the trade goes against are lifted, and the new turn at hosting is pinned."""
        party, crew = self._party, self._party.guests[other]
        if crew not in party.host_index:
            return [f"{self.problem.label(crew)} cannot host"]
        grid = traded(party, self._grid, host, other)
        if grid is None:
            return ["one of the two is away in some period"]
        now, before = party.to_schedule(grid), self.schedule
        pins = [p for p in self.problem.pins if now[p.crew - 1][p.period - 1] == p.host]
        pins += [p for p in self.problem.pins if before[p.crew - 1][p.period - 1] != p.host]
        pins.append(Visit(crew, party.period_number(self._index(period)), crew))
        try:
            self._states.append(_State(party_of(replace(self.problem, pins=tuple(pins))), grid))
        except InputError as clash:
            return [str(clash)]
        return []

    def _against_roles(self, visit: Visit) -> list[str]:
        if visit.crew not in self._party.guest_index:
            return [f"{self.problem.label(visit.crew)} is not a guest"]
        if visit.host not in self._party.host_index:
            return [f"{self.problem.label(visit.host)} is not a {nouns(self.problem).host}"]
        return []

    def _against(self, party: FixedHosts, visit: Visit) -> list[str]:
        obstacles = Obstacles(party, self._grid, self._index(visit.period))
        return self._against_roles(visit) or obstacles.against_visit(
            party.guest_index[visit.crew], party.host_index[visit.host]
        )

    def _target_for(self, party: FixedHosts) -> Grid | None:
        return party.to_grid(self._target) if self._target else None
