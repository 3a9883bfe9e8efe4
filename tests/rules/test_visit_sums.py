"""Rules of one's own, lowered to sums over visits, against every schedule of tiny events."""

import random
from dataclasses import dataclass, replace
from itertools import combinations, product

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.rules import Assumption, Crew, Host, Period, Rule, Violation, VisitSum


@dataclass(frozen=True)
class Bounded(Rule):
    """`terms` has (crew, period, host, weight)."""

    terms: tuple
    least: int | None
    most: int | None

    def is_kept(self, rows):
        value = sum(w for crew, period, host, w in self.terms if rows[crew - 1][period - 1] == host)
        is_low = self.least is not None and value < self.least
        return not is_low and (self.most is None or value <= self.most)

    def violations(self, schedule):
        if not self.is_kept(schedule.rows):
            yield Violation("bounded", "the sum is out of bounds")

    def primitives(self, event):
        yield VisitSum({tuple(term[:3]): term[3] for term in self.terms}, self.least, self.most)


@dataclass(frozen=True)
class BoundedClassic(Bounded):
    keeps = Assumption.CLASSIC_RULES


@dataclass(frozen=True)
class SeatsIn(Rule):
    host: Host
    period: Period
    seats: int

    def violations(self, schedule):
        event = schedule.event
        guests = [
            crew
            for crew in event.numbers
            if crew != self.host and schedule.at(crew, self.period) == self.host
        ]
        if sum(event.boat(crew).crew for crew in guests) > self.seats:
            message = f"only {self.seats} seats then"
            yield Violation("seats", message, tuple(guests), self.host, (self.period,))

    def primitives(self, event):
        guests = (crew for crew in event.numbers if crew != self.host)
        people = {(crew, self.period, self.host): event.boat(crew).crew for crew in guests}
        yield VisitSum(people, most=self.seats)


@dataclass(frozen=True)
class MustVisit(Rule):
    crew: Crew
    host: Host

    def violations(self, schedule):
        if self.host not in schedule.rows[self.crew - 1]:
            yield Violation("must-visit", "the visit is never made", (self.crew,))

    def primitives(self, event):
        periods = range(1, event.periods + 1)
        yield VisitSum({(self.crew, period, self.host): 1 for period in periods}, least=1)


def valid_schedules(problem):
    """Each choice of hosts, with each schedule on it that keeps the classic rules."""
    numbers, periods = list(problem.numbers), problem.periods
    for count in range(1, len(numbers) + 1):
        for hosts in combinations(numbers, count):
            ways = [
                [(b,) * periods] if b in hosts else product(hosts, repeat=periods) for b in numbers
            ]
            for rows in product(*ways):
                if not ppp.check(problem, [list(row) for row in rows]):
                    yield hosts, rows


def random_sum(rng, boats, periods, kind):
    visits = list(product(range(1, boats + 1), range(1, periods + 1), range(1, boats + 1)))
    terms = [(*v, rng.choice([-2, -1, 1, 1, 3])) for v in rng.sample(visits, rng.randint(1, 14))]
    least = rng.choice([None, -1, 1, 1, 2])
    return kind(tuple(terms), least, rng.choice([None, 0, 1, 3]) if least != 1 else None)


@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.slow] * (n > 9)) for n in range(1, 41)]
)
def test_the_fewest_hosts_are_those_of_brute_force(seed):
    rng = random.Random(seed)
    boats = [ppp.Boat(size + rng.randint(1, 4), size) for size in rng.choices([1, 2], k=5)]
    problem = ppp.Problem(boats=boats, periods=2)
    rules = [random_sum(rng, 5, 2, (Bounded, BoundedClassic)[seed % 2]) for _ in range(2)]
    valid = [h for h, rows in valid_schedules(problem) if all(r.is_kept(rows) for r in rules)]
    for method in ("hybrid", "cp"):
        result = ppp.solve(problem, rules=rules, method=method, workers=1)
        assert result.status == ("optimal" if valid else "infeasible")
        assert not valid or len(result.hosts) == len(valid[0])
    for hosts in valid[:2]:
        assert ppp.solve(problem, rules=rules, host_set=hosts, method="tabu", workers=1).schedule


@pytest.mark.parametrize("method", ["hybrid", "tabu", "cp"])
@pytest.mark.parametrize(("name", "options"), [("classic", {"hosts": 13}), ("pp1", {})])
def test_a_capacity_by_period_and_a_required_visit_are_solved(name, options, method):
    rules = [SeatsIn(4, 2, 8), SeatsIn(5, 6, 6), MustVisit(30, 3), MustVisit(17, 9)]
    result = ppp.solve(ppp.read(name), rules=rules, method=method, workers=1, **options)
    assert 3 in result.schedule[29] and 9 in result.schedule[16]
    crews = [boat.crew for boat in result.problem.boats]
    assert (
        sum(c for c, row in zip(crews, result.schedule, strict=True) if row[5] == 5) <= crews[4] + 6
    )
    assert method != "hybrid" or len(result.details["pass"]["periods"]) == 6


def test_the_stepper_names_them():
    problem = replace(ppp.read("pp1"), periods=2)
    stepper = ppp.Stepper(ppp.amend(problem, rules=[SeatsIn(4, 2, 1), MustVisit(30, 3)]))
    assert stepper.why(17, 2, 4) == ["only 1 seats then"]
    assert stepper.pin(30, 1, 5) == []
    assert stepper.why(30, 2, 6) == ["the visit is never made"]
    assert stepper.why(30, 2, 3) == []


@pytest.mark.parametrize(
    ("terms", "least", "fault"),
    [
        ([(1, 1, 99, 1)], 0, "rows are from 1 to 42"),
        ([(1, 7, 2, 1)], 0, "periods from 1 to 6"),
        ([(1, 1, 2, 0.5)], 0, "no whole number"),
        ([("Ann", 1, 2, 1)], 0, "in numbers"),
        ([(1, 1, 2, 10**10)], 0, "add up to more"),
        ([(1, 1, 2, 1)], 0.5, "the bound 0.5"),
    ],
)
def test_a_bad_sum_gets_one_error(terms, least, fault):
    with pytest.raises(ppp.InputError, match=f"the rule Bounded gave a VisitSum .*{fault}"):
        ppp.solve(ppp.read("pp1"), rules=[Bounded(tuple(terms), least, None)])
