"""Filling the templates."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from cpsat_ppp.checker import REPEATS, rules_in_words
from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.model.words import plural, printable
from cpsat_ppp.result import Result, count_violations, verdict

from .cards import Cards, Disclosure
from .evening import Evening
from .map import render_map
from .tables import MOST_CREWS, load_tables, meeting_grid, overview

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_LISTED = 200
"""The repeats, and the other broken rules, that the page spells out."""

_TITLES = {"rally": "Party plan", "tables": "Seating plan", "groups": "Groups", "homes": "Visits"}


def render_page(result: Result) -> str:
    """The result as one HTML document. With no schedule or attempt, it holds only the verdict."""
    problem, rows = result.problem, result.schedule or result.attempt
    script = _source("find.js")
    return (
        templates()
        .get_template("page.html")
        .render(
            title=page_title(result),
            instance="" if problem.presentation.title else printable(problem.name),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
            verdict=verdict(result),
            status=result.status,
            scorecard=result.scorecard,
            rules=rules_in_words(problem),
            unlisted=count_violations(result) - len(result.violations),
            at_least="at least " if count_violations(result) == MAX_VIOLATIONS else "",
            repeats=[v.message for v in result.violations if v.rule in REPEATS],
            broken=[v.message for v in result.violations if v.rule not in REPEATS],
            **(_sections(result, rows) if rows else {"evening": None}),
        )
    )


def page_title(result: Result) -> str:
    problem = result.problem
    return printable(problem.presentation.title or _TITLES[nouns(problem).kind])


def _sections(result: Result, rows: Schedule) -> dict[str, Any]:
    problem, evening = result.problem, Evening(result, rows)
    cards = Cards(evening, Disclosure(evening, is_private=False))
    itineraries, guest_lists = list(cards.itineraries()), list(cards.guest_lists())
    return {
        "evening": evening,
        "words": evening.words,
        "host_count": len(hosts_of(rows, 0 if problem.take_turns else problem.past_periods)),
        "people": problem.people,
        "overview": overview(evening),
        "names_company": cards.names_company,
        "itineraries": itineraries,
        "guest_lists": guest_lists,
        "map": render_map(result),
        "load_tables": [] if evening.words.kind == "groups" else load_tables(evening),
        "grid": meeting_grid(evening),
    }


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def templates() -> "Environment":
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(plural=plural, MOST_CREWS=MOST_CREWS, MOST_LISTED=MOST_LISTED)
    return environment
