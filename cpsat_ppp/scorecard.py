"""How good a schedule is: a figure for each aim, worked out without any solver."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .model.errors import InputError
from .model.names import name_key
from .model.nouns import nouns
from .model.schedule import Schedule, guests_aboard
from .model.words import listing
from .preferences import Preference
from .problem import Problem
from .rules import AIMS, First, MixBy, Prefer
from .rules.aim import Aim


class Bound(NamedTuple):
    """A proved bound on an aim's figure. `scope` says what it takes as given, if anything."""

    value: float | None  # None stands for the schedule's own figure.
    scope: str = ""


def aims_of(problem: Problem) -> list[Aim]:
    """The aims in play, the most important first: preferences, those put first, and the rest."""
    preferences = (rule for rule in problem.more_rules if isinstance(rule, Prefer))
    aims: list[Aim] = [
        Preference(problem, rule, f"prefer_{rank}") for rank, rule in enumerate(preferences, 1)
    ]
    if mixing := problem.mixing_to_prefer:
        label = f"Mixed by {MixBy.columns_in_words(mixing)}"
        aims.append(Preference(problem, Prefer(*mixing).with_values(label=label), "mix_by"))
    aims += (aim(problem) for aim in AIMS if aim.applies_to(problem))
    for aim in aims:
        aim.rules = problem.rules
    firsts = (rule for rule in problem.more_rules if isinstance(rule, First))
    moved = [aim for first in firsts for aim in aims if is_named(aim, first)]
    for aim in moved:
        aim.is_asked_for = aim.comes_first = True
    return sorted(dict.fromkeys(moved + aims), key=lambda aim: not isinstance(aim, Preference))


def require_in_play(first: First, problem: Problem) -> None:
    aims = aims_of(problem)
    if not any(is_named(aim, first) for aim in aims):
        is_known = any(is_named(aim, first) for aim in AIMS)
        fault = "is not in play for this event" if is_known else "is no aim"
        in_play = f"choose from {listing([a.name for a in aims], 12)}" if aims else "it has no aims"
        raise InputError(f"--first {first.aim!r} {fault}; {in_play}")


def is_named(aim: Aim | type[Aim], first: First) -> bool:
    def key(text: str) -> str:
        return name_key(text.replace("_", " ").replace("-", " "))

    return key(first.aim) in (key(aim.name), key(aim.label))


def scorecard(
    problem: Problem, rows: Schedule, bounds: Mapping[str, Bound] | None = None
) -> list[dict[str, Any]]:
    """The `scorecard` of the JSON result. `bounds` has what was proved, by the aim's name."""
    entries = []
    for aim in aims_of(problem):
        value, text, ideal, is_rounding_harmless = aim.score(rows)
        bound = bounds.get(aim.name) if bounds and is_rounding_harmless else None
        if value == ideal:
            bound = Bound(ideal)
        limit = bound and (value if bound.value is None else bound.value)
        if bound and limit == value:
            text += f"; the best possible{bound.scope}"
        elif bound:
            text += f"; at least {limit:,.0f} cannot be avoided{bound.scope}"
        entries.append(
            {
                "aim": aim.name,
                "label": aim.label,
                "value": value,
                "unit": aim.unit,
                "bound": limit,
                "proved": limit == value,
                "text": f"{aim.label}: {text}.",
            }
        )
    return entries


def note_on_being_alone(problem: Problem, rows: Schedule) -> str | None:
    """Names those in a group of one, and those whose turn at hosting has no guest."""
    kind = nouns(problem).kind
    if kind == "rally" or problem.versus:
        return None
    alone = []
    for period in problem.open_periods_in(rows):
        for boats in guests_aboard(rows, period, hosts_too=True).values():
            crews = [boat for boat in boats if problem.boat(boat).crew]
            if len(crews) == 1 and (kind == "homes" or problem.boat(crews[0]).crew == 1):
                alone.append(problem.label(crews[0]))
    if not alone:
        return None
    names = listing(dict.fromkeys(alone), 6)
    if kind == "homes":
        return f"a turn at hosting has no guests, for {names}"
    if kind == "tables":
        return f"someone sits alone in some period ({names})"
    return f"some group has only one person ({names})"
