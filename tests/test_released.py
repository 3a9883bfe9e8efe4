"""What each release offered keeps working. `released/` has its interface, and files it saved."""

import inspect
import json
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from importlib import import_module

import pytest
import typer.main

import cpsat_ppp as ppp
from cpsat_ppp.bench import benchmark
from cpsat_ppp.cli.main import build_app

from support import ROOT

RELEASES = [ROOT / "tests" / "released" / commit for commit in ("817c2ba", "0bdd0e4", "cd50f13")]
FIRST, SECOND, THIRD = RELEASES
#: The plans of the third release, each with its list.
LISTS = {
    "plan": "fleet",
    "replan": "fleet",
    "history": "fleet",
    "golf": "people",
    "tables": "people",
    "dinner": "homes",
}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def saved(request):
    return request.param


@pytest.fixture
def interface(saved):
    return json.loads((saved / "interface.json").read_text())


def test_names_import_from_where_they_were(interface):
    for path, names in interface["paths"].items():
        for name in names:
            found = getattr(import_module(path), name)
            assert callable(found) and found is getattr(ppp, name, found)


def test_old_paths_leave_the_functions_of_the_same_name_alone(interface):
    lines = [f"from {path} import {names[0]}" for path, names in interface["paths"].items()]
    lines += [f"import {path}" for path in interface["paths"]]
    lines += [
        "assert all(map(callable, (cpsat_ppp.check, cpsat_ppp.amend, cpsat_ppp.solve)))",
        "assert cpsat_ppp.problem.Boat is cpsat_ppp.Boat and cpsat_ppp.plans.saved.read_result",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)


def test_arguments_keep_their_names_and_places(interface):
    """A star marks a keyword-only argument. New arguments must be optional."""
    assert issubclass(ppp.InputError, ValueError)
    for name, old in interface["arguments"].items():
        if name == "InputError":
            continue
        now = dict(inspect.signature(reduce(getattr, name.split("."), ppp)).parameters)
        now.pop("self", None)
        positional = [argument for argument in old if argument[0] != "*"]
        assert list(now)[: len(positional)] == positional, name
        for argument in old:
            del now[argument.lstrip("*")]
        for new in now.values():
            assert new.default is not new.empty or new.kind == new.VAR_KEYWORD, name


def test_properties_rules_and_flags(interface):
    for name, properties in interface["properties"].items():
        assert set(properties) <= set(dir(getattr(ppp, name)))
    assert set(interface["rules"]) <= set(inspect.signature(ppp.amend).parameters)
    commands = typer.main.get_command(build_app()).commands
    for name, flags in interface["flags"].items():
        assert set(flags) <= {
            flag for option in commands[name].params for flag in option.opts + option.secondary_opts
        }


@pytest.mark.parametrize(
    "path",
    [
        *(FIRST / f"{name}.json" for name in ("plan", "replan", "best-effort")),
        *(SECOND / f"{name}.json" for name in ("plan", "replan", "best-effort", "breaks", "turns")),
        *(THIRD / f"{name}.json" for name in LISTS),
    ],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_saved_results_open_whole(path):
    result = json.loads(path.read_text())
    opened = ppp.read_result(path).to_dict()
    assert all(opened[key] == result[key] for key in result.keys() - {"notes"})


@pytest.mark.parametrize("kind", ["txt", "sol", "csv", "xlsx"])
def test_saved_plans_open(saved, kind):
    result = json.loads((saved / "plan.json").read_text())
    loosened = {key: result["problem"].get(key) for key in ("allow_revisits", "max_meetings")}
    loosened |= {"absent": "Noddy:2", "together": "Gannet,Heron"} if saved == THIRD else {}
    fleet = ppp.read(saved / "fleet.csv", periods=4)
    assert ppp.read_result(saved / f"plan.{kind}", fleet, **loosened).schedule == result["schedule"]


@pytest.mark.parametrize(
    ("folder", "name"),
    [*((SECOND, name) for name in ("plan", "breaks", "turns")), *((THIRD, name) for name in LISTS)],
)
def test_a_saved_workbook_brings_its_rules(folder, name):
    workbook, result = (ppp.read_result(folder / f"{name}.{kind}") for kind in ("xlsx", "json"))
    assert workbook.problem == result.problem and workbook.schedule == result.schedule
    assert workbook.problem.presentation == result.problem.presentation


def test_a_saved_step_resumes():
    stepper = ppp.Stepper(ppp.read("ppp-m2"))
    stepper.load(FIRST / "partial.json")
    assert stepper.schedule == json.loads((FIRST / "partial.json").read_text())["partial"]


def test_a_saved_benchmark_resumes(saved, tmp_path):
    journal = shutil.copy(saved / "bench.jsonl", tmp_path)
    assert benchmark(["ian01"], seeds=range(2), workers=1, output=journal).resumed == 2


def test_a_pickled_result_and_a_problem_with_history_open(saved):
    result, next_time = pickle.loads((saved / "plan.pickle").read_bytes())
    opened = ppp.read_result(saved / "plan.json")
    assert result.problem == opened.problem and hash(result.problem) == hash(opened.problem)
    assert result.to_dict()["problem"] == opened.to_dict()["problem"] and result.refuted == {}
    assert next_time.met == ppp.amend(opened.problem, history=[opened]).met != set()
    assert replace(next_time, periods=5).presentation.to_dict() == result.to_dict().get(
        "presentation", {}
    )


def test_a_saved_certificate_is_still_valid():
    assert ppp.check_certificate(THIRD / "proof.json").valid


def test_pickles_with_every_rule_open():
    for name, result in pickle.loads((THIRD / "results.pickle").read_bytes()).items():
        opened = ppp.read_result(THIRD / f"{name}.json")
        assert result.problem == opened.problem and str(result).split(".")[0] in str(opened)
        assert result.to_dict()["problem"] == opened.to_dict()["problem"]
        assert ppp.check(result.problem, result.schedule) == []


def rules_by_name(problem):
    """Each rule that bears on the last period, with the names of its rows but for Jaeger's."""
    return sorted(
        (
            type(rule).__name__,
            sorted({*map(problem.label, rule.pieces("crew", "host"))} - {"Jaeger"}),
        )
        for rule in problem.rules
        if type(rule).__name__ not in ("PastPeriods", "Distances", "MixBy")
        and getattr(rule, "period", problem.periods) == problem.periods
    )


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("kind", ["json", "xlsx"])
@pytest.mark.parametrize("name", LISTS)
def test_a_saved_plan_is_replanned_with_its_rules_on_a_changed_list(name, kind, tmp_path):
    old = ppp.read_result(THIRD / f"{name}.{kind}")
    header, *rows = (THIRD / f"{LISTS[name]}.csv").read_text().splitlines()
    if LISTS[name] == "fleet":
        rows.remove("Jaeger,4,2,,")
    (tmp_path / "new.csv").write_text("\n".join([header, *reversed(rows)]))
    listed = ppp.read(tmp_path / "new.csv", old.periods)
    new = ppp.solve(listed, keep=THIRD / f"{name}.{kind}", from_period=old.periods, workers=1)
    assert new.schedule and ppp.check(new.problem, new.schedule) == []
    assert rules_by_name(new.problem) == rules_by_name(old.problem) != []
    assert [mix.column for mix in new.problem.mix_by] == [mix.column for mix in old.problem.mix_by]
    aims = {aim["aim"] for aim in old.scorecard} - {"odd_group"}  # The last period has none.
    assert aims <= {aim["aim"] for aim in new.scorecard}
    assert new.problem.presentation.period_names == old.problem.presentation.period_names
