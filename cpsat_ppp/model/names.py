"""Boats as people write them: by number or by name, alone, in sets, pairs and visits."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from .errors import InputError
from .event import Event, Visit
from .limits import MAX_BOATS
from .nouns import nouns
from .options import Part, separator
from .schedule import listed_rows
from .words import listing, plural, ranges

BoatRef = int | str
_NUMBER = re.compile(r"#?([0-9]{1,9})")
_DECIMAL = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
IN_DOUBT = (
    "could have thousands or decimals: leave out the marks between thousands, "
    "or give a fourth decimal"
)
_RANGE = re.compile(r"([0-9]{1,9})\s*(?:-|–|\.\.)\s*([0-9]{1,9})")


@lru_cache(maxsize=4 * MAX_BOATS)  # Each name that is looked up is compared with the whole list.
def name_key(name: str) -> str:
    """What two spellings of one name share: case, spacing and accent encoding do not count."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def parse_number(text: str) -> float | None:
    """A number as a sheet has it, with a point or a comma before its decimals; or None."""
    plain_text = text.strip().replace("−", "-").removesuffix("°")
    if not _DECIMAL.fullmatch(plain_text):
        return None
    number = float(plain_text.replace(",", "."))
    return number if math.isfinite(number) else None


def number_in_doubt(texts: Collection[str]) -> str | None:
    """One such as 1,250 whose mark may part thousands, where the others do not settle it."""
    # A point is taken for a decimal one, unless that would make 1.250 less than 950.
    has_hundreds = any(len(text) == 3 and text.isdigit() for text in texts)
    for mark in ",." if has_hundreds else ",":
        marked = [text.strip() for text in texts if mark in text]
        if marked and all(map(_THOUSANDS.fullmatch, marked)):
            return min(marked)
    return None


def describe_boats(event: Event, boats: Iterable[int], most: int = 12) -> str:
    """Names where the boats have them, else ranges of numbers."""
    numbers = sorted(boats)
    if any(event.boat(number).name for number in numbers):
        return listing(map(event.label, numbers), most)
    return ranges(numbers) or "none"


def describe_visit(event: Event, visit: Visit) -> str:
    """CREW:PERIOD:HOST, as a flag takes it."""
    return f"{event.label(visit.crew)}:{visit.period}:{event.label(visit.host)}"


def find_boat(event: Event, ref: BoatRef) -> int:
    """The number of a boat. `#7` is always the seventh boat, and `"7"` always a name."""
    text = str(ref).strip()
    digits = _NUMBER.fullmatch(text)
    number = int(digits[1]) if digits else None
    forced = not isinstance(ref, str) or (digits and text.startswith("#"))
    named = None if forced else _named(event, text)
    if named is None and len(text) > 1 and text[0] == text[-1] == '"':
        named = _named(event, text[1:-1])
    if named and number and number in event.numbers and number != named:
        raise InputError(
            f"'{text}' is the name of {nouns(event).row} {named} and the number of "
            f"{event.label(number)}: "
            f"write #{named} or #{number}"
        )
    if named:
        return named
    if number and number in event.numbers:
        return number
    if digits or not isinstance(ref, str):
        n, listed = nouns(event), listed_rows(event)
        groups = len(event.boats) - listed
        more = f", and {plural(groups, 'group')} after them" if groups else ""
        raise InputError(f"there is no {n.row} {text}: the {n.whole} has {listed}{more}")
    unknown = "no boat is named" if nouns(event).has_boats else "the list has no"
    raise InputError(f"{unknown} {text!r}{_nearest(event, text)}")


def find_boats(event: Event, refs: BoatRef | Iterable[BoatRef]) -> frozenset[int]:
    """A set such as `1-12,16` or `Ada,Bea`, or any collection of boats."""
    if not isinstance(refs, str):
        return frozenset(find_boat(event, ref) for ref in _items(event, refs, ","))
    boats: set[int] = set()
    for item in _split(event, refs, ","):
        span = _RANGE.fullmatch(item)
        if span and not _named(event, item):
            first, last = (find_boat(event, int(end)) for end in span.groups())
            if first > last:
                raise InputError(f"the range {item} runs backwards")
            boats.update(range(first, last + 1))
        elif item:
            boats.add(find_boat(event, item))
    if not boats:
        raise InputError(f"expected {nouns(event).row}s such as 1-12,16, found {refs!r}")
    return frozenset(boats)


def find_parts(
    event: Event, ref: BoatRef | Iterable[BoatRef], parts: Sequence[Part]
) -> tuple[int, ...]:
    """The numbers of the boats and the period in one use of an option, such as CREW:PERIOD:HOST."""
    if "crews" in parts:
        return tuple(sorted(find_boats(event, ref)))
    items = _items(event, ref, separator(parts))
    if len(items) != len(parts):
        crew = "CREW" if nouns(event).has_boats else "NAME"
        words = {"crew": crew, "period": "PERIOD", "host": nouns(event).host.one.upper()}
        form = separator(parts).join(words[part] for part in parts)
        if tuple(parts) == ("crew", "crew"):
            form = f"two {crew.lower()}s as {form}"
        raise InputError(f"expected {form}, found {ref!r}")
    return tuple(
        find_period(event, item) if part == "period" else find_boat(event, item)
        for part, item in zip(parts, items, strict=True)
    )


def find_visit(event: Event, ref: BoatRef | Iterable[BoatRef]) -> Visit:
    return Visit(*find_parts(event, ref, ("crew", "period", "host")))


def find_period(event: Event, ref: int | str) -> int:
    """A period by its number, or else by its name."""
    text = str(ref).strip()
    is_number = re.fullmatch("[0-9]{1,9}", text)
    if is_number and 1 <= int(text) <= event.periods:
        return int(text)
    names = event.presentation.period_names[: event.periods]
    named = [period for period, name in enumerate(names, 1) if name_key(name) == name_key(text)]
    if text and len(named) > 1:
        raise InputError(f"periods {listing(named)} are all named {text!r}: give its number")
    if text and named:
        return named[0]
    if is_number:
        raise InputError(f"there is no period {text}: there are {event.periods}")
    choices = f"a period from 1 to {event.periods}"
    if any(names):
        choices += f", or one of {listing(repr(name) for name in names if name)}"
    raise InputError(f"expected {choices}, found {text!r}")


def find_column(event: Event, heading: str) -> tuple[str, ...]:
    """A text for each boat, from a column of the fleet's sheet. Boats added since have none."""
    wanted = name_key(str(heading))
    found = [known for known in event.columns if name_key(known) == wanted]
    if heading not in found and len(found) != 1:
        have = f"has {listing(map(repr, event.columns), 20)}" if event.columns else "has none"
        raise InputError(f"there is no column {heading!r}: {event.name or 'the list'} {have}")
    texts = tuple(event.columns[heading if heading in found else found[0]])
    return (texts + ("",) * len(event.boats))[: len(event.boats)]


def _items(event: Event, given: BoatRef | Iterable[BoatRef], separator: str) -> list[BoatRef]:
    if isinstance(given, str):
        return [*_split(event, given, separator)]
    return list(given) if isinstance(given, Iterable) else [given]


def _named(event: Event, text: str) -> int | None:
    key = name_key(text)
    found = [n for n, boat in enumerate(event.boats, 1) if name_key(boat.name or "") == key]
    exact = [n for n in found if event.boat(n).name == text]
    if key and len(exact or found) > 1:
        rows = f"{nouns(event).row}s {listing(found)}"
        raise InputError(f"{rows} are all named {text!r}: give its number")
    return (exact or found)[0] if key and found else None


def _nearest(event: Event, text: str) -> str:
    from difflib import get_close_matches

    close = get_close_matches(text, [boat.name for boat in event.boats if boat.name], n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _split(event: Event, text: str, separator: str) -> list[str]:
    """Split at the separator, except where it stands inside the name of a boat or a period."""
    names = [boat.name for boat in event.boats]
    if separator == ":":  # A period may be named for its time of day.
        names += event.presentation.period_names
    whole = {name_key(name) for name in names if name and separator in name}
    longest = max((name.count(separator) + 1 for name in whole), default=1)
    parts, items = text.split(separator), []
    while parts:
        for length in range(min(longest, len(parts)), 0, -1):
            item = separator.join(parts[:length]).strip()
            if length == 1 or whole & {name_key(item), name_key(item.strip('"'))}:
                items.append(item)
                del parts[:length]
                break
    return items
