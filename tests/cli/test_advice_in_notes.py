"""A flag that a note advises has been tried, and a limit of 0 gets advice like any other."""

import shlex

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run

from support import fleet


@pytest.fixture(autouse=True)
def unhurried(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cpsat_ppp.advice.company._SECONDS", 60)
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._PROMPT_SECONDS", 60)
    monkeypatch.setattr("cpsat_ppp.advice.suggestions._MOST_SECONDS", 60)


def note_on_being_alone(capsys, flags):
    assert run(["solve", "list.csv", "--workers", "1", *shlex.split(flags)]) == 0
    notes = capsys.readouterr().err.splitlines()
    return next((n for n in notes if any(w in n for w in ("alone", "only one", "no guests"))), None)


@pytest.mark.parametrize(
    ("rows", "flags", "advice", "commands"),
    [
        (
            ["0,1"] * 7,
            "--group-size 2",
            "with --groups 3 in place of --group-size, or with --sit-out",
            ["--groups 3", "--group-size 2 --sit-out"],
        ),
        (["0,1"] * 7, "--groups 4", "with --groups 3", ["--groups 3"]),
        (
            ["6,2"] * 4,
            "--take-turns",
            "with --groups 2 --min-guests 1",
            ["--take-turns --groups 2 --min-guests 1"],
        ),
    ],
)
def test_the_advised_flags_work(capsys, tmp_path, rows, flags, advice, commands):
    lines = [f"Guest {chr(65 + n)},{row}" for n, row in enumerate(rows)]
    (tmp_path / "list.csv").write_text("\n".join(["name,capacity,crew", *lines]))
    assert note_on_being_alone(capsys, f"--periods 1 {flags}").endswith(f"is alone {advice}")
    for command in commands:
        assert note_on_being_alone(capsys, f"--periods 1 {command}") is None


def test_a_flag_that_cannot_work_is_not_advised():
    """Two guests at each of 10 stations would take 20 teams."""
    result = ppp.solve(fleet(";".join(["0,1"] * 19 + ["2,0"] * 10), 10), workers=1)
    (note,) = [note for note in result.notes if "alone" in note]
    assert "--" not in note


@pytest.mark.parametrize("limit", [0, 0.0, 1])
def test_a_limit_of_zero_gets_advice(limit):
    problem = fleet("2,1;2,1;0,1", 2, host_set={1, 2}, distances=("x-y", [(0, 0), (5, 0), None]))
    suggestions = ppp.solve(problem, max_walk=limit).details["suggestions"]
    assert ["--max-walk"] in [advice.get("without") for advice in suggestions]
