"""The examples in the docs are run."""

import inspect
import io
import re
import shlex
import shutil

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.usefixtures("compiled", "empty_folder")


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def test_smiths_procedure(monkeypatch, capsys):
    page = ROOT / "docs" / "manual.md"
    monkeypatch.setattr("sys.stdin", io.StringIO(blocks(page, "step")[0]))
    assert run(["step", "pp2"]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in blocks(page, "output")[0].split("  ...\n"))
    saved = ppp.read_result("plan.json")
    assert (saved.schedule[38][5], saved.schedule[15][5]) == (5, 2)


def test_the_organisers_guide():
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    lines = "".join(blocks(ROOT / "docs" / "organisers.md", "sh")).splitlines()
    assert len(lines) > 10
    for line in lines:
        assert run(shlex.split(line)[1:]) == 0, line


def test_the_python_examples():
    examples = [example for page in PAGES for example in blocks(page, "python")]
    assert len(examples) >= 2
    for example in examples:
        exec(example, {"__name__": "__main__"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readmes_session(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    commands = blocks(ROOT / "README.md", "console")[0].split("$ ppp-cp ")[1:]
    assert commands
    for command in commands:
        line, shown = command.split("\n", 1)
        run(line.split())
        assert capsys.readouterr().out.startswith(shown)


def test_the_reference_gives_every_keyword():
    options = (ROOT / "docs" / "reference.md").read_text("utf-8").partition("### Options")[2]
    keywords = set(inspect.signature(ppp.solve).parameters) - {"problem", "rules"}
    assert [name for name in keywords if f"`{name}`" not in options] == []
