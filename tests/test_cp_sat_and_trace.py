"""CP-SAT's parameters and hint, and the trace of a run."""

import csv
import json
import re

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.request.methods import METHODS

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("method", METHODS)
def test_parameters_reach_cp_sat_or_are_refused(method, capfd):
    flags = "--cp-sat log_search_progress=true --cp-sat initial_polarity=polarity_random"
    status = run(f"solve ian01 --json --method {method} {flags}".split())
    out, err = capfd.readouterr()
    if method in ("hybrid", "cp", "cp-full", "smith", "mllp"):
        assert json.loads(out)["status"] == "optimal"
        assert err.count("Starting CP-SAT") == err.count("initial_polarity: POLARITY_RANDOM") > 0
    else:
        assert status == 2 and "cannot honour --cp-sat" in err


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("log_search_progres", True, "did you mean 'log_search_progress'"),
        ("log_search_progress", "often", "must be true or false"),
        ("linearization_level", 1.5, "must be a whole number"),
        ("random_branches_ratio", "nan", "from 0 to 1"),
        ("search_branching", "FIXED", "one of AUTOMATIC_SEARCH"),
        ("fix_variables_to_their_hinted_value", True, "is refused"),
        ("relative_gap_limit", 0.5, "is refused"),
        ("use_probing_search", True, "is refused"),
        ("subsolver_params", "x", "is refused"),
        ("max_time_in_seconds", 1000, "--time-limit"),
    ],
)
def test_bad_parameters(name, value, message):
    with pytest.raises(ppp.InputError, match=message):
        ppp.solve(ppp.read("ian01"), cp_sat={name: value})


@pytest.mark.parametrize("method", ["smith", "cp", "mllp"])
def test_an_exported_hint_is_the_schedule(method, tmp_path):
    problem, path = ppp.read("ian01"), tmp_path / "model.pbtxt"
    result = ppp.solve(problem)
    ppp.export(problem, path, method=method, warm_start=result)
    model, _, hint = path.read_text().partition("solution_hint")
    names = re.findall(r'^variables \{\s*(?:name: "(.*)")?', model, re.M)
    pairs = zip(re.findall(r"vars: (\d+)", hint), re.findall(r"values: (\d+)", hint), strict=True)
    chosen = [names[int(index)] for index, value in pairs if value == "1"]
    visits = {tuple(map(int, re.findall(r"\d+", name))) for name in chosen if name[:1] == "v"}
    cells = result.to_records()
    assert visits == {(c["crew"], c["host"], c["period"]) for c in cells if c["crew"] != c["host"]}
    with pytest.raises(ppp.InputError, match="holds no hint"):
        ppp.export(problem, tmp_path / "model.lp", method="ilp1", warm_start=result)


def points(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_leaves_a_trace(method, tmp_path):
    told, path = [], tmp_path / "trace.csv"
    result = ppp.solve(ppp.read("ian01"), method=method, trace=path, progress=told.append)
    *earlier, last = points(path)
    assert {p["stage"] for p in earlier} - {"bounds"} <= {stage.name for stage in result.stages}
    assert earlier and sorted(earlier, key=lambda point: float(point["seconds"])) == earlier
    assert (last["stage"], last["broken_rules"], last["upper_bound"]) == ("result", "0", "3")
    assert told[-1].broken_rules == 0


def test_a_trace_follows_the_search_and_does_not_change_it(tmp_path):
    problem, path = ppp.read("pp1", periods=9), tmp_path / "trace.csv"
    traced = ppp.solve(problem, method="tabu", workers=1, trace=path)
    assert traced.schedule == ppp.solve(problem, method="tabu", workers=1).schedule
    broken = [int(point["broken_rules"]) for point in points(path) if point["stage"] == "tabu"]
    assert len(broken) > 3 and broken[0] > broken[-1] == 0


def test_a_trace_does_not_replace_the_list(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text("name,capacity,crew\nWren,8,2\nTern,8,2\n")
    with pytest.raises(ppp.InputError, match="give the trace its own"):
        ppp.solve(ppp.read(path, 1), trace=path)


@pytest.mark.parametrize("flags", [[], ["--verbose"]])
def test_the_stages_are_printed_on_request(flags, capsys):
    run(["solve", "ppp-m2", *flags])
    out = capsys.readouterr().out
    assert "Hinted by" in out and "Found by" in out and ("\n  greedy " in out) == bool(flags)
