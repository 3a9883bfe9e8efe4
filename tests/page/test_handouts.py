"""Languages, times, drafts, badges and signs, and the answers that real forms hold."""

import csv
import email
import email.policy
import io
import re
import zipfile
from datetime import date
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.files import render
from cpsat_ppp.files.writing import with_options
from cpsat_ppp.model import showing
from cpsat_ppp.model.clock import timetable_of
from cpsat_ppp.model.language import Language, languages, phrases_of, require_phrase
from cpsat_ppp.model.places import position_in
from cpsat_ppp.page import render_page
from cpsat_ppp.page.mail import addresses_in
from cpsat_ppp.page.private_cards import private_cards

NAMES = ["Abbot", "Baker", "Chen", "Diaz", "Evans", "Fox", "Gupta", "Haas", "Ito"]
HEADER = "name,address,diet,mail,lat,lon"
ROWS = [
    f"{name},{n}0 Elm Row,diet{n},box{n}@example.org,53.{n}1,10.4"
    for n, name in enumerate(NAMES, 1)
]
#: Each of the nine hosts one of three courses, and no two meet twice.
DINNER = [
    [1, 4, 7],
    [2, 5, 8],
    [3, 6, 9],
    [2, 4, 9],
    [3, 5, 7],
    [1, 6, 8],
    [2, 6, 7],
    [3, 4, 8],
    [1, 5, 9],
]
TOLD = {"tell_guests": "address", "tell_hosts": "diet", "email": "mail"}
#: Five people in two groups, which are rows 6 and 7.
GROUPS = [[6, 7], [6, 6], [6, 7], [7, 6], [7, 7], [6, 6], [7, 7]]
PEOPLE = ["Zoë", "Ärla", "bo", "Cy", "Al"]

pytestmark = pytest.mark.usefixtures("in_a_folder")


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("homes.csv", HEADER, *ROWS)
    write("people.csv", "name", *PEOPLE)


@pytest.fixture
def cli(capsys):
    def call(line, *more, status=0):
        done = run([*line.split(), *more])
        printed = capsys.readouterr()
        assert done == status, printed.err
        return " ".join((printed.out + printed.err).split())

    return call


def write(name, *lines):
    Path(name).write_text("\n".join(lines), "utf-8")


def dinner(**options):
    result = ppp.read_result(DINNER, ppp.read("homes.csv", 3), take_turns=True, **options)
    assert not result.violations
    return result


def groups(rows=GROUPS, **options):
    return ppp.read_result(rows, ppp.read("people.csv", 2), groups=2, max_meetings=2, **options)


def unpacked(data):
    """The drafts by file name, and the rows of the mail merge."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        drafts = {
            name: email.message_from_bytes(archive.read(name), policy=email.policy.default)
            for name in archive.namelist()
            if name.endswith(".eml")
        }
        merge = io.StringIO(archive.read("mail-merge.csv").decode("utf-8-sig"), newline="")
    return drafts, list(csv.DictReader(merge))


def body(draft, kind="plain"):
    return draft.get_body((kind,)).get_content()


def of_class(page, name):
    return [node for node in page.iter() if name in node.get("class", "").split()]


# Languages


@pytest.mark.parametrize("language", languages())
def test_a_language_has_every_phrase_with_every_blank(language):
    def blanks(phrase):
        texts = [phrase] if isinstance(phrase, str) else phrase.values()
        return {frozenset(re.findall(r"\{\w+\}", text)) for text in texts}

    english, phrases = phrases_of("en"), phrases_of(language)
    assert {"en", "de", "es", "fr", "nl", "sv"} <= set(languages())
    assert list(phrases) == list(english)
    for key, phrase in phrases.items():
        require_phrase(key, phrase)
        assert blanks(phrase) == blanks(english[key]), key


def test_every_word_that_participants_read_is_a_phrase(parse):
    """With a sign for each phrase, the only letters left are those of the list."""
    write("homes.csv", HEADER, *(re.sub("^[A-z]+", f"Q{n}", row) for n, row in enumerate(ROWS)))
    words = {
        key: " ".join(["§", *re.findall(r"\{\w+\}", str(phrase))])
        for key, phrase in phrases_of("en").items()
    }
    parts = "overview,cards,badges,signs,list"
    held = [DINNER[1], DINNER[0], *DINNER[2:]]
    options = {"words": words, "parts": parts, "times": "18:00,23:00,1:00,2:00", **TOLD}
    result = dinner(finish="53.5,10.4", language="zh", since=held, **options)
    for surprise in (False, True):
        shown = with_options(result, {"surprise": surprise})
        page = parse(render_page(shown)).find(".//body")
        page.remove(page.find("script"))
        read = [*page.itertext(), *(card.message.text for card in private_cards(shown, DINNER))]
        text = re.sub(r"https:\S+", "", " ".join(read))
        assert set(re.findall("[A-Za-z]+", text)) == {"Q", "m", "Elm", "Row", "diet", "homes"}


def test_german_has_its_own_numbers_dates_and_plurals():
    result = dinner(
        language="de", date=date(2027, 3, 6), short_walks=True, note="Notruf\n112", **TOLD
    )
    text = body(unpacked(render(result, ".zip"))[0]["Abbot.eml"])
    for expected in ("Samstag, 6. März 2027", "Weg: 33.359 m", "2 Gäste", "Runde 2", "Notruf\n112"):
        assert expected in text
    assert Language("de", {}).say("guests", 1) == "1 Gast"
    assert Language("en-US", {}).time(19 * 60).split() == ["7:00", "PM"]


def test_names_sort_as_their_language_does():
    names = ["Zoë", "Ärla", "bo", "Table 10", "Table 9"]
    assert sorted(names, key=Language("de", {}).sort_key) == [
        "Ärla",
        "bo",
        "Table 9",
        "Table 10",
        "Zoë",
    ]
    assert sorted(names, key=Language("sv", {}).sort_key)[-1] == "Ärla"


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (
            'walk = "x"\ngo_too = "{place}"',
            "line 2: there is no phrase 'go_too'; did you mean 'go_to'",
        ),
        ('go_to = "Go"', "line 1: go_to must have {place}"),
        ('go_to = "{place} {place.__class__}"', "line 1: go_to has no blank {place.__class__}"),
        ('go_to = "{place} {"', "line 1: go_to has a brace"),
        ('\n[guests]\none = "a"', "line 2: guests must have the plural form 'other'"),
        ("map = 3", "line 1: map must be a text"),
        ("map = Karte", "line 1, column 7"),
    ],
)
def test_a_bad_words_file_gets_one_error_with_its_place(cli, content, says):
    write("words.toml", content)
    error = cli("solve people.csv --groups 2 --periods 1 --words words.toml -o a.html", status=2)
    assert error.startswith("error: words.toml: ") and says in error


# Options


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--language klingon", "there is no language 'klingon'; the languages are de, en"),
        ("--language it", "there are no phrases for 'it'"),
        ("--date 6.3.2027", "--date must be a day"),
        ("--times 18:00,25:00", "entry 2 must be a time"),
        ("--times 18:00-19:00,20:00-19:00", "entry 2, '20:00-19:00', must end after it starts"),
        ("--times 18:00-20:00,19:00", "entry 2, '19:00', starts before '18:00-20:00' ends"),
        ("--times 18:00", "gives 1 time for 2 periods"),
        ("--times 18:00,19:00,20:00", "gives 3 times for 2 periods"),
        ("--times 18:00,19:00 --start 18:00 --minutes 5", "but not both"),
        ("--stagger 10", "--stagger needs a time"),
        ("--parts cards,posters", "--parts has no 'posters'"),
        ("--paper a3", "--paper has no 'a3'"),
        ("--email name", "add -o cards.zip"),
        ("--place-name =1", "--place-name takes a word"),
    ],
)
def test_a_bad_option_gets_one_error(cli, flags, says):
    assert says in cli(f"solve people.csv --groups 2 --periods 2 -o a.html {flags}", status=2)


@pytest.mark.parametrize(
    ("entries", "minutes"),
    [
        ("7pm,19.30,20h,20h15", [(1140, None), (1170, None), (1200, None), (1215, None)]),
        ("11-1pm,7-8:30 p.m.", None),
        ("11am-1pm,7-8:30 p.m.", [(660, 780), (1140, 1230)]),
        ("12am,12pm,23:00–0:30,0:30", [(0, None), (720, None), (1380, 1470), (1470, None)]),
        ("8:00,8:00", [(480, None), (1920, None)]),
        ("22:00-24:00,0:00", [(1320, 1440), (1440, None)]),
    ],
)
def test_times_as_people_type_them(entries, minutes):
    if minutes is None:  # A bare 11 could be in either half of the day.
        with pytest.raises(ppp.InputError, match="entry 1: the start"):
            timetable_of(tuple(entries.split(",")))
    else:
        assert list(timetable_of(tuple(entries.split(",")))) == minutes


@pytest.mark.parametrize(
    ("times", "is_doubted"),
    [
        ("11:30,1:30", True),
        ("12:00-13:00,1:30-2:30", True),
        ("11:30,1:30pm", False),
        ("11:30,1:30am", False),
        ("11:30,01:30", False),
        ("23:00,1:30", False),
        ("13:00,8:30", False),
    ],
)
def test_a_time_that_seems_to_lack_its_pm_gets_a_note(cli, times, is_doubted):
    ppp.write(groups(), "plan.json")
    printed = cli(f"report plan.json --times {times} -o a.html -o a.zip")
    assert printed.count("has 1:30 in the morning of the next day") == 2 * is_doubted


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        ("--parts badges,signs --note Hello --times 8:00,9:00", ["--note"]),
        ("--parts list --times 8:00,9:00 --stagger 5", ["--times", "--stagger"]),
        ("--parts badges --note Hello -o a.zip", []),
        ("--note Hello --times 8:00,9:00", []),
    ],
)
def test_a_flag_that_no_part_of_the_page_shows_says_so(cli, flags, idle):
    ppp.write(groups(), "plan.json")
    assert re.findall(r"(\S+) prints nothing", cli(f"report plan.json -o a.html {flags}")) == idle


def test_the_table_of_options_has_every_keyword():
    assert list(showing.OPTIONS) == list(showing.ShowOptions.__annotations__)


@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx"])
def test_every_option_is_saved_and_follows_a_re_plan(cli, saved):
    write("words.toml", 'go_to = "Ab zu {place}"')
    options = {"language": "de", "date": "2027-03-06", "times": "18:00-19:00,20:00,9pm,23.00"}
    options |= {"note": "112", "stagger": 5, "parts": "cards,badges", "paper": "letter", **TOLD}
    result = dinner(finish="53.5,10.4", words="words.toml", **options)
    ppp.write(result, saved)
    Path("words.toml").unlink()
    cli(f"solve homes.csv --keep {saved} --from-period 3 --time-limit 20 -o later.json -o a.html")
    for plan in (saved, "later.json"):
        problem = ppp.read_result(plan).problem
        assert problem.presentation == result.problem.presentation
        assert problem.stated.presentation["words"] == {"go_to": "Ab zu {place}"}
    assert "Ab zu <b>" in Path("a.html").read_text("utf-8")
    assert ppp.read_result("later.json").details["changes"]["cards"] == []


def test_the_smaller_group_starts_first(parse):
    page = parse(render_page(groups(times="8:00,13:00-17:00", stagger=10)))
    starts = {
        name: [row.find("th/time").words for row in rows]
        for name, rows in page.cards("guest").values()
    }
    assert starts["Cy"] == ["08:00", "13:00–17:00"]
    assert starts["Zoë"] == ["08:10", "13:10–17:10"]
    assert page.by_id("overview").texts(".//th")[:2] == ["Group 208:00", "Group 108:10"]


@pytest.mark.parametrize(
    ("now", "changed"),
    [
        ({}, set()),
        ({"times": "8:00-9:00,13:00", "note": "Hello", "place_name": "Flight"}, set()),
        ({"times": "8:00,14:00"}, {1, 2, 3, 4, 5}),
        ({"date": "2027-03-07"}, {1, 2, 3, 4, 5}),
        ({"stagger": 12}, {1, 2, 3, 5}),
    ],
)
def test_a_new_day_or_time_changes_a_card(now, changed):
    then = {"times": "8:00,13:00", "date": "2027-03-06", "stagger": 10}
    cards = groups(since=groups(**then), **then | now).details["changes"]["cards"]
    assert {card["boat"] for card in cards} == changed
    assert all(news["what"] == "time" for card in cards for news in card["news"])


def test_a_place_name_holds_in_rules_the_terminal_and_a_re_plan(cli):
    solve = "solve people.csv --groups 2 --periods 2 --max-meetings 2"
    pins = ("--pin", "Al:1:Table 2", "--pin", "Cy:1:group 2")
    printed = cli(f"{solve} --place-name Table -o plan.json -o plan.csv", *pins)
    assert "Table 2:" in printed and "Group 2" not in printed
    before = ppp.read_result("plan.json")
    assert before.schedule[3][0] == before.schedule[4][0] == 7
    for plan, flags in (("plan.json", ""), ("plan.json", "--place-name Room"), ("plan.csv", "")):
        cli(f"{solve} --keep {plan} --from-period 1 -o later.json {flags}")
        later = ppp.read_result("later.json")
        assert later.schedule == before.schedule and not later.details["changes"]["cards"]
    cli("report plan.json --place-name Room -o room.json")
    renamed = ppp.read_result("room.json")
    assert (renamed.problem.boat(7).name, renamed.found_by) == ("Room 2", before.found_by)


# Messages


@pytest.mark.parametrize("surprise", [False, True])
def test_a_draft_goes_to_its_crew_and_has_only_what_that_crew_is_told(surprise):
    drafts, merge = unpacked(render(dinner(surprise=surprise, short_walks=True, **TOLD), ".zip"))
    assert list(drafts) == [f"{name}.eml" for name in NAMES]
    for crew, (draft, row) in enumerate(zip(drafts.values(), merge, strict=True), 1):
        assert draft["To"] == row["Email"] == f"box{crew}@example.org" and not draft.defects
        assert draft["Subject"] == f"Visits: the card for {NAMES[crew - 1]}"
        assert body(draft).strip() == row["Message"] and row["Changed"] == ""
        hosts = set(DINNER[crew - 1]) - {crew}
        guests = {n for n, places in enumerate(DINNER, 1) if crew in places} - {crew}
        met = {n for n, at in enumerate(DINNER, 1) if any(map(int.__eq__, at, DINNER[crew - 1]))}
        for text in (body(draft), body(draft, "html")):
            assert set(map(int, re.findall(r"(\d)0 Elm Row", text))) == hosts
            assert set(map(int, re.findall(r"mlat=53\.(\d)1", text))) == hosts
            assert set(map(int, re.findall(r"diet(\d)", text))) == guests
            named = {n for n, name in enumerate(NAMES, 1) if name in text}
            assert named == ({crew} if surprise else met)
            assert "example.org" not in text and "address:" not in text


@pytest.mark.parametrize(
    "title", ["Gala\r\nBcc: x@example.org", "=?utf-8?q?a=0ABcc:_x?=", "Ö " * 90]
)
def test_no_title_becomes_a_header(title):
    result = dinner(title=title, **TOLD)
    draft = unpacked(render(result, ".zip"))[0]["Abbot.eml"]
    assert set(draft.keys()) == {"Content-Type", "MIME-Version", "To", "Subject", "X-Unsent"}
    link = urlsplit(next(private_cards(result, DINNER)).message.link)
    fields = parse_qs(link.query)
    assert (link.path, list(fields)) == ("box1@example.org", ["subject", "body"])
    assert fields["subject"] == [draft["Subject"]] and draft["Subject"].isprintable()
    assert draft["Subject"].startswith(title[:4])


@pytest.mark.parametrize(
    ("entry", "addresses"),
    [
        (" a.b+c@example.org ", ("a.b+c@example.org",)),
        ("Al <a@example.org>; b@bücher.example", ("a@example.org", "b@xn--bcher-kva.example")),
        ("a@example.org\nBcc: b@example.org", ()),
        ("a@example", ()),
        ("a(at)example.org", ()),
    ],
)
def test_what_is_an_address(entry, addresses):
    assert addresses_in(entry) == addresses


@pytest.mark.parametrize("told", [["address", "town"], ["town", "address"]])
def test_under_a_surprise_a_host_goes_by_its_whole_address(told):
    write("homes.csv", f"{HEADER},town", *(f"{row},Ely" for row in ROWS))
    card = next(private_cards(dinner(surprise=True, tell_guests=told), DINNER))
    assert "Go to 40 Elm Row, Ely\n  Map: " in card.message.text


def test_a_line_break_in_a_name_is_read_as_a_space():
    write("homes.csv", HEADER, ROWS[0].replace("Abbot", '"Abbot\r\nand Son"'), *ROWS[1:])
    held = dinner()
    shown = {"title": "Gala\nNight", "period_names": ["First\nCourse", "B", "C"], **TOLD}
    moved = [[places[1], places[0], places[2]] for places in DINNER]
    result = ppp.read_result(
        moved, ppp.read("homes.csv", 3), take_turns=True, since=held, parts="badges,signs", **shown
    )
    drafts = unpacked(render(result, ".zip"))[0]
    subject = drafts["changed/Abbot and Son.eml"]["Subject"]
    assert subject == "Gala Night: a new card for Abbot and Son"
    for expected in ("Go to Abbot and Son", "Instead of Abbot and Son", "First Course"):
        assert expected in body(drafts["changed/Fox.eml"])
    assert "\\n" not in render_page(result)


def test_a_bad_address_is_reported_and_its_card_is_written(cli):
    write("homes.csv", HEADER, ROWS[0].replace("@", " at "), *ROWS[1:])
    ppp.write(dinner(**TOLD), "plan.json")
    assert "address for Abbot ('box1 at example.org')" in cli("report plan.json -o cards.zip")
    drafts, merge = unpacked(Path("cards.zip").read_bytes())
    assert drafts["Abbot.eml"]["To"] is None and merge[0]["File"] == "Abbot.html"


def test_only_the_changed_messages_need_sending():
    held = dinner(**TOLD)
    write("homes.csv", HEADER, ROWS[0].replace("10 Elm Row", "2 Oak Lane"), *ROWS[1:])
    drafts, merge = unpacked(render(dinner(since=held, **TOLD), ".zip"))
    assert [name for name in drafts if name.startswith("changed/")] == [
        "changed/Fox.eml",
        "changed/Ito.eml",
    ]
    assert [row["Name"] for row in merge if row["Changed"] == "yes"] == ["Fox", "Ito"]
    assert "search?query=2%20Oak%20Lane" in body(drafts["changed/Fox.eml"])


def test_a_corrected_e_mail_address_needs_its_message_again():
    held = dinner(**TOLD)
    corrected, removed = ROWS[0].replace("box1@", "abbot@"), ROWS[1].replace("box2@example.org", "")
    write("homes.csv", HEADER, corrected, removed, *ROWS[2:])
    drafts, _ = unpacked(render(dinner(since=held, **TOLD), ".zip"))
    assert [name for name in drafts if name.startswith("changed/")] == ["changed/Abbot.eml"]
    assert "Changed: a new e-mail address" in body(drafts["changed/Abbot.eml"])


def test_the_mail_merge_keeps_its_columns():
    options = {"times": "18:00,19:00-20:00,21:00", "tell_guests": "address", "tell_hosts": "diet"}
    drafts, merge = unpacked(render(dinner(**options), ".zip"))
    assert not drafts and list(merge[0].items())[:10] == [
        ("Name", "Abbot"),
        ("File", "Abbot.html"),
        ("Period 1 time", "18:00"),
        ("Period 1 place", "You host"),
        ("Period 1 company", "Fox, Ito"),
        ("Period 1 details", "Fox, diet: diet6; Ito, diet: diet9"),
        ("Period 2 time", "19:00–20:00"),
        ("Period 2 place", "Diaz"),
        ("Period 2 company", "Haas"),
        ("Period 2 details", "40 Elm Row"),
    ]
    assert list(merge[0])[-2:] == ["Own address", "Own diet"]


# Badges, signs and the door list


def test_badges_signs_and_the_list_are_the_schedule(parse):
    page = parse(render_page(groups(parts="list,signs,badges", place_name="Table", stay="Ärla")))
    assert [section.get("id") for section in page.iter("section")] == ["badges", "signs", "list"]
    expected = [
        ("Al", "2 · 2"),
        ("Ärla", "1 · 1"),
        ("bo", "1 · 2"),
        ("Cy", "2 · 1"),
        ("Zoë", "1 · 2"),
    ]
    badges = of_class(page, "badge")
    assert [(badge.find("h3").words, badge.find("p/span").words) for badge in badges] == expected
    assert [
        (line.find("b").words, line.find("span").words) for line in page.by_id("list").iter("li")
    ] == expected
    sign = of_class(page, "sign")[0]
    assert sign.find("h3").words == "Table 1"
    assert [sitting.texts("p") for sitting in sign.iterfind("div/div")] == [
        ["Ärla stays here", "bo", "Zoë"],
        ["Ärla stays here", "Cy"],
    ]


@pytest.mark.parametrize("surprise", [False, True])
def test_no_badge_or_sign_has_what_its_reader_may_not_see(parse, surprise):
    html = render_page(
        dinner(parts="badges,signs,list", surprise=surprise, short_walks=True, **TOLD)
    )
    assert not re.search(r"Elm|diet\d|example\.org|openstreetmap", html)
    pieces = [*of_class(parse(html), "badge"), *of_class(parse(html), "sign")]
    named = {sum(name in piece.words for name in NAMES) for piece in pieces}
    assert len(pieces) == 18 and named == ({1} if surprise else {3})


def test_only_badges_with_new_places_are_marked(parse):
    held = groups([[7, 7], *GROUPS[1:]], date="2027-03-06")
    page = parse(render_page(groups(since=held, date="2027-03-07", parts="badges")))
    assert [badge.find("h3").words for badge in of_class(page, "changed")] == ["Zoë"]


# Real answers on a form


@pytest.mark.parametrize(
    "text",
    [
        "53.24, -10.41",
        "53,24; -10,41",
        "https://www.google.com/maps/place/X/@1.5,2.5,17z/data=!3m1!3d53.24!4d-10.41",
        "https://www.google.com/maps/@53.24,-10.41,17z",
        "https://maps.apple.com/?ll=53.24%2C-10.41&q=Home",
        "https://www.openstreetmap.org/?mlat=53.24&mlon=-10.41#map=17/1.5/2.5",
        "https://www.openstreetmap.org/#map=17/53.24/-10.41",
    ],
)
def test_a_position_in_one_cell(text):
    assert [float(half.replace(",", ".")) for half in position_in(text)] == [53.24, -10.41]


def test_a_form_is_told_the_flags_for_its_positions_and_of_a_link_without_one(cli):
    rows = [f'{name},"53.2{n}1, 10.41"' for n, name in enumerate(NAMES)]
    write("form.csv", "name,Wo genau?", *rows)
    solve = "solve form.csv --take-turns --periods 3 --max-walk 90000"
    assert 'give --column position="Wo genau?"' in cli(solve, status=2)
    cli(f"{solve} -o plan.json", "--column", "position=Wo genau?")
    assert ppp.read_result("plan.json").problem.distances.position(2) == (53.211, 10.41)
    write("form.csv", "name,Wo genau?", "Abbot,https://maps.example.org/x1", *rows[1:])
    notes = ppp.read("form.csv", 3, columns={"position": "Wo genau?"}).notes
    assert any("no latitude and longitude for Abbot ('https:" in note for note in notes)


def test_answers_that_name_nothing_are_listed_once_and_a_slip_is_an_error():
    def wishes(*answers):
        rows = (f'{name},"{answer}"' for name, answer in zip(NAMES, answers, strict=False))
        write("form.csv", "name,wish", *rows)
        options = {"take_turns": True, "period_names": "Starter,Main,Dessert", "wish_by": "wish"}
        return ppp.amend(ppp.read("form.csv", 3), **options)

    problem = wishes("egal", "not dessert", "egal", "Main", "starter or dessert")
    assert [tuple(wish) for wish in problem.wish_by.wishes] == [(4, 4, (2,)), (5, 5, (1, 3))]
    assert sum("'egal' (2) and 'not dessert' (1)" in note for note in problem.notes) == 1
    problem = wishes("Main!", "anything but starter, main", "Dessert, not main", "any, Starter.")
    assert [(wish.crew, *wish.periods) for wish in problem.wish_by.wishes] == [
        (1, 2),
        (3, 3),
        (4, 1),
    ]
    assert any("'anything but starter, main' (1)" in note for note in problem.notes)
    with pytest.raises(
        ppp.InputError, match=r"'wish' of Baker: .*'Desert'; did you mean 'Dessert'"
    ):
        wishes("egal", "Desert", "")


def test_the_finish_is_a_venue_where_its_crew_was_only_guessed(cli):
    write("homes.csv", HEADER, *ROWS, "The Hall,1 High St,,,53.5,10.4")
    result = ppp.read_result(
        [*DINNER, [None] * 3], ppp.read("homes.csv", 3), take_turns=True, finish="the hall"
    )
    assert not result.violations and result.problem.people == 9
    ppp.write(result, "plan.json")
    cli("solve homes.csv --keep plan.json --from-period 3 -o later.json")
    assert ppp.read_result("later.json").schedule == result.schedule
    write("homes.csv", f"{HEADER},people", *(f"{row},1" for row in ROWS))
    assert dinner(finish="Ito").problem.people == 9
