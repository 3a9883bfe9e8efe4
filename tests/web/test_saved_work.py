"""Work that release cd50f13 saved opens whole.

Each folder is as that release wrote it, with FOLDER for its own path. `asked.json` has the problem
that it made of the work.
"""

import json
import shutil
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.web import view
from cpsat_ppp.web.planner import Planner
from cpsat_ppp.web.store import Store

SAVED = Path(__file__).with_name("saved_by_cd50f13")
#: Their lists would be taken for another kind of event than the one that was chosen.
OF_ANOTHER_KIND = ["dinner", "dinner-of-names", "groups-of-homes"]
WITH_A_BOARD = ["rally", "on-the-day", "opened-plan", "half-planned", *OF_ANOTHER_KIND]
NAMES = [*WITH_A_BOARD, "newer-list", "refuted"]


def resumed(home, name):
    planner = Planner(Store(home))
    planner.act("resume", {"folder": name})
    assert planner.refusal is None and planner.work.fault is None
    return planner


@pytest.fixture
def opened(tmp_path):
    def open_(name):
        folder = Path(shutil.copytree(SAVED / name, tmp_path / name))
        text = (folder / "work.json").read_text().replace("FOLDER", folder.as_posix())
        (folder / "work.json").write_text(text)
        return resumed(tmp_path, name)

    return open_


def do(planner, action, **arguments):
    planner.act(action, arguments)
    if job := planner.job:
        job.done.wait()
    assert planner.refusal is None
    return view.page(planner, "")


@pytest.mark.parametrize("name", NAMES)
def test_the_event_is_the_same_and_stays_so_in_the_new_format(opened, tmp_path, name):
    was = json.loads((SAVED / name / "asked.json").read_text())
    for planner in (opened(name), resumed(tmp_path, name)):
        asked = planner.work.asked()
        # That release put the past into the problem only when it solved it.
        assert asked.to_dict() | {"past": None} == was["problem"]
        assert asked.presentation.to_dict() == was["presentation"]
    assert json.loads((tmp_path / name / "work.json").read_text())["format"] == "ppp-cp-work/2"


@pytest.mark.parametrize("name", WITH_A_BOARD)
def test_the_board_is_the_same(opened, name):
    plan = json.loads((SAVED / name / "plan.json").read_text())
    assert opened(name).work.board.rows == (plan["schedule"] or plan["partial"])


def test_the_proof_and_the_settings_of_the_search_are_kept(opened):
    work = opened("rally").work
    assert work.board.result.status == "optimal" and work.search == {"seed": 5, "time_limit": 20}


def test_a_re_plan_goes_on_from_its_period(opened):
    planner = opened("on-the-day")
    assert planner.work.first == 2 and "Has left</b> <bdi>Kite" in view.page(planner, "")


def test_a_plan_for_an_older_list_can_be_repaired(opened):
    planner = opened("newer-list")
    before = json.loads((SAVED / "newer-list" / "plan.json").read_text())["schedule"]
    assert planner.work.board.rows == [*before, [None] * 3]
    assert "The plan is ready" in do(planner, "repair")


def test_half_a_plan_can_be_finished(opened):
    planner = opened("half-planned")
    assert "1 of 2 periods planned" in view.page(planner, "")
    assert "The plan is ready" in do(planner, "finish")


def test_a_remedy_that_was_on_offer_still_works(opened):
    assert "13 hosts for 12 periods" in do(opened("refuted"), "remedy", index=2)


@pytest.mark.usefixtures("compiled")
def test_what_an_opened_plan_had_read_outlasts_any_number_of_restarts(tmp_path):
    town = ppp.read(Path(__file__).parents[2] / "examples" / "town.csv", 3)
    aims = {"finish": "The Corn Hall", "wish_by": "would like", "mix_by": "diet"}
    result = ppp.solve(town, take_turns=True, period_names=["Starter", "Main", "Dessert"], **aims)
    ppp.write(result, tmp_path / "plan.json")
    planner = Planner(Store(tmp_path))
    planner.open("plan.json", (tmp_path / "plan.json").read_bytes())
    asked = planner.work.asked()
    for _ in range(3):
        planner = resumed(tmp_path, planner.store.folder.name)
        assert planner.work.asked() == asked and planner.work.board.rows == result.schedule
