"""Where two guests may meet again, they do so as seldom as can be."""

from itertools import permutations

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.schedule import Schedule, meeting_counts
from cpsat_ppp.model.words import plural

from .aim import Aim, Score
from .costs import Count


class FewestRepeats(Aim):
    name = "repeats"
    label = "Repeats"
    unit = "meetings"
    is_exact = True

    @classmethod
    def applies_to(cls, event: Event) -> bool:
        return event.max_meetings > 1 and not (event.versus and event.group_size == 1)

    def cost(self) -> Count:
        return Count("repeats")

    def score(self, rows: Schedule) -> Score:
        """A meeting repeats if the two have met before, here or at an earlier event."""
        past, turns = self.event.past_periods, self.event.take_turns
        before = meeting_counts([row[:past] for row in rows], turns)
        now = meeting_counts([row[past:] for row in rows], turns)
        for a, b in self.event.met:
            before[a - 1][b - 1] = 1
        excuses = (excuse for rule in self.rules for excuse in rule.excuses(self.event))
        for crews in (excuse.crews for excuse in excuses if excuse.rule == "meeting"):
            for a, b in permutations(crews, 2):
                now[a - 1][b - 1] = 0
        repeats = [
            times - (not had_met)
            for a in range(len(rows))
            for times, had_met in zip(now[a][a:], before[a][a:], strict=True)
            if times > (not had_met)
        ]
        versus = self.event.versus
        if not repeats:
            return Score(0, f"no two {'are partners' if versus else 'meet'} again", ideal=0)
        repeat = "repeated partnership" if versus else "repeated meeting"
        text = f"{plural(sum(repeats), repeat)}, among {plural(len(repeats), 'pair')}"
        return Score(sum(repeats), text, ideal=0)
