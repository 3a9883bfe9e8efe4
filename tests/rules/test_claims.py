"""What each rule claims is tried against every schedule of some tiny events.

The checker says which schedules are valid. The searches must agree with it, and each assumption
that the rule keeps must hold of them.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from random import Random

import pytest
from ortools.sat.python import cp_model

from cpsat_ppp import Boat, InputError, Problem, check
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.model.event import Past
from cpsat_ppp.model.schedule import hosts_of, without_past
from cpsat_ppp.problem import with_periods
from cpsat_ppp.rules import Distances, HostApartBy
from cpsat_ppp.rules.aim import AimRule
from cpsat_ppp.rules.assumptions import Assumption
from cpsat_ppp.rules.fields import FIELDS
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.search.cp.csp import SmithCsp
from cpsat_ppp.search.cp.frozen import whole
from cpsat_ppp.search.local.annealing import Annealer

from support.meetings import meetings

#: On each choice of hosts, so many valid schedules and so many others are put to the searches.
SCHEDULES_TRIED = 2
EVENTS_OF_A_KIND = 2


# A sample of each rule: the fields of the problem that give it, drawn at random.


def crews(random, event, count):
    return random.sample([b for b in event.numbers if event.boat(b).crew], count)


def able_to_host(event):
    return [b for b in event.numbers if event.boat(b).spare >= 0]


def open_periods(event):
    return range(event.past_periods + 1, event.periods + 1)


def a_cell(random, event):
    return *crews(random, event, 1), random.choice(open_periods(event))


def a_visit(random, event):
    return *a_cell(random, event), random.choice(able_to_host(event))


def a_need(random, event):
    offering = [host for host in able_to_host(event) if random.random() < 0.7]
    return "needs", "offers", "ramp", crews(random, event, 1), offering


def met_twice(random, event):
    pairs = [crews(random, event, 2)]
    return {"met": pairs, "met_again": pairs, "max_meetings": 3}


def a_longest_walk(random, event):
    positions = [(x, 0) for x in (0, 3, 1, 2, 4, 5)[: len(event.boats)]]
    return {"max_walk": 1, "distances": ("x-y", positions)}


def with_a_past(random, event):
    """One more period, which is over."""
    if event.past:
        return {}
    seating = random.choice(seatings(event, random.choice(host_sets(event))))
    return {"past": Past(tuple((at,) for at in seating)), "periods": event.periods + 1}


SAMPLES = {
    "allow_revisits": lambda random, event: {"allow_revisits": True},
    "max_meetings": lambda random, event: {"max_meetings": 2},
    "apart": lambda random, event: {"apart": [crews(random, event, 2)]},
    "apart_by": lambda random, event: {"apart_by": [("team", [crews(random, event, 2)])]},
    "mix_by": lambda random, event: {"mix_by": [("team", [crews(random, event, 3)])]},
    "met": lambda random, event: {"met": [crews(random, event, 2)]},
    "met_again": met_twice,
    "past": with_a_past,
    "pins": lambda random, event: {"pins": [a_visit(random, event)]},
    "bans": lambda random, event: {"bans": [a_visit(random, event)]},
    "together": lambda random, event: {"together": [crews(random, event, 2)]},
    "meet": lambda random, event: {"meet": [crews(random, event, 2)]},
    "meet_all": lambda random, event: {"meet_all": True},
    "stay": lambda random, event: {"stay": crews(random, event, 1)},
    "absent": lambda random, event: {"absent": [a_cell(random, event)]},
    "match": lambda random, event: {"match": [a_need(random, event)]},
    "min_guests": lambda random, event: {"min_guests": random.randint(1, 2)},
    "max_walk": a_longest_walk,
    "earlier_breaks": lambda random, event: {"earlier_breaks": crews(random, event, 1)},
    "has_fixed_groups": lambda random, event: (
        {"has_fixed_groups": True, "groups": 1, "group_size": 1} if event.sit_out else {}
    ),
    "host_apart_by": lambda random, event: {
        "more_rules": [HostApartBy("kitchen", (frozenset(crews(random, event, 2)),))]
    },
}
#: The data of an aim forbids nothing.
NAMES = [f.name for kind, f in FIELDS.items() if not issubclass(kind, AimRule | Distances)]
NAMES += ["met_again", "earlier_breaks", "has_fixed_groups", "host_apart_by"]


# Tiny events, and all their schedules.


def bare_events(random):
    """One of each kind, with two open periods."""

    def boats(size, other_size):
        """The first two are equal."""
        spare, other_spare = random.randint(1, 3), random.randint(1, 3)
        return [Boat(size + spare, size)] * 2 + [Boat(other_size + other_spare, other_size)]

    people = [Boat(0, 1)] * 4
    yield Problem(boats=[*boats(1, 2), *people[:2]], periods=2)
    yield Problem(boats=[*boats(0, 1), *people[:2]], periods=2)
    yield Problem(boats=people, periods=2, groups=2)
    yield Problem(boats=people[:3], periods=2, group_size=2, sit_out=True)
    yield Problem(boats=[*boats(1, 1), people[0]], periods=2, take_turns=True)


@cache
def samples(name):
    """Problems with the rule, each with its valid schedules and its others, by their hosts."""
    random, found = Random(name), []
    for _ in range(EVENTS_OF_A_KIND):
        for event in bare_events(random):
            for other, chance in (("past", 0.3), ("max_meetings", 0.5), ("allow_revisits", 0.3)):
                if random.random() < chance:
                    event = replace(event, **SAMPLES[other](random, event))
            try:
                problem = replace(event, **SAMPLES[name](random, event))
                for rule in problem.rules:
                    rule.require_complete(problem)
            except InputError:  # The rule does not go with this kind of event.
                continue
            found += [(problem, hosts, *judged(problem, hosts)) for hosts in host_sets(problem)]
    return found


def host_sets(event):
    if event.host_set:
        return [event.host_set]
    able = able_to_host(event)
    return [frozenset(hosts) for n in (1, 2, 3) for hosts in combinations(able, n)]


def seatings(event, hosts):
    """Each way to place everyone for one period, in homes whose owners are in."""
    sometimes_absent = {crew for crew, _ in event.absent}
    choices = []
    for boat in event.numbers:
        if boat in hosts and not event.take_turns:
            choices.append([boat])
        elif not event.boat(boat).crew:
            choices.append([None])
        elif event.sit_out or boat in sometimes_absent:
            choices.append([*sorted(hosts), None])
        else:
            choices.append(sorted(hosts))
    return [at for at in product(*choices) if all(at[host - 1] == host for host in at if host)]


def fits(event, seating):
    aboard = Counter()
    for boat, host in zip(event.boats, seating, strict=True):
        aboard[host] += boat.crew
    return all(people <= event.boat(host).capacity for host, people in aboard.items() if host)


def judged(problem, hosts):
    """The valid schedules on these hosts, and the others that are within the capacities."""
    fitting = [seating for seating in seatings(problem, hosts) if fits(problem, seating)]
    past = list(zip(*problem.past.rows, strict=True)) if problem.past else []
    valid, invalid = [], []
    for periods in product(fitting, repeat=len(open_periods(problem))):
        rows = [list(row) for row in zip(*past, *periods, strict=True)]
        (invalid if check(problem, rows) else valid).append(rows)
    return valid, invalid


# The lowering.


def grid_of(party, rows):
    """Unlike `to_grid`, this keeps the cells that a rule forbids."""
    index = party.host_index | {None: party.rest}
    rows = without_past(party.constraints.problem, rows)
    return [[index[rows[guest - 1][t]] for guest in party.guests] for t in range(party.periods)]


def cp_sat_accepts(party, *, one_of=None, none_of=None):
    csp = whole(SmithCsp(party, party.periods, Budget(60)))
    cells = list(csp.h.values())
    values = [[grid[t][i] for i, t in csp.h] for grid in one_of or none_of]
    if one_of:
        csp.model.add_allowed_assignments(cells, values)
    elif values:
        csp.model.add_forbidden_assignments(cells, values)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    status = solver.solve(csp.model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return status == cp_model.OPTIMAL


def some(random, items):
    return random.sample(items, min(len(items), SCHEDULES_TRIED))


def test_each_rule_has_a_sample():
    assert sorted(SAMPLES) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_the_searches_allow_just_what_the_checker_does(name):
    random, compared = Random(name), 0
    for problem, hosts, valid, invalid in samples(name):
        constraints = Constraints(problem)
        if not constraints.must_host <= hosts <= constraints.may_host:
            assert not valid, (problem, hosts)
            continue
        party = FixedHosts(constraints, hosts)
        grids = [grid_of(party, rows) for rows in valid]
        assert not cp_sat_accepts(party, none_of=grids), (problem, hosts)
        for grid in some(random, grids):
            assert cp_sat_accepts(party, one_of=[grid]), (problem, hosts, grid)
            assert not Annealer(party, grid, [], 0).score[0], (problem, hosts, grid)
            compared += 1
        for rows in some(random, invalid):
            # No move changes how many host in a period, so the annealer does not count that.
            if all(violation.rule != "turns" for violation in check(problem, rows)):
                assert Annealer(party, grid_of(party, rows), [], 0).score[0], (problem, rows)
    assert compared >= 5


# The assumptions. Each function says whether one holds of a valid schedule.


def periods_with_everyone(constraints, rows):
    problem = constraints.problem
    return [
        problem.sit_out or all(rows[crew - 1][t - 1] for crew in constraints.crews)
        for t in open_periods(problem)
    ]


def has_steady_hosts(constraints, rows):
    problem, rows = constraints.problem, without_past(constraints.problem, rows)
    return not problem.sit_out and all(set(rows[host - 1]) == {host} for host in hosts_of(rows))


def has_no_revisit(constraints, rows):
    return not any(
        row[t - 1] in row[: t - 1] and row[t - 1] not in (None, crew)
        for crew, row in enumerate(rows, 1)
        for t in open_periods(constraints.problem)
    )


def most_meetings(constraints, rows):
    problem = constraints.problem
    met = meetings(without_past(problem, rows), problem.take_turns)
    return max(Counter(both for both, _, _ in met).values(), default=0)


def are_valid(constraints, changed):
    """Each schedule in `changed` has the open periods only."""
    return not any(check(constraints.problem, constraints.with_past(rows)) for rows in changed)


def more_hosts_work(constraints, rows):
    rows = without_past(constraints.problem, rows)
    idle = () if constraints.problem.host_set else constraints.may_host.difference(hosts_of(rows))
    changed = ([*rows[: b - 1], [b] * constraints.periods, *rows[b:]] for b in idle)
    return are_valid(constraints, changed)


def fewer_periods_work(constraints, rows):
    problem = constraints.problem
    return not check(with_periods(problem, problem.periods - 1), [row[:-1] for row in rows])


def periods_are_alike(constraints, rows):
    return are_valid(constraints, [[row[::-1] for row in without_past(constraints.problem, rows)]])


def groups_are_alike(constraints, rows):
    problem, rows = constraints.problem, without_past(constraints.problem, rows)
    groups = problem.host_set if problem.groups and not problem.take_turns else frozenset()
    changed = []
    for (a, b), t in product(combinations(groups - constraints.singled_out, 2), (0, 1)):
        changed.append([list(row) for row in rows])
        for crew in constraints.crews:
            at = rows[crew - 1][t]
            changed[-1][crew - 1][t] = {a: b, b: a}.get(at, at)
    return are_valid(constraints, changed)


def with_places_traded(constraints, rows, a, b):
    other = {a: b, b: a}
    traded = [[other.get(at, at) for at in rows[other.get(n, n) - 1]] for n in constraints.crew]
    for place in {a, b}.difference(constraints.crews, hosts_of(traded)):
        traded[place - 1] = [None] * constraints.periods
    return traded


def pairs_alike(constraints):
    likeness = constraints.likeness
    return [(a, b) for a, b in permutations(likeness, 2) if likeness[a] == likeness[b]]


def boats_are_alike(constraints, rows):
    problem, rows = constraints.problem, without_past(constraints.problem, rows)
    sizes = {b: (constraints.spare[b], constraints.crew[b]) for b in problem.numbers}
    equals = [(a, b) for a, b in pairs_alike(constraints) if a < b and sizes[a] == sizes[b]]
    return are_valid(constraints, (with_places_traded(constraints, rows, *two) for two in equals))


def better_host_works(constraints, rows):
    rows = without_past(constraints.problem, rows)
    hosts, spare, crew = hosts_of(rows), constraints.spare, constraints.crew
    changed = (
        with_places_traded(constraints, rows, guest, host)
        for guest, host in pairs_alike(constraints)
        if host in hosts and guest not in hosts
        if spare[guest] >= spare[host] and crew[guest] >= crew[host]
    )
    return are_valid(constraints, changed)


MEANINGS = {
    Assumption.FULL_PERIOD: lambda *case: any(periods_with_everyone(*case)),
    Assumption.EVERYONE_ATTENDS: lambda *case: all(periods_with_everyone(*case)),
    Assumption.STEADY_HOSTS: has_steady_hosts,
    Assumption.NO_REVISITS: has_no_revisit,
    Assumption.MEETINGS_CAPPED: lambda constraints, rows: (
        most_meetings(constraints, rows) <= constraints.problem.max_meetings
    ),
    Assumption.MEET_ONCE: lambda *case: most_meetings(*case) <= 1,
    Assumption.MORE_HOSTS_WORK: more_hosts_work,
    Assumption.FEWER_PERIODS_WORK: fewer_periods_work,
    Assumption.PERIODS_ALIKE: periods_are_alike,
    Assumption.GROUPS_ALIKE: groups_are_alike,
    Assumption.BOATS_ALIKE: boats_are_alike,
    Assumption.BETTER_HOST_WORKS: better_host_works,
}


def counterexamples(name, assumptions):
    """The valid schedules that belie one of these assumptions, where it is claimed."""
    for problem, _, valid, _ in samples(name):
        constraints = Constraints(problem)
        for assumption, rows in product(constraints.assumptions & assumptions, valid):
            if not MEANINGS[assumption](constraints, rows):
                yield assumption, problem, rows


@pytest.mark.parametrize("name", NAMES)
def test_each_assumption_that_a_rule_keeps_holds(name):
    assert next(counterexamples(name, ~Assumption.NOTHING), None) is None


@pytest.mark.parametrize(
    ("name", "assumption"),
    [
        ("together", Assumption.MEETINGS_CAPPED),
        ("together", Assumption.MEET_ONCE),
        ("stay", Assumption.NO_REVISITS),
        ("stay", Assumption.GROUPS_ALIKE),
        ("meet", Assumption.FEWER_PERIODS_WORK),
        ("min_guests", Assumption.MORE_HOSTS_WORK),
        ("max_walk", Assumption.BOATS_ALIKE),
        ("bans", Assumption.PERIODS_ALIKE),
    ],
)
def test_a_false_claim_would_be_caught(name, assumption, monkeypatch):
    (rule,) = (rule for rule, field in FIELDS.items() if field.name == name)
    monkeypatch.setattr(rule, "keeps", rule.keeps | assumption)
    assert any(counterexamples(name, assumption))
