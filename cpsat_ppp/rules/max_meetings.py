"""No two guests meet twice, or more often than `--max-meetings` allows."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import islice

from cpsat_ppp.model.event import Event, Pair
from cpsat_ppp.model.limits import MAX_PERIODS, MAX_VIOLATIONS, require_whole
from cpsat_ppp.model.options import Option
from cpsat_ppp.model.schedule import ScheduleView, Violation, guests_aboard, meeting_counts

from .assumptions import EVERYTHING, Assumption
from .history import History, MetAgain
from .kinds import Setting
from .primitives import Primitives
from .rule import Carried

#: The highest cap, which stands for none.
NO_CAP = 100 * MAX_PERIODS
#: Where a period is expected, this stands for an earlier event.
_EARLIER_EVENT = 0


class MaxMeetings(Setting[int]):
    name = "max_meetings"
    default = 1
    expected = "a number"
    is_classic = True
    option = Option(
        name,
        "Most meetings of any two",
        "Two guests meet at most K times.  [default: 1]",
        ("count",),
        "K",
    )

    def __init__(self, event: Event, value: int) -> None:
        super().__init__(event, value)
        self.keeps = EVERYTHING if value == 1 else EVERYTHING & ~Assumption.MEET_ONCE

    def validate(self) -> None:
        require_whole("--max-meetings", self.value, 1, NO_CAP)

    def sentence(self) -> str:
        if self.value == NO_CAP:
            return ""
        limit = {1: "once", 2: "twice"}.get(self.value, f"{self.value} times")
        guests = "guests" if self.nouns.kind == "rally" else self.nouns.crew.many
        return f"no two {guests} meet more than {limit}"

    def violations(self, schedule: ScheduleView) -> Iterator[Violation]:
        """One for each meeting past those allowed. Meetings at earlier events count."""
        guests = cache(partial(guests_aboard, schedule.rows, hosts_too=self.event.take_turns))

        def time_and_place(violation: Violation) -> tuple[int, int]:
            period = violation.periods[-1]
            return period, guests(period)[violation.host or 0][0]

        found = self._violations_by_pair(schedule)
        yield from sorted(islice(found, MAX_VIOLATIONS), key=time_and_place)
        yield from found

    def _violations_by_pair(self, schedule: ScheduleView) -> Iterator[Violation]:
        rows, turns = schedule.rows, self.event.take_turns
        earlier = Counter([*History.of(self.event).value, *MetAgain.of(self.event).value])
        counts = meeting_counts(rows, turns)
        pairs = (
            (a, b)
            for a, row in enumerate(counts, 1)
            if max(row[a - 1 :]) > (0 if earlier else self.value)
            for b, times in enumerate(row[a:], a + 1)
            if times and times + earlier.get((a, b), 0) > self.value
        )
        for both in pairs:
            places = enumerate(zip(rows[both[0] - 1], rows[both[1] - 1], strict=True), 1)
            met = [(t, at) for t, (at, other) in places if at == other and at]
            met = [(t, at) for t, at in met if turns or at not in both]
            first = _EARLIER_EVENT if both in earlier else met[0][0]
            for before, (period, host) in enumerate(met, earlier[both]):
                if before >= self.value and period in schedule.periods:
                    message = self._message(both, first, period, before)
                    if first == _EARLIER_EVENT:
                        yield Violation("history", message, both, host, (period,))
                    else:
                        yield Violation("meeting", message, both, host, (first, period))

    def lower(self, primitives: Primitives) -> None:
        primitives.cap_meetings(self.value)

    def carried(self, new: Event, matched: Mapping[int, int], source: str) -> Carried:
        return Carried() if self.value == NO_CAP else super().carried(new, matched, source)

    def _message(self, both: Pair, first: int, period: int, before: int) -> str:
        crews = self.nouns.the_crews(*both)
        if self.value > 1:
            included = ", earlier events included," if first == _EARLIER_EVENT else ""
            return (
                f"{crews} have had {before} meetings{included} and meet again in period {period}; "
                f"the most is {self.value}"
            )
        if first == _EARLIER_EVENT:
            return f"{crews} met at an earlier event and meet again in period {period}"
        return f"{crews} meet in period {first} and again in period {period}"
