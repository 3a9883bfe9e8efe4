"""A sheet is read again as it was for the plan that comes with it."""

import json
from pathlib import Path

import pytest

HEADER = "name,zorp,blip,note\n"
ROWS = ["Wren,8,2,", "Tern,8,2,early", "Auk,8,2,", "Skua,4,1,", "Kite,4,1,", "Tern,8,2,late"]
FLAGS = "--column capacity=B --column crew=blip --row ignore=3 --row ignore=Kite"


def write(rows, header=HEADER):
    Path("list.csv").write_text(header + "\n".join(rows) + "\n")


def replanned(cli, flags=""):
    done = cli(f"solve list.csv --keep plan.json --from-period 1 --json {flags}")
    assert done.status == 0, done.err
    return json.loads(done.out), done.err


def names(result):
    return [boat["name"] for boat in result["problem"]["boats"]]


@pytest.fixture(autouse=True)
def plan(cli):
    write(ROWS)
    assert cli(f"solve list.csv --periods 2 -o plan.json {FLAGS}").status == 0


def test_a_plan_saves_no_line_and_no_letter():
    event = json.loads(Path("plan.json").read_text())["event"]
    assert event["columns"] == ["capacity=zorp", "crew=blip"]
    assert event["rows"][0].startswith("ignore=Tern [") and event["rows"][1] == "ignore=Kite"


@pytest.mark.parametrize("line", ["check plan.json list.csv", "report plan.json list.csv -o a.csv"])
def test_the_choices_apply_to_the_same_list_in_another_order(cli, line):
    write(ROWS[::-1])
    done = cli(line)
    assert done.status == 0 and "as for the plan: --column capacity=zorp" in done.err


def test_a_row_that_has_gone_takes_its_choice_with_it(cli):
    write([row for row in ROWS if "early" not in row])
    result, notes = replanned(cli)
    assert names(result) == ["Wren", "Auk", "Skua", "Tern"]
    assert "no longer fits, so dropped: --row" in notes
    assert result["event"]["rows"] == ["ignore=Kite"]


def test_a_flag_replaces_a_saved_choice(cli):
    result, _ = replanned(cli, "--row read=Kite --column companions=blip")
    assert "Kite" in names(result) and result["problem"]["boats"][0]["crew"] == 3


def test_a_column_that_has_gone_is_dropped_with_a_note(cli):
    write(ROWS, HEADER.replace("blip", "crew"))
    result, notes = replanned(cli)
    assert "dropped: --column crew=blip" in notes and len(names(result)) == 4


def test_a_warm_start_brings_no_choices(cli):
    assert cli("solve list.csv --warm-start plan.json").status == 2
