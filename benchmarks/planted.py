"""Events with several rules at once, each made from a plan that keeps them all.

The plan comes first. With q tables, q prime, seat (a, b) is at table a·t + b modulo q in period t,
so no two seats meet twice. The rules are then read off that plan, and the rows are shuffled.
"""

import csv
import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Any

import cpsat_ppp as ppp

SHAPES = ("groups", "breaks", "tables", "rally", "homes")
_EVERYWHERE = ("together", "meet", "apart", "mix_by", "history")
RULES = {
    "groups": (*_EVERYWHERE, "stay", "absent", "pins"),
    "breaks": _EVERYWHERE,
    "tables": (*_EVERYWHERE, "stay", "absent", "pins", "match", "min_guests", "max_walk"),
    "rally": (*_EVERYWHERE, "stay", "absent", "pins", "match", "min_guests", "max_walk"),
    "homes": (*_EVERYWHERE, "min_guests", "max_walk"),
}
_PRIMES = (7, 11, 13, 17, 19, 23, 29, 31, 37)


@dataclass(eq=False)
class Row:
    """A row of the list. `at` has its table in each period, or None."""

    crew: int
    at: list[int | None]
    line: int | None = None
    capacity: int = 0
    cells: dict[str, Any] = field(default_factory=dict)
    name: str = ""


@dataclass(frozen=True)
class Planted:
    problem: ppp.Problem
    schedule: list[list[int | None]]
    title: str


def planted(seed: int, folder: Path) -> Planted:
    """An event of 30 to 300 people with three to six rules. Its files are written in `folder`."""
    random, shape = Random(seed), SHAPES[seed % len(SHAPES)]
    rules = random.sample(RULES[shape], random.randint(3, min(6, len(RULES[shape]))))
    while not 30 <= (event := _Event(random, shape, rules)).people <= 300:
        pass
    problem, schedule = event.written(folder)
    faults = ppp.check(problem, schedule)
    if faults:
        raise AssertionError(f"the plan of seed {seed} is not valid: {faults[0].message}")
    title = f"{shape}, {event.people} people, {event.periods} periods: {', '.join(sorted(rules))}"
    return Planted(problem, schedule, title)


class _Event:
    def __init__(self, random: Random, shape: str, rules: list[str]) -> None:
        self.random, self.shape, self.rules = random, shape, rules
        self.tables = q = random.choice(_PRIMES)
        self.periods = random.randint(3, 4 if shape == "homes" or q < 17 else 6)
        # Small slopes keep the walks short, since the tables stand in a circle.
        slopes = [0] * ("stay" in rules) + [1, -1, 2, -2, 3, -3, 4, -4]
        seats = self.periods if shape == "homes" else random.randint(4, min(8, q // 2 + 1))
        self.slopes = slopes[:seats]
        sizes = {"rally": (1, 2, 2, 3, 4), "homes": (2,)}.get(shape, (1,))
        self.guests = []
        for line, a in enumerate(self.slopes):
            crew = random.choice(sizes)
            for b in range(q):
                at: list[int | None] = [(a * t + b) % q for t in range(self.periods)]
                self.guests.append(Row(crew, at, line))
        self.couples = []
        if "together" in rules:
            last_line = self.guests[-q:]
            self.couples = [(one, Row(one.crew, list(one.at))) for one in last_line]
            self.guests += [other for _, other in self.couples]
        self.size = len(self.guests) // q
        if shape == "breaks":
            self._add_substitutes()
        self.absent = []
        if "absent" in rules:  # One is missing at a table at most, so the groups stay even.
            for guest in random.sample(self.guests[-q:], q // 3):
                t = random.choice((0, self.periods - 1))
                guest.at[t] = None
                self.absent.append((guest, t + 1))
        hosts_crew = 2 * (shape == "rally")
        has_places = shape in ("tables", "rally")
        self.places = [Row(hosts_crew, [j] * self.periods) for j in range(q * has_places)]
        self.people = sum(row.crew for row in self.guests + self.places)

    def _add_substitutes(self) -> None:
        """In each period, one more person takes the seat of someone who then has a break."""
        single = self.guests[: self.tables * (len(self.slopes) - 1)]
        substitute = Row(1, [None] * self.periods)
        for t, guest in enumerate(self.random.sample(single, self.periods - 1), 1):
            substitute.at[t], guest.at[t] = guest.at[t], None
        self.guests.append(substitute)

    def written(self, folder: Path) -> tuple[ppp.Problem, list[list[int | None]]]:
        rows = self.guests + self.places
        self.random.shuffle(rows)
        for number, row in enumerate(rows, 1):
            row.name = f"{'Guest' if row.crew else 'Table'} {number}"
        options = self._shape() | self._pairs(folder) | self._seats() | self._columns()
        columns = sorted({column for row in rows for column in row.cells})
        with (folder / "list.csv").open("w", newline="") as file:
            table = csv.DictWriter(file, ["name", "crew", *columns])
            table.writeheader()
            table.writerows({"name": row.name, "crew": row.crew, **row.cells} for row in rows)
        problem = ppp.amend(ppp.read(folder / "list.csv", periods=self.periods), **options)

        def host_number(t: int, j: int) -> int:
            is_group = self.shape in ("groups", "breaks")
            return len(rows) + j + 1 if is_group else rows.index(self._host(t, j)) + 1

        schedule = [
            [None if j is None else host_number(t, j) for t, j in enumerate(row.at)] for row in rows
        ]
        groups = range(len(rows) + 1, len(problem.boats) + 1)
        return problem, schedule + [[group] * self.periods for group in groups]

    def _host(self, t: int, j: int) -> Row:
        """In homes, each line of seats hosts one period."""
        if self.places:
            return self.places[j]
        return next(row for row in self.guests if row.line == t and row.at[t] == j)

    def _loads(self) -> Counter[tuple[int, int]]:
        """The people who visit each table in each period."""
        loads = Counter[tuple[int, int]]()
        for row in self.guests:
            for t, j in enumerate(row.at):
                if j is not None and not (self.shape == "homes" and row.line == t):
                    loads[t, j] += row.crew
        return loads

    def _shape(self) -> dict[str, Any]:
        if self.shape == "groups":
            return {"groups": self.tables}
        if self.shape == "breaks":
            return {"group_size": self.size, "sit_out": True}
        most = max(self._loads().values())
        for row in self.places or [row for row in self.guests if row.line is not None]:
            row.cells["capacity"] = row.crew + most + self.random.choice((0, 0, 1))
        if self.shape == "homes":
            for _, partner in self.couples:
                partner.cells["capacity"] = 0
            return {"take_turns": True}
        if self.shape == "rally":
            for row in self.guests:
                row.cells["capacity"] = row.crew
        return {"host_set": [place.name for place in self.places]}

    def _pairs(self, folder: Path) -> dict[str, Any]:
        """The rules on who meets whom."""
        meetings = {
            (a, b): sum(j is not None and j == k for j, k in zip(a.at, b.at, strict=True))
            for a, b in combinations(self.guests, 2)
            if (a, b) not in self.couples
        }
        met = [both for both, times in meetings.items() if times]
        unmet = [both for both, times in meetings.items() if not times]
        options: dict[str, Any] = {"max_meetings": max(meetings.values())}
        drawn = {
            "together": self.couples,
            "meet": self.random.sample(met, len(self.guests) // 6),
            "apart": self.random.sample(unmet, len(self.guests) // 6),
        }
        for rule in drawn.keys() & set(self.rules):
            options[rule] = [(a.name, b.name) for a, b in drawn[rule]]
        if "history" in self.rules:
            options["history"] = [f"{self._earlier_event(folder, set(met))}:as-groups"]
        return options

    def _earlier_event(self, folder: Path, met: set[tuple[Row, Row]]) -> Path:
        """Two periods of groups, in which nobody met whom they meet in the plan."""
        labels: dict[Row, list[str]] = {row: [] for row in self.guests}
        for _ in range(2):
            groups: list[list[Row]] = []
            for row in self.random.sample(self.guests, len(self.guests)):
                for group in groups:
                    if len(group) < self.size and not any(
                        (row, k) in met or (k, row) in met for k in group
                    ):
                        break
                else:
                    groups.append(group := [])
                group.append(row)
                labels[row].append(f"Group {groups.index(group) + 1}")
        path = folder / "before.csv"
        with path.open("w", newline="") as file:
            table = csv.writer(file)
            table.writerow(["name", "Period 1", "Period 2"])
            table.writerows([row.name, *groups] for row, groups in labels.items())
        return path

    def _seats(self) -> dict[str, Any]:
        """The rules on who is where."""
        options: dict[str, Any] = {}
        if "stay" in self.rules:
            options["stay"] = [row.name for row in self.guests if row.line == 0]
        if "absent" in self.rules:
            options["absent"] = [f"{row.name}:{period}" for row, period in self.absent]
        if "pins" in self.rules:
            pinned = self.random.sample(self.guests, len(self.guests) // 10)
            tables = [place.name for place in self.places]
            tables = tables or [f"Group {j + 1}" for j in range(self.tables)]
            options["pins"] = [f"{row.name}:2:{tables[row.at[1] or 0]}" for row in pinned]
        if "min_guests" in self.rules:
            options["min_guests"] = min(self._loads().values())
        return options

    def _columns(self) -> dict[str, Any]:
        options: dict[str, Any] = {}
        if "mix_by" in self.rules:  # A table has one seat of each line, so no quota has any slack.
            options["mix_by"] = ["team", "level"]
            for column, values in (("team", 4), ("level", 2)):
                value_of = {line: self.random.randrange(values) for line in range(self.size)}
                for row in self.guests:
                    if row.line is not None:
                        row.cells[column] = f"{column} {value_of[row.line]}"
        if "match" in self.rules:
            options["match"] = ["needs=offers"]
            for row in self.random.sample(self.guests, 3):
                row.cells["needs"] = "ramp"
                for j in row.at:
                    self.places[j or 0].cells["offers"] = "ramp"
        if "max_walk" in self.rules:
            radius = 100 * self.tables / math.tau
            for t in range(self.periods):
                for j in range(self.tables):
                    angle = math.tau * j / self.tables
                    x, y = radius * math.cos(angle), radius * math.sin(angle)
                    self._host(t, j).cells |= {"x": round(x), "y": round(y)}
            options["max_walk"] = 150 * max(map(abs, self.slopes))  # Half as long again.
        return options
