"""The data of the aims: how it is read and refused, and that every saved plan keeps it."""

import json
from pathlib import Path

import pytest
import xlsxwriter

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.files.distances import read_distances

HOMES = """name,capacity,crew,lat,lon,wish,age
Ash,6,2,52.01,1.01,2,30
Birch,6,2,52.02,1.03,,40
Cedar,6,2,52.03,1.02,Birch,55
Dogwood,6,2,52.04,1.05,,60
"""
WAYS = """,Ash,Birch,Cedar,Dogwood,Hall
Ash,0,10,20,30,7
Birch,11,0,15,25,8
Cedar,21,16,0,950,9
Dogwood,31,26,12,0,5
Hall,1,2,3,4,0
"""
SOLVE = "solve homes.csv --take-turns --periods 2"
WALKS, TABLE = "--short-walks", "--distances ways.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("homes.csv").write_text(HOMES)
    Path("ways.csv").write_text(WAYS)


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


@pytest.mark.parametrize(
    ("flags", "old", "new", "error"),
    [
        (WALKS, "52.02", "the pub", "Birch: expected a number from -90 to 90 as lat, found 'the"),
        (WALKS, "52.02", "NaN", "Birch: expected a number from -90 to 90 as lat, found 'NaN'"),
        (WALKS, "1.03", "181", "Birch: expected a number from -180 to 180 as lon, found '181'"),
        (WALKS, "1.03", "", "Birch: expected a number from -180 to 180 as lon, found nothing"),
        (WALKS, "52.02,1.03", ",", "has no position for Birch, who may host"),
        (WALKS, "52.02", "52,02", "line 3, column H: found '40' past the header's 7 columns"),
        ("--even-by age", ",40", ",forty", "'age' of Birch: expected a number, found 'forty'"),
        ("--even-by age", ",40", ",1e308", "'age' of Birch: expected a number, found '1e308'"),
        ("--even-by age", ",40", ',"1,040"', "'age': '1,040' could have thousands or decimals"),
        ("--wish-by wish", ",,40", ",Ceder,40", "'wish' of Birch: no home or period is named"),
        ("--wish-by wish", ",,40", ",3,40", "'wish' of Birch: there is no period 3"),
        (TABLE, ",15,", ",,", "line 3, column D: expected the distance from 'Birch' to 'Cedar'"),
        (TABLE, ",15,", ",-15,", "a number of 0 or more, found '-15'"),
        (TABLE, ",15,", ",NaN,", "a number of 0 or more, found 'NaN'"),
        (TABLE, ",15,", ",1e300,", "at most 1,000,000,000,000, found '1e300'"),
        (TABLE, ",15,", ',"1,500",', "line 3, column D: '1,500' could have thousands or decimals"),
        (TABLE, ",15,", ",1.500,", "line 3, column D: '1.500' could have thousands or decimals"),
        (TABLE, "Cedar", "Ceder", "has no row for Cedar, who may host; it has 'Ceder'"),
        (TABLE, "\nCedar", "\nCeder", "line 4: no column is headed 'Ceder'"),
        (TABLE, "\nCedar", "\nBirch", "line 4: 'Birch' has a row already"),
        (TABLE, "Cedar,D", "Birch,D", "line 1, column D: 'Birch' heads two columns"),
        (TABLE, "Hall,1,2,3,4,0", "", "line 1, column F: 'Hall' has no row"),
        (TABLE, ",Ash,B", "Ash,B", "after a corner, along its top"),
    ],
)
def test_bad_data_gets_one_error_with_file_place_and_cause(capsys, flags, old, new, error):
    file = "ways.csv" if flags == TABLE else "homes.csv"
    edit(file, old, new)
    assert run(f"{SOLVE} {flags}".split()) == 2
    (said,) = [line for line in capsys.readouterr().err.splitlines() if line.startswith("error")]
    assert file in said
    assert error in said


def test_a_wish_for_a_person_is_no_wish_for_a_group():
    Path("people.csv").write_text("name,wish\nAsh,Birch\nBirch,\nCedar,\nDogwood,\n")
    people = ppp.read("people.csv", periods=1, uses=["wish"])
    with pytest.raises(ppp.InputError, match="'wish' of Ash: Birch is no group; --meet"):
        ppp.amend(people, groups=2, wish_by="wish")


def test_a_number_with_decimals_after_an_empty_cell_starts_no_second_list():
    Path("people.csv").write_text("name,age\nAnn,11\nBob,7\nCid,\nDee,18.5\nEve,7\n")
    people = ppp.amend(ppp.read("people.csv", periods=1, uses=["age"]), even_by="age")
    assert people.even_by.values == (11, 7, None, 18.5, 7)


def test_decimal_commas_a_title_remarks_and_rows_in_another_order():
    Path("ways.csv").write_text(
        "Kilometres;2024\n\nfrom/to;A;B;Remarks\nb;0,75;-;uphill\nA;9;1,250\n"
    )
    table = read_distances("ways.csv")
    assert (table.names, table.rows) == (("A", "B"), ((0, 1.25), (0.75, 0)))
    assert "skipped 1 row" in table.notes[0]
    assert "ignored column 'Remarks'" in table.notes[1]
    assert "to itself as 0, for 'A'" in table.notes[2]


def test_a_table_may_have_more_cells_than_a_list():
    names = [f"Home {n}" for n in range(1000)]
    lines = [f"{name},{','.join(map(str, range(n, n + 1000)))}" for n, name in enumerate(names)]
    Path("ways.csv").write_text("\n".join([",".join(["", *names]), *lines]))
    assert read_distances("ways.csv").rows[999][998] == 1997


def test_a_table_in_a_workbook():
    with xlsxwriter.Workbook("ways.xlsx", {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(WAYS.splitlines()):
            sheet.write_row(number, 0, line.split(","))
    assert read_distances("ways.xlsx").rows == read_distances("ways.csv").rows


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx"])
@pytest.mark.parametrize("walks", [f"{TABLE} --finish Hall", "--finish 52.0,1.0"])
def test_a_saved_plan_keeps_its_aims_through_a_replan(capsys, saved, walks):
    assert run(f"{SOLVE} --wish-by wish --even-by age {walks} -o {saved}".split()) == 0
    scorecard = capsys.readouterr().out.split("Scorecard:")[1].split("\n\n")[0]
    assert all(label in scorecard for label in ("Tables", "Wishes", "Even means", "Walks"))
    Path("ways.csv").unlink()
    assert run(["check", saved]) == 0
    assert scorecard in capsys.readouterr().out
    assert run(["report", saved, "-o", "plan.html"]) == 0
    page = Path("plan.html").read_text("utf-8")
    assert " ".join(scorecard.split("- ")[-1].split()) in page
    assert ("<svg" in page) == (TABLE not in walks)

    # The list comes back in another order, and without the columns.
    Path("homes.csv").write_text("name,capacity,crew\nDogwood,6,2\nCedar,6,2\nBirch,6,2\nAsh,6,2\n")
    assert run(f"solve homes.csv --keep {saved} --from-period 2 -o later.json".split()) == 0
    before, after = (ppp.read_result(name).details["scorecard"] for name in (saved, "later.json"))
    assert [entry["aim"] for entry in after] == [entry["aim"] for entry in before]
    assert [after[n]["value"] for n in (1, 3)] == [before[n]["value"] for n in (1, 3)]
    assert ppp.read_result("later.json").problem.even_by.values == (60, 55, 40, 30)


@pytest.mark.usefixtures("compiled")
def test_an_edited_plan_does_not_keep_the_words_of_its_old_scorecard():
    """One wish is met both before and after, but it is another's."""
    Path("homes.csv").write_text("name,capacity,crew,wish\nA,2,1,\nB,2,1,\nC,0,1,A\nD,0,1,A\n")
    problem = ppp.read("homes.csv", periods=1, uses=["wish"])
    saved = ppp.solve(problem, host_set="A,B", wish_by="wish").to_dict()
    rows = saved["schedule"]
    rows[2], rows[3] = rows[3], rows[2]
    Path("plan.json").write_text(json.dumps(saved))
    (entry,) = ppp.read_result("plan.json").details["scorecard"]
    assert f"(not for {'C' if rows[2] == [2] else 'D'})" in entry["text"]
