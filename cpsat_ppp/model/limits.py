"""The limits on input, and the check of a number against them."""

from numbers import Integral
from typing import Any

from .errors import InputError

MAX_BOATS = 2_000
MAX_PERIODS = 100
MAX_PEOPLE = 1_000_000
MAX_FILE_BYTES = 10 * 1024 * 1024
#: Where two may meet more than once, a problem has an entry for each earlier meeting.
MAX_EARLIER_MEETINGS = 5_000_000
#: A result lists so many violations. Large groups can have a hundred million repeats.
MAX_VIOLATIONS = 20_000


def plain(value: Any) -> Any:
    """An integer of another type, such as numpy's, as an int; anything else as it is."""
    return value if isinstance(value, int) or not isinstance(value, Integral) else int(value)


def require_whole(what: str, value: object, least: int, most: int) -> int:
    """Raise InputError unless `value` is a whole number within the range."""
    if type(number := plain(value)) is not int:
        raise InputError(f"{what} must be a whole number, not {value!r}")
    if number < least:
        raise InputError(f"{what} must be at least {least}, not {number}")
    if number > most:
        raise InputError(f"{what} is {number:,}, past the limit of {most:,}")
    return number
