"""Rules, and the library's messages, in an organiser's words."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from cpsat_ppp.advice.trial import Change
from cpsat_ppp.files.fleets.roster.choices import Option as Answer
from cpsat_ppp.files.fleets.roster.report import Reading
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import column_of, find_boat, is_selection
from cpsat_ppp.model.nouns import Nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.words import capitalised, listing
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.rules import Prefer, Rule

from . import form
from .source import ROLE_LABELS

#: The page's words for what messages say of the solver, of files, and of flags that are no field.
_PLAINER = {
    r"(^|\. )CP-SAT's": r"\1A complete",
    "CP-SAT's": "a complete",
    ", as --(row|column) says": "",
    "(another|no) --encoding": r"\1 encoding",
    "--encoding": "the encoding",
    "--column": "a column's menu",
    "--row": "a row's tick",
    r"\b(the|an) instance\b": "the list",
    r"\bcell (?=\S*[A-Z][0-9])": "",
    r"\b([Aa]) cell\b": r"\1n entry",
    r"\b(any|each|this|its) cell\b": r"\1 entry",
    r"\b(the|no) flag(s?)\b": r"\1 setting\2",
}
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


def plain(message: str, problem: Problem | None = None) -> str:
    """A message of the library, with the form's labels for flags, and the periods by name."""

    def label(found: re.Match[str]) -> str:
        return f"“{form.BY_FLAG[found[0]].label}”" if found[0] in form.BY_FLAG else found[0]

    def by_name(found: re.Match[str]) -> str:
        assert problem
        names = [problem.presentation.period_name(int(n)) for n in re.findall("[0-9]+", found[0])]
        return listing(names, len(names)) if all(names) else found[0]

    def by_menus(found: re.Match[str]) -> str:
        roles = re.findall(r'([a-z-]+)="([^"]*)"', found[0])
        menus = (f"“{ROLE_LABELS.get(role, role)}” for “{heading}”" for role, heading in roles)
        return f"choose {listing(menus)} in the menus of the columns"

    message = re.sub(r'give( --column [a-z-]+="[^"]*")+', by_menus, message)
    for pattern, words in _PLAINER.items():
        message = re.sub(pattern, words, message)
    if problem and problem.presentation.period_names:
        number = r"[1-9][0-9]{0,2}\b"
        message = re.sub(rf"\b[Pp]eriods? {number}((, {number})* and {number})?", by_name, message)
    return re.sub(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*", label, message)


def sentence(text: str) -> str:
    """With a capital and a full stop. A file's name keeps its spelling."""
    text = capitalised(text) if re.match(r"[a-z]+ ", text) else text
    return text if text.endswith((".", "?", "!")) else f"{text}."


def period_name(problem: Problem, period: int) -> str:
    return problem.presentation.period_name(period) or f"Period {period}"


def who(problem: Problem, given: Any) -> str:
    """A name, a number or a selection."""
    if is_selection(problem, given):
        heading, value = column_of(problem, given)
        if value is None:
            return f"Everyone marked under “{heading}”"
        return f"Everyone with “{value}” under “{heading}”"
    try:
        return problem.label(find_boat(problem, given))
    except InputError:
        return str(given)


def rule_label(rule: Rule) -> str:
    if isinstance(rule, Prefer):
        return f"If possible: {rule_label(rule.rules[0])}"
    return rule.option.label if rule.option else "A rule of your own"


def rule_value(rule: Rule, problem: Problem) -> str:
    if isinstance(rule, Prefer):
        return "; ".join(filter(None, (rule_value(each, problem) for each in rule.rules)))
    if not rule.option:
        return repr(rule)
    words = []
    for part, value in rule.said():
        if part in ("crew", "crews"):
            words += [who(problem, each) for each in (value if part == "crews" else [value])]
        elif part == "host":
            words.append(f"at {who(problem, value)}")
        elif part == "period":
            words.append(plain(f"period {value}", problem))
        elif part == "file":
            words.append(Path(value).name if value else "as in the saved plan")
        elif part:
            words.append(form.as_typed(value))
    return ", ".join(words)


def rule_in_words(rule: Rule, problem: Problem) -> str:
    value = rule_value(rule, problem)
    return f"{rule_label(rule)} ({value})" if value else rule_label(rule)


def scores(result: Result) -> list[tuple[str, str]]:
    """Each line of the scorecard, with the label of its aim if that could be put first."""
    problem, lines = result.problem, []
    entries = result.details.get("scorecard", [])
    preferences = [rule for rule in problem.more_rules if isinstance(rule, Prefer)]
    for rank, entry in enumerate(entries):
        text = entry["text"]
        if rank < len(preferences):  # Its label is as the flag is typed.
            said = problem.stated.of_kind(Prefer) if problem.stated else []
            rule = (said if len(said) == len(preferences) else preferences)[rank]
            text = rule_in_words(rule, problem) + text.removeprefix(entry["label"])
        lines.append((text, entry["label"] if rank > len(preferences) else ""))
    return lines


def change_in_words(change: Change, problem: Problem) -> str:
    words = [
        form.FIELDS[name].label if value is True else f"{form.FIELDS[name].label}: {value}"
        for name, value in change.options.items()
    ]
    words += [rule_in_words(rule, problem) for rule in change.add]
    if isinstance(change.without, Rule):
        words.append(f"Without: {rule_in_words(change.without, problem)}")
    elif change.without:
        words.append(f"Without “{form.FIELDS[change.without].label}”")
    return "; ".join(words)


def part_label(option: Option, index: int) -> str:
    """Two parts of one sort are told apart by their words in `--help`, as NEEDS and OFFERS are."""
    part = option.parts[index]
    words: list[str] = re.findall("[A-Z]{3,}", option.value or "")
    if len(set(words)) == len(option.parts) > len(set(option.parts)):
        return words[index].capitalize()
    return "And who" if part in option.parts[:index] else _PART_LABELS[part]


def option_help(option: Option, n: Nouns) -> str:
    """An option's help, without what only concerns the command line, or only a rally."""
    text = option.help.partition(". ")[0] if option.parts == ("crews",) else option.help
    text = re.sub(r"[;.] [Rr]epeatable|\s*\[default.*", "", text)
    if n.kind != "rally":
        text = text.replace("Boats", "Those").replace("crew", n.crew.one)
    return sentence(plain(text))


def answer_in_words(answer: Answer, reading: Reading) -> str:
    """One way to read a sheet, as a button says it."""
    phrases = [f"read {answer.part}"] if answer.part else []
    unheaded = {c.letter for table in reading.tables for c in table.columns if not c.heading}
    roles = [given.partition("=")[::2] for given in answer.columns]
    if len(roles) == 2 and {role for role, _ in roles} == {"name"}:
        return "They are first and last names"
    for role, column in roles:
        where = f"column {column}" if column in unheaded else f"“{column}”"
        phrases.append(f"{where}: {ROLE_LABELS.get(role, role).lower()}")
    names = {row.name for table in reading.tables for row in table.rows}
    for role, _, row in (given.partition("=") for given in answer.rows):
        verb = "use" if role == "read" else "leave out"
        is_line_number = row.isdigit() and row not in names
        phrases.append(f"{verb} line {row}" if is_line_number else f"{verb} “{row}”")
    return capitalised("; ".join(phrases))


def alphabetical(name: str) -> list[str]:
    """A key under which Åsa comes with Asa, and Table 2 before Table 10."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(sign for sign in letters if not unicodedata.combining(sign))
    return [piece.zfill(9) if piece.isdigit() else piece for piece in re.split("([0-9]+)", bare)]
