"""Seeded properties: every writer round-trips, and damaged input raises only InputError."""

import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest

from cpsat_ppp.files import read, read_host_set, read_plan, write
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.problem import Boat, Past, Problem
from cpsat_ppp.result import Result

from support import fleet, quick_and_slow
from support.brute import random_problem

NAMES = [
    *["=1+1", "'=1+1", "@home", "+x", "-", "--", "?", "1", "2"],
    *["3", "0", "007", "1-2", "4.0", "#1", "#2", "A", "host"],
    *["none", "Total", "Name", "Crew", "no"],
    *["T1", "P2", '"#2"', '"q"', "a,b", "a;b", "a|b", "<r>x</r>", "_x0041_"],
    *["{=1}", "http://a.b", "Été", "海风", "```", "sep=;", "'"],
    *["Period 1", "T = 1", "visit = [", "crew = [", "a\nb", "c\td", "e  f", "\x1b[1m", "19:00"],
    *["capacity", '="1"', "letting a be", "# b", "1 -> 2"],
]
SPLINTERS = [
    *["-1", "0", "1.5", "1e99", "999999999999", "null", "true", "NaN", "["],
    *["]", "{", "}", "(", ")", ",", ";", ":", "|"],
    *['"', "'", "=", "-->", "->", "..", "/*", "%", "$"],
    *["\n", "\t", " ", "", "\0", "é", "²", "٣", "\\ud800", "#", "[]", "{}", "T = 2", "Total"],
]


def random_result(seed):
    rng = random.Random(seed)
    count, periods = rng.randint(1, 6), rng.randint(1, 4)
    pool = rng.choice([NAMES, NAMES, NAMES + [None] * 30, [None] * 6, list("123456")[:count]])
    boats = [Boat(rng.randint(0, 9), rng.randint(0, 3), name) for name in rng.sample(pool, count)]
    cells = [None, *range(1, count + 1)]
    rows = [[rng.choice(cells) for _ in range(periods)] for _ in boats]
    return Result(problem=Problem(boats=boats, periods=periods), status="unknown", attempt=rows)


@pytest.mark.parametrize("extension", ["json", "txt", "sol", "csv", "tsv", "xlsx"])
@pytest.mark.slow
def test_every_writer_round_trips(tmp_path, extension):
    path = tmp_path / f"plan.{extension}"
    for seed in range(70 if extension == "xlsx" else 200):
        result = random_result(seed)
        write(result, path)
        plan = read_plan(path)
        names = [boat.name for boat in result.problem.boats]
        order = list(result.problem.numbers)
        if extension not in ("txt", "sol"):
            found = plan.names or [None] * len(names)
            order = [names.index(name) + 1 if name else n for n, name in enumerate(found, 1)]
            assert [names[number - 1] for number in order] == list(found), seed
        rows = {
            crew: [host and order[host - 1] for host in row]
            for crew, row in zip(order, plan.rows, strict=True)
        }
        assert rows == dict(enumerate(result.attempt, 1)), seed


def ruled_result(seed):
    problem = random_problem(seed, side_rules=True)
    rows = [[number] * (problem.periods + 1) for number in problem.numbers]
    past = Past(((None,), *((1,) for _ in rows[1:])), (("Gone", (2,)),))
    hosts = {"host_count": 2} if seed % 2 else {"host_set": set(problem.numbers) - problem.excluded}
    problem = replace(problem, periods=problem.periods + 1, past=past, **hosts)
    return Result(problem=problem, status="feasible", schedule=rows)


def test_every_rule_survives_json(tmp_path):
    path = tmp_path / "a.json"
    for result in map(ruled_result, range(60)):
        write(result, path)
        assert read(path) == read_plan(path).problem == result.problem


def mutated(text, rng):
    parts = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts) + 1)
        new = rng.choice([[], [rng.choice(SPLINTERS)], parts[at : at + 6] * 2])
        parts[at : at + rng.choice([0, 1, 1, 1, 4, 999])] = new
    return "".join(parts)


SEEDS = {
    "report.txt": "3\n2\n6,2;8,3;0,4\n",
    "pycsp3.txt": "2 2\n1 6 2\n2 8 3\n",
    "a.cap": "6 2\n8 3\n",
    "a.dzn": "n_boats=2; % c\nn_periods=2;\ncapacity=array1d(1..2,[6,8]);\ncrew=[2,3];\n",
    "a.param": "letting capacity be function(1 --> 6)\nletting crew be [2; int(1..1)]\n",
    "cpmpy.json": '[{"name": "a", "n_periods": 2, "capacity": [6, 8], "crew_size": [2, 3]}]',
    "fleet.csv": 'Title\nname,seats,crew,host\n"A, b",6,2,yes\nC,,3,\nD,4,1,no\nTotal,10,6,\n',
    "plan.csv": "Name,Period 1,Period 2,Notes\nA,A,A,\n#2,#2,#2,x\nC,A,#2,\n",
    "tabu.txt": "T = 1\n---\n1 -> A [2/ 6]\n2 -> 1\nT = 2\n1 -> A\n2 -> -\nPenalizaciones: 0.\n",
    "a.sol": "0 0\n0 0\n1 2\n",
    "literal.out": "hosts = {1,2};\nvisit = [| 1, 1 | 2, 2 | 2, 1 |];\n----------\n",
    "array.out": "hosts = 1..2;\nvisit = array2d(1..3, 1..2, [1, 1, 2, 2, 2, 1]);\n",
    "a.solution": "letting hosts be {1}\nletting sched be {function(1 --> 1, 2 --> 1)}\n",
    "names.txt": "Our class\n\nAda Ash\nOak, Ben\nCleo\n",
    "aligned.txt": "Boat      Seats  Crew\nOld Salt     10     2\nRaft                3\n",
    "sets.txt": "pp1: Hosts 1-2,3\n",
    "a.hst": "1\n0\n1\n",
    "result.json": None,
}


@pytest.mark.parametrize("name", SEEDS)
@quick_and_slow("count", 60, 200)
def test_damaged_text_gives_a_value_or_an_input_error(tmp_path, name, count):
    path, rng, problem = tmp_path / name, random.Random(name), fleet("6,2;6,2;6,2", 1)
    if not SEEDS[name]:
        write(ruled_result(3), path)
    text = SEEDS[name] or path.read_text()
    for _ in range(count):
        path.write_bytes(mutated(text, rng).encode(rng.choice(["utf-8", "cp1252"]), "replace"))
        with suppress(InputError):
            read(path, default_periods=2)
        with suppress(InputError):
            assert read_host_set(str(path), problem) <= {1, 2, 3}
        with suppress(InputError):
            rows = read_plan(path).rows
            assert rows[0] and {len(row) for row in rows} == {len(rows[0])}
            assert {cell for row in rows for cell in row} <= {None, *range(1, len(rows) + 1)}
