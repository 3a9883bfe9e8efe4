"""What every method is given, and what it gives back."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.result import Proof, Stage

from .budget import Budget

_SUMMED = frozenset({"runs", "steps", "solves", "conflicts", "compile_seconds"})


class StageLog:
    """The stages of a run, in order of first use. Safe to share between threads.

    Each piece of work ends with a point in the trace of the `budget`.
    """

    def __init__(self, budget: Budget | None = None) -> None:
        self._budget = budget
        self._stages: dict[str, Stage] = {}
        self._lock = threading.Lock()

    def add(self, name: str, seconds: float, **counts: Any) -> None:
        """Record work. Times and counts of effort add up; other counts keep their last value."""
        with self._lock:
            old = self._stages.get(name) or Stage(name, 0.0)
            for key in _SUMMED & counts.keys() & old.counts.keys():
                counts[key] += old.counts[key]
            self._stages[name] = Stage(name, old.seconds + seconds, {**old.counts, **counts})
        if self._budget and seconds:
            self._budget.trace(name, counts.get("violations", counts.get("penalties")))

    def stages(self) -> tuple[Stage, ...]:
        with self._lock:
            return tuple(self._stages.values())


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The settings that only some methods have. None leaves a method's own default."""

    iterations: int | None = None
    tabu_length: int | None = None
    shrink_tabu: bool = False
    grow_hosts: bool = False
    temperature: float | None = None
    cp_sat: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Context:
    """The means of one run: time, randomness, cores, and the record of what was done."""

    budget: Budget
    seed: int = 0
    workers: int = 1
    tuning: Tuning = field(default_factory=Tuning)
    log: StageLog = field(default_factory=StageLog)
    #: Each schedule so far with its stage, the best last, in case the checker rejects the answer.
    in_hand: list[tuple[Schedule, str]] = field(default_factory=list)

    def within(self, budget: Budget) -> "Context":
        return replace(self, budget=budget)

    def aside(self, seconds: float = float("inf")) -> "Context":
        """A run for a side question, whose bounds and stages stay out of the result."""
        budget = self.budget.part(seconds, aside=True)
        budget.may_compile = False
        return replace(self, budget=budget, log=StageLog(), in_hand=[])


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A method's findings. Schedules cover the open periods only.

    `proof` refutes the whole problem if `infeasible`, and otherwise every host count below
    `lower_bound`. `refuted` has the proofs for single counts that led there. `attempt` is a matrix
    that breaks rules.
    """

    rows: Schedule | None = None
    found_by: str | None = None
    infeasible: bool = False
    lower_bound: int | None = None
    proof: Proof | None = None
    refuted: Mapping[int, Proof] = field(default_factory=dict)
    attempt: Schedule | None = None


Method = Callable[[Constraints, Context], Outcome]
