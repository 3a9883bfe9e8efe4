"""Sheets and lists as organisers make them: what is not read is shown, or stops the run.

The cases are in rosters/*.txt. `| a / b` is a text file of two lines, `Title | a / b` is a sheet of
a workbook, and the line with `=` is what must come of it. The readings are model-labelled.
"""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from cpsat_ppp.files import read, read_plan
from cpsat_ppp.model.errors import InputError

from support import DATA, needs_data, quick_and_slow
from support.sheets import lines, readings_offered, save, shown, told

FOLDER = Path(__file__).parent / "rosters"


def cases(name):
    found = []
    for block in (FOLDER / f"{name}.txt").read_text("utf-8").split("\n\n")[1:]:
        *parts, expected = block.strip("\n").split("\n")
        sheets = {title.strip(): text for title, text in (part.split("| ", 1) for part in parts)}
        found.append(pytest.param(sheets.get("", sheets), expected[2:], id=f"{len(found) + 1}"))
    return found


@pytest.mark.parametrize(("content", "reading"), cases("read"))
def test_read_with_no_flag(tmp_path, content, reading):
    assert shown(read(save(tmp_path, content), 2)) == reading


@pytest.mark.parametrize(("content", "reading"), cases("settled"))
def test_stopped_with_the_flags_that_settle_it(tmp_path, content, reading):
    path = save(tmp_path, content)
    with pytest.raises(InputError):
        read(path, 2)
    assert reading in readings_offered(path)


@pytest.mark.parametrize(("content", "reading"), cases("suggested"))
def test_read_in_part_with_the_flags_that_read_the_rest(tmp_path, content, reading):
    path = save(tmp_path, content)
    assert shown(read(path, 2)) != reading
    assert reading in readings_offered(path, asked=2)


@pytest.mark.parametrize(("content", "words"), cases("shown"))
def test_what_is_not_read_is_shown(tmp_path, content, words):
    assert words in told(read(save(tmp_path, content), 2))


@pytest.mark.parametrize(("content", "message"), cases("refused"))
def test_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(save(tmp_path, content), 2)


def test_case_separator_and_encoding_change_nothing(tmp_path):
    tried = 0
    for content, reading in (case.values for case in cases("read")):
        if isinstance(content, str) and re.match(r"[^ /]+,\S", content) and '"' not in content:
            tried += 1
            for text, encoding in [
                (content.upper().replace(",", ";"), "utf-16"),
                (content.lower().replace(",", "\t"), "utf-8-sig"),
            ]:
                found = shown(read(save(tmp_path, text, encoding), 2))
                assert found.casefold() == reading.casefold(), text
    assert tried > 50


@quick_and_slow("count", 250, 600)
def test_sheets_cut_and_mixed_give_a_problem_or_an_input_error(tmp_path, count):
    rng = random.Random(0)
    contents = [
        case.values[0] for path in sorted(FOLDER.glob("*.txt")) for case in cases(path.stem)
    ]
    texts = [[row.split(",") for row in lines(c)] for c in contents if isinstance(c, str)]
    for _ in range(count):
        rows = [list(row) for text in rng.sample(texts, rng.randint(1, 2)) for row in text]
        for _ in range(rng.randint(0, 4)):
            row, at = rng.choice(rows), rng.randint(0, 3)
            row[at : at + rng.choice([0, 1, 9])] = rng.choice([[], [""], rng.choice(rows)[:2]])
        text = " / ".join(",".join(row) for row in rows if rng.random() < 0.9)
        columns = rng.choice([[], [], ["name=A"], ["crew=B"], ["ignore=A"], ["host=C", "guests=B"]])
        with suppress(InputError):
            problem = read(save(tmp_path, text), 2, columns=columns)
            assert {len(texts) for texts in problem.columns.values()} <= {len(problem.boats)}


def test_the_reading_says_who_must_and_who_cannot_host(tmp_path):
    problem = read(
        save(tmp_path, "name,capacity,crew,host / Wren,8,2,yes / Raft,,3, / Auk,6,1,"), 2
    )
    assert problem.reading.endswith(
        "a.csv: 3 crews and 6 people, from the columns 'name', 'capacity', 'crew' and 'host'; "
        "Wren must host; Raft cannot host"
    )
    assert problem.notes == ()


def test_people_at_tables_read_of_no_boats(tmp_path):
    problem = read(save(tmp_path, "name,capacity,crew / Oak,4,0 / Ada,, / Ben,,2"), 2)
    assert problem.reading.endswith("1 place with 4 seats, and 3 people in 2 parties")
    [note] = problem.notes
    assert note.endswith("counted one person for each name with no figure: Ada")


def test_a_name_listed_twice_gets_both_lines(tmp_path):
    with pytest.raises(InputError, match="line 4: 'ADA' is also the name on line 1"):
        read(save(tmp_path, "Ada / Ben / / ADA"), 2)


def test_every_column_is_kept_for_the_rules_and_the_page(tmp_path):
    sheets = {"Tables": "Table,Seats / Oak,4", "Guests": "Name,Firm / Ada,X / Ben,"}
    assert read(save(tmp_path, sheets), 2).columns == {
        "Table": ("Oak", "", ""),
        "Seats": ("4", "", ""),
        "Name": ("", "Ada", "Ben"),
        "Firm": ("", "X", ""),
    }


def test_a_column_that_a_flag_uses_is_neither_ignored_nor_a_question(tmp_path):
    path = save(tmp_path, "name,capacity,crew,Ketch / Wren,8,2,yes / Auk,6,1,no")
    assert "--column can-host=Ketch" in read(path, 2).reading
    used = read(path, 2, uses=["ketch"])
    assert used.notes == ()
    assert used.reading.endswith("column D 'Ketch': used by a rule or the page")
    assert shown(read(save(tmp_path, "Name,Tier / Ada,3 / Ben,1"), 2, uses=["Tier"])) == "Ada, Ben"


def test_columns_are_given_by_heading_or_letter(tmp_path):
    path = save(tmp_path, "Wren,8,2,1 / Auk,6,1,2")
    roles = {"name": "A", "guests": "B", "crew": ["C", "D"]}
    assert shown(read(path, 2, columns=roles)) == "Wren 11/3, Auk 9/3"
    for columns, message in [
        ({"crew": "Adults"}, "has no column 'Adults' for --column crew"),
        (["size=B"], "no role 'size'"),
        (["crew"], "takes ROLE=HEADING"),
        (["crew=B", "capacity=B"], "both crew and capacity"),
        ({"crew": 3}, "columns must be"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, 2, columns=columns)
    with pytest.raises(InputError, match="--column does not apply"):
        read("classic", columns=roles)


def test_rows_are_read_or_ignored_by_name_or_else_by_number(tmp_path):
    path = save(tmp_path, "name,capacity,crew / Wren,8,2 / ,5,1 / Auk,6,1 / Totals,19,4")
    problem = read(path, 2, rows={"read": "totals", "ignore": ["3", "Auk"]})
    assert shown(problem) == "Wren 8/2, Totals 19/4"
    assert "line 3: left out, as --row says: '5' and 'Auk'" in problem.notes[0]
    for rows, message in [
        (["ignore=Gull"], "has no row 'Gull'"),
        (["drop=Auk"], "--row has no role 'drop'"),
        (["Auk"], "--row takes read=NAME or ignore=NAME"),
        (["read=Auk", "ignore=auk"], "both to read and to ignore"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, 2, rows=rows)
    with pytest.raises(InputError, match="--row does not apply"):
        read("classic", rows=["ignore=1"])


def test_a_boat_that_may_be_a_total_is_named_with_the_flag_that_drops_it(tmp_path):
    path = save(tmp_path, "name,capacity,crew / Wren,4,2 / Tern,4,2 / Auk,8,4")
    [note] = read(path, 2).notes
    assert note.endswith("if it is a total, give --row ignore=Auk")
    assert read(path, 2, rows=["read=Auk"]).notes == ()


def test_a_guessed_code_page_is_shown_by_a_word_that_tells(tmp_path):
    path = save(tmp_path, "name,capacity,crew / Málo,8,2 / Řeka,6,2", "cp1250")
    assert "if 'Øeka' is wrong" in read(path, 2).notes[0]
    assert "--encoding cp1250 for 'Řeka'" in read(path, 2).notes[0]
    problem = read(path, 2, encoding="windows-1250")
    assert (shown(problem), problem.notes) == ("Málo 8/2, Řeka 6/2", ())
    for name, message in [("utf-8", "line 2: is not in utf-8"), ("rot13", "no encoding 'rot13'")]:
        with pytest.raises(InputError, match=message):
            read(path, 2, encoding=name)


@pytest.mark.parametrize("extension", ["xls", "xlsx", "ods"])
def test_workbooks_that_libreoffice_saved(extension):
    path = FOLDER / f"harbour.{extension}"
    problem = read(path, 2)
    assert shown(problem) == "Sirène 10/2, Petrel 8/3-, 007 6/2, Dabchick 0/2, Coot 0/4"
    notes = " ".join(problem.notes)
    assert "read sheets 'Hosts' and 'Guests', and not 'Broken'" in notes
    assert "hidden rows were read like the others: 5" in notes
    with pytest.raises(InputError, match=r"sheet 'Broken', cell B2: .* found '#"):
        read(f"{path}:Broken", 2)


def test_a_plan_that_a_spreadsheet_opened_in_the_wrong_code_page(tmp_path):
    text = "\ufeffName,Period 1 / Sirène,Sirène / Œuf,Sirène".encode().decode("cp1252")
    plan = read_plan(save(tmp_path, {"plan": f"{text} / Zoë,Sirène"}))
    assert (plan.names, plan.rows) == (("Sirène", "Œuf", "Zoë"), [[1], [1], [1]])


def test_a_damaged_xls_cannot_end_the_process(saved):
    data = bytearray((FOLDER / "harbour.xls").read_bytes())
    data[44:48] = data[72:76] = b"\xff\xff\xff\x7f"  # Two counts of sectors.
    with suppress(InputError):
        assert len(read(saved("a.xls", bytes(data)), 2).boats) == 5
    with pytest.raises(InputError, match="is damaged"):
        read_plan(saved("b.xls", bytes(data[:3000])))


@needs_data
@pytest.mark.parametrize(
    ("name", "reading"),
    {
        "form-willing.csv": "Wren 12/2-, Tern 8/2, Auk 8/2, Skua 4/2-",
        "host-dutch.csv": "Meeuw 10/2!, Stern 12/2-, Alk 8/3",
        "hosts-guests.xlsx": "Wren 10/2, Tern 8/2, Skua 0/2, Gull 0/2, Auk 0/3",
        "hosts-guests.ods": "Wren 10/2, Tern 8/2, Skua 0/2, Gull 0/2, Auk 0/3",
        "side.csv": "Oak 6/0, Elm 6/0, Ash 6/0, Reed 0/2, Lind 0/2, Moss 0/3, Park 0/2, Vale",
        "stacked.csv": "Oak 6/0, Elm 6/0, Reed 0/2, Lind 0/2",
        "guests-incl.csv": "Wren 8/2, Tern 6/2, Auk 8/2",
        "cap-not-incl.csv": "Wren 10/2, Tern 8/2, Auk 10/2",
        "form-how-many.csv": "Wren 10/2, Tern 9/3-, Auk 12/2",
        "form-host-people-cap.csv": "Wren 10/2, Tern 9/3, Auk 12/2",
        "size-feet.csv": "Wren 10/2, Tern 8/2, Auk 12/3",
        "msforms.csv": "Wren 10/2, Tern 8/2, Auk 8/3",
        "names-french.csv": "Mouette 10/2, Sterne 8/2, Grèbe 8/3",
        "totals-german.csv": "Möwe 10/2, Taube 8/2, Fink 8/3",
        "crew-first.txt": "? 6/2, ? 8/2, ? 12/2",
        "transposed.csv": "Wren 10/2, Tern 8/2, Auk 8/3",
        "aligned.txt": "Morning Tide 10/2, Tern 8/2",
        "czech-cp1250.csv": "Vlaštovka 8/2, Řeka 8/2, Červánek 8/2",
    }.items(),
)
def test_the_sample_sheets(name, reading):
    assert shown(read(DATA / "sheets" / name, 2)) == reading


@pytest.mark.parametrize(
    ("answers", "is_offered"),
    [("yes,,,", False), ("x,,,", False), ("yes,no,no,no", False), ("yes,no,yes,yes", True)],
)
def test_coming_is_not_offered_where_most_would_not_come(tmp_path, answers, is_offered):
    rows = map(",".join, zip(["Ada", "Ben", "Cy", "Di"], answers.split(","), strict=True))
    problem = read(save(tmp_path, " / ".join(["Player,Buggy", *rows])), 2)
    assert ("--column coming=Buggy" in problem.reading) == is_offered
