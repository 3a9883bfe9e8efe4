"""A schedule to start from, in the problem's own numbers, and the report of what became of it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, hosts_of, moves_between, without_past
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.rules.costs import Changes, Cost, Count


class WarmStart(NamedTuple):
    """`rows` holds the open periods that the file has. `broken` counts the rules they break."""

    rows: Schedule
    broken: int
    notes: tuple[str, ...]

    def reported(self, result: Result) -> Result:
        """The result with its `warm_start` key and notes."""
        problem, notes = result.problem, self.notes
        given_hosts = set(hosts_of(self.rows))
        crews = [b for b in problem.numbers if problem.boat(b).crew]
        cells = len(set(crews) - given_hosts) * len(self.rows[0])
        changed = None
        if result.schedule is not None:
            found = without_past(problem, result.schedule)
            rows = (zip(self.rows[b - 1], found[b - 1], strict=False) for b in crews)
            changed = sum(was is not None and was != now for row in rows for was, now in row)
            if set(hosts_of(found)) != given_hosts:
                notes += (
                    f"the warm start's {nouns(problem).host.many} are "
                    f"{describe_boats(problem, given_hosts)}, and the answer's are "
                    f"{describe_boats(problem, hosts_of(found))}; what fitted was used",
                )
        report = {"violations": self.broken, "cells": cells, "cells_changed": changed}
        return with_details(replace(result, notes=notes + result.notes), warm_start=report)


class Replan(NamedTuple):
    """`rows` are the old plan's periods that are still to come; the problem has the others.

    `regrouped` has each (host, period) that was to have a crew which has left or changed in size.
    `gone` names the host of each (crew, period) that was to be at one which is no longer listed.
    `matched` has the number today of each row of the old plan, and `newcomers` had no card.
    `largest_group` has the most people that were to share a host.
    """

    rows: Schedule
    old_hosts: list[int]
    regrouped: set[tuple[int, int]]
    gone: Mapping[tuple[int, int], str]
    matched: Mapping[int, int]
    newcomers: frozenset[int]
    largest_group: int
    notes: tuple[str, ...]

    def with_old_hosts(self, problem: Problem) -> Problem:
        """The problem to search first. Where the count is free, a host that can stay one does."""
        if problem.host_count is not None or problem.host_set is not None:
            return problem
        # A host that has left may keep its row, with no room in it.
        still_there = (boat for boat in self.old_hosts if problem.boat(boat).capacity)
        kept = Constraints(problem).may_host.intersection(still_there)
        return replace(problem, required=problem.required | kept)

    def with_growing_groups(self, problem: Problem) -> list[Problem]:
        """The problem with groups no larger than before; one larger; and as large as may be."""
        if not problem.largest_group or not problem.groups:
            return [problem]
        least = max(1, self.largest_group)
        for period in problem.open_periods:
            present = (crew for crew in problem.numbers if (crew, period) not in problem.absences)
            sizes = [problem.boat(crew).crew for crew in present]
            least = max(least, *sizes, -(-sum(sizes) // problem.groups))
        tighter = (size for size in (least, least + 1) if size < problem.largest_group)
        return [*(replace(problem, largest_group=size) for size in tighter), problem]

    def target(self, party: FixedHosts) -> Grid:
        """The old plan. A cell that has to change, whatever the new plan is, stays OPEN."""
        grid = party.to_grid(self.rows, complete=True)
        first = party.period_number(0)
        for crew, period in self.gone:
            if crew in party.guest_index:
                grid[period - first][party.guest_index[crew]] = OPEN
        for hosts, g in product(grid, party.guests_among(self.newcomers)):
            hosts[g] = OPEN
        return party.allowed_part(grid)

    def costs(self, party: FixedHosts) -> list[Cost]:
        """What a change costs, the worst first. A rally's hosts are chosen before these count."""
        target, problem = self.target(party), party.constraints.problem
        newcomers = frozenset(party.guests_among(self.newcomers))
        moved, turned = set(newcomers), set(newcomers)
        for g, crew in enumerate(party.guests):
            for hosts, was in zip(target, self.rows[crew - 1], strict=False):
                if hosts[g] == OPEN:
                    moved.add(g)
                if was == crew and hosts[g] != party.host_index.get(crew):
                    turned.add(g)
        costs: list[Cost] = [] if nouns(problem).kind == "rally" else [Count("alone")]
        costs += (
            [Changes(target, "turns", frozenset(turned))] if party.constraints.takes_turns else []
        )
        return [*costs, Changes(target, "crews", frozenset(moved)), Changes(target)]

    def reported(self, result: Result) -> Result:
        """The result with its notes, and its `replan` key filled in.

        So far that key says at most that no schedule on the hosts that were found ranks higher.
        """
        problem = result.problem
        result = replace(result, notes=self.notes + result.notes)
        if result.schedule is None:
            return result
        first = problem.past_periods + 1
        moves = moves_between(self.rows, without_past(problem, result.schedule), first, self.gone)
        moves = [move for move in moves if problem.boat(move["crew"]).crew]
        same_hosts = result.hosts == self.old_hosts or problem.host_set is not None
        report = {
            "from_period": first,
            "cells_changed": len(moves),
            "fewest": same_hosts and bool(result.replan and result.replan["fewest"]),
            "moves": moves,
            "regrouped": [{"host": host, "period": t} for host, t in sorted(self.regrouped)],
        }
        return with_details(result, replan=report)
