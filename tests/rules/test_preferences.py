"""Each rule as a preference, against every schedule of tiny events."""

import random
from itertools import combinations, product

import pytest
from ortools.sat.python.cp_model import CpSolver

import cpsat_ppp as ppp
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.lowered.terms import term_of
from cpsat_ppp.problem import with_rules
from cpsat_ppp.scorecard import aims_of
from cpsat_ppp.search.local.annealing import Annealer

ANYWHERE = ["apart=1,2", "meet=3,4", "meet=1,5", "meet-all", "max-meetings=1", "together=3,4"]
ANYWHERE += ["mix-by=team", "apart-by=team", "min-guests=3", "ban=3:1:1", "pin=4:2:2"]
WITH_HOSTS = [*ANYWHERE, "match=needs=offers", "max-walk=1", "require=5", "exclude=1"]
SHAPES = {
    "rally": ({"host_set": [1, 2]}, [*WITH_HOSTS, "stay=3"]),
    "turns": ({"take_turns": True}, WITH_HOSTS),
    "breaks": ({"group_size": 2, "sit_out": True}, [*ANYWHERE[:-2], "stay=3"]),
}


def event(seed):
    rng = random.Random(seed)
    texts = {"team": "aab", "needs": ["", "v"], "offers": ["", "v"], "x": "0123", "y": "0"}
    columns = {name: rng.choices(values, k=5) for name, values in texts.items()}
    return ppp.Problem(boats=[ppp.Boat(5, 1)] * 5, periods=2, columns=columns)


def valid_schedules(problem, hosts):
    choices = [sorted(hosts) + [None] * problem.sit_out] * 5
    places = list(problem.numbers)[5:]
    seatings = [at for at in product(*choices) if at.count(None) == problem.sit_out]
    for one, other in under_turns() if problem.take_turns else product(seatings, repeat=2):
        rows = [*map(list, zip(one, other, strict=True)), *([place] * 2 for place in places)]
        if not ppp.check(problem, rows):
            yield rows


def under_turns():
    def seatings(hosts):
        return product(*([crew] if crew in hosts else hosts for crew in range(1, 6)))

    for first in (*combinations(range(1, 6), 2), *combinations(range(1, 6), 3)):
        yield from product(seatings(first), seatings(sorted({1, 2, 3, 4, 5} - {*first})))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 15))]
)
def test_the_figures_are_true_and_the_least(shape, seed):
    options, choices = SHAPES[shape]
    prefer = random.Random(seed // 3).sample(choices, len(choices))[seed % 3 :: 3]
    result = ppp.solve(event(seed), prefer=prefer, max_meetings=2, workers=1, **options)
    problem, (party, _) = result.problem, FixedHosts.of_result(result)
    aims = aims_of(problem)[: len(prefer)]
    terms = [term_of(aim.cost(), party) for aim in aims]
    schedules = list(valid_schedules(problem, party.hosts))
    figures = [[aim.score(rows).value for aim in aims] for rows in schedules]
    assert [entry["value"] for entry in result.details["scorecard"]][: len(aims)] == min(figures)
    for rows, values in list(zip(schedules, figures, strict=True))[:: 1 + len(schedules) // 25]:
        annealer = Annealer(party, party.to_grid(rows, complete=True), terms, seed=0)
        assert list(annealer.score) == [0, *values]
        for text, aim, value in zip(prefer, aims, values, strict=True):
            if not text.startswith(("require", "exclude", "max-meetings")):
                assert bool(value) == bool(ppp.check(with_rules(problem, aim.cost().rules), rows))
    csp, solver = ppp.build_csp(problem), CpSolver()
    solver.parameters.num_workers = 1
    for index, aim in enumerate(aims):
        csp.model.minimize(csp.aims[aim.name])
        solver.solve(csp.model)
        assert round(solver.objective_value) == min(values[index] for values in figures)


def test_a_preference_costs_no_host_and_names_what_it_breaks(tmp_path):
    prefer = ["apart=3,4", "exclude=1", "meet=1,2"]
    boats = [ppp.Boat(6, 1), ppp.Boat(2, 1), *[ppp.Boat(0, 1)] * 4]
    problem = ppp.Problem(boats=boats, periods=1)
    result = ppp.solve(problem, prefer=prefer, certificate=tmp_path / "proof.json")
    assert result.status == "optimal" and result.hosts == [1]
    scorecard = result.details["scorecard"]
    assert [(entry["label"], entry["value"]) for entry in scorecard] == [
        *zip(prefer, (1, 1, 0), strict=True)
    ]
    assert "3 and 4 must stay apart" in scorecard[0]["text"]
    assert result.details["certificate"]["file"]
    ppp.write(result, tmp_path / "plan.json")
    assert ppp.read_result(tmp_path / "plan.json").details["scorecard"] == scorecard


def test_a_preference_that_allows_something_has_no_certificate(tmp_path):
    problem = ppp.Problem(boats=[ppp.Boat(6, 1), *[ppp.Boat(0, 1)] * 3], periods=2)
    result = ppp.solve(problem, prefer="stay=2", certificate=tmp_path / "proof.json")
    assert "allows what the classic rules forbid" in result.details["certificate"]["reason"]


def test_first_moves_an_aim_below_the_preferences():
    options = {"groups": 2, "max_meetings": 2, "even_by": "x", "prefer": "apart=1,2"}
    result = ppp.solve(event(0), first="Even means", **options)
    order = [entry["aim"] for entry in result.details["scorecard"]]
    assert order[:3] == ["prefer_1", "even_by", "repeats"]
    for aim, fault in (("walks", "is not in play"), ("beauty", "is no aim")):
        with pytest.raises(ppp.InputError, match=fault):
            ppp.solve(event(0), first=aim, **options)


def test_a_preference_with_no_effect_is_noted_and_the_plan_can_be_saved():
    boats = [ppp.Boat(3, 1, "Ann"), ppp.Boat(0, 1, "Bo")]
    problem = ppp.Problem(boats=boats, periods=1, columns={"needs": ("", ""), "has": ("ramp", "")})
    result = ppp.solve(problem, prefer="match=needs=has")
    assert any("has no effect" in note for note in result.notes)
    assert result.to_dict()["status"] == "optimal"
