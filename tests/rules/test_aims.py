"""Every aim, alone and in pairs, against a brute force that shares no code with the product."""

import csv
import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, product
from random import Random

import pytest
from ortools.sat.python import cp_model

import cpsat_ppp as ppp
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.rules import balance
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.runtime.cp_sat import run_cp_sat
from cpsat_ppp.scorecard import aims_of
from cpsat_ppp.search.cp.costs import minimise_together
from cpsat_ppp.search.cp.window import WindowSolver

pytestmark = pytest.mark.usefixtures("compiled")

ORDER = (
    "even_tables",
    "breaks_in_turn",
    "repeats",
    "even_meetings",
    "even_opponents",
    "wish_by",
    "even_by",
    "short_walks",
    "even_places",
    "spaced_breaks",
    "odd_group",
)
#: The aims that come with each kind of event, and those that can be added to it.
KINDS = {
    "rally": ((), ("repeats", "wish_by", "even_by", "short_walks")),
    "turns": (("even_tables",), ("repeats", "wish_by", "even_by", "short_walks")),
    "breaks": (("spaced_breaks",), ("repeats", "wish_by", "even_by", "even_places")),
    "few groups": (("breaks_in_turn", "spaced_breaks"), ("repeats", "even_places")),
    "doubles": (
        ("repeats", "even_meetings", "even_opponents", "spaced_breaks"),
        ("even_by", "even_places", "breaks_in_turn"),
    ),
    "singles": (("even_opponents", "spaced_breaks"), ("even_places", "breaks_in_turn")),
    "groups": (("odd_group",), ("repeats", "wish_by", "even_by", "even_places")),
    "hosted groups": (("even_tables", "odd_group"), ("short_walks",)),
}
CASES = [
    (kind, added)
    for kind, (own, others) in KINDS.items()
    for count in ((0, 1) if own else (1, 2))
    for added in combinations(others, count)
]


class Event:
    """A schedule is a tuple of periods, each with the host of every crew, or None."""

    def __init__(self, kind, added, random):
        self.kind, self.random = kind, random
        self.takes_turns = kind in ("turns", "hosted groups")
        self.cap = random.choice([2, 3]) if "repeats" in added else 1
        self.cap = 3 if kind == "doubles" else self.cap
        added += ("even_meetings",) * (self.cap > 2)
        self.aims = [aim for aim in ORDER if aim in (*KINDS[kind][0], *added)]
        self.has_breaks = "spaced_breaks" in self.aims
        self.options = {"max_meetings": self.cap, "even_places": "even_places" in added or None}
        self.earlier_breaks, self.faced = [], []
        self.periods = random.choice([2, 3]) if self.cap > 1 else 2
        self.absence = self.couple = None
        getattr(self, f"_draw_{kind.replace(' ', '_')}")()
        self.crews = range(1, len(self.size) + 1)
        if "breaks_in_turn" in self.aims:
            self.earlier_breaks = random.sample(self.crews, random.randint(1, 3))
        self.names = {n: f"Crew {chr(64 + n)}" for n in self.crews}
        self.names |= {n: f"Group {n - len(self.size)}" for n in self.places if n not in self.crews}
        self.columns = {"name": [self.names[crew] for crew in self.crews]}
        if kind in ("rally", "turns", "hosted groups"):
            self.columns |= {"capacity": self.capacity, "crew": self.size}

    def _draw_rally(self):
        random = self.random
        self.size = [random.choice([1, 1, 2]) for _ in range(6)]
        self.capacity = [size + random.randint(2, 4) for size in self.size[:4]] + [0, 0]
        self.places = [1, 2, 3, 4]
        self.options["allow_revisits"] = random.random() < 0.5
        self.host_sets = list(combinations(self.places, 3))
        if random.random() < 0.5:
            self.places, self.host_sets = [1, 2, 3], [(1, 2, 3)]
            self.options["host_set"] = self.places
        else:
            self.options["hosts"] = 3

    def _draw_turns(self):
        homes = 5 if self.periods == 3 else self.random.choice([4, 5, 6])
        self.size = [self.random.choice([1, 2]) for _ in range(homes)]
        self.capacity = [size + self.random.choice([1, 3, 8, 8]) for size in self.size]
        self.places = list(range(1, homes + 1))
        self.options["take_turns"] = True

    def _draw_hosted_groups(self):
        self.size, self.capacity, self.places = [1] * 7, [3] * 4 + [0] * 3, [1, 2, 3, 4]
        self.options |= {"take_turns": True, "group_size": 3}

    def _draw_breaks(self):
        self.size = [1] * 5
        self.group_size = self.random.choice([2, 3])
        self.places = [6, 7][: 5 // self.group_size]
        self.periods += self.group_size == 3 and self.cap > 1
        self.options |= {"group_size": self.group_size, "sit_out": True}

    def _draw_few_groups(self):
        self.size, self.group_size, self.places, self.periods = [1] * 5, 2, [6], 3
        self.options |= {"group_size": 2, "groups": 1, "sit_out": True}

    def _draw_doubles(self):
        self.size, self.group_size, self.places, self.periods = [1] * 5, 2, [6, 7], 3
        self.options |= {"group_size": 2, "versus": True}
        self.faced = self.random.choices(list(combinations(range(1, 6), 2)), k=4)

    def _draw_singles(self):
        players, courts, self.periods = self.random.choice([(5, 2, 2), (4, 1, 4), (5, 1, 3)])
        self.size, self.group_size = [1] * players, 1
        self.places = list(range(players + 1, players + 1 + 2 * courts))
        self.options |= {"group_size": 1, "courts": courts}
        self.faced = self.random.choices(list(combinations(range(1, players + 1), 2)), k=2)

    def _draw_groups(self):
        groups = 2 if self.cap > 1 else 3
        self.size, self.places = [1] * 5, [6, 7, 8][:groups]
        self.options["groups"] = groups
        if self.random.random() < 0.4:
            self.absence = self.random.randint(1, 5), self.random.randint(1, self.periods)
            self.options["absent"] = [self.absence]
        elif self.cap > 1:
            self.couple = (1, 2)
            self.options["together"] = [self.couple]

    def problem(self, folder):
        """Draw the data of the aims, and read it all as an organiser's files."""
        if "wish_by" in self.aims:
            self._draw_wishes()
        if "even_by" in self.aims:
            numbers = ["", "-2", "0", "3.5", "4", "7", "7", "11", "18.5"]
            self.columns["age"] = self.random.sample(numbers, len(self.size))
            self.options["even_by"] = "age"
        if "short_walks" in self.aims:
            self._draw_distances(folder)
        rows = zip(*self.columns.values(), strict=True)
        path = write_csv(folder / "list.csv", [self.columns, *rows])
        uses = [heading for heading in ("wish", "age") if heading in self.columns]
        problem = ppp.amend(ppp.read(path, periods=self.periods, uses=uses), **self.options)
        return replace(problem, earlier_breaks=self.earlier_breaks, faced=self.faced)

    def _draw_wishes(self):
        """A wish is a crew, a host, and the periods that would do."""
        random, self.wishes, cells = self.random, [], []
        every_period = range(1, self.periods + 1)
        for crew in self.crews:
            hosts = random.sample([h for h in self.places if h != crew], len(self.places) > 2)
            hosts = hosts or random.sample(self.places, 1)
            turns = random.sample(every_period, random.randint(0, 2)) if self.takes_turns else []
            self.wishes += [(crew, host, every_period) for host in hosts]
            self.wishes += [(crew, crew, turns)] if turns else []
            cells.append("; ".join([*map(self.names.get, hosts), *map(str, turns)]))
        self.columns["wish"] = cells
        self.options["wish_by"] = "wish"

    def _draw_distances(self, folder):
        random, places = self.random, [*self.crews, "Hall"]
        source = random.choice(["x-y", "lat-lon", "table"])
        finish = random.choice([None, "Hall", 1])
        if source == "table":
            self.way = {(a, b): random.randint(1, 60) * (a != b) for a in places for b in places}
            names = [self.names.get(place, place) for place in places]
            rows = [[self.names.get(a, a), *(self.way[a, b] for b in places)] for a in places]
            self.options["distances"] = write_csv(folder / "ways.csv", [["", *names], *rows])
            hall = "Hall"
        else:
            at = {
                p: (random.randint(5100, 5130) / 100, random.randint(-9, 30) / 100) for p in places
            }
            measure = math.dist if source == "x-y" else metres_on_the_globe
            self.way = {(a, b): measure(at[a], at[b]) for a in places for b in places}
            for axis, heading in enumerate(source.split("-")):
                self.columns[heading] = [at[crew][axis] for crew in self.crews]
            hall = "{},{}".format(*at["Hall"])
        self.finish = finish
        self.options |= {"short_walks": True, "finish": finish and self.names.get(finish, hall)}

    def schedules(self):
        for hosts_by_period in self._choices_of_hosts():
            ways = [self._seatings(hosts, t) for t, hosts in enumerate(hosts_by_period, 1)]
            for schedule in self._within_the_cap([], Counter(), ways):
                if self._is_fair(schedule) and not self._has_a_barred_revisit(schedule):
                    yield schedule

    def _within_the_cap(self, so_far, met, ways):
        if not ways:
            yield tuple(so_far)
            return
        for seating, pairs in ways[0]:
            if all(met[both] < self.cap for both in pairs):
                yield from self._within_the_cap([*so_far, seating], met + Counter(pairs), ways[1:])

    def _choices_of_hosts(self):
        periods = range(self.periods)
        if self.kind == "rally":
            return [[hosts] * self.periods for hosts in self.host_sets]
        if self.kind == "hosted groups":
            choices = product(combinations(self.places, 3), repeat=self.periods)
            return [choice for choice in choices if choice[0] != choice[1]]
        if self.kind == "turns":
            turns = product(periods, repeat=len(self.places))
            choices = (
                [[h for h in self.places if ts[h - 1] == t] for t in periods] for ts in turns
            )
            return [choice for choice in choices if spread(map(len, choice)) <= 1]
        return [[self.places] * self.periods]

    def _seatings(self, hosts, period):
        def options(crew):
            if (crew, period) == self.absence:
                return [None]
            return [crew] if crew in hosts else [*hosts, *([None] if self.has_breaks else [])]

        seatings = filter(
            lambda seating: self._fits(seating, hosts), product(*map(options, self.crews))
        )
        return [(seating, self.pairs(seating)) for seating in seatings]

    def _fits(self, seating, hosts):
        loads = [sum(n for n, at in zip(self.size, seating, strict=True) if at == h) for h in hosts]
        if self.couple and seating[0] != seating[1]:
            return False
        if self.has_breaks:
            return set(loads) == {self.group_size}
        if self.kind in ("groups", "hosted groups"):
            return spread(loads) <= 1
        return all(load <= self.capacity[host - 1] for load, host in zip(loads, hosts, strict=True))

    def _is_fair(self, schedule):
        routes = enumerate(zip(*schedule, strict=True), 1)
        breaks = [route.count(None) + (crew in self.earlier_breaks) for crew, route in routes]
        return not self.has_breaks or spread(breaks) <= 1

    def _has_a_barred_revisit(self, schedule):
        if self.kind != "rally" or self.options["allow_revisits"]:
            return False
        routes = enumerate(zip(*schedule, strict=True), 1)
        return any(crew not in route and len(set(route)) < len(route) for crew, route in routes)

    def pairs(self, seating):
        """At a rally, a host does not count as meeting its guests. Nor do two who stay together."""
        present = [c for c, at in enumerate(seating, 1) if at and (self.takes_turns or at != c)]
        pairs = (both for both in combinations(present, 2) if both != self.couple)
        return [(a, b) for a, b in pairs if seating[a - 1] == seating[b - 1]]

    # Each aim gives the figure of the scorecard, and the cost that the docs say is lowered.

    def even_tables(self, schedule):
        sizes = [[len(group) for group in groups_in(seating)] for seating in schedule]
        return max(map(spread, sizes)), sum(size**2 for period in sizes for size in period)

    def repeats(self, schedule):
        pairs = [both for seating in schedule for both in self.pairs(seating)]
        return len(pairs) - len(set(pairs)), len(pairs) - len(set(pairs))

    def even_meetings(self, schedule):
        return self._evenness(schedule, [both for s in schedule for both in self.pairs(s)])

    def even_opponents(self, schedule):
        courts = [set(both) for both in self._courts()]
        pairs = combinations(self.crews, 2)
        now = [(a, b) for (a, b), s in product(pairs, schedule) if {s[a - 1], s[b - 1]} in courts]
        figure, cost = self._evenness(schedule, now + self.faced)
        return figure, cost - self._evenness(schedule, self.faced)[1]

    def _evenness(self, schedule, meetings):
        guests = [c for c in self.crews if self.takes_turns or c not in self.hosts(schedule)]
        times = [meetings.count(both) for both in combinations(guests, 2) if both != self.couple]
        return spread(times), sum(math.comb(n, 2) for n in times)

    def _courts(self):
        return list(zip(self.places[::2], self.places[1::2], strict=True))

    def even_places(self, schedule):
        divisions = [[[place] for place in self.places]]
        if "even_opponents" in self.aims:
            divisions = [self._courts(), [self.places[::2], self.places[1::2]]]
        times = [
            [sum(at in place for at in route) for place in places]
            for route, places in product(zip(*schedule, strict=True), divisions)
        ]
        return max(map(spread, times)), sum(math.comb(n, 2) for own in times for n in own)

    def breaks_in_turn(self, schedule):
        had, out_of_turn, cost = Counter(self.earlier_breaks), 0, 0
        for seating in schedule:
            resting = [crew for crew in self.crews if seating[crew - 1] is None]
            fewest = min(had[crew] for crew in self.crews if crew not in resting)
            out_of_turn += sum(had[crew] > fewest for crew in resting)
            had.update(resting)
            cost += sum(math.comb(n, 2) for n in had.values())
        return out_of_turn, cost

    def wish_by(self, schedule):
        met = sum(
            any(schedule[t - 1][crew - 1] == host for t in periods)
            for crew, host, periods in self.wishes
        )
        return met, len(self.wishes) - met

    def even_by(self, schedule):
        ages = {c: int(2 * float(age)) for c, age in enumerate(self.columns["age"], 1) if age}
        groups = [[ages[c] for c in g if c in ages] for s in schedule for g in groups_in(s)]
        count, total = len(ages), sum(ages.values())
        gap = max(abs(sum(group) / len(group) - total / count) for group in groups if group)
        return gap / 2, sum((count * sum(group) - len(group) * total) ** 2 for group in groups)

    def short_walks(self, schedule):
        routes = [[*route, self.finish or route[-1]] for route in zip(*schedule, strict=True)]
        length = sum(self.way[move] for route in routes for move in pairwise(route))
        return length, length

    def spaced_breaks(self, schedule):
        routes = zip(*schedule, strict=True)
        runs = sum(both == (None, None) for route in routes for both in pairwise(route))
        return runs, runs

    def odd_group(self, schedule):
        times = dict.fromkeys(self.crews, 0)
        for groups in map(groups_in, schedule):
            for group in groups:
                for crew in group:
                    times[crew] += len(group) > min(map(len, groups))
        return spread(times.values()), sum(n**2 for n in times.values())

    def figure(self, aim, schedule):
        return getattr(self, aim)(schedule)[0]

    def cost(self, aim, schedule):
        return getattr(self, aim)(schedule)[1]

    def hosts(self, schedule):
        if self.kind != "rally":
            return self.places
        return [crew for crew, at in enumerate(schedule[0], 1) if at == crew]


def spread(numbers):
    numbers = list(numbers)
    return max(numbers) - min(numbers)


def groups_in(seating):
    hosts = set(seating) - {None}
    return [[crew for crew, at in enumerate(seating, 1) if at == host] for host in hosts]


def metres_on_the_globe(a, b):
    """From the straight line through the Earth."""

    def in_space(lat, lon):
        lat, lon = math.radians(lat), math.radians(lon)
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    return 2 * 6_371_008.8 * math.asin(math.dist(in_space(*a), in_space(*b)) / 2)


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def close_to(number):
    return pytest.approx(number, rel=1e-5, abs=1e-3)


def draw(kind, added, seed, folder):
    """An event that has a schedule, as a problem too, and all its schedules."""
    random = Random(f"{kind} {added} {seed}")
    while True:
        event = Event(kind, added, random)
        if schedules := list(event.schedules()):
            return event, event.problem(folder), schedules


def judge_the_solver(event, problem, schedules):
    result = ppp.solve(problem, seed=1, workers=1, time_limit=120)
    found = tuple(zip(*result.schedule[: len(event.size)], strict=True))
    assert found in schedules
    scorecard = result.details["scorecard"]
    assert [entry["aim"] for entry in scorecard] == event.aims

    best_so_far = schedules
    for entry in scorecard:
        aim, text = entry["aim"], entry["text"]
        assert entry["value"] == close_to(event.figure(aim, found))
        assert entry["proved"] == ("the best possible" in text)
        if entry["bound"] is not None:
            rivals = best_so_far if "given what comes first" in text else schedules
            if "with these hosts" in text:
                rivals = [s for s in rivals if event.hosts(s) == event.hosts(found)]
            sign = -1 if aim == "wish_by" else 1
            best = min(sign * event.figure(aim, schedule) for schedule in rivals)
            assert sign * entry["bound"] < best or sign * entry["bound"] == close_to(best), text

        costs = [event.cost(aim, schedule) for schedule in best_so_far]
        least = close_to(min(costs))
        assert event.cost(aim, found) == least, text
        best_so_far = [s for s, cost in zip(best_so_far, costs, strict=True) if cost == least]


def judge_the_expressions(event, problem, schedules):
    """Walks and means are in steps of the model's own, so only their proportions are given."""
    hosts = event.hosts(event.random.choice(schedules))
    schedules = [schedule for schedule in schedules if event.hosts(schedule) == hosts]
    steps = {}
    for schedule in event.random.choices(schedules, k=3):
        csp = ppp.build_csp(problem, hosts if event.kind == "rally" else None)
        assert list(csp.aims) == event.aims
        for (crew, period), host in csp.h.items():
            csp.model.add(host == (schedule[period - 1][crew - 1] or 0))
        csp.model.minimize(sum(csp.aims.values()))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(csp.model) == cp_model.OPTIMAL
        for aim, expression in csp.aims.items():
            value, cost = solver.value(expression), event.cost(aim, schedule)
            if cost and aim in ("even_by", "short_walks"):
                assert value > 0
                assert value == close_to(cost * steps.setdefault(aim, value / cost))
            else:
                assert value == cost


@pytest.mark.parametrize(
    ("kind", "added"),
    CASES,
    ids=lambda value: "+".join(value) if isinstance(value, tuple) else value,
)
def test_aims_against_brute_force(kind, added, tmp_path, pytestconfig):
    seed = pytestconfig.getoption("--first-case")
    drawn = draw(kind, added, seed, tmp_path)
    judge_the_solver(*drawn)
    judge_the_expressions(*drawn)


@pytest.mark.parametrize(("kind", "added"), CASES, ids=str)
def test_the_hint_of_the_aims_is_a_whole_solution(kind, added, tmp_path, monkeypatch):
    _, problem, _ = draw(kind, added, 0, tmp_path)
    party, grid = FixedHosts.of_result(ppp.solve(problem, method="tabu", workers=1))
    costs = [aim.cost() for aim in aims_of(problem)]
    costs += balance.costs(problem) if kind == "rally" else []
    objective = minimise_together([term_of(cost, party) for cost in costs], [1] * len(costs))

    def as_hinted(model, budget, **_):
        assert sorted(model.proto.solution_hint.vars) == list(range(len(model.proto.variables)))
        return run_cp_sat(model, budget, fix_variables_to_their_hinted_value=True)

    monkeypatch.setattr("cpsat_ppp.search.cp.window.run_cp_sat", as_hinted)
    solver, context = WindowSolver(party), Context(Budget(math.inf))
    for window, kept in ((range(party.periods), ()), ([0], ()), ([0, 1], [0])):
        assert solver.minimise(grid, window, context, objective, 1, kept).grid == grid
