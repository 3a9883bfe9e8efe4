import json
from pathlib import Path

import pytest

from support import ROOT


def test_solve_prints_a_verdict_tables_and_stages(cli):
    done = cli("solve --hosts 13")
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("Optimal: 13 hosts for 6 periods")
    assert all(word in done.out for word in ("Crew", "Capacity", "Hinted by", "Found by"))
    verbose = cli("solve --hosts 13 --verbose")
    assert all(f"\n  {stage} " in verbose.out for stage in ("greedy", "tabu", "cp-sat"))


@pytest.mark.parametrize(
    "line",
    [
        "solve --hosts 12",
        "solve pp1 --periods 10",
        "solve classic-free --hosts 30 --periods 25",
        f"solve {ROOT / 'examples' / 'rally.csv'} --periods 4",
        "prove",
        "solve many.txt",
        "list",
    ],
)
def test_output_fits_80_columns_without_escape_codes(cli, line):
    Path("many.txt").write_text("120\n2\n" + ";".join(["4,1", "0,1"] * 60))
    done = cli(line)
    assert 0 < max(map(len, done.out.splitlines())) <= 80 and "\x1b" not in done.out + done.err


@pytest.mark.parametrize(
    ("line", "status", "says"),
    [
        ("solve --hosts 12", 3, "the best 12 hosts hold 126 of the 128 people"),
        ("solve classic-free --hosts 12", 0, "12 hosts"),
        ("solve pp6 --method greedy", 4, "Unknown"),
        ("solve pp2 --max-periods", 0, "9 periods, the most periods possible"),
        ("solve pp1 --pin 39:2:3 --pin 22:2:3 --pin 30:5:9", 3, "pins 39:2:3 and 22:2:3 cannot"),
        ("prove --hosts 12", 0, "126 of the 128"),
        ("prove classic-free --hosts 12", 1, "Not so: a schedule exists"),
        ("prove pp1 --periods 11", 0, "only 10 can take it"),
        ("prove pp5 --periods 8", 0, "CP-SAT's search"),
        ("prove", 0, "6-12 hosts cannot work"),
    ],
)
def test_exit_statuses(cli, line, status, says):
    done = cli(line)
    assert done.status == status and says in done.text
    as_json = cli(line, "--json")
    assert as_json.status == status and json.loads(as_json.out)["format"] == "ppp-cp/1"


@pytest.mark.parametrize("name", ["p.json", "p.txt", "p.sol", "p.csv", "p.xlsx"])
def test_what_solve_writes_is_checked_converted_and_started_from(cli, name):
    schedule = json.loads(cli("solve pp2 --json -o", name).out)["schedule"]
    assert json.loads(cli("check", name, "pp2", "--json").out) == {"valid": True, "violations": []}
    assert cli("check", name, "pp1").status == 1
    assert cli("report", name, "pp2", "-o", "out.json", "-o", "out.html").status == 0
    assert json.loads(Path("out.json").read_text())["schedule"] == schedule
    assert json.loads(cli("solve pp2 --json --warm-start", name).out)["schedule"] == schedule


def test_a_heuristics_matrix_is_a_warm_start(cli):
    assert cli("solve pp2 --method tabu-classic -o t.txt").status == 4
    assert "Warm start: 3 broken rules" in cli("solve pp2 --warm-start t.txt").text


def test_replanning_lists_who_moves(cli):
    host = json.loads(cli("solve pp1 --json -o plan.json").out)["schedule"][19][4]
    done = cli(f"solve pp1 --keep plan.json --from-period 4 --ban 20:5:{host} -o new.json")
    assert "the fewest possible" in done.text and f"crew 20, period 5: {host} ->" in done.text
    assert cli("check new.json").status == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.txt", "missing.txt"),
        ("solve bad.txt", "bad.txt: line 3"),
        ("solve bad.txt -o ./bad.txt", "is the list itself"),
        ("solve --require 43", "43"),
        ("solve --hosts 13 --host-set 1-13", "give one of them"),
        ("solve --periods 101", "limit of 100"),
        ("solve --pin 20:1", "CREW:PERIOD:HOST"),
        ("solve -o plan.docx", "plan.docx"),
        ("solve -o missing/plan.json", "missing"),
        ("solve --start 25:00 --minutes 30 -o plan.html", "25:00"),
        ("solve --method ilp1", "rows"),
        ("solve --method tabu --temperature 1", "cannot honour --temperature"),
        ("check bad.txt", "bad.txt"),
        ("bench ian --method magic", "magic"),
    ],
)
def test_bad_input_gets_one_message(cli, line, cause):
    Path("bad.txt").write_text("2\n1\n6,2;8,x\n")
    done = cli(line)
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("error: ") and done.err.count("\n") == 1 and cause in done.err


def test_names_stay_text_in_the_terminal(cli):
    names = ["[red]Ann[/red]", "Bo\x1b[2Jb", "=1+1"]
    Path("f.csv").write_text("name,capacity,crew\n" + "".join(f"{n},9,2\n" for n in names))
    done = cli("solve f.csv --periods 2")
    assert "[red]Ann[/red]" in done.out and "=1+1" in done.out and "\x1b" not in done.out


def test_a_step_script_goes_on_after_a_refusal_and_stops_at_a_malformed_line(cli):
    done = cli("step pp1", script="pin 39 1 1\nnext\nwhy 39\nnext\n")
    assert "Pin refused" in done.out and "Period 1 solved" in done.out
    assert done.status == 2 and "line 3" in done.err and "Period 2" not in done.out
