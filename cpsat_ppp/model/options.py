"""An option, described once for the commands, for `solve` and `amend`, and for the browser."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from .words import flag

Part = Literal["crew", "crews", "period", "host", "column", "count", "length", "file", "text"]
"""One piece of an option's value. `crews` is any number of boats, written with commas."""

EVERY_KIND = ("rally", "tables", "groups", "homes")


class Option(NamedTuple):
    """`name` is the Python argument. The flag is made from it, unless `spelling` gives another.

    An option with no `parts` is a switch. A rule's parts come from the annotations of its fields.
    `value` stands for the parts in `--help`, and `label`
    names the option in a form, which offers it for the `kinds` of event that it suits.
    `remedy` heads the advice to leave it out of an impossible request; with None, none is given.
    `group` says under which heading of `--help` it is listed.
    """

    name: str
    label: str
    help: str
    value: str | None = None
    parts: tuple[Part, ...] = ()
    repeatable: bool = False
    spelling: str | None = None
    kinds: tuple[str, ...] = EVERY_KIND
    remedy: str | None = None
    group: Literal["hosts", "shape", "rules", "aims", "output"] = "rules"

    @property
    def flag(self) -> str:
        return self.spelling or flag(self.name)


def separator(parts: Sequence[Part]) -> str:
    """What stands between these parts in an option's value."""
    if "period" in parts:
        return ":"
    return "=" if "column" in parts else ","
