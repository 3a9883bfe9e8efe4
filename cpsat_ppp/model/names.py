"""Boats as people write them: by number or by name, alone, in sets, pairs and visits."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from .errors import InputError
from .event import Event, Visit
from .nouns import nouns
from .options import Part, separator
from .schedule import listed_rows
from .words import listing, plural, ranges
from .words import name_key as name_key

BoatRef = int | str
_NUMBER = re.compile(r"#?([0-9]{1,9})")
_DECIMAL = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
IN_DOUBT = (
    "could have thousands or decimals: leave out the marks between thousands, "
    "or give a fourth decimal"
)
#: What a sheet may say for no. Such a cell selects nobody, and is no value to keep apart by.
_WORDS_FOR_NO = "no n false 0 - – — none n/a ✗ ✘ non nein nee nej nei não falsch faux falso"
NO_VALUE = frozenset({"", *_WORDS_FOR_NO.split()})
_RANGE = re.compile(r"([0-9]{1,9})\s*(?:-|–|\.\.)\s*([0-9]{1,9})")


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


class NobodySelected(InputError):
    """A selection has too few rows for its rule. A rule that is only inherited then goes."""


def is_selection(event: Event, ref: object) -> bool:
    """Whether this is `@COLUMN` or `@COLUMN=VALUE`. A row with that very name wins."""
    return isinstance(ref, str) and ref.strip().startswith("@") and not _named(event, ref.strip())


def column_of(event: Event, selection: str) -> tuple[str, str | None]:
    """The heading and the value, if any, in a selection. A heading may have an equals sign."""
    text = selection.strip().removeprefix("@")
    signs = [len(text), *(at for at, letter in enumerate(text) if letter == "=")]
    at = next((at for at in signs if has_column(event, text[:at])), min(signs))
    return text[:at].strip(), text[at + 1 :].strip() if at < len(text) else None


def find_selection(event: Event, selection: str) -> list[int]:
    """The rows selected. Without that column, they are those that it stood for before."""
    heading, value = column_of(event, selection)
    if not has_column(event, heading) and name_key(selection) in event.selections:
        rows, cells = sorted(event.selections[name_key(selection)]), []
    else:
        cells = [name_key(text) for text in find_column(event, heading)]
        if value is None:
            rows = [row for row, cell in enumerate(cells, 1) if cell not in NO_VALUE]
        else:
            rows = [row for row, cell in enumerate(cells, 1) if cell == name_key(value)]
    # Someone who has left may keep an empty row.
    if present := [row for row in rows if event.boat(row).crew or event.boat(row).capacity]:
        return present
    values = listing(map(repr, dict.fromkeys(filter(None, cells))), 8)
    has = f"has {values}" if any(cells) else "is empty"
    raise NobodySelected(f"{selection!r} selects nobody: {heading!r} {has} in {event.list_label}")


def _rows(event: Event, ref: BoatRef) -> list[int]:
    """The boats that a name, a number, a range such as 1-12, or a selection stands for."""
    if isinstance(ref, str) and is_selection(event, ref):
        return find_selection(event, ref)
    span = _RANGE.fullmatch(ref.strip()) if isinstance(ref, str) else None
    if not span or _named(event, span[0]):
        return [find_boat(event, ref)]
    first, last = (find_boat(event, int(end)) for end in span.groups())
    if first > last:
        raise InputError(f"the range {ref} runs backwards")
    return list(range(first, last + 1))


def find_boats(event: Event, refs: BoatRef | Iterable[BoatRef]) -> frozenset[int]:
    """A set such as `1-12,16` or `Ada,Bea`, or any collection of boats."""
    items = split_parts(event, refs, ("crews",))
    return frozenset(boat for item in items for boat in _rows(event, item))


def reference(event: Event, boat: int) -> BoatRef:
    """How a rule names a boat. A number is the last resort, since rows come and go."""
    name = event.boat(boat).name
    if not name or len(event.rows_by_name[name_key(name)]) > 1:
        return f"#{boat}" if str(boat) in event.rows_by_name else boat
    return f'"{name}"' if _NUMBER.fullmatch(name.strip()) else name


def split_parts(event: Event, given: Any, parts: Sequence[Part]) -> list[Any]:
    """The pieces in one use of an option, such as CREW:PERIOD:HOST. None is looked up yet."""
    items = _items(event, given, separator(parts))
    if "crews" in parts:
        if not (items := [item for item in items if item != ""]) and isinstance(given, str):
            raise InputError(f"expected {nouns(event).row}s such as 1-12,16, found {given!r}")
    elif len(items) != len(parts):
        crew = "CREW" if nouns(event).has_boats else "NAME"
        words = {"crew": crew, "period": "PERIOD", "host": nouns(event).host.one.upper()}
        form = separator(parts).join(words[part] for part in parts)
        if tuple(parts) == ("crew", "crew"):
            form = f"two {crew.lower()}s as {form}"
        raise InputError(f"expected {form}, found {given!r}")
    return items


def find_visit(event: Event, ref: BoatRef | Iterable[BoatRef]) -> Visit:
    crew, period, host = split_parts(event, ref, ("crew", "period", "host"))
    return Visit(find_boat(event, crew), find_period(event, period), find_boat(event, host))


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


def has_column(event: Event, heading: str) -> bool:
    return name_key(heading) in map(name_key, event.columns)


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
    found = event.rows_by_name.get(key, [])
    if not found and (word := event.presentation.place_name) and key.startswith("group "):
        renamed = event.rows_by_name.get(name_key(word + key.removeprefix("group")), [])
        found = [row for row in renamed if row > listed_rows(event)]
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
    """Split at the separator, except where it stands inside a name or a selection."""
    names = [boat.name for boat in event.boats]
    if separator == ":":  # A period may be named for its time of day.
        names += event.presentation.period_names
    for heading, cells in event.columns.items() if "@" in text else ():
        names += [f"@{heading}", *(f"@{heading}={cell}" for cell in set(cells))]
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
