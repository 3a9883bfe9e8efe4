"""What a command writes: its files, its streams, and a plan with no visit."""

import io
import sys
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli import outputs
from cpsat_ppp.cli.terminal import make_streams_safe, say, warn


@pytest.mark.parametrize("line", ["solve pp1", "report saved.json"])
def test_a_file_that_cannot_be_written_does_not_cost_the_others(cli, monkeypatch, line):
    cli("solve pp1 -o saved.json")

    def write_unless_open_elsewhere(result, path):
        if path.startswith("open"):
            raise ppp.InputError(f"{path}: cannot be written: Permission denied")
        ppp.write(result, path)

    monkeypatch.setattr(outputs, "write", write_unless_open_elsewhere)
    done = cli(f"{line} -o open.xlsx -o plan.json -o open.csv")
    assert done.status == 2 and "wrote plan.json" in done.err
    assert "open.xlsx: cannot be written" in done.err and "open.csv: cannot be written" in done.err
    assert ppp.read_result("plan.json").schedule


@pytest.mark.parametrize(
    ("platform", "chosen", "written"),
    [
        ("win32", "", "Łukasz\n".encode()),
        ("win32", "cp1252", b"\\u0141ukasz\n"),
        ("linux", "", b"\\u0141ukasz\n"),
    ],
)
def test_a_pipe_on_windows_gets_every_letter(monkeypatch, platform, chosen, written):
    names = ("stdin", "stdout", "stderr")
    streams = {name: io.TextIOWrapper(io.BytesIO(), "cp1252", newline="") for name in names}
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONIOENCODING", chosen)
        patch.setattr(sys, "platform", platform)
        for name, stream in streams.items():
            patch.setattr(sys, name, stream)
        make_streams_safe()
        say("Łukasz")
        warn("Łukasz")
    assert streams["stdout"].buffer.getvalue() == streams["stderr"].buffer.getvalue() == written


@pytest.mark.parametrize(
    ("capacity", "flags", "then"),
    [
        (3, "", "possible. Nobody visits anybody: no crew fits aboard another boat. Crews"),
        (4, "--hosts 4", "Nobody visits anybody. "),
    ],
)
def test_a_plan_with_no_visit_says_so(cli, capacity, flags, then):
    rows = [f"Dinghy {letter},{capacity},2" for letter in "ABCD"]
    Path("fleet.csv").write_text("\n".join(["name,capacity,crew", *rows]))
    done = cli(f"solve fleet.csv --periods 1 {flags}")
    assert done.status == 0 and "4 hosts for 1 period" in done.text and then in done.text


def test_a_plan_with_a_visit_does_not(cli):
    assert "Nobody" not in cli("solve pp1").text
