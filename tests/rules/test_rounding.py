"""No claim rests on rounding, no size overflows, and a failure in CP-SAT keeps the plan."""

import json
from itertools import pairwise, permutations
from random import Random

import pytest
from ortools.sat.python import cp_model

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.rules import balance
from cpsat_ppp.rules.costs import LARGEST_COST
from cpsat_ppp.runtime.budget import Budget, OutOfTime
from cpsat_ppp.scorecard import aims_of

from support import DATA, fleet, needs_data

EDGES = DATA / "edges"
HUGE_CREWS = "1000000,1;1000000,1;1000000,1;2,1;0,400000;0,400001;0,400002;0,400003;0,1;0,1"


def entry(result, aim):
    return next(entry for entry in result.details["scorecard"] if entry["aim"] == aim)


def one_walker(folder, ways):
    """One guest visits each host of the table once, so the best plan is the shortest path."""
    names = range(1, len(ways) + 1)
    rows = [["", *names], *([name, *row] for name, row in zip(names, ways, strict=True))]
    (folder / "ways.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    problem = fleet("2,1;" * len(ways) + "0,1", len(ways), host_set=frozenset(names))
    return ppp.amend(problem, distances=folder / "ways.csv")


def path_lengths(ways):
    paths = ([ways[a][b] for a, b in pairwise(path)] for path in permutations(range(len(ways))))
    return [sum(legs) for legs in paths if "no route" not in legs]


@pytest.mark.parametrize("unit", [1, 1e-3, 1e-9])
@pytest.mark.parametrize("far", [50, 9_999_999_999, 10**12, "no route"])
def test_walks_beside_a_far_longer_way(tmp_path, unit, far):
    random = Random(f"{unit} {far}")
    ways = [[random.randint(1, 99) * unit * (a != b) for b in range(4)] for a in range(4)]
    ways[0][1] = ways[2][3] = far
    walks = entry(ppp.solve(one_walker(tmp_path, ways), workers=1), "short_walks")
    assert walks["value"] > 0
    if unit == 1 or far == "no route":
        assert walks["proved"]
    if walks["proved"]:
        assert walks["value"] == pytest.approx(min(path_lengths(ways)), rel=1e-6, abs=0)
    else:
        assert walks["bound"] is None and "best possible" not in walks["text"]


@pytest.mark.parametrize("seed", range(20))
def test_missing_routes_against_brute_force(tmp_path, seed):
    random = Random(seed)
    cells = ["no route"] * 5 + [1, 5, 20]
    ways = [[random.choice(cells) if a != b else 0 for b in range(4)] for a in range(4)]
    result = ppp.solve(one_walker(tmp_path, ways), workers=1, suggest=False)
    if lengths := path_lengths(ways):
        assert entry(result, "short_walks")["value"] == min(lengths)
    else:
        assert result.status == "infeasible"
        assert "the missing routes of --distances" in result.proof.reason


def test_a_missing_route_is_checked_and_saved(tmp_path):
    problem = one_walker(tmp_path, [[0, "No route"], [7, 0]])
    (violation,) = ppp.check(problem, [[1, 1], [2, 2], [1, 2]])
    assert (violation.rule, violation.crews) == ("walk", (3,))
    ppp.write(ppp.solve(problem, workers=1), tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved["schedule"][2] == [2, 1]
    assert saved["problem"]["distances"]["rows"][0][:2] == [0, "no route"]
    assert ppp.read(tmp_path / "plan.json").distances == problem.distances
    with pytest.raises(ppp.InputError, match="has no route to 2 from 1"):
        ppp.amend(problem, finish="2")


@needs_data
@pytest.mark.slow
@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize(
    ("name", "options", "least"),
    [
        ("nine.csv", {"distances": EDGES / "nine-no-route.csv"}, 7142),
        ("nine-tiny-units.csv", {"short_walks": True}, pytest.approx(7.14e-5, abs=5e-8)),
    ],
)
def test_nine_homes(name, options, least):
    problem = ppp.read(EDGES / name, periods=3)
    result = ppp.solve(problem, take_turns=True, workers=1, time_limit=300, **options)
    assert entry(result, "short_walks")["value"] == least


@pytest.mark.parametrize(("limit", "status"), [(0.3, "feasible"), (0.2999999, "infeasible")])
def test_a_walk_of_exactly_the_limit_is_allowed(limit, status):
    places = ("x-y", [(0.1, 0), (0.4, 0), None])
    problem = fleet("2,1;2,1;0,1", 2, host_set={1, 2}, distances=places, max_walk=limit)
    assert ppp.solve(problem, suggest=False).status == status


def test_tiny_gaps_between_means_are_not_zero():
    values = ("size", [1e-9, 2e-9, 3e-9, 8e-9, None, None])
    problem = fleet("0,1;0,1;0,1;0,1;2,0;2,0", 1, host_set={5, 6}, even_by=values)
    means = entry(ppp.solve(problem, workers=1), "even_by")
    assert (means["value"], means["proved"]) == (1e-9, False)
    assert "averages 2.5e-09 to 4.5e-09" in means["text"]


@pytest.mark.parametrize(("last", "is_proved"), [(8, True), (8.000001, False)])
def test_nothing_is_proved_below_a_rounded_cost(last, is_proved):
    problem = fleet(
        "0,1;0,1;0,1;0,1;2,0;2,0",
        2,
        host_set={5, 6},
        max_meetings=1,
        allow_revisits=True,
        even_by=("size", [1, 2, 3, last, None, None]),
        distances=("x-y", [None] * 4 + [(0, 0), (3, 4)]),
        short_walks=True,
    )
    walks = entry(ppp.solve(problem, workers=1), "short_walks")
    assert (walks["value"], walks["proved"]) == (10, is_proved)


def test_huge_crews_are_balanced():
    result = ppp.solve(fleet(HUGE_CREWS, 2, host_set={1, 2, 3, 4}), balance=True, workers=1)
    assert result.status == "feasible"
    assert not [note for note in result.notes if "fault" in note]
    assert len(result.details["pass"]["periods"]) == 2


@pytest.mark.parametrize("crew", [1, 2, 1_000_000])
def test_a_sum_of_squares_at_the_limits_stays_exact_as_a_float(crew):
    problem = fleet("1000000,0;1,0;" + ";".join([f"0,{crew}"] * 1998), 100, allow_revisits=True)
    term = term_of(balance.costs(problem)[1], FixedHosts(Constraints(problem), [1, 2]))
    assert 100 * max(term.factor) * sum(term.weight) ** 2 <= LARGEST_COST
    assert min(term.weight) > 0 and 0 < term.factor[0] < term.factor[1]


@pytest.mark.parametrize("failure", ["refusal", "exception"])
@pytest.mark.parametrize("balanced", [False, True])
def test_a_failure_in_cp_sat_keeps_the_plan(monkeypatch, failure, balanced):
    solve = cp_model.CpSolver.solve

    def failing(solver, model):
        if failure == "exception":
            raise MemoryError
        model.new_int_var(1, 0, "has no value")
        return solve(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", failing)
    problem = fleet("6,1;5,1;4,1;0,2;0,1;0,1", 2, host_set={1, 2, 3})
    result = ppp.solve(problem, balance=balanced, workers=1)
    assert result.status == "feasible" and not ppp.check(problem, result.schedule)
    assert len([note for note in result.notes if note.startswith("CP-SAT failed")]) == 1
    assert result.details["pass"]["left_out"] == "CP-SAT failed"
    assert result.details["pass"]["periods"] == []


def test_a_plus_sign_gets_a_note(tmp_path):
    (tmp_path / "golf.csv").write_text("name,Hcp\nAnn,+1.2\nBob,4.5\nCid,7\nDee,9\n")
    golfers = ppp.read(tmp_path / "golf.csv", periods=1, uses=["Hcp"])
    problem = ppp.amend(golfers, even_by="Hcp")
    assert problem.even_by.values[0] == 1.2
    assert "'+1.2' is read as 1.2" in problem.notes[-1] and "write -1.2" in problem.notes[-1]


def test_the_lengths_between_many_hosts_can_be_stopped():
    places = ("x-y", [(x, 0) for x in range(400)] + [None])
    problem = fleet("2,1;" * 400 + "0,1", 2, distances=places, short_walks=True)
    party = FixedHosts(Constraints(problem), range(1, 401))
    with pytest.raises(OutOfTime):
        term_of(aims_of(problem)[0].cost(), party, Budget(0).check)


def reopened_with_a_claim(folder, result, aim, words):
    """The aim's entry, once the plan has been saved with this claim and opened again."""
    saved = result.to_dict()
    claimed = next(each for each in saved["scorecard"] if each["aim"] == aim)
    figure = claimed["text"].split(";")[0].removesuffix(".")
    claimed |= {"bound": claimed["value"], "proved": True, "text": f"{figure}; {words}."}
    (folder / "plan.json").write_text(json.dumps(saved))
    return entry(ppp.read_result(folder / "plan.json"), aim)


@pytest.mark.parametrize(("far", "stands"), [(90, True), ("no route", True), (10**10, False)])
def test_a_saved_proof_of_walks_stands_unless_coarse_steps_could_fake_it(tmp_path, far, stands):
    ways = [[0, far, 30], [20, 0, 40], [50, 60, 0]]
    result = ppp.solve(one_walker(tmp_path, ways), workers=1)
    walks = reopened_with_a_claim(tmp_path, result, "short_walks", "the best possible")
    assert (walks["value"], walks["bound"]) == (50, 50 if stands else None)
    assert walks["proved"] == ("best possible" in walks["text"]) == stands


@pytest.mark.parametrize(("last", "stands"), [(8, True), (8.000001, False)])
def test_a_saved_proof_below_a_rounded_cost_is_not_repeated(tmp_path, last, stands):
    values = ("size", [1, 2, 3, last, None, None])
    places = ("x-y", [None, None, None, None, (0, 0), (3, 4)])
    options = {"even_by": values, "distances": places, "short_walks": True, "max_meetings": 2}
    problem = fleet("0,1;0,1;0,1;0,1;2,0;2,0", 2, host_set={5, 6}, **options)
    words = "the best possible, given what comes first"
    walks = reopened_with_a_claim(tmp_path, ppp.solve(problem, workers=1), "short_walks", words)
    assert walks["proved"] == (words in walks["text"]) == stands
