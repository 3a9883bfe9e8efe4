"""What only a process of its own can show."""

import json
import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "cpsat_ppp"]
HEAVY = {"ortools", "numba", "llvmlite", "numpy"}


def modules_loaded(*arguments, folder):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_heavy_libraries_load_only_when_needed(tmp_path):
    easy = modules_loaded("solve", "--hosts", "13", "-o", "plan.json", folder=tmp_path)
    assert "ortools" in easy and not easy & {"numba", "distributed"}
    for arguments in (["--help"], ["list"], ["check", "plan.json"], ["prove", "--hosts", "12"]):
        assert not modules_loaded(*arguments, folder=tmp_path) & HEAVY


#: Neither of the two commands below reads a file, gives advice, draws a page or needs numba.
NEVER_NEEDED = (
    "numba",
    "jinja2",
    "starlette",
    "uvicorn",
    "prompt_toolkit",
    "xlsxwriter",
    "python_calamine",
    "charset_normalizer",
    *(f"cpsat_ppp.{folder}" for folder in ("advice", "bench", "formulations", "manual", "page")),
    *(f"cpsat_ppp.files.{name}" for name in ("detect", "fleets", "plans", "sheets", "text")),
    "cpsat_ppp.proofs.certificates",
    "cpsat_ppp.verify",
    "cpsat_ppp.web",
)
SEARCHES = ("ortools", "numpy", "cpsat_ppp.search.cp", "cpsat_ppp.search.local")


@pytest.mark.parametrize(
    ("line", "unneeded"),
    [("solve --hosts 13", NEVER_NEEDED), ("prove --hosts 12", NEVER_NEEDED + SEARCHES)],
    ids=["solve", "prove"],
)
def test_the_classic_commands_import_only_what_they_need(tmp_path, line, unneeded):
    loaded = modules_loaded(*line.split(), folder=tmp_path)
    assert "cpsat_ppp.proofs.counting" in loaded
    assert not loaded.intersection(unneeded)


@pytest.mark.slow
def test_the_search_works_without_numba(tmp_path):
    (tmp_path / "numba.py").write_text("raise ModuleNotFoundError('No module named numba')")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    environment = {**os.environ, "PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def solve(*arguments):
        command = [*COMMAND, "solve", *arguments, "--json"]
        done = subprocess.run(command, capture_output=True, env=environment, cwd=tmp_path)
        assert b"Traceback" not in done.stderr
        return json.loads(done.stdout), done.stderr

    result, _ = solve("pp4", "--periods", "9", "--method", "tabu")
    assert result["schedule"] and result["stages"][1]["compiled"] is False
    endless = ["--method", "metropolis", "--temperature", "9", "--time-limit", "3"]
    _, errors = solve("pp6", *endless)
    assert errors.count(b"the search was slow") == 1
