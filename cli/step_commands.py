"""The commands of `ppp-cp step`: each calls the Stepper and prints what it says."""

import inspect
import re
from collections.abc import Callable, Mapping

from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import describe_boats, describe_visit
from cpsat_ppp.model.nouns import Nouns, nouns
from cpsat_ppp.model.schedule import listed_rows
from cpsat_ppp.model.words import capitalised, listing, plural
from cpsat_ppp.result import verdict

from .render import bullets, scorecard
from .tables import roster, schedule_tables, table
from .terminal import paragraph, say

#: The arguments and the effect of each command. `Commands.usage` puts in the problem's nouns.
USAGE = {
    "next": ("", "Solve the next period, given the others"),
    "domains": ("[PERIOD]", "The {hosts} left to each {crew}, and the room on each"),
    "why": ("CREW PERIOD HOST", "What rules that visit out"),
    "pin": ("CREW PERIOD HOST", "Place a {crew} by hand"),
    "ban": ("CREW PERIOD HOST", "Forbid a visit"),
    "unpin": ("CREW PERIOD [HOST]", "Lift a pin or a ban"),
    "undo": ("", "Take back the last change"),
    "reopen": ("PERIOD", "Free a solved period"),
    "finish": ("", "Complete the schedule, keeping the pins"),
    "show": ("", "The schedule so far"),
    "save": ("FILE", "Save it; as .json while it is partial"),
    "load": ("FILE", "Resume from a saved schedule"),
    "help": ("", "This list. Put a name with spaces in quotes"),
    "quit": ("", "Leave"),
}
_WORD = re.compile(r"""\"([^"]*)"(?=\s|$)|'([^']*)'(?=\s|$)|(#(?:\s|$).*)|(\S+)""")


def words_of(line: str) -> list[str]:
    """Split at spaces outside quotes. `# ` starts a comment; `#7` is a boat."""
    return [a or b or bare for a, b, comment, bare in _WORD.findall(line) if not comment]


class Commands:
    def __init__(self, stepper: Stepper) -> None:
        self.stepper = stepper

    @property
    def usage(self) -> dict[str, tuple[str, str]]:
        n = self._nouns
        crew = "CREW" if n.kind == "rally" else "NAME"
        return {
            name: (
                arguments.replace("CREW", crew).replace("HOST", n.host.one.upper()),
                about.format(hosts=n.host.many, crew=n.crew),
            )
            for name, (arguments, about) in USAGE.items()
        }

    def run(self, line: str) -> bool:
        """Carry out a line; False for `quit`. A malformed one raises InputError."""
        words = words_of(line)
        if not words:
            return True
        name, arguments = words[0].lower(), words[1:]
        name = {"exit": "quit", "?": "help"}.get(name, name)
        if name not in USAGE:
            raise InputError(f"there is no command {name!r}; choose from {listing(USAGE, 20)}")
        command: Callable[..., None] = getattr(self, name)
        try:
            inspect.signature(command).bind(*arguments)
        except TypeError:
            raise InputError(f"expected: {name} {self.usage[name][0]}".rstrip()) from None
        command(*arguments)
        return name != "quit"

    def next(self) -> None:
        step, n = self.stepper.next(), self._nouns
        if step.period is None:
            say("Every period is solved.")
        elif step.status == "solved":
            say(f"Period {step.period} solved.")
            say(*roster(n.event, self.stepper.schedule, step.period))
        elif step.status == "impossible":
            say(f"Period {step.period} is impossible, given the solved periods and the pins.")
            if step.empty_seats:
                empty = listing(
                    f"{seats} {n.at} {n.the_host(h)}" for h, seats in step.empty_seats.items()
                )
                say(*paragraph(f"More seats would stay empty than there are to spare: {empty}."))
            if len(step.crews) == 1:
                say(f"This {n.crew} cannot be placed:")
            else:
                say(f"These {n.crew.many} cannot all be placed:")
            self._show_domains(step.crews)
        else:
            tightest = f"The tightest {n.crew.many}:"
            say(f"Period {step.period} timed out; it may still be possible. {tightest}")
            self._show_domains(step.crews)

    def domains(self, period: str | None = None) -> None:
        domains, label = self.stepper.domains(period), self.stepper.problem.label
        say(f"Period {domains.period}, tightest first:")
        self._show_domains(domains.hosts)
        room = ", ".join(f"{label(host)}:{seats}" for host, seats in domains.room.items())
        say(*paragraph(f"Room left ({self._nouns.host}:seats): {room}", "", "  "))

    def why(self, crew: str, period: str, host: str) -> None:
        reasons = self.stepper.why(crew, period, host)
        say(*(["Ruled out:", *bullets(reasons)] if reasons else ["Nothing rules that visit out."]))

    def pin(self, crew: str, period: str, host: str) -> None:
        reasons = self.stepper.pin(crew, period, host)
        say(*(["Pin refused:", *bullets(reasons)] if reasons else ["Pinned."]))

    def ban(self, crew: str, period: str, host: str) -> None:
        before = self.stepper.open_periods
        reasons = self.stepper.ban(crew, period, host)
        if reasons:
            say("Ban refused:", *bullets(reasons))
        else:
            reopened = self.stepper.open_periods != before
            say(f"Banned; that reopens period {period}." if reopened else "Banned.")

    def unpin(self, crew: str, period: str, host: str | None = None) -> None:
        lifted = self.stepper.unpin(crew, period, host)
        say(f"Lifted {listing(lifted)}." if lifted else "There is no such pin or ban.")

    def undo(self) -> None:
        say(f"Undone. {self._progress()}" if self.stepper.undo() else "There is nothing to undo.")

    def reopen(self, period: str) -> None:
        freed = self.stepper.reopen(period)
        say(f"Period {period} reopened." if freed else f"Period {period} holds nothing but pins.")

    def finish(self) -> None:
        result = self.stepper.finish()
        say(*paragraph(verdict(result)))
        reopened = result.details["reopened"]
        if reopened:
            periods = "period" if len(reopened) == 1 else "periods"
            say(f"It had to reopen {periods} {listing(reopened, 100)}.")
        if result.schedule:
            say(*schedule_tables(result.problem, result.schedule), *scorecard(result))

    def show(self) -> None:
        problem = self.stepper.problem
        say(self._progress(), *schedule_tables(problem, self.stepper.schedule))
        for kind, visits in (("Pins", problem.pins), ("Bans", problem.bans)):
            if visits:
                say(*paragraph(f"{kind}: {', '.join(describe_visit(problem, v) for v in visits)}"))

    def save(self, path: str) -> None:
        self.stepper.save(path)
        say(f"Saved {path}.")

    def load(self, path: str) -> None:
        before = self.stepper.problem
        self.stepper.load(path)
        say(f"Loaded {path}. {self._progress()}")
        problem = self.stepper.problem
        if (problem.boats, problem.host_set) != (before.boats, before.host_set):
            kind = "party" if self._nouns.kind == "rally" else "list"
            say(f"It brings its own {kind} of {self._nouns.boat.count(listed_rows(problem))}.")
            self.introduce()

    def introduce(self) -> None:
        problem = self.stepper.problem
        hosts = describe_boats(problem, problem.host_set or (), 60)
        places = capitalised(self._nouns.host.many)
        say(*paragraph(f"{plural(problem.periods, 'period')}. {places}: {hosts}"))

    def help(self, _topic: str | None = None) -> None:
        rows = [[f"{name} {arguments}", about] for name, (arguments, about) in self.usage.items()]
        say(*table(["Command", "Effect"], rows))

    def quit(self) -> None:
        """Nothing to do here: `run` tells its caller to stop."""

    @property
    def _nouns(self) -> Nouns:
        return nouns(self.stepper.problem)

    def _progress(self) -> str:
        periods, left = self.stepper.problem.periods, self.stepper.open_periods
        return f"{periods - len(left)} of {plural(periods, 'period')} solved."

    def _show_domains(self, domains: Mapping[int, list[int]]) -> None:
        problem, n = self.stepper.problem, self._nouns
        for crew, hosts in domains.items():
            text = f"{n.the_crew(crew)} (size {problem.boat(crew).crew})"
            say(*paragraph(f"{text}: {describe_boats(problem, hosts, 40)}", "  ", "    "))
