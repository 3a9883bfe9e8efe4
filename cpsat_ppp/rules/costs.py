"""The kinds of cost that every aim is lowered to. Engines know these, and no aim.

Each is a whole number that is to be as small as it can be. Boats and periods are as the user
numbers them, and only the open periods count.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from cpsat_ppp.model.event import Wish

from .primitives import Primitive
from .rule import Rule

#: No cost is larger. Up to here floats count exactly, and CP-SAT can add up a thousand such.
LARGEST_COST = 2**52


class Count(NamedTuple):
    """Something to count, of these kinds:

    repeats         meetings of a pair that has met before
    overruns        revisits, and meetings past the cap. With this cost, those are no longer barred
    recurrence      C(n + 1, 3) for each visit or pair with n overruns: 0, 1, 4, 10 and so on
    burden          the sum of the squares of each guest's share in the overruns
    empty           periods in which a host with room has no guest, and such hosts with none at all.
                    A host that has a guest in the schedule at hand keeps one
    break runs      breaks that follow a break
    larger group    the sum of the squares of how often each crew is in one of the larger groups
    alone           turns at hosting with no guest, and groups or tables of one person
    duties          the sum of the squares of each crew's breaks, or turns, the past ones included
    meetings        for each meeting, how often that pair has met before. So it is least where the
                    sum of the squares of the pairs' meetings is
    opponents       the same, for two who face each other
    early breaks    the same for each crew's breaks up to a period, summed over the periods
    """

    what: Literal[
        "repeats",
        "overruns",
        "recurrence",
        "burden",
        "empty",
        "break runs",
        "larger group",
        "alone",
        "duties",
        "meetings",
        "opponents",
        "early breaks",
    ]


class Squares(NamedTuple):
    """The square of the summed `weights` of the crews on a host, over all hosts and periods.

    A host's own crew counts. With `by_room` it does not, and each square is divided by the host's
    spare room. `is_rounded` says that the weights are not in exact proportion to the aim's own.
    """

    weights: Mapping[int, int]
    by_room: bool = False
    is_rounded: bool = False


class Visits(NamedTuple):
    """For each visit, how often the guest has been at that place before.

    A place is some hosts. Each of the `divisions` has every host in one place.
    """

    divisions: Sequence[Sequence[Sequence[int]]]


class UnmetWishes(NamedTuple):
    wishes: Sequence[Wish]


class Breaches(NamedTuple):
    """How far these `records` are from being kept. They are what the `rules` restrict."""

    records: Sequence[Primitive]
    rules: Sequence[Rule]


class Moves(NamedTuple):
    """The length of each crew's moves from one period's host to the next, and then to the finish.

    The first move is from the last period that is past, if there is one. Lengths may be rounded.
    """

    length: Callable[[int, int], int]
    last_leg: Callable[[int], int]


class Changes(NamedTuple):
    """What differs from an earlier plan, which is given as a grid of the searches.

    That is the `cells`; the `crews` with such a cell; or the crews whose `turns` at hosting differ.
    Guests that are `exempt` are not counted: they had no card, or must change in any case.
    """

    target: Sequence[Sequence[int]]
    what: Literal["cells", "crews", "turns"] = "cells"
    exempt: frozenset[int] = frozenset()


Cost = Count | Squares | Visits | UnmetWishes | Breaches | Moves | Changes
