"""The page, from the planner's state."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from cpsat_ppp.checker import rules_in_words, unchecked
from cpsat_ppp.files.fleets.roster.report import (
    ColumnReading,
    Reading,
    Remark,
    TableReading,
    remark_lines,
)
from cpsat_ppp.model import showing
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.language import language_names
from cpsat_ppp.model.limits import MAX_FILE_BYTES
from cpsat_ppp.model.names import find_boat, name_key, reference
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.presentation import PARTS, USUAL_PARTS
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.model.words import capitalised, listing, plural
from cpsat_ppp.page.evening import Changes
from cpsat_ppp.page.map import render_map
from cpsat_ppp.problem import Problem, with_rules
from cpsat_ppp.request.inheritance import columns_of
from cpsat_ppp.request.keywords import OPTIONS, RULE_FOR
from cpsat_ppp.result import Result, count_violations, verdict
from cpsat_ppp.rules.distances import positions_on_the_list
from cpsat_ppp.rules.prefer import can_bend

from . import day, downloads, form, notices, wording
from .board import Board
from .planner import Planner
from .source import EXAMPLES, PASTED, ROLE_LABELS, fitting_kinds
from .work import Work

#: These have a place of their own on the page. Every other option is under "Add a rule".
_BASICS = {
    "rally": ("periods", "hosts"),
    "tables": ("periods", "hosts"),
    "groups": ("periods", "group_size", "groups"),
    "courts": ("periods", "group_size", "courts"),
    "homes": ("periods",),
}
_TIMETABLE = ("title", "period_names", "start", "minutes")
_ELSEWHERE = ("take_turns", "versus", *showing.OPTIONS)
#: These are listed among the rules, but are not added there.
_NOT_OFFERED = ("prefer", "first")
_SHORT_REMARK = 40


class Entry(NamedTuple):
    """A rule or a setting in the list of rules. `name` and `number` say which, to `remove`.

    `idle` says why it does not count at present, if it does not.
    """

    name: str
    number: int
    label: str
    value: str
    idle: str = ""


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("cpsat_ppp.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "capitalised": capitalised,
        "listing": listing,
        "plural": plural,
        "when": lambda seconds: time.strftime("%d %b, %H:%M", time.localtime(seconds)),
        "sentence": wording.sentence,
        "best_in_words": _best_in_words,
        "help": wording.option_help,
        "part_label": wording.part_label,
        "answer_in_words": wording.answer_in_words,
        "scores": wording.scores,
        "count_violations": count_violations,
        "headline": notices.headline,
        "news_by_card": notices.news_by_card,
    }
    templates.tests["about_encoding"] = lambda note: "--encoding" in note
    templates.tests["able_to_bend"] = lambda name: name in RULE_FOR and can_bend(RULE_FOR[name])
    templates.globals |= {
        "MAX_FILE_BYTES": MAX_FILE_BYTES,
        "WAYS_TO_TELL": form.WAYS_TO_TELL,
        "FIELDS": form.FIELDS,
        "KINDS": form.KINDS,
        "EXAMPLES": EXAMPLES,
        "ROLE_LABELS": ROLE_LABELS,
        "DOWNLOADS": downloads.DOWNLOADS,
        "OLD_PLAN": downloads.OLD_PLAN,
        "TIMETABLE": _TIMETABLE,
        "PARTS": PARTS,
        "USUAL_PARTS": USUAL_PARTS,
        "LANGUAGES": language_names(),
        "WORDS_FILE": form.WORDS_FILE,
        "GONE": day.GONE,
        "NO_GUESTS": day.NO_GUESTS,
        "period_name": wording.period_name,
        "rules_in_words": rules_in_words,
        "verdict": verdict,
    }
    return templates


def _best_in_words(result: Result) -> str:
    if result.min_periods:
        return "the fewest periods"
    if result.objective == "periods":
        return "the most periods"
    return f"the fewest {nouns(result.problem).host.many}"


def page(planner: Planner, token: str, template: str = "main.html") -> str:
    """Hold the planner's lock for this."""
    work, store = planner.work, planner.store
    faults = dict(fault for fault in (work.fault, planner.refusal) if fault)
    worded = work.worded if work.listed else None
    values: dict[str, Any] = {
        "planner": planner,
        "work": work,
        "token": token,
        "faults": faults,
        "plain": lambda message: wording.plain(store.without_paths(message), worded),
        "saved": store.earlier(),
        "reading": None,
        "pasted": "",
    }
    if work.source:
        try:
            values["reading"] = reading = work.source.reading(work.kind)
            values |= _list(work, reading)
            if not reading.questions:
                work.source.listed(work.kind)
        except InputError as error:
            faults.setdefault("list", str(error))
    if work.listed:
        values |= _event(work, work.listed) | _plan(work)
    return _templates().get_template(template).render(values)


def _list(work: Work, reading: Reading) -> dict[str, Any]:
    assert work.source
    pasted = ""
    if work.source.name == PASTED:
        with suppress(OSError):
            pasted = Path(work.source.path).read_text("utf-8", "replace")
    columns = [column for table in reading.tables if table.is_read for column in table.columns]
    in_use = {name_key(heading) for heading in _columns_in_use(work)}
    return {
        "pasted": pasted,
        "remarks": [
            (column.heading or f"Column {column.letter}", line)
            for table in reading.tables
            for column in table.columns
            if column.role or name_key(column.heading) not in in_use
            for line in remark_lines(_easily_missed(column, table))
        ],
        "spare_columns": [
            column.reference
            for column in columns
            if not column.role and name_key(column.reference) not in in_use
        ],
    }


def _easily_missed(column: ColumnReading, table: TableReading) -> tuple[Remark, ...]:
    """Of a column in which most rows say something, only what is long or is not in the table."""
    texts = {row.cells.get(column.letter) for row in table.rows}
    is_sparse = 2 * len(column.remarks) <= len(table.rows)
    return tuple(
        remark
        for remark in column.remarks
        if is_sparse or len(remark.text) > _SHORT_REMARK or remark.text not in texts
    )


def _columns_in_use(work: Work) -> list[str]:
    rules = work.stated.rules if work.listed else ()
    named = (name for rule in rules if work.listed for name in columns_of(rule, work.listed))
    return list(dict.fromkeys([*named, *form.columns_told(work.stated)]))


def _event(work: Work, listed: Problem) -> dict[str, Any]:
    assert work.source
    asked = work.worded
    read_for_a_role = {
        text
        for table in work.source.reading(work.kind).tables
        for column in table.columns
        if column.role not in (None, "ignore", "member")
        for text in (column.heading, column.role)
    } | {"lat", "lon"}
    details = [column for column in listed.columns if column not in read_for_a_role]
    placed = {*_BASICS[work.kind], *_TIMETABLE, *_ELSEWHERE}
    offered = [
        option
        for option in form.FIELDS.values()
        if option.name not in (*placed, *_NOT_OFFERED) and form.is_offered(option, work.kind)
        if listed.columns or "column" not in option.parts
    ]
    return {
        "asked": asked,
        "n": nouns(asked),
        "kinds": fitting_kinds(listed),
        "basics": _BASICS[work.kind],
        "value_of": lambda name: form.value_of(work.stated, name),
        "as_typed": form.as_typed,
        "is_offered": lambda name: form.is_offered(form.FIELDS[name], work.kind),
        "placeholders": {
            "hosts": len(asked.host_set) if asked.host_set else "The fewest",
            "period_names": "Starter, Main, Dessert" if work.kind == "homes" else "",
            "courts": "All that can be filled",
            "start": "19:00",
            "date": "2027-03-06",
            "times": "18:00-19:30, 20:00-21:30",
            "note": "A greeting, or an emergency number",
            "place_name": "Court" if work.kind == "courts" else "Group",
        },
        "rules": list(_entries(work, placed)),
        "offered": sorted(offered, key=lambda option: option.name not in OPTIONS),
        "columns": list(listed.columns),
        "details": details,
        "mail_columns": {"": "No messages"} | {column: column for column in details},
        "asked_of_newcomers": [name for name in _columns_in_use(work) if name in details],
        "names": lambda part: _names(asked, part),
        "on_the_day": [
            (text, label, listed.boat(find_boat(listed, text)))
            for text, label in _names(listed, "crews")
        ],
        "selections": lambda: [
            (text, wording.who(listed, text)) for text in form.selections(listed, details)
        ],
        "in_words": lambda suggestion: wording.change_in_words(
            form.change_of(suggestion, work.stated, asked), asked
        ),
    }


def _entries(work: Work, placed: set[str]) -> Iterator[Entry]:
    """All that is stated and has no place of its own on the page, whether it counts or not."""
    resting, problem = "rests in this kind of event", work.worded
    for name in (*form.FIELDS, form.OWN):
        for index, rule in enumerate(form.rules_under(work.stated, name)):
            idle = "" if form.suits(rule, work.kind) else resting
            idle = "is over" if form.is_over(rule, work.first or 1) else idle
            words = wording.rule_label(rule), wording.rule_value(rule, problem)
            yield Entry(name, index, *words, idle)
        value = work.search.get(name, form.value_of(work.stated, name))
        if value is not None and name not in (*placed, *RULE_FOR):
            option = form.FIELDS[name]
            text = form.as_typed(value) if option.parts else ""
            idle = "" if form.is_offered(option, work.kind) else resting
            yield Entry(name, 0, option.label, text, idle)
    for kind, stated in work.aside.items():
        for rule in stated.rules:
            words = wording.rule_label(rule), wording.rule_value(rule, problem)
            yield Entry("", 0, *words, f"rests until it is {form.KINDS[kind][0].lower()} again")


def _names(problem: Problem, part: str) -> list[tuple[str, str]]:
    """The reference and the label of each boat that can stand for this part of a rule, sorted."""
    if part == "host":
        numbers = [boat for boat in problem.numbers if problem.boat(boat).capacity]
    elif part == "crew":
        numbers = [boat for boat in problem.numbers if problem.boat(boat).crew]
    else:
        boats = enumerate(problem.boats[: listed_rows(problem)], 1)
        numbers = [number for number, boat in boats if boat.crew or boat.capacity]
    numbers.sort(key=lambda boat: wording.alphabetical(problem.label(boat)))
    return [(str(reference(problem, boat)), problem.label(boat)) for boat in numbers]


def _plan(work: Work) -> dict[str, Any]:
    plan = work.board or work.plan
    result = work.shown or (plan and plan.result)
    changes = Changes(work.shown.details if work.shown else {})
    offered = downloads.offered(work)
    assert work.listed
    said_elsewhere = (f"{work.listed.source}: ", *work.listed.notes, *unchecked(work.worded))
    return {
        "board": plan and Board(plan, changes),
        "result": result,
        "changes": changes,
        "unchecked": unchecked(work.worded),
        "map": _map(work.board.result) if work.board else None,
        "notes": [n for n in result.notes if not n.startswith(said_elsewhere)] if result else [],
        "downloads": {name: downloads.cautions(work, name) for name in offered},
        "messages": downloads.messages(work),
        "has_proof": bool(downloads.proof_of(work)),
        "command": downloads.command(work),
    }


def _map(result: Result) -> str | None:
    """The list's positions are shown even where no aim or rule has read them."""
    problem = result.problem
    with suppress(InputError):
        if nouns(problem).kind != "groups":
            problem = with_rules(problem, positions_on_the_list(problem))
    return render_map(replace(result, problem=problem))
