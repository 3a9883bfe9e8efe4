"""No two guests meet twice, or more often than `--max-meetings` allows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Self

from cpsat_ppp.model.event import NO_CAP, Event
from cpsat_ppp.model.limits import MAX_VIOLATIONS, require_whole
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.parts import Count
from cpsat_ppp.model.schedule import ScheduleView, Violation, guests_aboard, meeting_counts

from .assumptions import EVERYTHING, Assumption
from .primitives import MeetingCap, Primitive
from .rule import Rule

#: Where a period is expected, this stands for an earlier event.
_EARLIER_EVENT = 0


@dataclass(frozen=True)
class MaxMeetings(Rule):
    most: Count

    option = Option(
        "max_meetings",
        "Most meetings of any two",
        "Two guests meet at most K times.  [default: 1]",
        "K",
    )

    @classmethod
    def assumptions_kept(cls, rules: Sequence[Self], event: Event) -> Assumption:
        return EVERYTHING if rules[0].most == 1 else EVERYTHING & ~Assumption.MEET_ONCE

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        """One for each meeting past those allowed. Meetings at earlier events count."""
        guests = cache(partial(guests_aboard, schedule.rows, hosts_too=schedule.event.take_turns))

        def time_and_place(violation: Violation) -> tuple[int, int]:
            period = violation.periods[-1]
            return period, guests(period)[violation.host or 0][0]

        found = self._violations_by_pair(schedule)
        yield from sorted(islice(found, MAX_VIOLATIONS), key=time_and_place)
        yield from found

    def _violations_by_pair(self, schedule: ScheduleView) -> Iterator[Violation]:
        rows, turns = schedule.rows, schedule.event.take_turns
        earlier = Counter([*schedule.event.met, *schedule.event.met_again])
        counts = meeting_counts(rows, turns)
        pairs = (
            (a, b)
            for a, row in enumerate(counts, 1)
            if max(row[a - 1 :]) > (0 if earlier else self.most)
            for b, times in enumerate(row[a:], a + 1)
            if times and times + earlier.get((a, b), 0) > self.most
        )
        for both in pairs:
            places = enumerate(zip(rows[both[0] - 1], rows[both[1] - 1], strict=True), 1)
            met = [(t, at) for t, (at, other) in places if at == other and at]
            met = [(t, at) for t, at in met if turns or at not in both]
            first = _EARLIER_EVENT if both in earlier else met[0][0]
            for before, (period, host) in enumerate(met, earlier[both]):
                if before >= self.most and period in schedule.periods:
                    message = self._message(schedule.nouns.the_crews(*both), first, period, before)
                    if first == _EARLIER_EVENT:
                        yield Violation("history", message, both, host, (period,))
                    else:
                        yield Violation("meeting", message, both, host, (first, period))

    def primitives(self, event: Event) -> Iterator[Primitive]:
        yield MeetingCap(self.most)

    def validate(self, event: Event) -> None:
        require_whole("--max-meetings", self.most, 1, NO_CAP)

    @classmethod
    def sentence(cls, rules: Sequence[Self], event: Event) -> str:
        most, n = rules[0].most, nouns(event)
        if most == NO_CAP:
            return ""
        limit = {1: "once", 2: "twice"}.get(most, f"{most} times")
        return f"no two {'guests' if n.kind == 'rally' else n.crew.many} meet more than {limit}"

    def _message(self, crews: str, first: int, period: int, before: int) -> str:
        if self.most > 1:
            included = ", earlier events included," if first == _EARLIER_EVENT else ""
            return (
                f"{crews} have had {before} meetings{included} and meet again in period {period}; "
                f"the most is {self.most}"
            )
        if first == _EARLIER_EVENT:
            return f"{crews} met at an earlier event and meet again in period {period}"
        return f"{crews} meet in period {first} and again in period {period}"
