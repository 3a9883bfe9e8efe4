"""What a run found: as plain data, and in a sentence or two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any, Literal

from .model.limits import MAX_VIOLATIONS
from .model.notebook import schedule_as_html
from .model.nouns import nouns
from .model.pickles import set_state
from .model.schedule import Schedule, Violation, hosts_of
from .model.words import plural, printable
from .problem import Problem
from .restated import stated_event_of

FORMAT = "ppp-cp/1"
Status = Literal["optimal", "feasible", "infeasible", "unknown", "best_effort"]
#: A part of the JSON result. docs/reference.md has the keys of each.
Report = Mapping[str, Any]


@dataclass(frozen=True)
class Proof:
    """Why something is impossible: a kind, a sentence, and the sentence's numbers."""

    kind: str
    reason: str
    numbers: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "reason": self.reason, **self.numbers}


@dataclass(frozen=True)
class Stage:
    """One kind of work, with its time and counts summed over every run of it."""

    name: str
    seconds: float
    counts: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "seconds": round(self.seconds, 6), **self.counts}


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer to a problem. `schedule` has passed the checker.

    `attempt` is the rule-breaking matrix that a heuristic ended with; `violations` then describes
    it. `details` holds the keys of the JSON result that only some runs have. Each has a
    property too, such as `scorecard` or `replan`, which is empty or None in other runs. `refuted`
    has the proofs behind `lower_bound` by number of hosts, also where the answer is still open.
    """

    problem: Problem
    status: Status
    schedule: Schedule | None = None
    attempt: Schedule | None = None
    objective: Literal["hosts", "periods"] = "hosts"
    lower_bound: int | None = None
    upper_bound: int | None = None
    violations: tuple[Violation, ...] = ()
    proof: Proof | None = None
    stages: tuple[Stage, ...] = ()
    found_by: str | None = None
    method: str | None = None
    seconds: float = 0.0
    seed: int = 0
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    refuted: Mapping[int, Proof] = field(default_factory=dict, compare=False, repr=False)

    __setstate__ = set_state

    @property
    def periods(self) -> int:
        return self.problem.periods

    @property
    def hosts(self) -> list[int] | None:
        return None if self.schedule is None else hosts_of(self.schedule, self.problem.past_periods)

    @property
    def min_periods(self) -> bool:
        """Whether the objective was the fewest periods, and not the most."""
        return bool(self.details.get("min_periods"))

    @property
    def scorecard(self) -> Sequence[Report]:
        return tuple(self.details.get("scorecard", ()))

    @property
    def suggestions(self) -> Sequence[Report]:
        return tuple(self.details.get("suggestions", ()))

    @property
    def refutations(self) -> Sequence[Report] | None:
        """None unless `prove` was asked for the fewest hosts."""
        return self.details.get("refutations")

    @property
    def best_effort(self) -> Report | None:
        return self.details.get("best_effort")

    @property
    def warm_start(self) -> Report | None:
        return self.details.get("warm_start")

    @property
    def replan(self) -> Report | None:
        return self.details.get("replan")

    @property
    def changes(self) -> Report | None:
        return self.details.get("changes")

    @property
    def balance(self) -> Report | None:
        return self.details.get("balance")

    @property
    def certificate(self) -> Report | None:
        return self.details.get("certificate")

    @property
    def cp_sat_pass(self) -> Report | None:
        return self.details.get("pass")

    def __str__(self) -> str:
        """The verdict and the scorecard."""
        lines = [verdict(self), *(entry["text"] for entry in self.scorecard)]
        lines += [f"Would help: {each['message']}" for each in self.suggestions[:3]]
        if self.notes:
            lines.append(f"See `notes` for {plural(len(self.notes), 'remark')}.")
        return "\n".join(map(printable, lines))

    def __repr__(self) -> str:
        return f"<Result {_headline(self)}>"

    def _repr_html_(self) -> str:
        return schedule_as_html(str(self), self.problem, self.schedule)

    def to_records(self) -> list[dict[str, Any]]:
        """A `crew`, `period` and `host` for each crew in each period, for a data frame.

        Rows are given by name, or by number if the list has no names. A crew that hosts is its own
        host, and one that is nowhere has None. With no schedule there are no records.
        """
        boats = dict(enumerate(self.problem.boats, 1))
        has_names = any(boat.name for boat in boats.values())
        names = {n: (boat.name or str(n)) if has_names else n for n, boat in boats.items()}
        return [
            {"crew": names[crew], "period": period, "host": host and names[host]}
            for crew, hosts in enumerate(self.schedule or (), 1)
            if boats[crew].crew
            for period, host in enumerate(hosts, 1)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        return {
            "format": FORMAT,
            "status": self.status,
            "periods": self.periods,
            "hosts": self.hosts,
            "schedule": self.schedule and [list(row) for row in self.schedule],
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "violations": [violation.to_dict() for violation in self.violations],
            "proof": self.proof and self.proof.to_dict(),
            "stages": [stage.to_dict() for stage in self.stages],
            "found_by": self.found_by,
            "method": self.method,
            "seconds": round(self.seconds, 6),
            "seed": self.seed,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            **({"attempt": [list(row) for row in self.attempt]} if self.attempt else {}),
            **self.details,
            **{key: value for key, value in self._records().items() if value},
            "instance": self.problem.name,
            "event": stated_event_of(self.problem).to_dict(),
            "problem": self.problem.to_dict(),
        }

    def _records(self) -> dict[str, Any]:
        """What the problem carries besides its rules."""
        return {
            "presentation": self.problem.presentation.to_dict(),
            "history": [event.to_dict() for event in self.problem.history],
            "replaces": list(self.problem.replaces),
            "selections": {text: sorted(rows) for text, rows in self.problem.selections.items()},
        }


def with_details(result: Result, **details: Any) -> Result:
    return replace(result, details={**result.details, **details})


def verdict(result: Result) -> str:
    """What was found, then the reason where there is a proof."""
    reason = f" {result.proof.reason}" if result.proof else ""
    return f"{_headline(result)}{_lack_of_visits(result)}{reason}"


def _headline(result: Result) -> str:
    host = nouns(result.problem).host
    hosts = len(result.hosts or ())
    places = plural(hosts // 2, "court") if result.problem.versus else host.count(hosts)
    party = f"{places} for {plural(result.periods, 'period')}"
    if result.status == "optimal":
        best = f"the fewest {host.many}"
        if result.objective == "periods":
            best = "the fewest periods" if result.min_periods else "the most periods"
        return f"Optimal: {party}, {best} possible."
    if result.status == "feasible":
        return f"Feasible: {party}.{_gap(result)}"
    if result.status == "best_effort":
        repeats = count_violations(result)
        least = result.best_effort["lower_bound"] if result.best_effort else 0
        floor = ", the fewest possible" if repeats == least else ""
        if 0 < least < repeats:
            floor = f"; at least {least:,} cannot be avoided"
        return f"Best effort: {party}, with {plural(repeats, 'repeat')}{floor}."
    if result.status == "infeasible":
        return "Infeasible."
    if result.attempt:
        return f"Unknown: this schedule breaks {how_many_broken(len(result.violations))}."
    stop = "before the interruption" if result.interrupted else "within the limit"
    return f"Unknown: neither a schedule nor a proof was found {stop}.{_gap(result)}"


def how_many_broken(count: int, noun: str = "rule") -> str:
    """A count of violations in words. Counting stops at `MAX_VIOLATIONS`."""
    return f"{'at least ' if count == MAX_VIOLATIONS else ''}{plural(count, noun)}"


def count_violations(result: Result) -> int:
    """Best effort lists only so many of its repeats, and reports how many there are."""
    if result.best_effort and len(result.violations) == MAX_VIOLATIONS:
        return int(result.best_effort["repeats"])
    return len(result.violations)


def _lack_of_visits(result: Result) -> str:
    """A schedule in which everyone stays at home is valid, but is seldom what was wanted."""
    rows, boats = result.schedule or [], result.problem.boats
    if len(rows) < 2 or any({*row} - {own, None} for own, row in enumerate(rows, 1)):
        return ""
    some_fit = any(0 < guest.crew <= host.spare for guest, host in permutations(boats, 2))
    if some_fit or nouns(result.problem).kind != "rally":
        return " Nobody visits anybody."
    return " Nobody visits anybody: no crew fits aboard another boat."


def _gap(result: Result) -> str:
    lower, upper = result.lower_bound, result.upper_bound
    if result.min_periods:
        return f" At least {plural(lower, 'period is', 'periods are')} needed." if lower else ""
    if result.objective == "periods":
        return f" Up to {plural(upper, 'period is', 'periods are')} not ruled out." if upper else ""
    needed = nouns(result.problem).host.count(lower or 0)
    return f" At least {needed} are needed." if lower and lower > 1 else ""
