"""The host-choice model, tightened by patterns of crew sizes and the meetings that are left.

uses[s,P]       how often a host with s spare seats takes the pattern P
left[i,c]       the meetings that guest i may still have with guests of crew size c
"""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import product
from typing import TYPE_CHECKING

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.primitives import (
    KeptApart,
    MeetingsUsed,
)
from cpsat_ppp.runtime.cp_sat import total

from .causes import causes_of_closed_hosts, citing_rules
from .host_choice import HostChoice
from .patterns import ASSUMES, Pattern, patterns_by_spare

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar, LinearExpr

#: Limits on the size of the model, which has a term for each pair of crews and for each pattern.
_MOST_CREWS = 150
_MOST_PATTERNS = 1_000


def has_lost_meetings(constraints: Constraints) -> bool:
    """Whether some pair may meet less often than the others, as after earlier events."""
    return bool(constraints.meetings_used or constraints.apart)


class Pairings(HostChoice):
    """The host sets that pass the patterns too."""

    stage = "pairings"
    linearization = 2

    def __init__(self, options: HostOptions, patterns: dict[int, list[Pattern]]) -> None:
        super().__init__(options)
        self.uses: list[tuple[Pattern, IntVar]] = []
        self._fill_each_host(patterns)
        self._place_each_guest()
        self._keep_within_meetings_left()

    @classmethod
    def of(cls, options: HostOptions) -> Pairings | None:
        """None where the model would be too large, or what it assumes does not hold."""
        constraints = options.constraints
        if len(constraints.crews) > _MOST_CREWS or not constraints.holds(ASSUMES):
            return None
        capacity = {b: constraints.spare[b] + constraints.crew[b] for b in options.may}
        held = sum(capacity[b] for b in options.best(capacity.__getitem__))
        patterns = patterns_by_spare(
            constraints,
            options.count,
            sorted({constraints.spare[b] for b in options.may}),
            Counter(constraints.crew[b] for b in constraints.crews if b not in options.must),
            slack=held - sum(constraints.crew.values()),
        )
        if patterns is None or sum(map(len, patterns.values())) > _MOST_PATTERNS:
            return None
        return cls(options, patterns)

    def refutation(self) -> Proof:
        constraints, count = self.constraints, self.options.count
        hosts, periods = nouns(constraints.problem).host.count(count), constraints.periods
        who = f"the {hosts}" if self.options.only_choice else hosts
        reason = (
            f"CP-SAT's search shows that {who} cannot seat crews of these sizes for "
            f"{plural(periods, 'period')} with the visits and meetings that are left."
        )
        proof = Proof("pairings", reason, {"hosts": count, "periods": periods})
        causes = [MeetingsUsed, KeptApart, *causes_of_closed_hosts(constraints)]
        return citing_rules(proof, constraints, causes)

    def _fill_each_host(self, patterns: dict[int, list[Pattern]]) -> None:
        model, periods = self.model, self.constraints.periods
        for spare, fillings in patterns.items():
            alike = [j for j in self.hosts if self.constraints.spare[j] == spare]
            uses = [(p, model.new_int_var(0, len(alike) * periods, "")) for p in fillings]
            model.add(total(x for _, x in uses) == periods * total(self.hosts[j] for j in alike))
            for size in self.by_size:
                visits = [self.visits[size, j] for j in alike if (size, j) in self.visits]
                if visits:
                    model.add(total(p[size] * x for p, x in uses if size in p) == total(visits))
            self.uses += uses

    def _place_each_guest(self) -> None:
        for size, guests in self.guests.items():
            placed = total(pattern[size] * x for pattern, x in self.uses if size in pattern)
            self.model.add(placed == self.constraints.periods * guests)

    def _keep_within_meetings_left(self) -> None:
        """Each meeting is counted from both sides."""
        met = defaultdict(list)
        for pattern, x in self.uses:
            for a, c in product(pattern, pattern):
                others = pattern[c] - 1 if a == c else pattern[c]
                met[a, c].append(pattern[a] * others * x)
        for (a, c), meetings in met.items():
            self.model.add(total(meetings) <= total(self._left(i, c) for i in self.by_size[a]))

    def _left(self, i: int, size: int) -> LinearExpr:
        """The meetings that crew i may have with guests of this size: none, if it hosts."""
        allowed = {k: self.constraints.meetings_allowed(i, k) for k in self.by_size[size] if k != i}
        most = sum(allowed.values())
        left = self.model.new_int_var(0, most, "")
        if i in self.hosts:
            self.model.add(left <= most * (1 - self.hosts[i]))
        hosting = total(n * self.hosts[k] for k, n in allowed.items() if n and k in self.hosts)
        self.model.add(left <= most - hosting)
        return left
