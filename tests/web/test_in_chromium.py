"""The planner as a person uses it."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import cpsat_ppp as ppp

EXAMPLES = Path(__file__).parents[2] / "examples"
HOSTILE = "<img src=x onerror=alert(1)>"

pytestmark = pytest.mark.usefixtures("compiled")


def press(page, name):
    page.get_by_role("button", name=name).click()


def solve(page):
    press(page, "Solve")
    expect(page.locator("#status")).to_contain_text("The plan is ready")


def start(page, file, periods):
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_label("Periods").fill(str(periods))


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value.path()


def saved_plan(page):
    plan = download(page, "JSON")
    result = ppp.read_result(plan)
    assert result.schedule and ppp.check(result.problem, result.schedule) == []
    return result


def box(page, period, host):
    return page.locator(f'.box[data-period="{period}"][data-host="{host}"]')


def test_a_rally_from_the_file_to_the_downloads(page):
    start(page, EXAMPLES / "rally.csv", 4)
    page.get_by_label("Use row 14").uncheck()
    page.get_by_label("Add a rule").select_option("apart")
    page.get_by_label("Who", exact=True).select_option("Halcyon")
    page.get_by_label("And who").select_option("Driftwood")
    press(page, "Add")
    page.get_by_label("Title").fill("Regatta")
    solve(page)
    result = saved_plan(page)
    listed = ppp.read(EXAMPLES / "rally.csv", 4)
    assert (result.status, result.periods, len(result.problem.apart)) == ("optimal", 4, 1)
    assert len(result.problem.boats) == len(listed.boats) - 1
    assert "Regatta" in download(page, "Printable page").read_text()
    assert ppp.check_certificate(download(page, "Certificate")).valid


def test_a_dinner_with_private_cards(page):
    start(page, EXAMPLES / "homes.csv", 3)
    page.get_by_label("A dinner").check()
    page.get_by_label("Period names").fill("Starter, Main, Dessert")
    solve(page)
    page.get_by_label("Tell a host's guests: address").check()
    expect(page.locator("#downloads")).to_contain_text("do not pass it round")
    assert saved_plan(page).problem.take_turns
    assert "Orchard Row" not in download(page, "Printable page").read_text()
    with zipfile.ZipFile(download(page, "Private cards")) as cards:
        assert any(b"Orchard Row" in cards.read(name) for name in cards.namelist())


def test_pasted_names_make_groups_after_a_remedy_and_stay_text(page):
    names = [HOSTILE, "Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"]
    page.get_by_label("Paste rows").fill("\n".join(["name", *names]))
    press(page, "Use this list")
    page.get_by_label("People in a group").fill("3")
    page.get_by_label("Periods").fill("5")
    press(page, "Solve")
    expect(page.locator("#notice")).to_contain_text("No plan can keep to all of this")
    press(page, "Fewer periods")
    expect(page.locator("#status")).to_contain_text("3 groups for 4 periods")
    expect(page.get_by_label("Periods")).to_have_value("4")
    page.locator("#c1p1").click()
    expect(page.locator("#hand")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0
    press(page, "Cancel")
    assert saved_plan(page).problem.boats[0].name == HOSTILE


@pytest.mark.slow
def test_a_drag_breaks_a_rule_and_repair_mends_it(page, client):
    press(page, "A yacht rally")
    solve(page)
    before = client.plan()["schedule"]
    crew = next(number for number, row in enumerate(before, 1) if row[0] != number)
    visited = before[crew - 1][0]
    target = box(page, 2, visited).locator(".load")
    page.locator("#board").scroll_into_view_if_needed()
    page.locator(f"#c{crew}p2").hover()
    page.mouse.down()
    target.hover()
    expect(target).to_contain_text("been there in period 1")
    page.mouse.up()
    expect(page.locator("#broken")).to_contain_text("and again in period 2")
    expect(page.locator(f"#c{crew}p2")).to_have_class(re.compile("pinned broken"))
    press(page, "Repair")
    expect(page.locator("#notice")).to_contain_text("Repaired")
    assert saved_plan(page).schedule[crew - 1][1] == visited
    press(page, "Undo")
    expect(page.locator("#broken")).to_be_visible()
    press(page, "Undo")
    expect(page.locator("#status")).to_be_visible()
    assert client.plan()["schedule"] == before
    press(page, "Redo")
    expect(page.locator("#broken")).to_be_visible()


@pytest.mark.slow
def test_smiths_procedure_by_keyboard_and_by_touch(page):
    press(page, "Smith's original party")
    for planned in range(1, 6):
        press(page, "Next period")
        expect(page.locator("#status")).to_contain_text(f"{planned} of 6 periods planned")
    tightest = page.locator("#tray-6 .chip")
    free = page.locator('.box[data-verdict="open"]').first
    placed = {}

    crew = int(tightest.first.get_attribute("data-crew"))
    tightest.first.focus()
    page.keyboard.press("Enter")
    placed[crew] = int(free.get_attribute("data-host"))
    for _ in range(placed[crew]):
        page.keyboard.press("ArrowDown")
    expect(page.locator("#hand")).to_contain_text("no rule is against it")
    page.keyboard.press("Enter")
    expect(box(page, 6, placed[crew]).locator(f"#c{crew}p6.pinned")).to_be_focused()

    crew = int(tightest.first.get_attribute("data-crew"))
    tightest.first.tap()
    placed[crew] = int(free.get_attribute("data-host"))
    free.locator(".load").tap()
    expect(page.locator(".chip.pinned")).to_have_count(2)

    press(page, "Finish")
    expect(page.locator("#status")).to_contain_text("13 hosts for 6 periods")
    schedule = saved_plan(page).schedule
    assert {crew: schedule[crew - 1][5] for crew in placed} == placed


@pytest.mark.slow
def test_a_reload_and_a_second_tab_follow_a_search_that_stop_ends(page, client, monkeypatch):
    def solve_until_stopped(problem, stop, progress, **options):
        progress(ppp.Progress(seconds=1, lower_bound=5, upper_bound=6))
        stop.wait()
        return ppp.solve(problem, stop=stop, **options)

    monkeypatch.setattr("cpsat_ppp.web.searches.solve", solve_until_stopped)
    press(page, "A yacht rally")
    page.get_by_label("Periods").fill("3")
    press(page, "Solve")
    expect(page.locator("#busy")).to_be_visible()
    page.reload()
    other = page.context.new_page()
    other.goto(client.url)
    expect(page.get_by_label("Periods")).to_have_value("3")
    expect(other.locator("#progress")).to_contain_text("has 6 hosts · at least 5 hosts")
    press(other, "Stop")
    expect(page.locator("#notice")).to_contain_text("Stopped")
    page.get_by_label("Title").fill("Still being typed")
    page.reload()
    expect(page.get_by_label("Title")).to_have_value("Still being typed")


@pytest.mark.slow
def test_work_outlives_a_killed_server(page, client, client_of):
    home = client.planner.store.home
    environment = {**os.environ, "XDG_STATE_HOME": str(home.parent)}
    command = [sys.executable, "-m", "cpsat_ppp", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        [*command, EXAMPLES / "names.txt"], env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            url = server.stdout.readline().strip()
            page.goto(url)
            press(page, "Next period")
            expect(page.locator("#status")).to_contain_text("1 of 3 periods planned")
            before = client_of(url).plan()
        finally:
            server.kill()
    expect(page.locator("#trouble")).to_contain_text("Your work is saved")

    page.goto(client.url)
    press(page, "Continue")
    expect(page.locator("#status")).to_contain_text("1 of 3 periods planned")
    assert json.loads(download(page, "JSON").read_text())["partial"] == before["partial"]
    press(page, "Finish")
    expect(page.locator("#status")).to_contain_text("The plan is ready")


def test_the_form_for_the_day_takes_several_changes_and_keeps_its_period(page):
    press(page, "A yacht rally")
    solve(page)
    download(page, "Printable page")
    page.get_by_text("On the day").click()
    page.get_by_label("From", exact=True).select_option("2")
    page.get_by_label("Search the list").fill("lant")
    expect(page.locator("#day-people li:visible")).to_have_count(1)
    page.get_by_label("What happened: Blue Lantern").select_option("Has left")
    page.get_by_label("Search the list").fill("halc")
    page.get_by_label("What happened: Halcyon").select_option("Late: back after Period 4")
    page.get_by_label("Someone new").fill("Puffin")
    press(page, "Another new name")
    page.keyboard.type("Petrel")
    press(page, "Re-plan")
    expect(page.locator("#left")).to_contain_text("Blue Lantern")
    expect(page.locator("#changes")).to_contain_text("Petrel, a new card")
    expect(page.get_by_label("From", exact=True)).to_have_value("2")
    expect(page.get_by_label("Someone new")).to_have_value("")
    assert page.locator(".chip.changed").count()
    press(page, "Handed out")
    expect(page.locator(".chip.changed")).to_have_count(0)


def test_on_a_phone_a_hosts_name_takes_a_crew_and_repair_stays_in_view(page, client):
    page.set_viewport_size({"width": 390, "height": 700})
    press(page, "A yacht rally")
    solve(page)
    rows = client.plan()["schedule"]
    page.locator("#c14p1").tap()
    expect(page.locator(".says").first).to_be_attached()
    page.locator(f'th[data-host="{rows[13][1]}"]').tap()
    expect(box(page, 1, rows[13][1]).locator("#c14p1")).to_be_attached()
    expect(page.locator("#board")).to_be_in_viewport(ratio=0.5)
    expect(page.locator("#broken")).to_be_in_viewport(ratio=1)
    expect(page.locator("#repair")).to_be_in_viewport(ratio=1)


def test_a_host_that_is_dropped_on_another_team_trades_roles(page, client):
    page.get_by_label("Paste rows").fill("\n".join(["name", *(f"Team {c}" for c in "ABCDEFGHI")]))
    press(page, "Use this list")
    page.get_by_label("A dinner").check()
    solve(page)
    rows = client.plan()["schedule"]
    host = rows[0][0]
    page.locator(f"#c{host}p1").click()
    other = page.locator(".chip.swappable:not(.hosting)").first
    crew = int(other.get_attribute("data-crew"))
    other.click()
    expect(page.locator(f"#c{crew}p1.hosting.pinned")).to_be_visible()
    assert saved_plan(page).schedule[host - 1][0] == rows[crew - 1][0]


def test_the_keyboard_keeps_its_place_and_adds_no_rule_by_accident(page, client):
    press(page, "A yacht rally")
    page.get_by_label("Add a rule").focus()
    page.keyboard.type("Guests may")
    expect(page.locator(".adding h3")).to_contain_text("Guests may")
    expect(page.get_by_label("Add a rule")).to_be_focused()
    assert client.planner.work.stated.rules == ()
    page.locator("#solve").press("Enter")
    expect(page.locator("#status")).to_contain_text("The plan is ready")
    expect(page.locator("#solve")).to_be_focused()
    client.do("move", crew=14, period=1, host=client.plan()["schedule"][13][1])
    expect(page.locator("#repair")).to_be_enabled()
    page.locator("#repair").press("Enter")
    expect(page.locator("#notice")).to_contain_text("Repaired")
    expect(page.locator("#news")).to_be_focused()


def test_pasted_text_can_be_edited_again(page):
    text = "Ann\tSmith\nTom\tLee\nBo\tKing\nTom\tLee\nCy\tFox\nDi\tRay"
    page.get_by_label("Paste rows").fill(text)
    press(page, "Use this list")
    expect(page.locator(".question")).not_to_contain_text("“Ann”")
    press(page, "first and last names")
    expect(page.locator(".question")).to_contain_text("Tom Lee")
    page.reload()
    expect(page.get_by_label("Paste rows")).to_have_value(text)
    page.get_by_label("Paste rows").fill(text.replace("Tom\tLee", "Tom\tLow", 1))
    press(page, "Use this list")
    expect(page.locator("#intake")).to_contain_text("6 people")
