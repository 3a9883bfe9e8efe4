"""Standard input, --column and --encoding, and what a command says it has read."""

import json
import shlex
from pathlib import Path

import pytest

from support import DATA, needs_data

FLEET = "name,capacity,Folk\nŘeka,8,2\nTern,8,2\nAuk,4,2\n"
PLAN = "Name,Period 1\nŘeka,Řeka\nTern,Řeka\nAuk,Řeka\n"


@pytest.mark.parametrize(
    "line",
    [
        "solve fleet.csv --periods 1",
        "prove fleet.csv --periods 1",
        "check plan.csv fleet.csv",
        "report plan.csv fleet.csv -o plan.sol",
        "step fleet.csv --periods 1",
        "export fleet.csv --periods 1 --method ilp2 -o model.lp",
    ],
)
def test_every_command_takes_the_flags_and_shows_its_reading(cli, line):
    Path("fleet.csv").write_text(FLEET, "cp1250")
    Path("plan.csv").write_text(PLAN, "cp1250")
    refused = cli(line)
    assert refused.status == 2 and "--column crew=Folk" in refused.err
    done = cli(f"{line} --column crew=Folk --encoding cp1250")
    assert done.status == 0
    assert done.err.startswith("read fleet.csv: 3 crews and 6 people\n")
    assert "'Folk' as crew" in done.err and "UTF-8" not in done.err


def test_a_dash_reads_standard_input(cli):
    fleet = FLEET.replace("Folk", "crew")
    Path("fleet.csv").write_text(fleet, "utf-8")
    Path("plan.csv").write_text(PLAN, "utf-8")
    assert "Tern" in cli("solve - --periods 1", script=fleet).out
    assert cli("check - fleet.csv", script=PLAN).out.startswith("Valid")
    assert cli("check plan.csv -", script=fleet).out.startswith("Valid")
    for line, script, cause in [
        ("check - -", PLAN, "not both"),
        ("solve -", "", "standard input: is empty"),
        ("step -", fleet, "takes its commands from standard input"),
    ]:
        done = cli(line, script=script)
        assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    "line", ["solve --hosts 12", "solve --hosts 12 -q", "solve --hosts 12 --json", "step"]
)
def test_the_default_instance_is_named(cli, line):
    done = cli(line)
    assert "no instance was given, so this is classic" in done.out + done.err


def test_a_plan_that_does_not_fit_the_default_instance_says_that_none_was_given(cli):
    Path("three.txt").write_text("20 9\n20 9\n20 9\n")
    cli("solve three.txt --periods 1 --method tabu -o plan.json")
    done = cli("solve --keep plan.json --from-period 2")
    assert done.status == 2 and "no instance was given" in done.err


@needs_data
def test_our_plan_after_a_spreadsheet_has_saved_it(cli):
    sheets = DATA / "sheets"
    assert cli("check", sheets / "bond-plan-resaved.xlsx", sheets / "bond.csv").status == 0


def test_open_questions_end_in_a_whole_command_that_works(cli):
    Path("my list.csv").write_text(
        "Boat,Seats offered,Folk $\nWren,8,2\nTern's,8,2\nAuk,4,2\nAuk,6,2\n\n"
        "Late\nBoat,Capacity,Crew\nGull,4,1\n"
    )
    refused = cli("solve --periods 1 --title", "Ann's do", "--", "my list.csv")
    assert refused.status == 2 and "4 things are unclear" in refused.err
    program, *arguments = shlex.split(refused.err.splitlines()[-1])
    assert (program, arguments[4]) == ("ppp-cp", "Ann's do")
    done = cli("", *arguments)
    assert done.status == 0 and "Gull" in done.out


def test_groups_need_no_capacity_so_figures_stop_nothing(cli):
    Path("golf.csv").write_text("Name,Hcp,Tier\nAda,12,1\nBen,8,2\nCy,20,2\nDi,5,1\n")
    assert cli("solve golf.csv --periods 1").status == 2
    done = cli("solve golf.csv --periods 1 --group-size 2")
    assert done.status == 0 and "column B 'Hcp': not read: '12', '8', '20'" in done.err


@pytest.mark.parametrize("heading", ["seat", "capacity", "guests", "party", "crew"])
@pytest.mark.parametrize("labels", ["WX", "12"])
def test_a_column_that_a_rule_names_has_no_guessed_role(cli, heading, labels):
    rows = [f"{name},{labels[at % 2]}" for at, name in enumerate(["Ada", "Ben", "Cy", "Di"])]
    Path("list.csv").write_text("\n".join([f"name,{heading}", *rows]))
    done = cli(f"solve list.csv --group-size 2 --periods 2 --apart-by {heading} --json")
    assert done.status == 0 and done.err.startswith("read list.csv: 4 people")
    ada, ben, cy, di = json.loads(done.out)["schedule"][:4]
    assert all(ada[t] != cy[t] and ben[t] != di[t] for t in range(2))


@pytest.mark.parametrize(
    ("sheet", "flags"),
    [
        ("name,seats,crew / Ada,6,2 / Ben,6,1 / Cy,6,3", "--apart-by seats --apart-by crew"),
        ("name,adults / Ada,2 / Ben,1 / Cy,3", "--groups 2 --even-by adults"),
        ("name,party / Ada,2 / Ben,1 / Cy,3", "--groups 2 --show party -o plan.csv"),
        ("name,party / Ada,2 / Ben,1 / Cy,3", "--groups 2 --apart-by party --column crew=party"),
    ],
)
def test_a_column_that_counts_people_still_does_when_it_is_used(cli, sheet, flags):
    Path("list.csv").write_text(sheet.replace(" / ", "\n"))
    done = cli(f"solve list.csv --periods 1 {flags}")
    assert done.status == 0 and "6 people" in done.err.splitlines()[0]
