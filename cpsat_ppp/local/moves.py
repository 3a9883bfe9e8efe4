"""Kernel code: put a guest aboard or take it off, keeping the invariants of `state`."""

from ..party import OPEN
from .state import BROKEN, State


def meeting(s: State, g: int, k: int) -> int:
    """The constraint on the meetings of two guests."""
    return s.meetings + (g * s.G + k if g < k else k * s.G + g)


def may_visit(s: State, g: int, t: int, h: int) -> bool:
    return h < s.fits[g] and s.closed[s.rule[t * s.G + g] + h] == 0


def use(s: State, c: int, amount: int) -> int:
    """Change the use of a constraint. Returns 1 if that broke it, -1 if it mended it, else 0."""
    before = s.excess[c]
    s.excess[c] = before + amount
    if (before > 0) == (before + amount > 0):
        return 0
    count = s.tally[BROKEN]
    if before <= 0:
        s.slot[c] = count
        s.broken[count] = c
        s.tally[BROKEN] = count + 1
        return 1
    last = s.broken[count - 1]
    s.broken[s.slot[c]] = last
    s.slot[last] = s.slot[c]
    s.tally[BROKEN] = count - 1
    return -1


def count_stay(s: State, g: int, t: int, h: int, sign: int) -> None:
    """Add (sign 1) or take away (-1) g's stay on h, among the others who are aboard."""
    use(s, t * s.H + h, sign * s.crew[g])
    s.troubles[g] += use(s, s.visits + g * s.H + h, sign)
    k = s.first[t * s.H + h]
    while k != OPEN:
        change = use(s, meeting(s, g, k), sign)
        s.troubles[g] += change
        s.troubles[k] += change
        k = s.behind[t * s.G + k]


def board(s: State, g: int, t: int, h: int) -> None:
    count_stay(s, g, t, h, 1)
    s.at[t * s.G + g] = h
    s.behind[t * s.G + g] = s.first[t * s.H + h]
    s.first[t * s.H + h] = g


def leave(s: State, g: int, t: int) -> None:
    row = t * s.G
    h = s.at[row + g]
    k = s.first[t * s.H + h]
    if k == g:
        s.first[t * s.H + h] = s.behind[row + g]
    else:
        while s.behind[row + k] != g:
            k = s.behind[row + k]
        s.behind[row + k] = s.behind[row + g]
    count_stay(s, g, t, h, -1)
