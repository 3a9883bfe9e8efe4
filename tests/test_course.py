"""The worked example for a course, and the commands on its page."""

import re
import runpy

import pytest

from cpsat_ppp.cli.main import run

from support import ROOT

pytestmark = pytest.mark.usefixtures("compiled")


def test_the_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(ROOT / "examples" / "course.py", run_name="__main__")
    assert [row["penalties"] for row in found["table"]] == [0, 0, 5, 3, 5, 5, 6, 7]
    assert (tmp_path / "convergence.png").read_bytes().startswith(b"\x89PNG")
    assert found["rule"].host not in found["after"].schedule[19]


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^ppp-cp (.*)", (ROOT / "docs" / "course.md").read_text("utf-8"), re.M)
    assert [run(line.split()) for line in lines] == [0, 0, 0]
    assert "pp2 tabu-classic 0/1 0/1 3 " in " ".join(capsys.readouterr().out.split())
