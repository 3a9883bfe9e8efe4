"""Filling the templates."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from cpsat_ppp.checker import REPEATS, rules_in_words
from cpsat_ppp.model.language import Language
from cpsat_ppp.model.limits import MAX_VIOLATIONS
from cpsat_ppp.model.presentation import PARTS, USUAL_PARTS
from cpsat_ppp.model.schedule import Schedule, hosts_of
from cpsat_ppp.model.words import plural, printable
from cpsat_ppp.result import Result, count_violations, verdict

from .card_markup import CardMarkup
from .cards import Cards
from .disclosure import Disclosure
from .evening import Evening, page_title
from .map import render_map
from .signage import badges, signs
from .tables import MOST_CREWS, load_tables, meeting_grid, overview

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_LISTED = 200
"""The repeats, and the other broken rules, that the page spells out."""


def render_page(result: Result) -> str:
    """The result as one HTML document. With no schedule or attempt, it holds only the verdict."""
    problem, rows = result.problem, result.schedule or result.attempt
    shown, script = problem.presentation, _source("find.js")
    language = Language(shown.language, shown.words)
    parts = [part for part in PARTS if part in (shown.parts or USUAL_PARTS)]
    return (
        templates()
        .get_template("page.html")
        .render(
            title=page_title(problem, language),
            language=language,
            say=language.say,
            parts=parts,
            paper=shown.paper or ("a4" if "badges" in parts or "signs" in parts else None),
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
            **(_sections(result, rows, language, parts) if rows else {"evening": None}),
        )
    )


def _sections(
    result: Result, rows: Schedule, language: Language, parts: list[str]
) -> dict[str, Any]:
    problem, evening = result.problem, Evening(result, rows, language)
    cards = Cards(evening, Disclosure(evening, is_private=False))
    guests, hosts = evening.by_name(evening.guests), evening.by_name(cards.hosts_with_lists)
    sections = {
        "evening": evening,
        "words": evening.words,
        "when": _when(evening),
        "host_count": len(hosts_of(rows, 0 if problem.take_turns else problem.past_periods)),
        "people": problem.people,
        "overview": overview(evening),
        "names_company": cards.names_company,
        "guests": guests,
        "hosts": hosts,
        # Each card is made as it is written, so that a large party is never all in memory.
        "itineraries": map(cards.itinerary, guests) if guests else (),
        "guest_lists": map(cards.guest_list, hosts) if hosts else (),
        "markup": CardMarkup(evening.language, evening.periods),
        "signs": signs(cards),
    }
    if "badges" in parts or "list" in parts:
        sections["badges"] = badges(cards)
    if "organiser" in parts:
        sections["map"] = render_map(result)
        sections["load_tables"] = [] if evening.words.kind == "groups" else load_tables(evening)
        sections["grid"] = meeting_grid(evening)
    return sections


def _when(evening: Evening) -> str:
    """The day and the hours of the whole event."""
    first, say = evening.periods[0], evening.language.say
    last = evening.finish if evening.finish.start else evening.periods[-1]
    hours = []
    if first.start and last.end and not evening.problem.presentation.stagger:
        hours = [say("from_until", start=first.start, end=last.end), last.day]
    elif first.start:
        hours = [say("from", start=first.start)]
    return " · ".join(filter(None, [evening.date, ", ".join(filter(None, hours))]))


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
