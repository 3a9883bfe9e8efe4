"""The event's settings: which there are, and how they become arguments of `solve`.

Every field comes from an `Option`, so a new rule is offered here with no new code.
"""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import describe_boats, find_boat, find_boats
from cpsat_ppp.model.options import Option, separator
from cpsat_ppp.model.showing import ShowOptions
from cpsat_ppp.problem import Boat, Problem
from cpsat_ppp.request.keywords import OPTIONS, SET_OPTIONS

from .source import members, set_of

Use = list[str]
"""One use of an option: a text for each of its parts. A file is the path of our own copy."""
Settings = Mapping[str, list[Use]]

KINDS = {
    "rally": ("A rally", "Some stay put and host. The others move on each period."),
    "homes": ("A dinner", "Everyone takes a turn at hosting, course by course."),
    "groups": ("Groups", "A list of names, mixed into new groups each period."),
    "tables": ("Tables", "Guests move between tables of given sizes."),
}

_PRESENTATION = (
    Option("title", "Title", "The name of the event.", parts=("text",)),
    Option("period_names", "Period names", "One for each, with commas between.", parts=("text",)),
    Option("start", "Starts at", "A clock time, such as 19:00.", parts=("text",)),
    Option("minutes", "Minutes each", "The length of one period.", parts=("count",)),
    Option("show", "Show to everyone", "", parts=("column",), repeatable=True),
    Option("tell_guests", "Tell a host's guests", "", parts=("column",), repeatable=True),
    Option("tell_hosts", "Tell the host", "", parts=("column",), repeatable=True),
    Option("surprise", "Keep it a surprise", "Cards give places and numbers, but no other names."),
)
#: The arguments of `solve` that `amend` does not take.
_SEARCH = (
    Option(
        "best_effort",
        "Allow repeats if need be",
        "Where the rules cannot all hold, the plan with the fewest repeats.",
    ),
    Option(
        "balance",
        "Even loads",
        "Spend a few seconds on filling the hosts evenly.",
        kinds=("rally", "tables"),
    ),
    Option("max_periods", "As long as possible", "The most periods that the rules allow."),
    Option("min_periods", "As short as possible", "The fewest periods in which all rules hold."),
    Option("time_limit", "Time limit", "The most seconds to search for.", parts=("length",)),
    Option("seed", "Another shuffle", "Each number gives a different plan.", parts=("count",)),
    Option("from_period", "Re-plan from", "Earlier ones are over.", parts=("period",), kinds=()),
)
_GONE = Option("gone", "Has left", "", parts=("crew",), repeatable=True, kinds=())

WAYS_TO_TELL = ("show", "tell_guests", "tell_hosts")
FIELDS = {option.name: option for option in (*_PRESENTATION, *_SEARCH, _GONE)} | OPTIONS
SEARCH_NAMES = frozenset(option.name for option in _SEARCH) - OPTIONS.keys()
#: These change how a plan is shown or searched for, and leave a plan that exists valid.
COSMETIC = frozenset({*ShowOptions.__annotations__, "time_limit", "seed"})

_BY_FLAG = {option.flag: option for option in FIELDS.values()}
LENGTHS = frozenset({"periods", "max_periods", "min_periods"})
SHAPE = (*sorted(LENGTHS), "meet_all", "take_turns", "groups", "group_size")
#: Either one replaces the hosts that a file names.
_HOST_CHOICES = frozenset({"hosts", "host_set"})
#: Giving one of a set takes the others away.
_ALTERNATIVES = (_HOST_CHOICES, {"groups", "group_size"}, LENGTHS)
#: The page's words for what messages say of the solver, and of flags that are no field.
_PLAINER = {
    r"(^|\. )CP-SAT's": r"\1A complete",
    "CP-SAT's": "a complete",
    ", as --(row|column) says": "",
    "(another|no) --encoding": r"\1 encoding",
    "--encoding": "the encoding",
    "--column": "a column's menu",
}


def field(name: str) -> Option:
    if name not in FIELDS:
        raise InputError(f"there is no setting {name!r:.40}")
    return FIELDS[name]


def with_use(settings: Settings, option: Option, use: Use) -> Settings:
    """One more use of a repeatable option, or the only use of another."""
    rivals = {name for names in _ALTERNATIVES if option.name in names for name in names}
    uses = settings.get(option.name, []) if option.repeatable else []
    kept = {name: given for name, given in settings.items() if name not in rivals}
    return kept | {option.name: uses if use in uses else [*uses, use]}


def with_uses(settings: Settings, name: str, uses: Iterable[Use]) -> Settings:
    changed = {**settings, name: list(uses)}
    return {name: given for name, given in changed.items() if given}


def text_of(option: Option, use: Use) -> str:
    """The use as its flag takes it."""
    return separator(option.parts).join(use)


def still_to_come(settings: Settings) -> Settings:
    """Without what is said of periods that are over."""
    first = settings.get("from_period", [["1"]])[0][0]
    past = {str(period) for period in range(1, int(first))}
    for name, uses in settings.items():
        if "period" in FIELDS[name].parts:
            at = FIELDS[name].parts.index("period")
            settings = with_uses(settings, name, (use for use in uses if use[at] not in past))
    return settings


def arguments(settings: Settings, listed: Problem) -> dict[str, Any]:
    """The keyword arguments of `solve`. No text from the browser goes where a path could."""
    values: dict[str, Any] = {}
    if LENGTHS.isdisjoint(settings):
        if "meet_all" not in settings:
            raise InputError("say how many periods there are")
        values["min_periods"] = True
    for name, uses in settings.items():
        option = FIELDS[name]
        given = [_value(option, use) for use in uses]
        if name == "host_set":
            values[name] = sorted(find_boats(listed, given[0]))
        elif name in SET_OPTIONS:
            values[name] = ",".join(given)
        elif option is not _GONE:
            values[name] = given if option.repeatable else given[0]
    return values


def _value(option: Option, use: Use) -> Any:
    if not option.parts:
        return True
    text = text_of(option, use)
    try:
        if option.parts == ("count",):
            return int(text)
        if option.parts == ("length",):
            return float(text)
    except ValueError:
        wanted = "a whole number" if option.parts == ("count",) else "a number"
        raise InputError(f"expected {wanted}, found {text!r:.40}") from None
    return text


def without_the_gone(listed: Problem, settings: Settings) -> Problem:
    """Whoever has left keeps an empty row, so that everyone else keeps their number."""
    if "gone" not in settings:
        return listed
    gone = find_boats(listed, [name for (name,) in settings["gone"]])
    boats = [Boat(0, 0, b.name) if n in gone else b for n, b in enumerate(listed.boats, 1)]
    has_lost_a_host = bool(gone & (listed.host_set or set())) and not listed.take_turns
    return replace(
        listed,
        boats=tuple(boats),
        required=listed.required - gone,
        host_set=None if has_lost_a_host else listed.host_set,
    )


def with_suggestion(settings: Settings, suggestion: Mapping[str, Any], asked: Problem) -> Settings:
    """The settings after one of an infeasible result's `suggestions`."""
    if suggestion.get("without"):
        flag, *dropped = suggestion["without"]
        option = _BY_FLAG[flag]
        uses = settings.get(option.name, []) if dropped else []
        kept = (use for use in uses if text_of(option, use) not in dropped)
        settings = with_uses(settings, option.name, kept)
    for option, use in _added(suggestion):
        if option.parts == ("crews",):
            # One by one, and not as a range, so that a member can be taken out on the day.
            settings = with_use(settings, option, [set_of(asked, find_boats(asked, use[0]))])
        else:
            settings = with_use(settings, option, use)
    return settings


def suggestion_in_words(suggestion: Mapping[str, Any], asked: Problem) -> str:
    changes = []
    for option, use in _added(suggestion):
        if option.parts == ("crews",):
            changes.append(f"{option.label}: {describe_boats(asked, find_boats(asked, use[0]))}")
        else:
            changes.append(": ".join([option.label, *use]))
    if suggestion.get("without"):
        flag, *dropped = suggestion["without"]
        changes.append(" ".join([f"Without “{_BY_FLAG[flag].label}”", *dropped]))
    return "; ".join(changes)


def _added(suggestion: Mapping[str, Any]) -> list[tuple[Option, Use]]:
    words, added = iter(suggestion["flags"]), []
    for flag in words:
        option = _BY_FLAG[flag]
        added.append((option, [next(words)] if option.parts else []))
    return added


def with_labels(message: str) -> str:
    """A message of the library, with the form's labels for its flags, and no solver's name."""

    def label(found: re.Match[str]) -> str:
        return f"“{_BY_FLAG[found[0]].label}”" if found[0] in _BY_FLAG else found[0]

    for pattern, words in _PLAINER.items():
        message = re.sub(pattern, words, message)
    return re.sub(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*", label, message)


def command(list_arguments: Sequence[str], settings: Settings) -> str:
    """The command that asks the same question."""
    words = ["ppp-cp", "solve", *list_arguments]
    if "from_period" in settings:
        words += ["--keep", "old-plan.json"]
    for name, uses in settings.items():
        option = FIELDS[name]
        for use in uses:
            if option is _GONE:
                words += ["--row", "ignore=" + re.sub(r'^"(.*)"$', r"\1", use[0])]
            elif option.parts == ("file",):
                words += [option.flag, Path(use[0]).name]
            else:
                words += [option.flag, text_of(option, use)] if use else [option.flag]
    words += ["-o", "plan.html"]
    if settings.keys() & {"tell_guests", "tell_hosts", "surprise"}:
        words += ["-o", "cards.zip"]
    return shlex.join(words)


def taken_from(listed: Problem) -> Settings:
    """What a file says of the fields that are always on the page."""
    shown = listed.presentation
    texts = {
        "periods": listed.periods,
        "title": shown.title,
        "period_names": ", ".join(shown.period_names),
        "start": shown.start,
        "minutes": shown.minutes,
    }
    settings = {name: [[str(text)]] for name, text in texts.items() if text}
    columns = {
        "show": shown.shown,
        "tell_guests": shown.tell_guests,
        "tell_hosts": shown.tell_hosts,
    }
    settings |= {name: [[each] for each in given] for name, given in columns.items() if given}
    return settings | ({"surprise": [[]]} if shown.surprise else {})


def without_crew(settings: Settings, crew: str) -> Settings:
    """Without the rules that name someone who has left. A set just loses that one member."""
    for name, uses in settings.items():
        parts = FIELDS[name].parts
        if parts == ("crews",):
            sets = ([each for each in members(use[0]) if each != crew] for use in uses)
            fewest = 1 if name in (*SET_OPTIONS, "host_set") else 2
            settings = with_uses(settings, name, ([", ".join(s)] for s in sets if len(s) >= fewest))
        elif {"crew", "host"}.intersection(parts):
            kept = (use for use in uses if not _names(parts, use, crew))
            settings = with_uses(settings, name, kept)
    return settings


def without_host(settings: Settings, host: str, listed: Problem) -> Settings:
    """With a rule that someone does not host, in place of whatever made them."""
    for name in ("require", "host_set"):
        left = without_crew({name: settings.get(name, [])}, host)
        settings = with_uses(settings, name, left.get(name, []))
    pins = (pin for pin in settings.get("pins", []) if pin[2] != host)
    settings = with_uses(settings, "pins", pins)

    number, own_hosts = find_boat(listed, host), listed.host_set or frozenset()
    if number in listed.required:
        settings = with_use(settings, FIELDS["release"], [host])
    if number in own_hosts and not listed.take_turns and not settings.keys() & _HOST_CHOICES:
        settings = with_use(settings, FIELDS["hosts"], [str(len(own_hosts))])
    return with_use(settings, FIELDS["exclude"], [host])


def _names(parts: Sequence[str], use: Use, crew: str) -> bool:
    return any(text == crew and part != "period" for part, text in zip(parts, use, strict=True))
