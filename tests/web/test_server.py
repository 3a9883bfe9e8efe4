"""The server through plain HTTP: who gets in, bad input, and what is kept."""

import base64
import html
import json
import logging
import mimetypes
import re
import shlex
import stat
import subprocess
import sys
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.model.limits import MAX_FILE_BYTES
from cpsat_ppp.planning import pipeline
from cpsat_ppp.request.keywords import OPTIONS
from cpsat_ppp.rules import Prefer, Require
from cpsat_ppp.runtime.context import Outcome
from cpsat_ppp.web.planner import Planner
from cpsat_ppp.web.server import Server
from cpsat_ppp.web.store import Store
from cpsat_ppp.web.work import Notice

EXAMPLES = Path(__file__).parents[2] / "examples"

needs_kernels = pytest.mark.usefixtures("compiled")


def file(name, content):
    data = content.encode() if isinstance(content, str) else content
    return {"name": name, "data": base64.b64encode(data).decode()}


def example(name):
    return file(name, (EXAMPLES / name).read_bytes())


def text_of(page, element_id):
    """What an element says before its first closing tag."""
    return html.unescape(page.partition(f'id="{element_id}"')[2].partition("</")[0])


@pytest.mark.parametrize("path", ["/", "/state", "/places", "/download/plan.json", "/do/undo"])
def test_only_the_owner_gets_in(client, path):
    body = "{}" if path.startswith("/do/") else None
    assert client.send(path, body)[0] != 403
    assert client.send(path, body, token="")[0] == 403
    assert client.send(path, body, token="é")[0] == 403
    assert client.send(path, body, headers={"Host": "planner.example"})[0] == 403
    assert client.send(path, body, headers={"Origin": "http://planner.example"})[0] == 403


def test_the_policy_allows_no_inline_script_and_static_files_need_no_token(client):
    status, headers, _ = client.send("/static/planner.js", token="")
    assert status == 200 and "script-src 'self';" in headers["Content-Security-Policy"]
    assert client.address.startswith("127.0.0.1:")


def test_no_field_opens_a_path(client, tmp_path):
    hosts = tmp_path / "hosts.txt"
    hosts.write_text("1-4")
    client.do("upload", file=example("rally.csv"))
    client.do("choose", value="host_set")
    page = client.do("add", name="host_set", parts=[str(hosts)])
    assert "No boat is named" in text_of(page, "fault-rule")
    client.do("add", name="history", parts=[str(EXAMPLES / "last-groups.csv")])
    client.do("set", name="history", value=str(EXAMPLES / "last-groups.csv"))
    client.do("example", name=str(EXAMPLES / "homes.csv"))
    client.do("add", name="distances", parts=[str(hosts)])
    client.do("resume", folder=str(tmp_path))
    assert client.planner.work.stated.to_dict() == {"periods": 3, "rules": []}

    client.do("upload", file=file("../../outside.txt", "name\nAda\nBo\nCy\nDi\n"))
    copy = Path(client.planner.work.source.path)
    assert copy.name == "outside.txt" and client.planner.store.folder in copy.parents


@pytest.mark.parametrize(
    ("action", "body", "status"),
    [
        ("nothing", "{}", 404),
        ("close", "{}", 404),
        ("undo", "[", 400),
        ("undo", "[]", 400),
        ("undo", '{"more": 1}', 400),
        ("paste", '{"text": "\\ud800"}', 400),
        ("move", '{"crew": [], "period": 1, "host": 1}', 200),
        ("solve", "{}", 200),
    ],
)
def test_a_malformed_request_changes_nothing(client, action, body, status):
    assert client.send(f"/do/{action}", body)[0] == status
    assert client.planner.work.source is None


def test_bad_input_gets_the_librarys_message_beside_its_field(client):
    client.do("upload", file=example("rally.csv"))
    page = client.do("upload", file=file("empty.csv", ""))
    assert "empty.csv: is empty" in text_of(page, "fault-list") and "Morning Tide" in page
    page = client.do("upload", file=file("huge.csv", b"a" * (MAX_FILE_BYTES + 1)))
    assert "past the limit" in text_of(page, "fault-list")
    page = client.do("set", name="periods", value="101")
    assert "is 101, past the limit of 100" in text_of(page, "fault-periods")
    client.do("undo")
    page = client.do("set", name="period_names", value="Drinks, Dinner")
    assert "gives 2 names for 3 periods" in text_of(page, "fault-period_names")
    assert "gives 2 names" in text_of(client.do("solve"), "fault-plan")


def test_a_question_about_the_sheet_is_answered_with_a_button(client):
    sheet = "name,capacity,zorp\nWren,8,2\nTern,8,2\nAuk,4,2\nSkua,4,1\n"
    assert "A question about the list" in client.do("upload", file=file("boats.csv", sheet))
    answer = client.planner.work.source.reading("").questions[0].options[0]
    page = client.do("answer", columns=answer.columns, rows=answer.rows, part=answer.part)
    assert "A question" not in page and client.planner.work.listed.people == 7
    client.do("role", column="zorp", value="companions")
    assert client.planner.work.listed.people == 11


def test_the_list_is_explained_without_flags(client):
    sheet = "name,capacity,crew\nÆgir,8,2\nMöwe,8,2\nAuk,4,2\nMöwe,4,1\n".encode("cp1252")
    assert "Leave out line 5" in client.do("upload", file=file("boats.csv", sheet))
    page = client.do("row", row="5", value=False)
    assert "It is not UTF-8" in page and "Line 5: left out:" in page
    assert "--encoding" not in page and "--row" not in page


def test_an_upload_that_breaks_off_is_no_error(client, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("uvicorn"), "handlers", [caplog.handler])
    connection = HTTPConnection(client.address)
    connection.request("POST", f"/do/upload?token={client.token}", "{", {"Content-Length": "99"})
    connection.close()
    client.do("undo")
    assert not caplog.records and client.planner.work.source is None


def test_every_option_has_its_fields_in_the_form(client):
    client.do("upload", file=example("homes.csv"))
    for option in OPTIONS.values():
        if option.parts:
            page = client.do("choose", value=option.name)
            assert page.count(" data-part") == len(option.parts)


@needs_kernels
def test_the_command_asks_the_same_question(client, tmp_path, monkeypatch, capsys):
    client.do("upload", file=example("staff.csv"))
    client.do("row", row="Bruno", value=False)
    client.do("add", name="apart_by", parts=["company"])
    client.do("add", name="apart", parts=["Amara", "Dmitri"])
    client.do("add", name="history", parts=[example("last-groups.csv")])
    client.do("set", name="periods", value="2")
    page = client.do("solve")
    assert str(client.planner.store.home) not in json.dumps(client.plan())
    words = shlex.split(html.unescape(page.partition("<pre>")[2].partition("</pre>")[0]))
    monkeypatch.chdir(EXAMPLES)
    assert run([*words[1:-1], str(tmp_path / "plan.json")]) == 0
    assert json.loads((tmp_path / "plan.json").read_text())["problem"] == client.plan()["problem"]


@pytest.mark.parametrize("name", ["rally.csv", "homes.csv", "staff.csv", "club.csv", "pp2"])
@needs_kernels
def test_someone_leaves_on_the_day(client, name):
    client.do("example", name=name)
    client.do("add", name="max_meetings", parts=["2"])
    client.do("solve")
    before = client.plan()
    rows, boats = before["schedule"], before["problem"]["boats"]
    gone = max(n for n, row in enumerate(rows, 1) if n not in row[1:] and boats[n - 1]["crew"])
    who = boats[gone - 1]["name"] or str(gone)
    assert who in text_of(client.do("replan", first="2", changes={who: "gone"}, new=[]), "left")
    after = client.plan()
    assert [row[0] for row in after["schedule"]] == [row[0] for row in rows]
    assert not any(after["schedule"][gone - 1][1:])
    assert after["status"] == "feasible" and after["changes"]["from_period"] == 2


def test_a_host_leaves_on_the_day(client):
    client.do("example", name="rally.csv")
    client.do("add", name="require", parts=[["Blue Lantern", "Salt Meadow"]])
    client.do("add", name="apart", parts=["Blue Lantern", "Halcyon"])
    client.do("solve")
    client.do("replan", first="3", changes={"Blue Lantern": "gone"}, new=[])
    rows = client.plan()["schedule"]
    assert rows[1][:2] == [2, 2] and not any(2 in row[2:] for row in rows)
    assert client.planner.work.stated.rules == (Require("Salt Meadow"),)


@pytest.mark.parametrize(("name", "host"), [("rally.csv", "Morning Tide"), ("pp2", "1")])
def test_a_host_that_the_list_demands_can_drop_out(client, name, host):
    client.do("example", name=name)
    client.do("set", name="periods", value="2")
    client.do("solve")
    assert "with a new place" in client.do("replan", first="2", changes={host: "no guests"}, new=[])
    rows = client.plan()["schedule"]
    assert rows[0][0] == 1 and not any(row[1] == 1 for row in rows)


def test_rules_follow_their_people_when_a_row_is_left_out(client):
    sheet = 'name,capacity,crew\nAuk,4,2\n"Lee, Jo",8,2\n"Lee, Al",8,2\n7,4,2\nTern,8,2\nSkua,4,1\n'
    client.do("upload", file=file("boats.csv", sheet))
    client.do("add", name="require", parts=[["Lee, Jo", "Lee, Al"]])
    client.do("add", name="apart", parts=["Lee, Al", '"7"'])
    client.do("row", row="Auk", value=False)
    asked = client.planner.work.asked()
    assert asked.required == {1, 2} and list(asked.apart) == [(2, 3)]
    assert "Now without Lee, Jo: Must host" in client.do("row", row="Lee, Jo", value=False)
    assert client.planner.work.asked().required == {1}


def test_a_set_of_hosts_from_a_remedy_can_lose_one(client):
    client.do("example", name="pp2")
    client.do("set", name="periods", value="2")
    client.planner.work = replace(
        client.planner.work, notice=Notice("", suggestions=[{"flags": ["--host-set", "1-14"]}])
    )
    client.do("remedy", index=0)
    assert client.plan()["hosts"] == list(range(1, 15))
    client.do("replan", first="2", changes={"14": "gone"}, new=[])
    assert client.plan()["hosts"] == list(range(1, 14))


def test_other_work_keeps_no_copy_of_a_new_list(client):
    client.do("example", name="rally.csv")
    client.do("upload", file=example("names.txt"))
    copies = client.planner.store.home.rglob("names.txt")
    assert list(map(str, copies)) == [client.planner.work.source.path]


def test_a_remedy_can_take_one_rule_away(client):
    client.do("example", name="rally.csv")
    for period, crew in (("1", "Halcyon"), ("2", "Halcyon"), ("3", "Driftwood")):
        client.do("add", name="pins", parts=[crew, period, "Morning Tide"])
    assert "Fewer pins" in client.do("solve")
    kinds = [suggestion["kind"] for suggestion in client.planner.work.notice.suggestions]
    assert "The plan is ready" in client.do("remedy", index=kinds.index("without"))
    assert len(client.plan()["problem"]["pins"]) == 2


def test_a_search_that_runs_out_of_time_names_the_broken_rules(client, monkeypatch):
    client.do("upload", file=example("names.txt"))
    client.do("set", name="group_size", value="4")
    client.do("set", name="periods", value="2")
    client.do("solve")
    rows = client.plan()["schedule"]
    apart = next(n for n, row in enumerate(rows[1:], 1) if row[0] == rows[0][0])
    one, other = (client.planner.work.listed.boats[n].name for n in (0, apart))
    client.do("add", name="apart", parts=[one, other])
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "search_hosts", lambda *_, **__: Outcome(attempt=rows))
        page = client.do("solve")
    assert "No plan was found in time" in page
    assert re.search("The nearest plan that was found breaks “[^”]+” 1 time. For example", page)
    assert "Keep a rule as far as can be" in page
    assert "The plan is ready" in client.do("remedy", index=0)
    assert [type(rule) for rule in client.planner.work.stated.rules] == [Prefer]


def test_someone_is_late_and_a_host_drops_out(client):
    client.do("example", name="rally.csv")
    client.do("solve")
    client.do("replan", first="1", changes={"Rubber Duck": "2"}, new=[])
    assert [bool(host) for host in client.plan()["schedule"][13]] == [False, False, True, True]
    client.do("replan", first="3", changes={"Blue Lantern": "no guests"}, new=[])
    rows = client.plan()["schedule"]
    assert rows[1][:2] == [2, 2] and not any(2 in row[2:] for row in rows)
    assert [bool(host) for host in rows[13]] == [False, False, True, True]


@needs_kernels
def test_with_no_periods_everyone_meets_in_the_fewest(client):
    client.do("paste", text="name\nAda\nBo\nCy\nDi\nEd\nFlo")
    client.do("set", name="group_size", value="2")
    assert "how many periods" in text_of(
        client.do("set", name="periods", value=""), "fault-periods"
    )
    client.do("add", name="meet_all", parts=[])
    assert "3 groups for 5 periods, the fewest periods possible" in client.do("solve")
    assert client.planner.work.stated.periods == 5 and not client.planner.work.is_stale


def test_a_new_version_of_the_list_keeps_the_event_and_can_be_replanned(client):
    client.do("example", name="rally.csv")
    client.do("solve")
    longer = (EXAMPLES / "rally.csv").read_text() + "Latecomer,2,1,no\n"
    page = client.do("upload", file=file("rally (1).csv", longer))
    assert "Latecomer is on no boat in period 1" in page and client.plan()["schedule"] is None
    client.do("replan", first="3", changes={}, new=[])
    late = client.plan()["schedule"][-1]
    assert late[:2] == [None, None] and all(late[2:])


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
@needs_kernels
def test_a_saved_plan_opens_on_the_board(client, name):
    client.do("example", name="homes.csv")
    client.do("solve")
    client.do("tick", name="tell_hosts", column="diet", value=True)
    before, saved = client.plan(), client.send(f"/download/{name}")[2]
    assert "The plan is ready" in client.do("upload", file=file(name, saved))
    for key in ("schedule", "problem", "presentation"):
        assert client.plan()[key] == before[key]


@needs_kernels
def test_a_board_with_repeats_or_a_broken_rule_is_never_called_valid(client):
    client.do("paste", text="name\nAda\nBo\nCy\nDi")
    client.do("set", name="group_size", value="2")
    client.do("set", name="periods", value="4")
    client.do("add", name="best_effort", parts=[])
    assert "has 2 repeats" in client.do("solve")
    assert client.plan()["status"] == "best_effort"
    other_group = 11 - client.plan()["schedule"][0][0]
    assert "broken" in client.do("move", crew=1, period=1, host=other_group)
    assert client.plan()["status"] == "unknown" and client.plan()["schedule"] is None


def test_work_is_private_and_is_offered_again_with_its_pins(client):
    client.do("example", name="rally.csv")
    client.do("solve")
    before = client.plan()
    client.do("move", crew=13, period=1, host=before["schedule"][12][0])
    assert client.plan()["status"] == "optimal"
    home = client.planner.store.home
    assert not any(stat.S_IMODE(path.stat().st_mode) & 0o077 for path in [home, *home.rglob("*")])

    again = Planner(Store(home))
    (saved,) = again.store.earlier()
    again.act("resume", {"folder": saved.folder})
    assert saved.title == "Midsummer Rally" and not again.work.is_stale
    assert again.work.plan.rows == before["schedule"] and len(again.work.asked().pins) == 1
    assert ppp.read_result(home / saved.folder / "plan.json").schedule == before["schedule"]


def test_a_port_in_use_is_one_clear_error(client, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    assert run(["serve", "--port", client.address.partition(":")[2], "--no-browser"]) == 2
    assert "--port 0 takes a free one" in capsys.readouterr().err


def test_no_other_command_imports_the_server():
    program = "import sys; from cpsat_ppp.cli.main import run; run(['list']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "cpsat_ppp.cli.main" in done.stdout
    assert not {"cpsat_ppp.web", "starlette", "uvicorn"} & set(done.stdout.split())


def test_scripts_keep_their_type_whatever_the_registry_says(client):
    types = {
        "planner.js": "text/javascript",
        "planner.css": "text/css",
        "icon.svg": "image/svg+xml",
    }
    for name in types:
        mimetypes.add_type("text/plain", Path(name).suffix)
    newer = Server(client.planner, 0)  # The types belong to the process, so they serve both.
    newer._socket.close()
    for name, media_type in types.items():
        assert client.send(f"/static/{name}")[1].get_content_type() == media_type


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("aux.csv", "_aux.csv"),
        ("COM1 .old.csv", "_COM1 .old.csv"),
        ("nul", "_nul"),
        ("auxiliary_list.csv", "auxiliary_list.csv"),
        ("Cafe\u0301.csv", "Café.csv"),
        ("सूची.csv", "सूची.csv"),
        ("..\\a:b?.csv", "a_b_.csv"),
    ],
)
def test_an_upload_gets_a_name_that_windows_allows(tmp_path, name, kept):
    assert Path(Store(tmp_path).keep_file(name, b"Ada")).name == kept


def test_a_column_that_a_rule_names_is_no_crew_in_the_planner_either(client):
    client.do("upload", file=file("list.csv", "name,party\nAda,1\nBen,2\nCy,1\nDi,2\n"))
    client.do("set", name="group_size", value="2")
    client.do("add", name="apart_by", parts=["party"])
    assert client.planner.work.asked().people == 4
