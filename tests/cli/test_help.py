"""`--help` groups the flags, fits 80 columns, and has examples that run."""

import re
import shlex
import shutil

import pytest

from cpsat_ppp.cli.help import HEADINGS
from cpsat_ppp.cli.main import COMMANDS
from cpsat_ppp.request.keywords import OPTIONS

from support import ROOT


def sections(text):
    """The lines under each heading."""
    return dict(re.findall(r"^(\S.*):\n((?:  .*\n)+)", text, re.MULTILINE))


def flags_under(heading, text):
    return set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", sections(text)[heading], re.MULTILINE))


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_help_is_plain_text_in_80_columns(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "200")
    run = cli(f"{command} --help")
    assert run.status == 0 and run.out.isascii() and "\x1b" not in run.out
    assert max(map(len, run.out.splitlines())) <= 80


def test_each_flag_of_solve_is_under_the_heading_of_its_group(cli):
    text = cli("solve --help").out
    for option in OPTIONS.values():
        assert option.flag in flags_under(HEADINGS[option.group], text)
    assert {"--hosts", "--periods"} <= flags_under("Periods and hosts", text)
    assert {"--groups", "--take-turns"} <= flags_under("Groups, breaks and turns", text)
    assert {"--apart", "--pin"} <= flags_under("Rules", text)
    assert {"--balance", "--best-effort"} <= flags_under("Aims", text)
    assert "Options" not in sections(text)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_run(cli, tmp_path, monkeypatch, command):
    if command == "serve":  # It starts, but opens no browser and does not wait for one.
        monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
        monkeypatch.setattr("webbrowser.open", lambda url: True)
        monkeypatch.setattr("uvicorn.Server.run", lambda self, sockets: sockets[0].close())
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    lines = sections(cli(f"{command} --help").out)["Examples"].splitlines()
    examples = [words for words in (shlex.split(line, comments=True) for line in lines) if words]
    assert examples[-1][:2] == ["ppp-cp", command]
    for _, *arguments in examples:
        run = cli("", *arguments)
        assert run.status == 0, (arguments, run.err)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_names_every_flag(cli, command):
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    flags = set(re.findall(r"--[a-z-]+", cli(f"{command} --help").text)) - {"--no-surprise"}
    assert "--help" in flags and flags <= set(re.findall(r"--[a-z-]+", reference))


def test_no_summary_of_a_command_is_cut_short(cli):
    assert not re.search(r"[a-z]\.\.\.", cli("--help").text)
