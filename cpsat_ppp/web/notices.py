"""What a search has to say, and what has changed, in an organiser's words.

Every count and list of changes comes from comparing two plans, in `files/changes.py`.
"""

from collections.abc import Mapping
from typing import Any

from cpsat_ppp.advice.undecided import NEAREST_PLAN
from cpsat_ppp.manual.stepper import Step
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.runtime.budget import Progress

from .plan import Plan
from .wording import period_name, sentence
from .work import Notice, Work

STOPPED = Notice("Stopped", ["This is the best plan that was found until then."])
STOPPED_WITH_NOTHING_BETTER = Notice("Stopped", ["The board stays: nothing better had been found."])

_MOST_MOVES = 30
_MOVES = ("place", "turn")
_OTHER_NEWS = {
    "card": "a new card",
    "finish": "a new place to finish",
    "time": "a new time",
    "address": "new details of the host",
    "match": "another partner or opponent",
    "guests": "other guests",
    "needs": "new details of the guests",
    "email": "a new e-mail address",
}


def of_progress(progress: Progress, counted: str | None) -> str:
    lower, upper, facts = progress.lower_bound, progress.upper_bound, [f"{progress.seconds:.0f} s"]
    if counted == "periods":
        facts += [f"at least {plural(lower, 'period')}"] if lower else []
        facts += [f"at most {plural(upper, 'period')}"] if upper else []
    elif counted:
        facts.append(f"the best so far has {upper} {counted}" if upper else "no plan yet")
        facts += [f"at least {lower} {counted} are needed"] if lower and lower > 1 else []
    return " · ".join([*facts, "Stop keeps the best plan so far"])


def of_step(step: Step, problem: Problem) -> Notice:
    """For a period that could not be planned."""
    n, crews = nouns(problem), describe_boats(problem, step.crews)
    if step.status == "timeout":
        lines = [f"It may still be possible. Place these by hand, or press Finish: {crews}."]
        return Notice(f"Period {step.period} was not planned in time", lines, is_trouble=True)
    lines = [f"These cannot all be placed: {crews}."]
    if step.empty_seats:
        empty = (f"{seats} {n.at} {n.the_host(host)}" for host, seats in step.empty_seats.items())
        lines.append(f"More seats would stay empty than there are to spare: {listing(empty)}.")
    lines.append("Reopen an earlier period, lift a pin, or press Finish, which may change others.")
    title = f"Period {step.period} does not fit with the rest of the board"
    return Notice(title, lines, is_trouble=True)


def of_failure(result: Result, title: str = "No plan can keep to all of this") -> Notice:
    suggestions = [dict(each) for each in result.suggestions]
    if result.proof and result.status == "infeasible":
        return Notice(title, [result.proof.reason], is_trouble=True, suggestions=suggestions)
    title = "Stopped before a plan was found" if result.interrupted else "No plan was found in time"
    lines = [sentence(note) for note in result.notes if note.startswith(NEAREST_PLAN)]
    lines.append("There may still be one. Allow more time, or ask for a little less.")
    return Notice(title, lines, is_trouble=True, suggestions=suggestions)


def of_moves(done: str, before: Plan, after: Work) -> Notice | None:
    """Who has another place than on the board before, in the periods that were planned there."""
    result = after.compared_with(before)
    moves = [
        (card["boat"], news)
        for card in result.details["changes"]["cards"]
        for news in card["news"]
        if news["what"] in _MOVES and news["period"] not in before.unplanned
    ]
    if not moves:
        return Notice(f"{done}, and nobody else had to move") if before.is_broken else None
    lines = [f"{_name(result, crew)}, {_in_words(result, crew, news)}" for crew, news in moves]
    if len(lines) > _MOST_MOVES:
        lines[_MOST_MOVES:] = [f"and {len(lines) - _MOST_MOVES:,} more"]
    return Notice(f"{done} with {plural(len(moves), 'change')}", lines)


def headline(result: Result) -> str:
    """How many cards differ from the plan that people hold, and how many people must move."""
    cards = result.details["changes"]["cards"]
    if not cards:
        return "No card has changed"
    moving = sum(any(news["what"] in _MOVES for news in card["news"]) for card in cards)
    who = f"{moving:,} with a new place" if moving else "nobody has to move"
    return f"{plural(len(cards), 'card has', 'cards have')} changed: {who}"


def news_by_card(result: Result) -> list[tuple[str, str]]:
    """A name, and what is new for it. The lists of places follow the cards, but sides have none."""
    changes = result.details["changes"]
    lists = [] if result.problem.versus else changes["lists"]
    return [
        (
            _name(result, entry["boat"]),
            "; ".join(_in_words(result, entry["boat"], news) for news in entry["news"]),
        )
        for entry in (*changes["cards"], *lists)
    ]


def _name(result: Result, boat: int) -> str:
    problem, n = result.problem, nouns(result.problem)
    if problem.boat(boat).name:
        return problem.label(boat)
    is_host = boat in (result.schedule or result.attempt or [])[boat - 1][problem.past_periods :]
    return n.opening(n.the_host(boat) if is_host else n.the_crew(boat), boat)


def _in_words(result: Result, boat: int, news: Mapping[str, Any]) -> str:
    problem, period = result.problem, news["period"]
    when = f"{period_name(problem, period)}: " if period else ""
    if news["what"] not in _MOVES:
        return when + _OTHER_NEWS[news["what"]]
    row = (result.schedule or result.attempt or [])[boat - 1]
    host = row[period - 1] if period <= len(row) else None
    nowhere = "a break" if problem.sit_out else "no place"
    now = "hosting" if host == boat else _name(result, host) if host else nowhere
    was = news["was"] or ("hosting" if news["what"] == "turn" and host != boat else nowhere)
    if not problem.boat(boat).name:  # The board says "Host 9".
        was = was.replace("Boat ", "Host ")
    return f"{when}{was} → {now}"
