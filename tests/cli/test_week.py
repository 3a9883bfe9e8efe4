"""An organiser's week, through the commands."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

import cpsat_ppp as ppp

from support import DATA, needs_data
from support.meetings import meetings

HOSTS = [f"Host {letter},9,2,yes,Berth {letter},tel-{letter}" for letter in "ABCDEFG"]
GUESTS = [f"Guest{number},,2,,Berth {number},tel-{number}" for number in range(1, 11)]
SHOWN = ("--title", "June rally", "--period-names", "Soup,Fish,Cake", "--show", "berth")


def save_list(rows):
    Path("rally.csv").write_text("\n".join(["name,capacity,crew,host,berth,phone", *rows]))


def edit(path, cells, saved_as=None):
    """Set (crew, period) cells of a workbook, as a spreadsheet program would."""
    book = openpyxl.load_workbook(path)
    for row in book.active.iter_rows():
        for (crew, period), host in cells.items():
            if row[0].value == crew:
                row[period].value = host
    book.save(saved_as or path)


def places(path):
    result = ppp.read_result(path)
    label = result.problem.label
    return {label(b): [h and label(h) for h in row] for b, row in enumerate(result.schedule, 1)}


def pairs(path):
    result = ppp.read_result(path)
    return {frozenset(map(result.problem.label, both)) for both, *_ in meetings(result.schedule)}


def met(path):
    problem = ppp.read(path)
    return {frozenset(map(problem.label, both)) for both in problem.met}


def test_from_the_first_draft_to_next_month(cli):
    save_list(HOSTS + GUESTS)
    Path("may.csv").write_text("Guest3,Guest4,Abroad\nGuest5,Guest6\n")

    # Monday: the first draft.
    rules = "--apart Guest1,Guest2 --history may.csv --start 19:00 --minutes 40 --workers 1"
    assert cli(f"solve rally.csv {rules} -o plan.json -o plan.xlsx", *SHOWN).status == 0
    assert "tel-" not in Path("plan.json").read_text()
    monday = places("plan.json")

    # Wednesday: edits that break the plan's own rules are caught, with or without the list.
    clashes = {("Guest1", 1): monday["Guest2"][0], ("Guest3", 2): monday["Guest4"][1]}
    edit("plan.xlsx", clashes, "bad.xlsx")
    for line in ("check bad.xlsx rally.csv", "check bad.xlsx"):
        broken = {v["rule"] for v in json.loads(cli(line, "--json").out)["violations"]}
        assert {"apart", "history"} <= broken
    for host in {f"Host {letter}" for letter in "ABCDEFG"} - {*monday["Guest9"]}:
        edit("plan.xlsx", {("Guest9", 3): host})
        if (checked := cli("check plan.xlsx rally.csv")).status == 0:
            break
    assert "Valid" in checked.out and "1 pair kept apart" in checked.text
    assert "2 pairs that met at earlier events" in checked.text
    assert cli("report plan.xlsx rally.csv -o plan.html").status == 0
    wednesday = places("plan.xlsx")
    assert wednesday == {**monday, "Guest9": [*monday["Guest9"][:2], host]}

    # Saturday: a crew goes home after the soup, and a host after it.
    leaving = wednesday["Guest1"][2]
    save_list([row for row in HOSTS + GUESTS if not row.startswith(("Guest7,", leaving))])
    outputs = "-o later.json -o later.xlsx -o later.html"
    assert cli(f"solve rally.csv --keep plan.xlsx --from-period 2 {outputs}").status == 0
    saturday = places("later.json")
    assert all(row[0] == wednesday[name][0] for name, row in saturday.items())
    checked = cli("check later.xlsx rally.csv")
    assert checked.status == 0 and "1 pair kept apart" in checked.text
    assert cli("report later.xlsx rally.csv -o again.html").status == 0
    for name in ("plan.html", "later.html", "again.html"):
        page = Path(name).read_text("utf-8")
        assert all(text in page for text in ("June rally", "Fish", "19:40–20:20", "Berth 9"))
        assert "tel-" not in page
        changed = re.findall(r'class="card \w+ changed" id="guest-(\d+)"', page)
        assert (str(list(saturday).index("Guest1") + 1) in changed) == (name != "plan.html")

    # Next month: everything that was known is passed on, and counted once.
    save_list([*HOSTS, *GUESTS, "Abroad,,2,,,"])
    files = " ".join(f"--history {n}" for n in ("later.json", "plan.json", "later.xlsx", "may.csv"))
    july = cli(f"solve rally.csv --periods 2 {files} -o july.json")
    assert july.status == 0 and "new since then: Abroad" in july.err
    assert len(json.loads(Path("july.json").read_text())["history"]) == 2
    soup = {name for name in wednesday if wednesday[name][0] == wednesday["Guest7"][0]}
    with_7 = {frozenset({"Guest7", name}) for name in soup if name.startswith("Guest")}
    may = ["Guest3 Guest4", "Guest3 Abroad", "Guest4 Abroad", "Guest5 Guest6"]
    known = pairs("later.json") | {frozenset(both.split()) for both in may} | with_7
    assert met("july.json") == {both for both in known if len(both) == 2}
    assert not pairs("july.json") & known


@pytest.fixture
def planned(cli):
    save_list(HOSTS + GUESTS)
    line = "solve rally.csv --apart Guest1,Guest2 --start 19:00 --minutes 40 --workers 1"
    cli(f"{line} -o plan.json -o plan.xlsx -o plan.csv", *SHOWN)
    return cli


def test_a_bare_schedule_says_that_it_has_no_rules_of_its_own(planned):
    checked = planned("check plan.csv rally.csv")
    assert checked.status == 0 and "apart" not in checked.out
    assert "plan.csv holds no rules" in checked.err
    for instance in ("plan.json", "plan.xlsx"):
        assert "1 pair kept apart" in planned("check plan.csv", instance).text


def test_flags_replace_what_was_saved(planned):
    planned("report plan.json rally.csv --start 20:00 --show phone -o a.html", "--title", "")
    page = Path("a.html").read_text("utf-8")
    assert "20:40–21:20" in page and "tel-A" in page and "Soup" in page
    assert "Berth" not in page and "June" not in page


def test_a_workbook_keeps_what_is_typed_into_its_headings_and_shown_columns(planned):
    edit("plan.xlsx", {("Name", 2): "Crab", ("Host A", 4): "Slip 9"})
    planned("report plan.xlsx -o a.html")
    page = Path("a.html").read_text("utf-8")
    assert "Crab" in page and "Slip 9" in page and "Fish" not in page


def test_a_workbook_keeps_its_rules_when_a_row_is_deleted(planned):
    book = openpyxl.load_workbook("plan.xlsx")
    book.active.delete_rows(book.active.max_row)
    book.save("plan.xlsx")
    save_list(HOSTS + GUESTS[:-1])
    assert "1 pair kept apart" in planned("check plan.xlsx rally.csv").text
    assert "no row for Guest10" in planned("check plan.xlsx").err
    planned("solve rally.csv --keep plan.xlsx --from-period 2 -o later.json")
    assert ppp.read("later.json").apart == {(8, 9)}


def test_a_title_that_no_file_can_hold_is_mentioned(planned):
    assert "--title has no place" in planned("report plan.json --title Gala -o a.csv").err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"presentation": {"start": "noon", "minutes": 5}}, "presentation: the start must be"),
        ({"presentation": {"shown": {"berth": 4}}}, "presentation.shown.berth: expected a list"),
        ({"history": [{"names": ["Ann"], "groups": [[1, 2]]}]}, "history[0].groups[0]: expected"),
    ],
)
def test_a_damaged_result_is_refused_by_place(planned, damage, message):
    Path("plan.json").write_text(json.dumps(json.loads(Path("plan.json").read_text()) | damage))
    assert message in planned("report plan.json -o a.html").err


@pytest.mark.parametrize("report", [7, {"moves": [{"crew": 99, "period": 1, "from": 1}]}])
def test_an_unsound_report_of_changes_marks_no_card(planned, report):
    saved = json.loads(Path("plan.json").read_text())
    Path("plan.json").write_text(json.dumps(saved | {"replan": report}))
    assert planned("report plan.json -o a.html").status == 0
    assert "Planned again" not in Path("a.html").read_text("utf-8")


def test_a_damaged_record_is_refused(planned):
    book = openpyxl.load_workbook("plan.xlsx")
    book["ppp-cp"]["A2"] = book["ppp-cp"]["A2"].value[:-8]
    book.save("plan.xlsx")
    checked = planned("check plan.xlsx rally.csv")
    assert checked.status == 2 and "is damaged" in checked.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve rally.csv --periods 3 --period-names A,B", "2 names for 3 periods"),
        ("solve rally.csv --periods 3 --show diet -o a.html", "no column 'diet'"),
        ("report plan.json --show phone -o a.html", "give the spreadsheet"),
        ("report plan.json --start 9:00 -o a.sol", "--start"),
        ("solve rally.csv --periods 3 --show berth -o a.txt", "--show"),
    ],
)
def test_what_cannot_be_shown_is_refused(planned, line, message):
    refused = planned(line)
    assert refused.status == 2 and message in refused.err


@needs_data
def test_a_guarded_name_survives_being_saved_as_a_workbook(cli):
    sheets = DATA / "sheets"
    assert cli("check", sheets / "bond-plan-resaved.xlsx", sheets / "bond.csv").status == 0
