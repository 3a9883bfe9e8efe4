"""Compare each claim in an answer with brute force. An answer is the JSON result."""

from dataclasses import dataclass, field, replace
from math import inf

from .brute import TooLarge, changed_crews, faults, find, rank, repeats
from .drawing import HEURISTICS, HORIZON
from .event import Seating
from .request import HOST_CHOICE, as_suggested
from .rules import RULE_NAMED, earlier_meetings, has_free_hosts


@dataclass
class Judgement:
    """`faults` holds (kind, detail). `claims` holds the kinds of claim that were put to the test.

    `undecided` says that a method which should settle a tiny event did not. `too_large` says that
    the brute force gave up on a claim.
    """

    faults: list = field(default_factory=list)
    claims: set = field(default_factory=set)
    undecided: bool = False
    too_large: bool = False


def judge(request, answer):
    return _Judge(request, answer).judgement()


def row_names(request, answer):
    """By number, from 1. Groups and hosts that have left follow the rows of the list."""
    added = answer["problem"]["boats"][len(request.rows) :]
    return dict(enumerate([row.name for row in request.rows] + [b["name"] for b in added], 1))


def seatings_of(request, answer):
    names, crews = row_names(request, answer), request.event().crews
    seatings = []
    for cells in zip(*answer["schedule"], strict=True):
        at = {names[number]: names.get(cell) for number, cell in enumerate(cells, 1)}
        hosts = frozenset(name for name, host in at.items() if name == host)
        seatings.append(Seating(hosts, {crew: at[crew] for crew in crews}))
    return seatings


def find_for(request, **limits):
    """A schedule for the request. If it asks for the most or fewest periods, of any length."""
    event = request.event()
    return _find_longer(event, 0) if _has_open_periods(request) else find(event, **limits)


def _has_open_periods(request):
    return bool(request.task.keys() & {"max_periods", "min_periods"})


def _shortest(event):
    return max([1, *(period for _, period, _ in event.rules.get("pins", ()))])


def _find_longer(event, periods):
    """Breaks, turns and meetings that must happen can make a party work only when it is longer."""
    least = max(periods + 1, _shortest(event))
    has_duties = event.shape == "turns" or event.rules.keys() & {"sit_out", "meet", "meet_all"}
    for length in range(least, max(least, HORIZON if has_duties else 0) + 1):
        schedule = find(replace(event, periods=length))
        if schedule:
            return schedule
    return None


class _Judge:
    def __init__(self, request, answer):
        self.request, self.answer, self.status = request, answer, answer["status"]
        self.names = row_names(request, answer)
        self.event = request.event()
        self.schedule = self.past = None
        self.found = Judgement()
        if answer["schedule"]:
            seatings, over = seatings_of(request, answer), len(self.event.past)
            self.past, self.schedule = seatings[:over], seatings[over:]
            if _has_open_periods(request):
                self.event = replace(self.event, periods=answer["periods"])

    def judgement(self):
        checks = [self.history, self.validity, self.verdict, self.suggestions, self.completeness]
        if self.request.task.get("max_periods"):
            checks.append(self.most_periods)
        elif self.request.task.get("min_periods"):
            checks.append(self.fewest_periods)
        else:
            checks += [self.bounds_on_hosts, self.refutations, self.conflict]
        if self.schedule:
            checks += [self.best_effort, self.replan, self.old_hosts, self.warm_start]
            checks.append(self.preferences)
        for check in checks:
            try:
                check()
            except TooLarge:
                self.found.too_large = True
        return self.found

    def require(self, kind, holds, detail):
        self.found.claims.add(kind)
        if not holds:
            self.found.faults.append((kind, detail))

    def require_none(self, kind, schedule, claim):
        """The answer's claim is that there is no such schedule."""
        shown = schedule and [(sorted(seating.hosts), seating.at) for seating in schedule]
        self.require(kind, not schedule, f"{claim}, but there is {shown}")

    def history(self):
        if "history" not in self.event.rules:
            return
        crews = set(self.event.crews)
        met = {(one, other) for _, one, other in earlier_meetings(self.event.rules["history"])}
        known = {tuple(sorted(map(self.names.get, p))) for p in self.answer["problem"]["met"]}
        wrong = sorted(pair for pair in met ^ known if crews.issuperset(pair))
        self.require("history", not wrong, f"wrong about whether these have met: {wrong}")

    def validity(self):
        has_schedule = self.status in ("optimal", "feasible", "best_effort")
        self.require("status", has_schedule == bool(self.schedule), "it belies the schedule")
        if self.status in ("optimal", "infeasible") and self.answer["objective"] == "hosts":
            self.require("status", self.answer["proof"], "there is no proof")
        if not self.schedule:
            return
        broken = faults(self.event, self.schedule)
        if self.status != "best_effort" and repeats(self.event, self.schedule):
            broken.append("revisits or meetings")
        if [seating.at for seating in self.past] != [seating.at for seating in self.event.past]:
            broken.append("the past")
        self.require("schedule", not broken, f"it breaks {broken}")
        hosts = set().union(*(seating.hosts for seating in self.schedule))
        listed = {self.names[number] for number in self.answer["hosts"]}
        self.require("schedule", hosts == listed, f"its hosts are {hosts}, not {listed}")

    def verdict(self):
        if self.status == "infeasible":
            self.require_none("infeasible", find_for(self.request), "infeasible")

    def completeness(self):
        request = self.request
        if request.task.get("method") in HEURISTICS:
            return
        has_aim = self.event.shape == "rally" and has_free_hosts(self.event) and not request.keep
        if self.status == "feasible":
            self.found.undecided = has_aim or _has_open_periods(request)
        elif self.status == "infeasible" and "best_effort" in request.task:
            self.found.undecided = bool(find_for(request, most_repeats=inf))
        elif self.status == "best_effort":
            self.found.undecided = bool(find_for(request))
        else:
            self.found.undecided = self.status == "unknown"

    def with_hosts_at_most(self, count):
        """Bounds speak of any choice of hosts, whichever was asked for."""
        return find(self.event.without(*HOST_CHOICE).with_rules(hosts_at_most=count))

    def bounds_on_hosts(self):
        lower, upper = self.answer["lower_bound"], self.answer["upper_bound"]
        if self.event.shape == "turns":
            return  # The number of hosts is no choice.
        if lower:
            self.require_none("lower bound", self.with_hosts_at_most(lower - 1), f"{lower} or more")
        if upper is not None:
            found = self.with_hosts_at_most(upper)
            self.require("upper bound", found, f"no schedule has {upper} hosts or fewer")
        if self.status == "optimal":
            fewer = self.with_hosts_at_most(len(self.answer["hosts"]) - 1)
            self.require_none("fewest hosts", fewer, "optimal")

    def refutations(self):
        if self.request.command != "prove" or self.event.shape != "rally":
            return
        refuted = set()
        for run in self.answer.get("refutations", ()):
            for count in range(run["from"], run["to"] + 1):
                refuted.add(count)
                schedule = find(self.event.with_rules(hosts=count))
                self.require_none("refutations", schedule, f"{count} hosts are refuted")
        if has_free_hosts(self.event):
            missing = set(range(1, self.answer["lower_bound"] or 0)) - refuted
            self.require("refutations", not missing, f"there is none for {missing} hosts")

    def conflict(self):
        """The pins and bans that a proof names cannot all hold, and none can be left out."""
        proof, names = self.answer["proof"], self.names
        if self.status != "infeasible" or not proof or proof["kind"] != "pins":
            return
        named = [
            (rule, (names[visit["crew"]], visit["period"], names[visit["host"]]))
            for rule in ("pins", "bans")
            for visit in proof[rule]
        ]

        def find_with(uses):
            visits = {rule: [v for kind, v in uses if kind == rule] for rule in ("pins", "bans")}
            return find(self.event.with_rules(**visits))

        self.require_none("conflict", find_with(named), f"{named} cannot all hold")
        for use in named if proof["minimal"] else ():
            others = [other for other in named if other != use]
            self.require("conflict", find_with(others), f"{use} can be left out")

    def most_periods(self):
        lower, upper = self.answer["lower_bound"], self.answer["upper_bound"]
        periods = len(self.schedule) if self.schedule else None
        self.require("most periods", lower == periods, f"{lower} or more, yet {periods} are shown")
        if self.status == "optimal":
            self.require("most periods", upper == periods, f"optimal, yet {upper} may work")
        if upper is not None:
            self.require_none("most periods", _find_longer(self.event, upper), f"{upper} at most")

    def fewest_periods(self):
        lower, upper = self.answer["lower_bound"], self.answer["upper_bound"]
        periods = len(self.schedule) if self.schedule else None
        self.require("fewest periods", upper == periods, f"{upper} do, yet {periods} are shown")
        if self.status == "optimal":
            self.require("fewest periods", lower == periods, f"optimal, yet {lower} may work")
        for fewer in range(_shortest(self.event), min(lower or 0, HORIZON)):
            schedule = find(replace(self.event, periods=fewer))
            self.require_none("fewest periods", schedule, f"{lower} at least")

    def best_effort(self):
        if self.status != "best_effort":
            return
        report, count = self.answer["best_effort"], repeats(self.event, self.schedule)
        self.require("status", "best_effort" in self.request.task, "repeats were not allowed")
        self.require("repeats", 0 < count == report["repeats"], f"there are {count}: {report}")
        self.require("repeats", report["lower_bound"] <= count, f"there are {count}: {report}")
        if report["lower_bound"]:
            fewer = find_for(self.request, most_repeats=report["lower_bound"] - 1)
            self.require_none("fewest repeats", fewer, f"{report['lower_bound']} repeats or more")

    def replan(self):
        if not self.request.keep:
            return
        report, old = self.answer["replan"], dict(enumerate(self.request.keep.seatings, 1))
        moves = {
            (crew, period, seating.at[crew])
            for period, seating in zip(self.event.open_periods, self.schedule, strict=True)
            for crew in changed_crews(old[period], seating)
        }
        names = self.names
        listed = {(names[m["crew"]], m["period"], names.get(m["to"])) for m in report["moves"]}
        self.require("moves", moves == listed, f"they are {moves}, not {listed}")
        self.require("moves", len(moves) == report["cells_changed"], f"{len(moves)} cells changed")
        event, most_repeats = self.event, repeats(self.event, self.schedule)
        if largest := self.answer["problem"].get("largest_group"):
            self.growth(largest)
            event = replace(event, largest=largest)
        if report["fewest"]:
            if event.shape == "rally":
                event = event.with_rules(host_set=self.schedule[0].hosts)
            ours = rank(event, old, self.schedule)
            better = find(
                event,
                most_repeats=most_repeats,
                is_wanted=lambda part: rank(event, old, part) < ours,
            )
            self.require_none("fewest changes", better, f"no changes rank higher than {ours}")

    def growth(self, largest):
        """No group grows past the old plan's largest while there is another way."""
        plan = self.request.keep
        to_come = plan.seatings[len(plan.event.past) :]
        before = max(load for seating in to_come for load in plan.event.loads(seating).values())
        now = max(load for seating in self.schedule for load in self.event.loads(seating).values())
        self.require("growth", now <= largest, f"a group has {now}, past {largest}")
        if now > before and self.status != "best_effort":
            tighter, alone = (
                replace(self.event, largest=before),
                rank(self.event, {}, self.schedule)[0],
            )
            smaller = find(tighter, is_wanted=lambda part: rank(tighter, {}, part)[0] <= alone)
            self.require_none("growth", smaller, f"a group had to grow past {before}")

    def old_hosts(self):
        """In a re-plan with the host count free, those who hosted go on hosting if they can."""
        event, plan = self.event, self.request.keep
        if not plan or event.shape != "rally" or not has_free_hosts(event):
            return
        staying = {host for host in plan.seatings[-1].hosts if event.capacities.get(host)}
        if not staying <= self.schedule[0].hosts and self.status != "best_effort":
            schedule = find(event.with_rules(require=[*event.rules.get("require", ()), *staying]))
            self.require_none("old hosts", schedule, f"{staying} cannot all host")

    def warm_start(self):
        start, event = self.request.warm_start, self.event
        if not start or "max_periods" in self.request.task:
            return
        is_valid = not faults(event, start) and not repeats(event, start)
        broken = self.answer["warm_start"]["violations"]
        self.require("warm start", is_valid == (not broken), f"it is said to break {broken} rules")
        has_as_many_hosts = len(start[0].hosts) == len(self.schedule[0].hosts)
        has_aim = "balance" in self.request.task or event.rules.keys() & {"versus", "even_places"}
        if is_valid and has_as_many_hosts and not has_aim:
            self.require("warm start", start == self.schedule, "it was valid, and was changed")

    def preferences(self):
        """A figure is 0 just if the rule is kept, and a proved one above 0 leaves no way to."""
        preferences = list(enumerate(self.event.rules.get("prefer", ()), 1))
        if "first" in self.request.task:
            preferences.reverse()
        kept = self.event
        for (number, (name, use)), entry in zip(
            preferences, self.answer.get("scorecard", ()), strict=False
        ):
            self.require(
                "preferences", entry["aim"] == f"prefer_{number}", f"{entry} is out of turn"
            )
            rule = {name: [tuple(use)] if RULE_NAMED[name].repeatable else use[0]}
            is_kept = not faults(self.event.with_rules(**rule), self.schedule)
            self.require("preferences", is_kept == (entry["value"] == 0), f"{entry} is untrue")
            if kept and not is_kept and entry["proved"] and self.status != "best_effort":
                strict = kept.with_rules(**rule)
                if kept.shape == "rally":
                    strict = strict.with_rules(host_set=self.schedule[0].hosts)
                self.require_none("preferences", find(strict), entry["text"])
            kept = kept and is_kept and kept.with_rules(**rule)

    def suggestions(self):
        for suggestion in self.answer.get("suggestions", ()):
            changed = as_suggested(self.request, suggestion)
            if "hosts" in suggestion and self.event.shape == "rally":
                hosts = [self.names[number] for number in suggestion["hosts"]]
                changed = _on_hosts(changed, hosts)
            may_repeat = "--best-effort" in (*suggestion["flags"], *suggestion.get("then", ()))
            works = changed and find_for(changed, most_repeats=inf if may_repeat else 0)
            self.require("suggestions", works, f"this does not work: {suggestion}")


def _on_hosts(request, hosts):
    """The request with just these hosts, or None if it does not allow them."""
    rules = request.event().rules
    count = len(hosts)
    if rules.get("hosts", count) != count or rules.get("hosts_at_most", count) < count:
        return None
    if set(rules.get("host_set", hosts)) != set(hosts):
        return None
    flags = {name: value for name, value in request.flags.items() if name != "hosts"}
    return replace(request, flags=flags | {"host_set": hosts})
