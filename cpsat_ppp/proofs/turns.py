"""Hosts who take turns must be enough for each period, and their homes must seat everyone."""

from collections.abc import Mapping
from dataclasses import dataclass

from cpsat_ppp.lowered.host_options import HostOptions
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import plural
from cpsat_ppp.result import Proof
from cpsat_ppp.rules.assumptions import Assumption

from .seats import seats_short


@dataclass(frozen=True)
class _Home:
    """The people that a home can seat, and its turns at hosting in the open periods."""

    seats: int
    fewest_turns: int
    most_turns: int


def refute(options: HostOptions) -> Proof | None:
    """Says nothing unless they take turns."""
    constraints, problem = options.constraints, options.constraints.problem
    if not problem.take_turns:
        return None
    turns = {crew: span for crew, span in constraints.duties.items() if span[1] > 0}
    homes = _homes(options, turns, problem.people)
    proof = _too_few_homes(options, homes) or _too_few_seats(options, homes)
    if proof:
        return proof

    # Large homes may be unable to use all their seats, and then cannot make up for small ones.
    table, why = _largest_table(options)
    if all(home.seats >= table for home in homes):
        return None  # The argument about meetings says this more simply.
    proof = _too_few_seats(options, _homes(options, turns, table))
    if proof is None:
        return None
    reason = f"{why}, so no table holds more than {plural(table, 'person', 'people')}."
    return Proof(proof.kind, f"{reason} {proof.reason}", {**proof.numbers, "table": table})


def _homes(options: HostOptions, turns: Mapping[int, tuple[int, int]], table: int) -> list[_Home]:
    """Those who can host, largest first, with no more seats than the largest table can use."""
    problem = options.constraints.problem
    homes = [_Home(min(problem.boat(crew).capacity, table), *turns[crew]) for crew in turns]
    return sorted(homes, key=lambda home: home.seats, reverse=True)


def _largest_table(options: HostOptions) -> tuple[int, str]:
    """The most people that can share a home, whatever its capacity, and the reason."""
    constraints, problem = options.constraints, options.constraints.problem
    limits = [(problem.people, "Nobody else comes")]
    if problem.group_sizes:
        limits.append((problem.group_sizes[1], "The groups must be even"))
    if constraints.holds(Assumption.MEET_ONCE) and constraints.periods > 1:
        # For every period, some other period has no more hosts than this.
        hosts = sorted(options.hosts_by_period)[1]
        largest_crews = sorted(constraints.crew.values(), reverse=True)[:hosts]
        homes = nouns(problem).host.count(hosts)
        why = f"Those who share a table must all part in another period, which has {homes}"
        limits.append((sum(largest_crews), why))
    return min(limits, key=lambda limit: limit[0])


def _too_few_homes(options: HostOptions, homes: list[_Home]) -> Proof | None:
    problem, periods = options.constraints.problem, options.constraints.periods
    needed = [1] * periods if problem.is_replan else options.hosts_by_period
    fewest = min(needed)
    if fewest and sum(home.most_turns for home in homes) >= sum(needed):
        return None
    wanted = f"{fewest} in each period" if fewest else f"one in each of {plural(periods, 'period')}"
    can_host = "can host once each" if problem.groups is None else "can host"
    able = nouns(problem).host.count(len(homes))
    reason = f"{able} {can_host}, which is too few to have {wanted}."
    return Proof("turns", reason, {"eligible": len(homes), "periods": periods})


def _too_few_seats(options: HostOptions, homes: list[_Home]) -> Proof | None:
    counts = options.hosts_by_period
    return (
        _in_the_leanest_periods(options, homes, 1)
        or _with_the_small_homes(options, homes)
        or _in_the_leanest_periods(options, homes, counts.count(min(counts)))
        or _in_the_leanest_periods(options, homes, len(counts))
    )


def _in_the_leanest_periods(options: HostOptions, homes: list[_Home], periods: int) -> Proof | None:
    """Give the best turns of all to the periods with the fewest hosts, and count their seats."""
    problem, people = options.constraints.problem, options.constraints.problem.people
    turns = sum(sorted(options.hosts_by_period)[:periods])
    offers = [home.seats for home in homes for _ in range(min(home.most_turns, periods))]
    held = sum(offers[:turns])
    if held >= people * periods:
        return None
    if periods == 1:
        reason = (
            f"A period has {nouns(problem).host.count(turns)}, and the best hold {held} of the "
            f"{people} people. {seats_short(people - held)}."
        )
        numbers = {"hosts": turns, "capacity": held, "people": people, "missing": people - held}
        return Proof("seats", reason, numbers)
    when = plural(periods, "period")
    if periods < options.constraints.periods:
        when = f"the {when} with the fewest hosts"
    reason = (
        f"Taking turns, the homes offer {plural(held, 'seat')} in all, and {people} people "
        f"need {people * periods} over {when}."
    )
    return Proof("seats", reason, {"capacity": held, "people": people, "periods": periods})


def _with_the_small_homes(options: HostOptions, homes: list[_Home]) -> Proof | None:
    """The small homes must take their turns too, and some period gets its full share of them."""
    problem, periods = options.constraints.problem, options.constraints.periods
    hosts = max(options.hosts_by_period)
    for limit in sorted({home.seats for home in homes}):
        small = [home for home in homes if home.seats <= limit]
        turns = sum(home.fewest_turns for home in small)
        share = min(hosts, -(-turns // periods))
        others = [home for home in homes if home.seats > limit] + small[share:]
        held = sum(home.seats for home in small[:share] + others[: hosts - share])
        if held < problem.people:
            reason = (
                f"Homes with {plural(limit, 'seat')} or fewer must take {plural(turns, 'turn')} "
                f"in {plural(periods, 'period')}, so some period has at least {share} of them. "
                f"Its {nouns(problem).host.count(hosts)} then hold at most {held} of the "
                f"{problem.people} people."
            )
            numbers = {"hosts": hosts, "capacity": held, "people": problem.people}
            return Proof("seats", reason, {**numbers, "small_homes": share, "seats": limit})
    return None
