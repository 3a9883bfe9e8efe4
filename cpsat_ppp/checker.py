"""The checker, which knows no solver. Every returned schedule passes through here.

The hosts, everyone's whereabouts and the capacities are checked in this file. The event's shape and
each rule add their own violations.
"""

from collections.abc import Collection, Iterator
from itertools import chain, islice

from .model import shape
from .model.arguments import require_types
from .model.errors import InputError
from .model.nouns import Nouns, nouns
from .model.schedule import (
    Schedule,
    ScheduleView,
    Violation,
    guests_aboard,
    hosts_of,
    people_aboard,
)
from .model.words import plural
from .problem import Problem, by_kind
from .rules.saving import UnknownRule

__all__ = ["REPEATS", "Violation", "check", "rules_by_name", "rules_in_words", "unchecked"]

REPEATS = frozenset({"revisit", "meeting", "history"})
"""The kinds of violation that a best-effort schedule may have."""

#: The ways to be in the wrong place, with the crew as {0} and the place as {1}.
_MISPLACED_AT_A_RALLY = {
    "host": "host {0} leaves its boat",
    "place": "{0} has no crew and does not host, yet is on {1}",
    "nowhere": "crew {0} is on no boat",
    "no host": "crew {0} visits {1}, which is no host,",
}
_MISPLACED_ELSEWHERE = {
    "host": "{0} is visited, but is itself elsewhere",
    "place": "{0} is not in use, yet is listed at {1}",
    "nowhere": "{0} has no place",
    "no host": "{0} goes to {1}, which takes no guests,",
}


def check(
    problem: Problem, schedule: Schedule | None, *, hosts: Collection[int] | None = None
) -> list[Violation]:
    """List each rule that `schedule` breaks; an empty list means that it is valid.

    The hosts are the crews that stay aboard, unless `hosts` declares them. Past periods count
    towards revisits and meetings but are not judged. A schedule may have more periods than the
    problem; all are judged. Raises InputError where it is not a schedule for this fleet at all.
    """
    require_types(check, {"problem": problem, "hosts": hosts})
    return list(violations_of(problem, schedule, hosts))


def is_valid(problem: Problem, schedule: Schedule) -> bool:
    """As `not check(…)`, but it stops at the first violation, of what may be millions."""
    return not any(violations_of(problem, schedule))


def violations_of(
    problem: Problem, schedule: Schedule | None, hosts: Collection[int] | None = None
) -> Iterator[Violation]:
    """Those of `check`, each found only when it is asked for."""
    rows = _well_formed(problem, schedule)
    all_hosts = set(hosts_of(rows, problem.past_periods) if hosts is None else hosts)
    if not all_hosts <= set(problem.numbers):
        raise InputError(f"the hosts must be {nouns(problem).row}s from 1 to {len(problem.boats)}")
    view = ScheduleView.of(problem, rows, all_hosts)
    if problem.take_turns:
        all_hosts = set().union(*view.hosts.values())
    n = view.nouns
    if len(rows[0]) < problem.periods:
        yield Violation("periods", f"the schedule has {len(rows[0])} of {problem.periods} periods")
    excuses = {excuse for rule in problem.rules for excuse in rule.excuses(problem)}
    for violation in chain(
        _wrong_hosts(n, all_hosts),
        _misplaced(n, view),
        _over_capacity(n, view),
        chain.from_iterable(rule.violations(view) for rule in problem.rules),
        shape.violations(n, view),
    ):
        kind, crews = violation.rule, violation.crews
        if (kind, crews, ()) not in excuses and (kind, crews, violation.periods) not in excuses:
            yield violation


def _well_formed(problem: Problem, rows: Schedule | None) -> Schedule:
    if rows is None:
        raise InputError("there is no schedule to check")
    boats = len(problem.boats)
    try:
        lengths = [len(row) for row in rows]
    except TypeError:
        raise InputError(
            f"a schedule is a list of rows, one for each {nouns(problem).boat}"
        ) from None
    if len(rows) != boats:
        raise InputError(
            f"the schedule has {plural(len(rows), 'row')} for {nouns(problem).boat.count(boats)}"
        )
    valid = {None, *problem.numbers}
    for boat, row in enumerate(rows, 1):
        if lengths[boat - 1] != lengths[0]:
            raise InputError(f"row {boat} has {len(row)} periods, and row 1 has {lengths[0]}")
        if set(map(type, row)) <= {int, type(None)} and valid.issuperset(row):
            continue
        for cell in row:
            if isinstance(cell, list | dict | float | bool) or cell not in valid:
                raise InputError(
                    f"row {boat} holds {cell!r}, which is no {nouns(problem).row} from 1 to {boats}"
                )
    return rows


def _wrong_hosts(n: Nouns, hosts: set[int]) -> Iterator[Violation]:
    event = n.event
    wanted = event.required | (event.host_set or frozenset())
    does, does_not = ("hosts", "does not") if n.to_host == "host" else ("is in use", "is not")
    if not event.take_turns:  # Who has to take a turn is a matter of the shape.
        for boat in sorted(wanted - hosts):
            message = f"{n.the_boat(boat)} must {n.to_host} but {does_not}"
            yield Violation("hosts", message, host=boat)
    for boat in sorted(hosts):
        if boat in event.excluded or (event.host_set is not None and boat not in wanted):
            yield Violation("hosts", f"{n.the_boat(boat)} {does} but must not", host=boat)
    if event.host_count is None:
        return
    if len(hosts) > event.host_count or (len(hosts) < event.host_count and not event.hosts_at_most):
        used = "boats host" if n.kind == "rally" else f"{n.host.many} are in use"
        fault = "more than" if event.hosts_at_most else "not"
        yield Violation("hosts", f"{len(hosts)} {used}, {fault} {event.host_count}")


def _misplaced(n: Nouns, schedule: ScheduleView) -> Iterator[Violation]:
    event = n.event
    faults = _MISPLACED_AT_A_RALLY if n.kind == "rally" else _MISPLACED_ELSEWHERE
    for crew, row in enumerate(schedule.rows, 1):
        is_place = not event.boat(crew).crew
        who = event.label(crew) if n.kind == "rally" else n.the_boat(crew)
        for period, hosts in schedule.hosts.items():
            at = row[period - 1]
            if crew in hosts:
                fault = "" if at == crew else faults["host"]
            elif is_place:
                fault = "" if at is None else faults["place"]
            elif at is None:
                fault = "" if event.sit_out else faults["nowhere"]
            else:
                fault = "" if at in hosts else faults["no host"]
            if fault:
                message = f"{fault.format(who, at and event.label(at))} in period {period}"
                yield Violation("placement", message, (crew,), at, (period,))


def _over_capacity(n: Nouns, schedule: ScheduleView) -> Iterator[Violation]:
    event = n.event
    for period, hosts in schedule.hosts.items():
        visitors: dict[int, list[int]] = {}
        for host, people in sorted(people_aboard(event, schedule.rows, period).items()):
            capacity = event.boat(host).capacity
            if people > capacity and host in hosts:
                visitors = visitors or guests_aboard(schedule.rows, period)
                guests = tuple(visitors.get(host, ()))
                message = (
                    f"{n.the_host(host)} holds {people} people in period {period}, "
                    f"over its capacity of {capacity}"
                )
                yield Violation("capacity", message, guests, host, (period,))


# What is checked, in words, so that nobody has to guess what "valid" covers.


def rules_in_words(problem: Problem) -> list[str]:
    """A phrase for each kind of rule. None of them names anyone."""
    n = nouns(problem)
    phrases = [] if n.kind == "groups" else [f"no {n.host} over capacity"]
    phrases += shape.sentences(problem)
    sentences = {
        kind: kind.sentence(rules, problem) for kind, rules in by_kind(problem.rules).items()
    }
    phrases += [text for kind, text in sentences.items() if kind not in problem.side_rules]
    if problem.host_count:
        how_many = "at most" if problem.hosts_at_most else "exactly"
        phrases.append(f"{how_many} {n.host.count(problem.host_count)}")
    noun = n.crew if n.kind == "rally" else n.host
    phrases += [f"{noun.count(len(boats))} {demand}" for demand, boats in _demands_on_hosts(n)]
    phrases += [sentences[kind] for kind in problem.side_rules]
    return [phrase for phrase in phrases if phrase]


def unchecked(problem: Problem) -> list[str]:
    """A sentence for each saved rule of someone's own whose class this program lacks."""
    return [
        f"the rule {rule!r} could not be checked, since its class is not defined here"
        for rule in problem.side_rules.get(UnknownRule, ())
    ]


def rules_by_name(problem: Problem, most: int) -> list[str]:
    """A line for each rule that is about someone in particular, up to `most` of them."""
    demands = (
        f"{demand}: {problem.label(boat)}"
        for demand, boats in _demands_on_hosts(nouns(problem))
        for boat in sorted(boats)
    )
    statements = filter(None, (rule.statement(problem) for rule in problem.rules))
    # A history has a line for each pair, which must not crowd out the other rules.
    label = problem.label
    met = (f"met before: {label(a)} and {label(b)}" for a, b in sorted(problem.met))
    lines = list(islice(chain(demands, statements, met), most + 1))
    return lines if len(lines) <= most else [*lines[:most], "and more"]


def _demands_on_hosts(n: Nouns) -> list[tuple[str, frozenset[int]]]:
    """Who must host and who must not, where there is a choice."""
    event = n.event
    if n.kind == "groups":
        return []
    must = event.required if event.take_turns else event.host_set or event.required
    barred = frozenset(boat for boat in event.excluded if event.boat(boat).capacity)
    demands = ((f"must {n.to_host}", must), (f"must not {n.to_host}", barred))
    return [(demand, boats) for demand, boats in demands if boats]
