"""Any sequence of the planner's actions loses nothing, and marks and counts truly.

The checks read only the page and the downloads, and work out for themselves what those should
say. So this file also runs against an earlier release.
"""

import base64
import functools
import html
import inspect
import json
import os
import re
import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    rule,
    run_state_machine_as_test,
)

from cpsat_ppp.web import planner as planning
from cpsat_ppp.web import view

NAMES = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Kit", "Lu"]
NEWCOMERS = ["Xan", "Yul", "Zoe"]
PERIODS = 2
#: Each stands for one of whatever there is to choose from at the time.
picks = st.integers(0, 23)


class Person(NamedTuple):
    """`who` is the name, also on a list that does not give it."""

    who: str
    street: int = 1
    diet: str = "any"
    crew: str = "1"


@dataclass(frozen=True)
class Known:
    """What the organiser has done, and what they last saw."""

    rows: tuple[Person, ...]
    unticked: frozenset[str] = frozenset()
    gone: frozenset[str] = frozenset()
    added: tuple[str, ...] = ()
    rules: frozenset[tuple] = frozenset()
    held: dict | None = None
    is_handed_out: bool = False

    @property
    def listed(self):
        return [*(row.who for row in self.rows if row.who not in self.unticked), *self.added]


def pick(choices, number):
    return choices[number % len(choices)]


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def inside(page, element_id, end):
    return page.partition(f'id="{element_id}"')[2].partition(end)[0]


def cards_of(plan, listed):
    """For each who takes part, by period: where they go, and what else they must know then."""
    boats, shown = plan["problem"]["boats"], plan["presentation"]
    rows = plan["schedule"] or plan["attempt"]
    who = [*listed, *(boat["name"] for boat in boats[len(listed) :])]
    blanks = [""] * len(boats)  # A deleted row that the past still names has no cells.
    address, diet = shown["tell_guests"]["address"] + blanks, shown["tell_hosts"]["diet"] + blanks
    cards = {}
    for crew, row in enumerate(rows):
        if not boats[crew]["crew"]:
            continue
        cards[who[crew]] = card = {}
        for period, host in enumerate(row, 1):
            if host == crew + 1:
                guests = [g for g, at in enumerate(rows) if at[period - 1] == host and g != crew]
                card[period] = who[crew], {(who[guest], diet[guest]) for guest in guests}
            else:
                is_a_home = host and boats[host - 1]["crew"]
                card[period] = host and who[host - 1], address[host - 1] if is_a_home else None
    return cards


def differences(old, plan, listed):
    """Whose cards differ, and each (who, period) that has another place."""
    problem = plan["problem"]
    past = len(problem["past"]["rows"][0]) if problem["past"] else 0
    away = {(listed[each["crew"] - 1], each["period"]) for each in problem.get("absent", ())}
    changed, moves = set(), set()
    for who, card in cards_of(plan, listed).items():
        if who not in old:
            changed.add(who)
            continue
        for period in range(past + 1, PERIODS + 1):
            if (who, period) not in away and card[period] != old[who][period]:
                changed.add(who)
                moves |= {(who, period)} if card[period][0] != old[who][period][0] else set()
    return changed, moves


def only_if(condition):
    """Skips the step. As a precondition, it would make what is drawn depend on what was found."""

    def decorate(step):
        @functools.wraps(step)
        def guarded(self, **arguments):
            if condition(self):
                step(self, **arguments)

        return guarded

    return decorate


class Organiser(RuleBasedStateMachine):
    sequences = 0

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.planner = planning.Planner(planning.Store(self.home))
        self.history = []

    def teardown(self):
        Organiser.sequences += 1
        shutil.rmtree(self.home)

    # The planner, as its page reaches it.

    def act(self, action, **arguments):
        """Whether there is now one more step to undo."""
        steps = len(self.planner.earlier)
        self.planner.act(action, arguments)
        if job := self.planner.job:
            job.done.wait()
        self.page = view.page(self.planner, "")
        assert "The search failed" not in self.page
        self.plan = None
        if "/download/plan.json" in self.page:
            plan = json.loads(self.download("plan.json"))
            self.plan = None if "partial" in plan else plan
        return len(self.planner.earlier) > steps

    def download(self, name):
        if hasattr(self.planner, "download"):
            return self.planner.download(name)
        return view.download(self.planner.work, self.planner.store, name)

    def file(self, rows):
        lines = [("name", "capacity", "crew", "address", "diet")]
        for who, street, diet, crew in rows:
            number = NAMES.index(who)
            lines.append((who, str(4 + number), crew, f"{street}{number:02}", diet))
        text = "".join(",".join(line[0 if self.has_names else 1 :]) + "\n" for line in lines)
        return {"name": "list.csv", "data": base64.b64encode(text.encode()).decode()}

    def reference(self, who):
        is_named = self.has_names or who in NEWCOMERS
        return who if is_named else str(self.known.listed.index(who) + 1)

    @property
    def is_read(self):
        return 'id="choose"' in self.page

    @property
    def present(self):
        return [who for who in self.known.listed if who not in self.known.gone]

    @property
    def ticks(self):
        boxes = re.findall(r'<input type="checkbox" aria-label="Use row[^>]*>', self.page)
        return [(json.loads(box.split("'")[1])["row"], "checked" in box) for box in boxes]

    def rules_shown(self, listed):
        """Each rule in the form, with the people whom it means, and the arguments to remove it."""
        found = {}
        for item in inside(self.page, "rules", "</ul>").split("<li")[1:]:
            if not (said := re.search("<b>(.*?)</b> <bdi>(.*?)</bdi>", item)):
                continue
            parts = [part.removeprefix("at ") for part in said[2].split(", ")]
            meant = [listed[int(part) - 1] if part.isdigit() else part for part in parts]
            button = re.search("data-with='(.*?)'", item)
            if said[1] != "Time limit":
                found[said[1], *meant] = button and json.loads(button[1])
        return found

    def view(self):
        """All that undo, or a restart, must give back."""
        rules = set(self.rules_shown(self.known.listed)) if self.is_read else None
        kind = re.findall(r'name="kind" value="(\w+)"[^>]*checked', self.page)
        board = re.findall(r'data-host="\d+"|id="c\d+p\d+"', self.page)
        return rules, self.ticks, kind, board, self.plan and self.plan["problem"]

    # The checks.

    def step(self, action, arguments, adds=(), may_lose=lambda rule: False, **done):
        """Act, and check. `done` is what the action changes in what the organiser knows."""
        before, seen, board = self.known, self.view(), self.plan
        if not self.act(action, **arguments):
            assert self.view() == seen, f"{action} changed something that cannot be undone"
            return False
        self.history.append((before, seen))
        self.known = replace(before, **done)
        self.check_ticks(before)
        if self.is_read:
            self.known = replace(self.known, gone=self.known.gone.intersection(self.known.listed))
            self.check_rules(set(adds), may_lose)
        if self.plan and action in ("repair", "finish", "next") and board:
            self.check_moves(cards_of(board, self.known.listed))
        return True

    def check_ticks(self, before):
        known = self.known
        assert [on for _, on in self.ticks] == [r.who not in known.unticked for r in known.rows]
        if before.unticked - {row.who for row in known.rows}:
            assert "unticked" in inside(self.page, "dropped", "</div>")

    def check_rules(self, adds, may_lose):
        known, note = self.known, words(inside(self.page, "dropped", "</div>"))
        shown = set(self.rules_shown(known.listed))
        assert shown - known.rules <= adds, "a rule has come, or means other people"
        for lost in known.rules - shown:
            has_lost_someone = any(w not in self.present for w in lost if w in NAMES + NEWCOMERS)
            assert may_lose(lost) or (has_lost_someone and lost[0] in note), f"{lost} has gone"
        self.known = replace(known, rules=frozenset(shown))
        if not self.plan:
            return
        problem, listed = self.plan["problem"], known.listed
        apart = {frozenset(listed[crew - 1] for crew in pair) for pair in problem["apart"]}
        assert apart == {frozenset(rule[1:]) for rule in shown if rule[0] == "Keep two apart"}
        there = [who for who, boat in zip(listed, problem["boats"], strict=False) if boat["crew"]]
        assert there == self.present

    def check_moves(self, board):
        _, moves = differences(board, self.plan, self.known.listed)
        said = re.search(r"with (\d+) change", inside(self.page, "notice", "</h3>"))
        assert (int(said[1]) if said else 0) == len(moves)

    def check_marks(self):
        known, plan = self.known, self.plan
        if not plan:
            return
        if known.held is None and plan["schedule"]:
            self.known = known = replace(known, held=cards_of(plan, known.listed))
        if known.held is None:
            return
        changed, moves = differences(known.held, plan, known.listed)
        marks = re.findall(r'class="chip [^"]*(?:changed|moved)[^"]*" id="c(\d+)p', self.page)
        marks += re.findall(r'class="box [^"]*changed[^>]*data-host="(\d+)"', self.page)
        marked = {known.listed[int(n) - 1] for n in marks if int(n) <= len(known.listed)}
        assert marked == changed

        news = words(inside(self.page, "news", 'id="on-board"'))
        counts = [re.search(rf"(\d+) {what}", news) for what in ("cards? ha", "with a new place")]
        moving = {who for who, _ in moves}
        assert [int(count[1]) if count else 0 for count in counts] == [len(changed), len(moving)]
        assert not (moving and "nobody has to move" in news)
        left = set(known.held) - set(self.present)
        assert bool(left) == ("No longer taking part" in news)
        assert not self.has_names or all(who in inside(self.page, "left", "</p>") for who in left)
        if ready := re.search(r"The plan is ready: (\d+)", news):
            assert int(ready[1]) == len(plan["hosts"]) and not plan["violations"]
        if broken := re.search(r"(\d+) rules? (?:is|are) broken", self.page):
            assert int(broken[1]) == len(plan["violations"])
        if not (changed or left or known.is_handed_out) and plan["schedule"]:
            self.known = replace(known, held=cards_of(plan, known.listed))

    def check(self, *arguments, **keywords):
        is_done = self.step(*arguments, **keywords)
        self.check_marks()
        return is_done

    # The actions.

    @initialize(has_names=st.booleans(), kind=st.sampled_from(["rally", "homes", "groups"]))
    def start(self, has_names, kind):
        self.has_names = has_names
        self.known = Known(tuple(map(Person, NAMES[:8])))
        self.act("upload", file=self.file(self.known.rows))
        for action, arguments in (
            ("role", {"column": "address", "value": "ignore"}),
            ("role", {"column": "diet", "value": "ignore"}),
            ("kind", {"value": "groups"}),
            ("set", {"name": "group_size", "value": "2"}),
            ("kind", {"value": kind}),
            ("set", {"name": "periods", "value": str(PERIODS)}),
            ("set", {"name": "time_limit", "value": "2"}),
            ("tick", {"name": "tell_guests", "column": "address", "value": True}),
            ("tick", {"name": "tell_hosts", "column": "diet", "value": True}),
        ):
            self.planner.act(action, arguments)
        self.act("solve")
        self.check_marks()

    @rule(
        edits=st.lists(
            st.tuples(st.sampled_from(["add", "drop", "move", "address", "diet", "blank"]), picks),
            min_size=1,
            max_size=2,
        )
    )
    def new_version(self, edits):
        rows = [row._replace(crew="1") for row in self.known.rows]
        for edit, number in edits:
            at, spare = number % len(rows), sorted({*NAMES} - {row.who for row in rows})
            if edit == "add" and spare:
                rows.insert(at, Person(pick(spare, number)))
            elif edit == "drop" and len(rows) > 7:
                del rows[at]
            elif edit == "move":
                rows.append(rows.pop(at))
            elif self.has_names:  # Without its name, a row with other cells is another row.
                cells = {"address": {"street": number}, "diet": {"diet": f"no {'abc'[at % 3]}"}}
                rows[at] = rows[at]._replace(**cells.get(edit, {"crew": ""}))
        unticked = self.known.unticked.intersection(row.who for row in rows)
        arguments = {"file": self.file(rows)}
        assert self.check("upload", arguments, rows=tuple(rows), unticked=unticked)

    @rule(number=picks)
    def tick(self, number):
        known = self.known
        who, (row, is_on) = pick(known.rows, number).who, pick(self.ticks, number)
        if not is_on or len(known.unticked) < 2:
            self.check("row", {"row": row, "value": not is_on}, unticked=known.unticked ^ {who})

    @rule(kind=st.sampled_from(["rally", "homes", "groups"]))
    def kind(self, kind):
        self.check("kind", {"value": kind})

    @rule(name=st.sampled_from(["apart", "meet", "require", "exclude"]), a=picks, b=picks)
    @only_if(lambda self: self.is_read)
    def add_rule(self, name, a, b):
        people = [pick(self.present, a), pick(self.present, b)]
        parts = list(map(self.reference, people))
        if name in ("require", "exclude"):
            people, parts = people[:1], [parts[:1]]
        label = view.form.FIELDS[name].label
        if self.check("add", {"name": name, "parts": parts}, adds=[(label, *people)]):
            assert (label, *people) in self.known.rules

    @rule(number=picks)
    @only_if(lambda self: self.is_read and self.known.rules)
    def remove_rule(self, number):
        chosen, arguments = pick(list(self.rules_shown(self.known.listed).items()), number)
        was_valid = self.plan and self.plan["schedule"]
        if arguments:
            assert self.check("remove", arguments, may_lose=chosen.__eq__)
            assert chosen not in self.known.rules
            if was_valid and chosen[0] in ("Keep two apart", "Two who must meet", "Place someone"):
                assert self.plan and self.plan["schedule"] == was_valid

    @rule(crew=picks, period=st.integers(1, PERIODS), host=picks)
    @only_if(lambda self: self.plan)
    def move(self, crew, period, host):
        listed, boats = self.known.listed, self.plan["problem"]["boats"]
        hosts = re.findall(rf'data-period="{period}" data-host="(\d+)"', self.page)
        who, host = pick(self.present, crew), int(pick(hosts or ["1"], host))
        place = listed[host - 1] if host <= len(listed) else boats[host - 1]["name"]
        pin = ("Place someone", who, f"period {period}", place)
        arguments = {"crew": listed.index(who) + 1, "period": period, "host": host}
        self.check("move", arguments, adds=[pin], may_lose=lambda rule: rule[:3] == pin[:3])

    @rule()
    @only_if(lambda self: self.plan and not self.plan["schedule"])
    def repair(self):
        self.check("repair", {})

    @rule(period=st.integers(1, PERIODS), action=st.sampled_from(["next", "finish"]))
    def plan_a_period_again(self, period, action):
        if self.check("reopen", {"period": period}):
            self.check(action, {})

    @rule()
    def solve(self):
        is_new = 'id="afresh"' not in self.page and not self.known.is_handed_out
        if self.step("solve", {}) and is_new and 'id="notice"' not in self.page:
            self.known = replace(self.known, held=None)  # Nobody holds a draft.
        self.check_marks()

    @rule(
        first=st.integers(1, PERIODS),
        changes=st.dictionaries(picks, st.sampled_from(["gone", "no guests", "late"]), max_size=2),
        is_new=st.booleans(),
    )
    @only_if(lambda self: self.plan)
    def on_the_day(self, first, changes, is_new):
        known = self.known
        changes = {pick(self.present, n): change for n, change in changes.items()}
        if len(self.present) < 7:
            changes = {}
        new = [who for who in NEWCOMERS if who not in known.added][:is_new]
        said = {self.reference(w): str(first) if c == "late" else c for w, c in changes.items()}
        arguments = {"first": str(first), "changes": said, "new": [{"name": who} for who in new]}
        if "changes" not in inspect.signature(self.planner.replan).parameters:
            changes, new = dict.fromkeys([*changes][:1], "gone"), []  # It took one at a time.
            who = "".join(map(self.reference, changes))
            arguments = {"first": str(first), "change": who and "gone", "crew": who, "back": "2"}
        no_hosts = {who for who, change in changes.items() if change == "no guests"}
        adds = [("Must not host", who) for who in no_hosts]
        adds += [("Away for a period", who, f"period {first}") for who in changes]
        self.check(
            "replan",
            arguments,
            adds=adds,
            may_lose=lambda rule: rule[-1] in no_hosts and rule[0] in self.page,
            gone=known.gone.union(who for who, change in changes.items() if change == "gone"),
            added=(*known.added, *new),
        )

    @rule(by_download=st.booleans())
    @only_if(lambda self: self.plan)
    def hand_out(self, by_download):
        held = {"held": cards_of(self.plan, self.known.listed), "is_handed_out": True}
        if by_download or "hand_out" not in planning.ACTIONS:
            assert self.download("plan.html")
            self.history = [(replace(known, **held), seen) for known, seen in self.history]
            self.known = replace(self.known, **held)
            self.act("stop")
        else:
            assert self.step("hand_out", {}, **held)
        self.check_marks()

    @rule(and_redo=st.booleans())
    @only_if(lambda self: self.history)
    def undo(self, and_redo):
        now = self.known, self.view()
        self.known, seen = self.history.pop()
        self.act("undo")
        assert self.view() == seen
        if and_redo:
            self.history.append((self.known, seen))
            self.known, seen = now
            self.act("redo")
            assert self.view() == seen
        self.check_marks()

    @rule()
    def restart(self):
        seen, folder = self.view(), self.planner.store.folder.name
        self.planner, self.history = planning.Planner(planning.Store(self.home)), []
        self.act("resume", folder=folder)
        assert self.view() == seen
        self.check_marks()


@pytest.mark.parametrize(
    "sequences",
    [8, pytest.param(int(os.environ.get("PPP_SEQUENCES", 200)), marks=pytest.mark.slow)],
)
def test_any_sequence_of_actions(sequences):
    # A search that runs out of time need not end the same way twice, so nothing is shrunk.
    limits = settings(
        max_examples=sequences,
        stateful_step_count=14,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    Organiser.sequences = 0
    seeded = seed(int(os.environ.get("PPP_FIRST_SEQUENCE", 0)))(Organiser)
    run_state_machine_as_test(seeded, settings=limits)
    assert Organiser.sequences >= sequences
