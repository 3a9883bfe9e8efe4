import html
import re
import shutil
import subprocess

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.page import render_page
from cpsat_ppp.problem import Boat, Problem

HOSTILE = [
    "<script>document.body.remove()</script>",
    "</table><i>Slanted</i>",
    '"><img src=x onerror=alert(1)>',
    "Fish &amp; Chips",
    "{{ 6 * 7 }}",
    'O\'Neill, "Two  Spaces"',
    "=SUM(A1)",
    "4",
    "海燕 ⛵",
    "W" * 90,
    "<!-- open",
    None,
]


def rotation(names, hosts, periods, capacity=30):
    """Guests circle the hosts, each group of them at its own pace."""
    boats = [Boat(capacity, 2, name) for name in names]
    rows = [[host] * periods for host in range(1, hosts + 1)]
    for guest in range(len(names) - hosts):
        pace = guest // hosts + 1
        rows.append([(guest + pace * t) % hosts + 1 for t in range(periods)])
    return Problem(boats=boats, periods=periods), rows


def test_the_cards_in_a_browser_are_the_schedule(browser, html_of, parse):
    problem, rows = rotation(HOSTILE, hosts=5, periods=4)
    shown = {"title": HOSTILE[0], "period_names": HOSTILE[:4], "shown": {HOSTILE[2]: HOSTILE[:3]}}
    page = parse(browser(html_of(problem, rows, start="19:00", minutes=30, **shown), "--dump-dom"))
    names = {boat: name or f"Boat {boat}" for boat, name in enumerate(HOSTILE, 1)}
    hosts, guests = range(1, 6), range(6, 13)

    def aboard(host, period, but=None):
        return [names[g] for g in guests if rows[g - 1][period] == host and g != but]

    assert page.by_id("verdict").words == "Feasible: 5 hosts for 4 periods."
    assert list(page.cards("guest")) == [8, 11, 7, 12, 6, 10, 9]  # By name.
    for crew, (name, stops) in page.cards("guest").items():
        row = rows[crew - 1]
        assert name == names[crew]
        assert [stop.find("td/b").words for stop in stops] == [names[host] for host in row]
        assert [stop.texts("td/p/bdi") for stop in stops] == [
            aboard(host, period, but=crew) for period, host in enumerate(row)
        ]
        assert stops[3].find("th/time").words == "20:30–21:00"
    assert sorted(page.cards("place")) == list(hosts)
    for host, (name, stops) in page.cards("place").items():
        assert name == names[host]
        assert [stop.texts("td/p/bdi") for stop in stops] == [aboard(host, t) for t in range(4)]
    assert [node.tag for node in page.iter() if node.tag in ("script", "img")] == ["script"]
    assert page.texts(".//h1") == page.by_id("overview").texts(".//h3/bdi")[:1] == HOSTILE[:1]


def cards_left(browser, plan, action, scripts=True):
    """The names on the cards that show once `action` has been done to the document `d`."""
    measure = (
        f"const d = this.contentDocument; {action}; this.title = [...d.querySelectorAll('.card')]"
        ".filter(card => card.offsetParent).map(card => card.id)"
    )
    sandbox = "" if scripts else "sandbox=allow-same-origin"
    frame = f'<iframe {sandbox} onload="{measure}" srcdoc="{html.escape(plan)}">'
    dom = browser(f'<meta charset="utf-8">{frame}', "--dump-dom")
    return re.search(r'title="([^"]*)"></iframe>', dom)[1].split(",")


def test_typing_a_name_leaves_only_its_card(browser, html_of):
    plan = html_of(*rotation(["Auk", "Bee", "Café au Lait", "Cafeteria"], hosts=2, periods=1))
    box = "d.getElementById('find')"
    typing = f"{box}.value = 'LAIT  cafe'; {box}.dispatchEvent(new Event('input'))"
    assert cards_left(browser, plan, typing) == ["guest-3"]


def test_the_changed_cards_show_alone_without_scripts(browser):
    problem, rows = rotation(list("ABCDEF"), hosts=3, periods=1)
    result = ppp.read_result(rows, problem, since=[*rows[:3], [None], *rows[4:]])
    ticking = "d.getElementById('only-changed').click()"
    assert cards_left(browser, render_page(result), ticking, False) == ["guest-4", "place-1"]


def test_nothing_but_the_tables_scrolls_sideways_on_a_phone(browser, html_of):
    problem, rows = rotation(HOSTILE * 2, hosts=11, periods=12)
    # A headless window cannot be as narrow as a phone, but a frame can.
    plan = html.escape(html_of(problem, rows, start="19:00", minutes=30))
    measure = "this.title = this.contentDocument.documentElement.scrollWidth"
    framed = f'<meta charset="utf-8"><iframe width="375" onload="{measure}" srcdoc="{plan}">'
    dom = browser(framed, "--dump-dom", "--hide-scrollbars")
    assert re.search(r'title="(\d+)"></iframe>', dom)[1] == "375"


def test_a_long_word_stays_whole_in_the_overview_on_a_phone(browser, html_of):
    plan = html.escape(html_of(*rotation([f"Schaumschlägerinnen{n}" for n in "abcd"], 2, 2)))
    names = "[...this.contentDocument.querySelectorAll('.block bdi')]"
    measure = f"this.title = Math.max(...{names}.map(name => name.offsetHeight))"
    framed = f'<meta charset="utf-8"><iframe width="340" onload="{measure}" srcdoc="{plan}">'
    dom = browser(framed, "--dump-dom", "--hide-scrollbars")
    assert 0 < int(re.search(r'title="(\d+)"></iframe>', dom)[1]) < 32  # One line.


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
@pytest.mark.slow
def test_no_card_splits_across_printed_pages(browser, html_of, tmp_path):
    long_evening = rotation([None] * 3, hosts=2, periods=50)
    crowd = rotation([f"{n} {'Wandering Albatross ' * 12}" for n in range(9)], hosts=1, periods=1)
    shown = {"period_names": ["Coffee and cake"] * 50, "shown": {"address": ["Mill Lane " * 6] * 9}}
    plan = "".join(html_of(*party, start="19:00", minutes=30) for party in (long_evening, crowd))
    plan += html_of(*long_evening, start="19:00", minutes=30, **shown)
    ends = ".card::before { content: 'TOP'; } .card::after { content: 'BOTTOM'; }</style>"
    pdf = tmp_path / "plan.pdf"
    browser(plan.replace("</style>", ends), f"--print-to-pdf={pdf}")
    pages = subprocess.check_output(["pdftotext", pdf, "-"]).decode().split("\f")
    tops = [page.count("TOP") for page in pages]
    assert tops == [page.count("BOTTOM") for page in pages]
    assert sum(tops) == plan.count("<article") > 3 + 9
