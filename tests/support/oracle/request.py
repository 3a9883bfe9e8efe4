"""What is asked of the product, and the event that this amounts to."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from .event import Event, Row, Seating
from .rules import RULE_NAMED, RULES

HOST_CHOICE = ("hosts", "hosts_at_most", "host_set")


class Plan(NamedTuple):
    """An earlier answer, with all of its periods. `form` is a file's extension, or "result"."""

    event: Event
    seatings: list
    form: str
    result: object
    #: Those who had to host by a flag. A re-plan keeps these, and not the ones of the instance.
    required: tuple = ()

    def __repr__(self):
        return f"<the answer above, as {self.form}>"


@dataclass(frozen=True)
class Request:
    """`instance` has the rules that the problem holds, and `flags` those that are arguments.

    `task` has the other arguments of `solve`. `route` is the way by which the product gets it all.
    """

    rows: tuple
    periods: int
    instance: dict = field(default_factory=dict)
    flags: dict = field(default_factory=dict)
    task: dict = field(default_factory=dict)
    command: str = "solve"
    route: str = "Problem"
    warm_start: list | None = None
    keep: Plan | None = None
    from_period: int = 1

    def __str__(self):
        lines = [
            f"{self.command}, by way of {self.route}, for {self.periods} periods",
            f"rows {Row._fields}: {[tuple(row) for row in self.rows]}",
            f"in the instance: {self.instance}",
            f"arguments: {self.flags | self.task}",
        ]
        if self.warm_start:
            lines.append(f"warm start: {[seating.at for seating in self.warm_start]}")
        if self.keep:
            lines.append(f"keep: {self.keep}, from period {self.from_period}")
        return "\n  ".join(lines)

    def event(self):
        flags = dict(self.flags)
        released = flags.pop("release", ())
        event = Event(self.rows, self.periods, _overridden(self.instance, flags, released))
        return self._replanned(event, released) if self.keep else event

    def _replanned(self, event, released):
        """See "Re-planning" in docs/manual.md."""
        past = [
            Seating(then.hosts, {crew: then.at.get(crew) for crew in event.crews})
            for then in self.keep.seatings[: self.from_period - 1]
        ]
        given, old = event.rules, self.keep.event.rules
        old = {name: value for name, value in old.items() if name != "require"}
        old |= {"require": self.keep.required} if self.keep.required else {}
        event, kept = replace(event, past=tuple(past)), {}
        for rule in RULES:
            if rule.passed_on and rule.name in old:
                kept[rule.name] = rule.passed_on(event, old[rule.name])
                event = replace(event, rules=_overridden(kept, given, released))
        shape = ("take_turns", "sit_out", "group_size", "groups", "versus", "courts")
        is_as_before = all(event.rules.get(name) == old.get(name) for name in shape)
        if is_as_before and ("mix_by" in old or "mix_by" not in event.rules):
            return replace(event, is_replan=True, old_groups=self.keep.event.groups or 0)
        return event


def _overridden(rules, flags, released):
    """The rules with flags applied. A flag adds to a repeatable rule, and replaces any other."""
    rules = dict(rules)
    for name in rules.keys() & {"require", "exclude"}:
        rules[name] = [boat for boat in rules[name] if boat not in released]
    for alternatives in (HOST_CHOICE, ("groups", "group_size"), ("apart_by", "mix_by")):
        both_hold = "groups" in alternatives and "sit_out" in rules and "groups" in rules
        if flags.keys() & alternatives and not both_hold:
            rules = {name: value for name, value in rules.items() if name not in alternatives}
    for name, value in flags.items():
        rules[name] = [*rules.get(name, ()), *value] if RULE_NAMED[name].repeatable else value
    return rules


def as_suggested(request, suggestion):
    """The request with a suggestion's changes. See "What would help" in docs/proofs.md."""
    rows, flags = list(request.rows), dict(request.flags)
    periods, task = request.periods, dict(request.task)
    for seats in suggestion.get("capacities", ()):
        rows[seats["boat"] - 1] = rows[seats["boat"] - 1]._replace(capacity=seats["capacity"])
    if "without" in suggestion:
        flag, *use = suggestion["without"]
        name = _argument(flag)
        uses = flags.pop(name, None)  # To leave out a flag that was not given changes nothing.
        if uses and use and RULE_NAMED[name].repeatable:
            flags[name] = [other for other in uses if not _is_typed_as(request, other, use[0])]
    words = [*suggestion["flags"], *suggestion.get("then", ())]
    while words:
        name = _argument(words.pop(0))
        text = words.pop(0) if words and not words[0].startswith("--") else None
        if name == "best_effort":
            task[name] = True
        elif name == "prefer":
            rule, _, use = text.partition("=")
            names = dict(
                zip(map(str, range(1, len(rows) + 1)), request.event().names, strict=False)
            )
            parts = [names.get(part, part) for part in use.split(",")]
            flags[name] = [*flags.get(name, ()), (_argument(rule), parts)]
        elif name == "periods":
            periods = int(text)
        elif name in ("host_set", "release"):
            flags[name] = [rows[number - 1].name for number in _numbers(text)]
        elif name == "min_periods":
            task[name] = True
        elif name == "meet":  # Between two selections by the column.
            teams = [[r.name for r in rows if r.team == side[-1]] for side in text.split(",")]
            flags[name] = [*flags.get(name, ()), *product(*teams)]
        else:
            flags[name] = True if text is None else int(text) if text.isdigit() else text
        sizes = [] if "sit_out" in flags else [("groups", "group_size")]
        for one, other in (*sizes, ("hosts", "host_set")):
            flags.pop({one: other, other: one}.get(name), None)
    return replace(request, rows=tuple(rows), periods=periods, flags=flags, task=task)


def _argument(flag):
    name = flag.removeprefix("--").replace("-", "_")
    return f"{name}s" if f"{name}s" in RULE_NAMED else name


def _is_typed_as(request, use, text):
    numbers = {name: number for number, name in enumerate(request.event().names, 1)}
    spellings = (use, [numbers.get(part, part) for part in use])
    return text.replace(":", ",") in (",".join(map(str, parts)) for parts in spellings)


def _numbers(text):
    """From a set as it is written: 1-3,5."""
    spans = [part.split("-") for part in text.split(",")]
    return [number for span in spans for number in range(int(span[0]), int(span[-1]) + 1)]
