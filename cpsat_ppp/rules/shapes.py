"""The shape of an event, lowered to primitives. A duty is a break, or a turn at hosting."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.shape import Span, duties_done, has_loose_shares, resting_people

from .primitives import Breaks, Duties, Groups, Primitive, Turns


def primitives_of_shape(event: Event) -> Iterator[Primitive]:
    if event.groups:
        yield Groups(event.groups, event.group_sizes_for)
    if resting := resting_people(event):
        yield Breaks(resting)
    spans = duties(event)
    if event.take_turns:
        yield Turns(_hosts_a_period(event, spans))
    if resting or event.take_turns:
        done = {crew: duties_done(event, crew) for crew in event.numbers}
        yield Duties(spans, done, are_shared_out=not has_loose_shares(event))


def duties(event: Event) -> dict[int, Span]:
    """How many breaks, or turns, each crew takes in the open periods."""
    past = event.past.rows if event.past else ((),) * len(event.boats)
    periods = event.periods - event.past_periods
    if has_loose_shares(event):
        return _open_duties(event)
    if resting := resting_people(event):
        size = {number: boat.crew for number, boat in enumerate(event.boats, 1) if boat.crew}
        had = {crew: duties_done(event, crew) for crew in size}
        return _fair_shares(resting * periods, had, size, periods)
    if not event.take_turns:
        return {}
    had = {crew: past[crew - 1].count(crew) for crew in sorted(event.host_set or ())}
    if event.groups is None:
        return {crew: (0, 0) if turns else (1, 1) for crew, turns in had.items()}
    spans = _fair_shares(event.groups * periods, had, dict.fromkeys(had, 1), periods)
    for crew in event.required:
        if not had[crew]:
            least, most = spans[crew]
            spans[crew] = max(1, least), most
    return spans


def _open_duties(event: Event) -> dict[int, Span]:
    """In a re-plan the shares are a preference. One turn each is then one at most."""
    periods = len(event.open_periods)
    if resting_people(event):
        return {crew: (0, periods) for crew in event.numbers if event.boat(crew).crew}
    spans = {}
    for crew in sorted(event.host_set or ()) if event.take_turns else ():
        is_new = not duties_done(event, crew)
        spans[crew] = (
            int(is_new and crew in event.required),
            periods if event.groups else int(is_new),
        )
    return spans


def _hosts_a_period(event: Event, turns: Mapping[int, Span]) -> Span:
    if event.is_replan:
        others = len(event.open_periods) - 1
        return 1, event.groups or max(1, sum(most for _, most in turns.values()) - others)
    if event.groups:
        return event.groups, event.groups
    turns_left = sum(least for least, _ in turns.values())
    periods = event.periods - event.past_periods
    return turns_left // periods, -(-turns_left // periods)


def _fair_shares(
    total: int, had: Mapping[int, int], weight: Mapping[int, int], periods: int
) -> dict[int, Span]:
    """Bring every crew up to one level, or to the next, as far as `periods` more allow."""

    def lacking(crew: int, level: int) -> int:
        return max(0, min(level - had[crew], periods))

    def needed(level: int) -> int:
        return sum(weight[crew] * lacking(crew, level) for crew in had)

    level = bisect_right(range(max(had.values()) + periods + 1), total, key=needed) - 1
    return {crew: (lacking(crew, level), lacking(crew, level + 1)) for crew in had}
