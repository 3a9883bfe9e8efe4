"""Necessary conditions on the hosts, as a CP-SAT model.

A solution proposes a host set. If there is none, no host set of this size works.

hosts[b]        boat b hosts
guests[s]       the number of guest crews of size s
visits[s,j]     how many of those visit host j in some period
"""

from __future__ import annotations

import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection
from math import comb
from typing import TYPE_CHECKING, NamedTuple

from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import new_model, run_cp_sat, total

from . import seats
from .causes import causes_of_closed_hosts, citing_rules
from .dominance import better_hosts
from .meetings import fewest_pairs

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar

#: The visit counts are left out where there would be more of them than this.
_MOST_VISIT_COUNTS = 6_000
#: The hosts that each guest can visit are counted until those constraints have so many terms.
_MOST_TERMS = 100_000


class HostChoiceOutcome(NamedTuple):
    """A host set, or `infeasible` if none is left. With neither, the work limit was reached."""

    hosts: frozenset[int] | None = None
    infeasible: bool = False
    work: float = 0.0


def _no_set_passes(options: HostOptions) -> Proof:
    constraints, n = options.constraints, nouns(options.constraints.problem)
    hosts, periods = n.host.count(options.count), constraints.distinct_hosts
    who = f"the {hosts}" if options.only_choice else f"every choice of {hosts}"
    is_singular = options.count == 1 or not options.only_choice
    visit = f"{periods} different {n.host.many}" if periods > 1 else f"a {n.host}"
    causes = causes_of_closed_hosts(constraints)
    if causes:
        fault = f"{'leaves' if is_singular else 'leave'} some {n.guest} unable to visit {visit}"
    else:
        fault = f"{'lacks' if is_singular else 'lack'} the room for each {n.guest} to visit {visit}"
    if periods > 1:
        fault += ", even if the visits could be made in any period"
    crewless_first = options.best(lambda b: not constraints.crew[b])
    fewest_crews_hosting = sum(constraints.crew[b] > 0 for b in crewless_first)
    if _most_guests(options) < len(constraints.crews) - fewest_crews_hosting:
        fault += ", or leaves too many guests for each pair to meet only once"
    reason = f"CP-SAT's search shows that {who} {fault}."
    proof = Proof("host-choice", reason, {"hosts": options.count, "periods": periods})
    return citing_rules(proof, constraints, causes)


def _most_guests(options: HostOptions) -> int:
    """The most guests that the limit on meetings allows.

    The number of guests can vary, since a table that hosts takes no crew out of the guests.
    """
    constraints, hosts, most = options.constraints, options.count, options.fewest_guests
    if Assumption.NO_REVISITS | Assumption.MEET_ONCE not in constraints.assumptions:
        return len(constraints.crews)
    while most < len(constraints.crews) and hosts >= constraints.periods:
        guests = most + 1
        cannot_separate = constraints.periods > 1 and guests > hosts * (hosts - 1)
        too_few_pairs = constraints.periods * fewest_pairs(guests, hosts) > comb(guests, 2)
        if cannot_separate or too_few_pairs:
            break
        most = guests
    return most


class HostChoice:
    """The host sets among `options` that are not dominated, and pass the counting arguments.

    The arguments all assume STEADY_ROLES. Without that, every set of the right size passes.
    """

    stage = "host-choice"
    linearization = 1

    def __init__(self, options: HostOptions) -> None:
        self.options, self.constraints = options, options.constraints
        self.model = model = new_model()
        self.hosts = {
            b: model.new_int_var(int(b in options.must), 1, "") for b in sorted(options.may)
        }
        model.add(total(self.hosts.values()) == options.count)
        self.by_size: dict[int, list[int]] = defaultdict(list)
        for boat in self.constraints.crews:
            self.by_size[self.constraints.crew[boat]].append(boat)
        self.guests = {size: self._count_guests(boats) for size, boats in self.by_size.items()}
        self.visits: dict[tuple[int, int], IntVar] = {}

        self._prefer_better_hosts()
        if self.constraints.holds(Assumption.STEADY_ROLES):
            self._seat_everyone()
            self._give_each_guest_enough_hosts()
            self._limit_the_guests()
            is_small = len(self.by_size) * len(self.hosts) <= _MOST_VISIT_COUNTS
            if is_small and self.constraints.holds(Assumption.NO_REVISITS):
                self._count_visits()
        capacity = {b: self.constraints.problem.boat(b).capacity for b in self.hosts}
        model.maximize(total(capacity[b] * x for b, x in self.hosts.items()))

    def refutation(self) -> Proof:
        """The proof to give if the model is infeasible with no set excluded."""
        return _no_set_passes(self.options)

    def exclude(self, hosts: Collection[int]) -> None:
        self.model.add_bool_or([~self.hosts[b] for b in hosts])

    def solve(self, context: Context, work: float) -> HostChoiceOutcome:
        """The set of most capacity, of those not excluded, that CP-SAT finds within `work`."""
        started = time.perf_counter()
        hosts = nouns(self.constraints.problem).host.count(self.options.count)
        context.budget.report(f"choosing {hosts}")
        outcome = run_cp_sat(
            self.model,
            context.budget,
            seed=context.seed,
            work=work,
            cp_model_probing_level=0,
            linearization_level=self.linearization,
        )
        context.log.add(self.stage, time.perf_counter() - started, solves=1)
        if outcome.values is None:
            return HostChoiceOutcome(None, outcome.infeasible, outcome.work)
        chosen = frozenset(b for b, x in self.hosts.items() if outcome.values[x.index])
        return HostChoiceOutcome(chosen, False, outcome.work)

    def _count_guests(self, boats: list[int]) -> IntVar:
        guests = self.model.new_int_var(0, len(boats), "")
        hosting = total(self.hosts[b] for b in boats if b in self.hosts)
        self.model.add(guests + hosting == len(boats))
        return guests

    def _prefer_better_hosts(self) -> None:
        for better, worse in better_hosts(self.options):
            self.model.add_bool_or(self.hosts[better], ~self.hosts[worse])

    def _seat_everyone(self) -> None:
        for count in seats.seat_counts(self.constraints):
            self.model.add(total(count.seats[b] * x for b, x in self.hosts.items()) >= count.needed)

    def _give_each_guest_enough_hosts(self) -> None:
        """Each guest has T hosts with room for it, that it has not visited and need not avoid."""
        constraints, terms = self.constraints, 0
        visited = defaultdict(set)
        for crew, host in constraints.visited:
            visited[crew].add(host)
        by_room = sorted(self.hosts, key=constraints.spare.__getitem__)
        for size, boats in self.by_size.items():
            too_small = set(
                by_room[: bisect_left(by_room, size, key=constraints.spare.__getitem__)]
            )
            # Crews of one size that no side rule names can share one constraint.
            unnamed = [b for b in boats if b not in constraints.singled_out]
            groups = [unnamed] if unnamed else []
            groups += [[b] for b in boats if b in constraints.singled_out]
            for group in groups:
                closed = too_small.union(visited[group[0]], constraints.kept_from.get(group[0], ()))
                if self.options.count - len(closed) >= constraints.distinct_hosts:
                    continue  # Any choice of hosts leaves enough.
                usable = [b for b in self.hosts if b not in closed]
                terms += len(self.hosts)
                if terms > _MOST_TERMS:
                    return
                visiting = self.model.new_bool_var("")
                for b in group:
                    hosting = [self.hosts[b]] if b in self.hosts else []
                    self.model.add_bool_or([visiting, *hosting])
                choice = total(self.hosts[b] for b in usable)
                self.model.add(choice >= constraints.distinct_hosts).only_enforce_if(visiting)

    def _limit_the_guests(self) -> None:
        self.model.add(total(self.guests.values()) <= _most_guests(self.options))

    def _count_visits(self) -> None:
        """Each guest makes T visits, none twice to a host, and a host has T periods of room."""
        model, periods = self.model, self.constraints.periods
        made = defaultdict(list)
        for j, hosting in self.hosts.items():
            spare, received = self.constraints.spare[j], {}
            for size, boats in self.by_size.items():
                most = min(len(boats), periods * (spare // size))
                if most:
                    visits = model.new_int_var(0, most, "")
                    self.visits[size, j] = received[size] = visits
                    model.add(visits <= most * hosting)
                    model.add(visits <= self.guests[size])
                    made[size].append(visits)
            for measure in self._measures_for(spare):
                load = total(measure(size) * x for size, x in received.items())
                model.add(load <= periods * measure(spare) * hosting)
        for size, guests in self.guests.items():
            model.add(total(made[size]) == periods * guests)

    @staticmethod
    def _measures_for(spare: int) -> set[seats.Measure]:
        """Single people, and the smallest blocks of which at most one, two and three fit."""
        return {seats.Measure("blocks", k) for k in (1, *(spare // n + 1 for n in (2, 3, 4)))}
