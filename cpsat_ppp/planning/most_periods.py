"""As many periods as the hosts allow."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import median_high

from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.model.words import plural
from cpsat_ppp.problem import Problem, with_periods
from cpsat_ppp.proofs import counting
from cpsat_ppp.result import Proof, Result
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context, Outcome
from cpsat_ppp.search.hosts.search import search_hosts
from cpsat_ppp.search.strategy import Strategy

from .conclusion import result_of

#: The work to find a longer schedule, and to refute the longest one that is undecided, before
#: another number gets its turn. With several workers these are seconds.
_WORK_TO_LENGTHEN, _WORK_TO_REFUTE = 3.0, 0.3
_ENDLESS = "a party with no guests can go on for ever: there is no maximum number of periods"


@dataclass(frozen=True)
class MostPeriods:
    """`answer` is for `problem`. No party has more than `upper` periods, by `proof`."""

    problem: Problem
    answer: Outcome
    upper: int | None = None
    proof: Proof | None = None
    note: str | None = None

    def result(self) -> Result:
        result = result_of(Constraints(self.problem), self.answer)
        found = result.periods if result.schedule else None
        if found:
            result = replace(result, status="optimal" if found == self.upper else "feasible")
        return replace(
            result,
            objective="periods",
            lower_bound=found,
            upper_bound=self.upper,
            proof=self.proof if found or self.answer.infeasible else None,
            notes=(self.note,) if self.note else (),
        )


def shortest_event(problem: Problem) -> int:
    """The fewest periods that hold the past, one open period and every pin."""
    return max([problem.past_periods + 1, *(pin.period for pin in problem.pins)])


def most_periods(
    problem: Problem, context: Context, strategy: Strategy, start: Schedule | None
) -> MostPeriods:
    """Where a schedule's last period can be dropped, one refutation covers all longer parties."""
    problem = with_hosts_settled(problem, "--max-periods")
    covers = Assumption.FEWER_PERIODS_WORK in Constraints(problem).assumptions
    quiet = context.within(context.budget.part(aside=True))

    def attempt(periods: int, work: float) -> Outcome:
        constraints = Constraints(with_periods(problem, periods))
        rows = start and [row[: constraints.periods] for row in start]
        if context.workers == 1:
            return search_hosts(constraints, quiet, strategy, start=rows, work=work)
        return search_hosts(
            constraints, quiet.within(quiet.budget.part(work)), strategy, start=rows
        )

    lower = shortest_event(problem)
    proofs = _counted(problem, lower, covers, context.budget)
    if not proofs and not most_hosts(problem, problem.periods).fewest_guests:
        answer = attempt(problem.periods, math.inf)
        return MostPeriods(problem, answer, note=_ENDLESS if answer.rows else None)
    last = min(proofs) - 1 if covers and proofs else MAX_PERIODS
    undecided = [periods for periods in range(lower + 1, last + 1) if periods not in proofs]

    best = attempt(lower, math.inf)
    if best.rows is None and (covers or not best.infeasible):
        return MostPeriods(with_periods(problem, lower), best, proof=best.proof)
    to_lengthen = _WORK_TO_LENGTHEN
    if context.workers > 1:
        to_lengthen = max(to_lengthen, context.budget.remaining / 5)
    # A longer event can be the easier one: it may have a design, or more time for all to meet.
    turns: list[tuple[Callable[[list[int]], int], float]] = [
        (median_high, _WORK_TO_REFUTE),
        (min, to_lengthen),
        (max, _WORK_TO_REFUTE),
        (median_high, to_lengthen),
        (min, math.inf),
    ]
    for choose, work in turns[1:] if best.rows else turns:
        while undecided and not context.budget.over():
            context.budget.report(
                lower_bound=lower if best.rows else None,
                upper_bound=undecided[-1] if undecided[-1] < MAX_PERIODS else None,
            )
            periods = choose(undecided)
            answer = attempt(periods, work if len(undecided) > 1 else math.inf)
            if answer.rows is not None:
                lower, best = periods, answer
                undecided = [more for more in undecided if more > periods]
            elif answer.infeasible and answer.proof:
                proofs[periods] = answer.proof
                undecided = [n for n in undecided if n < periods or (n > periods and not covers)]
            else:
                break
    if best.rows is None and undecided:
        return MostPeriods(with_periods(problem, undecided[0]), Outcome())
    if best.rows is None:
        return MostPeriods(with_periods(problem, lower), best, proof=best.proof)
    upper = undecided[-1] if undecided else lower
    if upper == MAX_PERIODS:
        note = f"{MAX_PERIODS} periods is the limit of this program" if lower == upper else None
        return MostPeriods(with_periods(problem, lower), best, note=note)
    proof = _proof_against(problem, upper + 1, proofs[upper + 1])
    if not covers:
        more = f" Each larger number, up to {MAX_PERIODS}, is refuted on its own."
        proof = replace(proof, reason=proof.reason + more)
    return MostPeriods(with_periods(problem, lower), best, upper, proof)


def with_hosts_settled(problem: Problem, flag: str) -> Problem:
    """The problem with its choice of hosts.

    With neither a set nor a count, only places may be left to choose. All of them are put in use if
    one more host never hurts. Otherwise any of them may be.
    """
    constraints = Constraints(problem)
    if problem.host_count is not None or problem.host_set is not None:
        return problem
    # A crew that is absent in a later period may host a shorter event.
    may_host = most_hosts(problem, shortest_event(problem)).may
    only_places = not any(constraints.crew[boat] for boat in may_host - constraints.must_host)
    if not only_places or max(constraints.spare.values()) < 0:
        raise InputError(f"{flag} needs a host set or a count: give --host-set or --hosts")
    all_can_host = bool(may_host) and problem.required <= may_host == constraints.may_host
    if all_can_host and constraints.holds(Assumption.MORE_HOSTS_WORK):
        return replace(problem, host_set=may_host)
    return replace(problem, host_count=max(1, len(may_host | problem.required)), hosts_at_most=True)


def most_hosts(problem: Problem, periods: int) -> HostOptions:
    """The most hosts that are allowed for so many periods. Counting refutes fewer with them."""
    constraints = Constraints(with_periods(problem, periods))
    return HostOptions.of(constraints, constraints.most_hosts)


def _counted(problem: Problem, least: int, covers: bool, budget: Budget) -> dict[int, Proof]:
    """Counting's refutations above `least`: the first, if it `covers` the rest, or else all."""
    proofs = {}

    def refuted(periods: int) -> bool:
        found = None if budget.over() else counting.refute(most_hosts(problem, periods))
        if found:
            proofs[periods] = found
        return found is not None

    longer = range(least + 1, MAX_PERIODS + 1)
    if covers:
        bisect_left(longer, True, key=refuted)  # The bisection leaves its proofs in `proofs`.
    else:
        for periods in longer:
            refuted(periods)
    return proofs


def _proof_against(problem: Problem, periods: int, proof: Proof) -> Proof:
    """The result's problem ends before the refuted period, so the proof keeps its bans."""
    bans = [ban for ban in problem.bans if ban.period == periods]
    given, numbers = "", {**proof.numbers, "periods": periods}
    if bans:
        given = f", given the {plural(len(bans), 'ban')} in period {periods}"
        numbers["bans"] = [ban._asdict() for ban in bans]
    return Proof(proof.kind, f"{periods} periods cannot work{given}. {proof.reason}", numbers)
