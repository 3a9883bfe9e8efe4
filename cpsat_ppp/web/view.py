"""The page, from the planner's state; and the files that it offers."""

import re
import time
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from cpsat_ppp.checker import rules_in_words
from cpsat_ppp.files import render, to_json
from cpsat_ppp.files.fleets.roster.choices import Option as Answer
from cpsat_ppp.files.fleets.roster.report import Reading
from cpsat_ppp.files.writing import privacy_notes
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_FILE_BYTES
from cpsat_ppp.model.nouns import Nouns, nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.model.words import capitalised, listing, plural
from cpsat_ppp.page.map import render_map
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.keywords import OPTIONS
from cpsat_ppp.result import Result, verdict
from cpsat_ppp.runtime.budget import Budget

from . import form
from .board import Board
from .planner import Planner
from .source import EXAMPLES, ROLE_LABELS, fitting_kinds, references
from .work import Store, Work

_CERTIFICATE_SECONDS = 60.0
#: These have a place of their own on the page. Every other option is under "Add a rule".
_BASICS = {
    "rally": ("periods", "hosts"),
    "tables": ("periods", "hosts"),
    "groups": ("periods", "group_size", "groups"),
    "homes": ("periods",),
}
_TIMETABLE = ("title", "period_names", "start", "minutes")
_ELSEWHERE = ("take_turns", "surprise", *form.WAYS_TO_TELL)
_PART_LABELS = {
    "crew": "Who",
    "crews": "Who",
    "period": "When",
    "host": "Where",
    "column": "Column",
    "count": "Number",
    "length": "Amount",
    "file": "File",
    "text": "Value",
}


class Download(NamedTuple):
    label: str
    about: str


DOWNLOADS = {
    "plan.html": Download("Printable page", "Who is where, and a card for everyone."),
    "cards.zip": Download("Private cards", "A page for each, and a sheet for a mail merge."),
    "plan.xlsx": Download("Workbook", "For Excel and other spreadsheets."),
    "plan.json": Download("JSON", "Everything, to open here again or for programs."),
    "certificate.json": Download("Certificate", "The proof, which anyone can check."),
}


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
        "file_name": lambda path: Path(path).name,
        "when": lambda seconds: time.strftime("%d %b, %H:%M", time.localtime(seconds)),
        "sentence": _sentence,
        "best_in_words": _best_in_words,
        "help": _help,
        "part_label": _part_label,
        "use_in_words": _use_in_words,
        "answer_in_words": _answer_in_words,
        "suggestion_in_words": form.suggestion_in_words,
    }
    templates.tests["about_encoding"] = lambda note: "--encoding" in note
    templates.globals |= {
        "MAX_FILE_BYTES": MAX_FILE_BYTES,
        "WAYS_TO_TELL": form.WAYS_TO_TELL,
        "FIELDS": form.FIELDS,
        "KINDS": form.KINDS,
        "EXAMPLES": EXAMPLES,
        "ROLE_LABELS": ROLE_LABELS,
        "DOWNLOADS": DOWNLOADS,
        "TIMETABLE": _TIMETABLE,
        "rules_in_words": rules_in_words,
        "verdict": verdict,
    }
    return templates


def _sentence(text: str) -> str:
    """With a capital and a full stop. A file's name keeps its spelling."""
    text = capitalised(text) if re.match(r"[a-z]+ ", text) else text
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _best_in_words(result: Result) -> str:
    if result.min_periods:
        return "the fewest periods"
    if result.objective == "periods":
        return "the most periods"
    return f"the fewest {nouns(result.problem).host.many}"


def _part_label(option: Option, index: int) -> str:
    """Two parts of one sort are told apart by their words in `--help`, as NEEDS and OFFERS are."""
    part = option.parts[index]
    words: list[str] = re.findall("[A-Z]{3,}", option.value or "")
    if len(set(words)) == len(option.parts) > len(set(option.parts)):
        return words[index].capitalize()
    return "And who" if part in option.parts[:index] else _PART_LABELS[part]


def _use_in_words(option: Option, use: form.Use, problem: Problem) -> str:
    forms = {"period": "period {}", "host": "at {}"}
    texts = (
        Path(text).name if part == "file" else forms.get(part, "{}").format(text)
        for part, text in zip(option.parts, use, strict=True)
    )

    def label(found: re.Match[str]) -> str:
        """The name for a reference such as #7."""
        number = int(found[1])
        return problem.label(number) if number in problem.numbers else found[0]

    words = ", ".join(texts)
    return re.sub(r"(?:^|(?<=, )|(?<=, at ))#([0-9]{1,4})(?=, |$)", label, words)


def _answer_in_words(answer: Answer, reading: Reading) -> str:
    """One way to read a sheet, as a button says it."""
    phrases = [f"read {answer.part}"] if answer.part else []
    for role, _, column in (given.partition("=") for given in answer.columns):
        phrases.append(f"“{column}”: {ROLE_LABELS.get(role, role).lower()}")
    names = {row.name for table in reading.tables for row in table.rows}
    for role, _, row in (given.partition("=") for given in answer.rows):
        verb = "use" if role == "read" else "leave out"
        is_line_number = row.isdigit() and row not in names
        phrases.append(f"{verb} line {row}" if is_line_number else f"{verb} “{row}”")
    return capitalised("; ".join(phrases))


def _help(option: Option, n: Nouns) -> str:
    """An option's help, without what only concerns the command line, or only a rally."""
    text = option.help.partition(". ")[0] if option.parts == ("crews",) else option.help
    text = re.sub(r"[;.] [Rr]epeatable|\s*\[default.*", "", text).replace("instance", "list")
    if n.kind != "rally":
        text = text.replace("Boats", "Those").replace("crew", n.crew.one)
    return _sentence(form.with_labels(text))


def page(planner: Planner, token: str, template: str = "main.html") -> str:
    """Hold the planner's lock for this."""
    work, store = planner.work, planner.store
    faults = dict(fault for fault in (work.fault, planner.refusal) if fault)
    values: dict[str, Any] = {
        "planner": planner,
        "work": work,
        "token": token,
        "faults": faults,
        "plain": lambda message: form.with_labels(store.without_paths(message)),
        "saved": store.earlier(),
        "reading": None,
    }
    if work.source:
        try:
            values["reading"] = work.source.reading(work.kind)
            if not values["reading"].questions:
                work.source.problem(work.kind)
        except InputError as error:
            faults.setdefault("list", str(error))
    if work.listed:
        values |= _event(work, work.listed) | _plan(work)
    return _templates().get_template(template).render(values)


def _event(work: Work, listed: Problem) -> dict[str, Any]:
    asked = listed
    # While a setting is at fault, the event's shape still gives the page its words and its menus.
    shape = {name: uses for name, uses in work.settings.items() if name in form.SHAPE}
    with suppress(InputError):
        asked = work.asked(shape if work.fault else work.settings)
    presentation = listed.presentation
    saved_columns = [*presentation.shown, *presentation.private_headings]
    columns = list(dict.fromkeys([*listed.columns, *saved_columns]))
    assert work.source
    read_for_a_role = {
        column.heading
        for table in work.source.reading(work.kind).tables
        for column in table.columns
        if column.role not in (None, "ignore", "member")
    }
    placed = {*_BASICS[work.kind], *_TIMETABLE, *_ELSEWHERE}
    rules = [option for option in form.FIELDS.values() if option.name not in placed]
    offered = [
        option
        for option in rules
        if work.kind in option.kinds and (listed.columns or "column" not in option.parts)
    ]
    return {
        "asked": asked,
        "n": nouns(asked),
        "kinds": fitting_kinds(listed),
        "basics": _BASICS[work.kind],
        "placeholders": {
            "hosts": len(asked.host_set) if asked.host_set else "The fewest",
            "period_names": "Starter, Main, Dessert" if work.kind == "homes" else "",
            "start": "19:00",
        },
        "rules": [option for option in rules if option.name in work.settings],
        "offered": sorted(offered, key=lambda option: option.name not in OPTIONS),
        "columns": columns,
        "names": lambda part: _names(asked, part),
        "details": [column for column in columns if column not in read_for_a_role],
    }


def _names(problem: Problem, part: str) -> list[tuple[str, str]]:
    """The reference and the label of each boat that can stand for this part of a rule."""
    if part == "host":
        numbers = [boat for boat in problem.numbers if problem.boat(boat).capacity]
    elif part == "crew":
        numbers = [boat for boat in problem.numbers if problem.boat(boat).crew]
    else:
        numbers = list(range(1, listed_rows(problem) + 1))
    named = references(problem)
    return [(named[boat], problem.label(boat)) for boat in numbers]


def _plan(work: Work) -> dict[str, Any]:
    assert work.source
    plan, result, board = work.plan, None, None
    if plan:
        board = Board(plan)
        result = plan.result if work.is_stale or work.fault else work.presented(plan.result)
    offered = _offered(work)
    cautions = {name: privacy_notes(result, Path(name).suffix) for name in offered if result}
    cautions.pop("certificate.json", None)
    assert work.listed
    return {
        "board": board,
        "result": result,
        "map": render_map(result) if result and result.schedule else None,
        "notes": [note for note in result.notes if note not in work.listed.notes] if result else [],
        "downloads": {name: cautions.get(name, []) for name in offered},
        "command": form.command(work.source.arguments(), form.still_to_come(work.settings)),
    }


def _offered(work: Work) -> list[str]:
    if work.refuted:
        return ["certificate.json"]
    if not work.plan or work.is_stale:
        return []
    if work.plan.stepper.open_periods:
        return ["plan.json"]
    is_proved = work.plan.result.status == "optimal"
    return [name for name in DOWNLOADS if is_proved or name != "certificate.json"]


def download(work: Work, store: Store, name: str) -> bytes:
    """Raises InputError where there is no such file to be had."""
    if name not in _offered(work):
        raise InputError("that download is not on offer for the plan as it is now")
    if work.refuted:
        return _certificate(work.refuted)
    assert work.plan
    result = work.presented(work.plan.result)
    result = replace(result, notes=tuple(map(store.without_paths, result.notes)))
    if name == "certificate.json":
        return _certificate(result)
    if name == "plan.json":
        return to_json(work.plan.to_dict(result)).encode(errors="replace")
    return render(result, Path(name).suffix)


def _certificate(result: Result) -> bytes:
    from cpsat_ppp.proofs.certificates.maker import NoCertificate, certify

    try:
        return certify(result, Budget(_CERTIFICATE_SECONDS)).text.encode(errors="replace")
    except NoCertificate as cause:
        raise InputError(f"there is no certificate: {cause}") from None
