"""The Python interface, on the bundled instances."""

import json
import threading

import numpy as np
import pytest

import cpsat_ppp as ppp
from cpsat_ppp.bench.suites import instances
from cpsat_ppp.problem import Boat, Problem

from support import DATA, fleet, needs_data

pytestmark = pytest.mark.usefixtures("compiled")
IAN = dict(zip((f"ian{n:02}" for n in range(1, 11)), (3, 5, 6, 6, 5, 5, 5, 5, 5, 5), strict=True))


def test_the_main_job(capfd):
    problem = ppp.read("classic")
    result = ppp.solve(problem, hosts=13, workers=1)
    assert ppp.check(problem, result.schedule) == []
    assert len(result.hosts) == 13 and {1, 2, 3} <= set(result.hosts)
    assert [stage.name for stage in result.stages] == ["greedy", "tabu", "cp-sat"]
    assert result.found_by == "tabu" and result.stages[-1].counts["solves"] == 6
    assert json.loads(json.dumps(result.to_dict()))["schedule"] == result.schedule
    assert capfd.readouterr() == ("", "")


def test_twelve_hosts_fail_only_with_boats_1_to_3_required():
    result = ppp.solve(ppp.read("classic"), hosts=12)
    assert (result.status, result.schedule) == ("infeasible", None)
    assert result.proof.numbers == {"hosts": 12, "capacity": 126, "people": 128}
    assert ppp.solve(ppp.read("classic-free"), hosts=12).schedule


@pytest.mark.parametrize(
    ("name", "periods", "hosts"),
    [
        *(("classic", 6, 13), ("classic", 10, 13), ("classic-free", 6, 12)),
        *(("classic-free", 9, 12), *((name, None, hosts) for name, hosts in IAN.items())),
    ],
)
def test_the_published_minima(name, periods, hosts):
    result = ppp.solve(ppp.read(name, periods))
    assert (result.status, len(result.hosts), result.lower_bound) == ("optimal", hosts, hosts)


@pytest.mark.parametrize(
    ("name", "most"), [("pp1", 10), ("pp2", 9), ("pp3", 9), ("pp4", 9), ("pp5", 7), ("pp6", 7)]
)
def test_the_published_most_periods(name, most):
    result = ppp.solve(ppp.read(name), max_periods=True)
    assert (result.status, result.periods, result.upper_bound) == ("optimal", most, most)


def test_tabu_solves_the_21_configurations():
    problems = list(instances("configurations"))
    found = [ppp.solve(p, method="tabu", seed=s, workers=1) for p in problems for s in range(3)]
    assert [result.status for result in found] == ["feasible"] * 63


@pytest.mark.parametrize("name", ["pp1", "pp2", "pp5"])
def test_cp_needs_no_local_search(name):
    result = ppp.solve(ppp.read(name), method="cp", workers=1)
    assert result.found_by == "cp-sat"
    assert not {"greedy", "tabu"} & {stage.name for stage in result.stages}


@pytest.mark.parametrize("method", ["hybrid", "cp", "tabu"])
def test_one_worker_repeats_its_seed(method):
    def schedule(seed):
        return ppp.solve(ppp.read("pp2", 7), method=method, seed=seed, workers=1).schedule

    assert schedule(1) == schedule(1) != schedule(2)


@pytest.mark.slow
@pytest.mark.usefixtures("compiled")
def test_one_worker_repeats_its_seed_through_annealing():
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 20, periods=6)

    def schedule(seed):
        options = {"seed": seed, "workers": 1, "time_limit": 3600}
        result = ppp.solve(people, group_size=5, max_meetings=3, **options)
        (annealing,) = (stage for stage in result.stages if stage.name == "annealing")
        assert annealing.counts["steps"] > 100_000 and not result.notes
        return result.schedule

    assert schedule(1) == schedule(1) != schedule(2)


def test_a_failed_heuristic_is_unknown():
    result = ppp.solve(ppp.read("pp6"), method="greedy")
    assert (result.status, result.schedule, result.proof) == ("unknown", None, None)
    assert list(result.violations) == ppp.check(result.problem, result.attempt) != []


def test_a_time_out_is_unknown():
    result = ppp.solve(ppp.read("pp4", 9), method="cp-full", time_limit=1e-6)
    assert (result.status, result.proof) == ("unknown", None)


def test_progress_reports_both_bounds():
    seen = []
    ppp.solve(ppp.read("classic"), progress=seen.append)
    assert (seen[-1].lower_bound, seen[-1].upper_bound) == (13, 13)


def test_solve_works_outside_the_main_thread():
    found = []
    thread = threading.Thread(target=lambda: found.append(ppp.solve(ppp.read("ian03")).status))
    thread.start()
    thread.join()
    assert found == ["optimal"]


def test_more_periods_than_boats_leave_no_guests():
    result = ppp.solve(fleet("5,1;5,1;5,1", 4))
    assert (result.status, result.hosts) == ("optimal", [1, 2, 3])
    assert ppp.solve(fleet("5,1;5,1;0,1", 4)).status == "infeasible"


def test_prove_gives_a_reason_for_every_count():
    runs = ppp.prove(ppp.read("classic")).details["refutations"]
    assert [(run["from"], run["to"], run["proof"]["kind"]) for run in runs] == [
        (1, 2, "hosts"),
        (3, 5, "periods"),
        (6, 12, "seats"),
    ]


@needs_data
@pytest.mark.slow
def test_the_closed_athanor_instances():
    lines = (DATA / "athanor" / "known.tsv").read_text().splitlines()[1:]
    known = {name: int(low) for name, _, _, low, high in map(str.split, lines) if low == high}
    found = {name: ppp.solve(ppp.read(DATA / "athanor" / f"{name}.dzn")) for name in known}
    assert {name: (r.status, len(r.hosts)) for name, r in found.items()} == {
        name: ("optimal", hosts) for name, hosts in known.items()
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hosts": 43}, "more than the fleet"),
        ({"hosts": 13, "host_set": "1-13"}, "not both"),
        ({"require": [99]}, "99"),
        ({"require": "5", "exclude": "5"}, "both required and excluded"),
        ({"exclude": "1"}, "--release"),
        ({"periods": 101}, "limit of 100"),
        ({"pins": ["20:7:1"]}, "period"),
        ({"method": "magic"}, "no method"),
        ({"method": "ilp1", "max_periods": True}, "cannot honour --max-periods"),
        ({"max_periods": True}, "needs a host set"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"from_period": 2}, "go together"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(ppp.InputError, match=cause):
        ppp.solve(ppp.read("classic"), **options)


def test_names_stand_for_boats():
    boats = (Boat(6, 2, "Wren"), Boat(6, 2, "Sea, Salt"), Boat(6, 2, "1"), Boat(2, 2, "Tern"))
    problem = Problem(boats=boats, periods=2)
    amended = ppp.amend(problem, require="wren,#3", pins=["Tern:1:Sea, Salt"])
    assert (amended.required, amended.pins) == ({1, 3}, ((4, 1, 2),))
    with pytest.raises(ppp.InputError, match="#1"):
        ppp.amend(problem, require="1")


def test_numpys_integers_and_single_boats_are_taken():
    boats = [Boat(*sizes) for sizes in np.array([[6, 2], [6, 2], [2, 2]])]
    problem = Problem(boats=boats, periods=np.int64(2), pins=np.array([[3, 1, 2]]))
    result = ppp.solve(problem, hosts=np.int64(2), require=1, seed=np.int32(3))
    assert json.loads(json.dumps(result.to_dict()))["schedule"] == [[1, 1], [2, 2], [2, 1]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: ppp.solve("classic"),
        lambda: ppp.solve(ppp.read("pp1"), pins=(20, 1, 2)),
        lambda: ppp.solve(ppp.read("pp1"), apart=(20, 21)),
        lambda: ppp.solve(ppp.read("pp1"), history=5),
        lambda: ppp.check("classic", [[1]]),
        lambda: ppp.read_result([[1]], "classic"),
        lambda: ppp.write([[1]], "plan.json"),
        lambda: Problem(boats=[(6, 2)], periods=1),
        lambda: Problem(boats=[Boat(6, 2)], periods=1, required=1),
    ],
)
def test_arguments_of_the_wrong_shape_are_bad_input(call):
    with pytest.raises(ppp.InputError):
        call()


def test_a_saved_claim_without_its_proof_is_not_passed_on(tmp_path):
    saved = ppp.solve(ppp.read("ian03")).to_dict()
    for proof, status in ((saved["proof"], "optimal"), (None, "feasible")):
        (tmp_path / "plan.json").write_text(json.dumps({**saved, "proof": proof}))
        assert ppp.read_result(tmp_path / "plan.json").status == status
