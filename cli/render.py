"""A result as a person reads it."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import Nouns, nouns
from cpsat_ppp.model.schedule import most_meetings
from cpsat_ppp.model.words import listing, plural, printable
from cpsat_ppp.result import Result, Stage, count_violations, how_many_broken, verdict

from .tables import schedule_tables
from .terminal import paragraph

#: A schedule with more cells than this is not printed if it went to a file.
_MOST_CELLS = 3_000
_MOST_BULLETS = 200
_UNDECIDED = (
    "A longer --time-limit may settle it. If a few repeats will do, solve with --best-effort."
)
_COUNTED = ("steps", "iterations", "solves", "variables", "rows")


def bullets(items: Iterable[str], most: int | None = None, unlisted: int = 0) -> list[str]:
    texts = list(items)
    if most and len(texts) > most:
        where = "" if unlisted else "; --json lists them all"
        texts[most:] = [f"and {len(texts) + unlisted - most:,} more{where}"]
    return [line for text in texts for line in paragraph(text, "  - ", "    ")]


def describe(result: Result, *, saved: bool = False, verbose: bool = False) -> list[str]:
    problem, n = result.problem, nouns(result.problem)
    lines = paragraph(printable(problem.presentation.title or ""))
    for caution in result.changes.get("cautions", ()) if result.changes else ():
        lines += paragraph(printable(caution))
    lines += [*_refutations(n, result.refutations or ()), *_verdict(result)]
    if result.hosts and n.kind in ("rally", "tables"):
        hosts = describe_boats(problem, result.hosts, 60)
        lines += paragraph(f"{n.host.many.title()}: {hosts}", "", "  ")
    if _may_be_impossible(result):
        lines += paragraph(_UNDECIDED)
    if result.suggestions:
        lines += ["", "What would help, each checked by solving it:"]
        lines += [line for suggestion in result.suggestions for line in _suggestion(suggestion)]
    rows = result.schedule or result.attempt
    if rows:
        if saved and len(rows) * len(rows[0]) > _MOST_CELLS:
            lines += ["", "The schedule is in the output file."]
        else:
            lines += schedule_tables(problem, rows)
    if result.violations:
        lines += ["", _repeats(n, result) if result.schedule else "Broken rules:"]
        messages = [violation.message for violation in result.violations]
        lines += bullets(messages, _MOST_BULLETS, count_violations(result) - len(messages))
    if result.warm_start:
        lines += ["", *paragraph(_warm_start(result.warm_start))]
    if result.replan:
        lines += ["", *_replan(n, result.replan)]
    if result.changes:
        lines += paragraph(changed_cards(result))
    if result.balance:
        lines += ["", *_balance(n, result.balance)]
    lines += [*scorecard(result), ""]
    if result.certificate:
        lines += paragraph(_certificate(result.certificate))
    if result.cp_sat_pass:
        lines += paragraph(_pass(n, result.cp_sat_pass))
    return [*lines, _found_by(n, result), *(_stages(n, result) if verbose else ())]


def scorecard(result: Result) -> list[str]:
    entries = result.scorecard
    return ["", "Scorecard:", *bullets(entry["text"] for entry in entries)] if entries else []


def pass_by_period(result: Result) -> Iterator[str]:
    """What --verbose adds."""
    for solve in result.cp_sat_pass["periods"] if result.cp_sat_pass else ():
        yield (
            f"CP-SAT, period {solve['period']}: {plural(solve['variables'], 'variable')}, "
            f"{plural(solve['rows'], 'row')}, {plural(solve['cells_changed'], 'cell')} changed"
        )


def _verdict(result: Result) -> list[str]:
    """The reason starts a line of its own."""
    text = verdict(result)
    reason = result.proof.reason if result.proof else ""
    return paragraph(text.removesuffix(reason)) + paragraph(reason)


def _may_be_impossible(result: Result) -> bool:
    """Whether time ran out on a request to which --best-effort could be added."""
    asked = result.method == "hybrid" and result.objective == "hosts"
    tried = any("--best-effort" in note for note in result.notes)
    return result.status == "unknown" and asked and not tried and not result.interrupted


def _suggestion(suggestion: Mapping[str, Any]) -> list[str]:
    """The flags to type stay on one line: their spaces are hidden while the text is wrapped."""
    text, hidden_space = printable(suggestion["message"]), "\0"
    for key in ("flags", "without", "then"):
        typed = printable(shlex.join(suggestion.get(key, ())))
        if typed:
            text = text.replace(typed, typed.replace(" ", hidden_space))
    return [line.replace(hidden_space, " ") for line in bullets([text])]


def _repeats(n: Nouns, result: Result) -> str:
    most = most_meetings(result.schedule or [[]], n.event.take_turns)
    often = {1: "once", 2: "twice"}.get(most, f"{most} times")
    return f"Repeats (no two {n.guest.many} meet more than {often} here):" if most else "Repeats:"


def _in_words(n: Nouns, name: str) -> str:
    """The name of a stage or of a kind of proof, with 'table' or 'group' for 'host' if need be."""
    return name if n.to_host == "host" else name.replace("host", n.host.one)


def _refutations(n: Nouns, runs: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    for run in runs:
        first, last = run["from"], run["to"]
        counts = n.host.count(last) if first == last else f"{first}-{last} {n.host.many}"
        even = "" if first == last else f", not even {last}"
        yield f"{counts} cannot work{even} ({_in_words(n, run['proof']['kind'])}):"
        yield from paragraph(run["proof"]["reason"], "  ", "  ")
        yield ""


def _certificate(report: Mapping[str, Any]) -> str:
    if report["file"] is None:
        return f"No certificate was written: {report['reason']}."
    return f"The certificate is in {report['file']}; `ppp-cp check` verifies it."


def _pass(n: Nouns, report: Mapping[str, Any]) -> str:
    solves, hint = report["periods"], f"Hinted by {_in_words(n, report['hint_from'] or '')}"
    if report["left_out"] and not solves:
        return f"CP-SAT's pass was left out: {report['left_out']}."
    done = f"{hint}, CP-SAT solved {plural(len(solves), 'period')} in turn"
    if report["left_out"]:
        return f"{done}, then stopped: {report['left_out']}."
    changed = sum(solve["cells_changed"] for solve in solves)
    return f"{done} and changed {changed} cells." if changed else f"{done} and kept the hint."


def _warm_start(report: Mapping[str, Any]) -> str:
    text = f"Warm start: {how_many_broken(report['violations'], 'broken rule')}"
    if report["cells_changed"] is None:
        return f"{text}."
    return f"{text}; {report['cells_changed']} of its {plural(report['cells'], 'cell')} changed."


def _replan(n: Nouns, report: Mapping[str, Any]) -> list[str]:
    problem, nowhere = n.event, "a break" if n.event.sit_out else "nowhere"

    def place(crew: int, boat: int | None) -> str:
        return nowhere if boat is None else "hosting" if boat == crew else problem.label(boat)

    changed = f"{plural(report['cells_changed'], 'cell')} changed"
    scope = f" with these {n.host.many}" if problem.host_set is None else ""
    fewest = f", the fewest possible{scope}" if report["fewest"] and report["moves"] else ""
    moves = []
    for move in report["moves"]:
        crew = move["crew"]
        was = printable(move.get("from_name", "")) or place(crew, move["from"])
        now = place(crew, move["to"])
        moves.append(f"{n.the_crew(crew)}, period {move['period']}: {was} -> {now}")
    heading = f"Re-planned from period {report['from_period']}: {changed}{fewest}."
    return [heading, *bullets(moves, _MOST_BULLETS)]


def changed_cards(result: Result) -> str:
    """Who must be told, and who has left."""
    report, problem = result.changes, result.problem
    assert report is not None
    crews = [entry["boat"] for entry in report["cards"]]
    text = "No card has changed."
    if crews:
        count = plural(len(crews), "card has", "cards have")
        text = f"{count} changed, for {describe_boats(problem, crews, _MOST_BULLETS)}."
    if report["left"]:
        text += f" No longer taking part: {printable(listing(report['left'], _MOST_BULLETS))}."
    return text


def _balance(n: Nouns, report: Mapping[str, Any]) -> Iterator[str]:
    yield f"Balance, as the share of each {n.host}'s spare room in use:"
    for when, loads in report.items():
        idle = f"{n.host.count(loads['idle'])} idle throughout, " if loads["idle"] else ""
        empty = plural(loads["empty"], f"empty {n.host}-period")
        text = (
            f"{idle}{empty}, {loads['lowest_fill']:.0%} to {loads['highest_fill']:.0%} full, "
            f"standard deviation {loads['unevenness']:.1%}"
        )
        yield from paragraph(text, f"  {when + ':':8}", " " * 10)


def _found_by(n: Nouns, result: Result) -> str:
    found = f"Found by {_in_words(n, result.found_by)}; " if result.found_by else ""
    stop = ", interrupted" if result.interrupted else ""
    return f"{found}{_time(result.seconds)} in all{stop}."


def _stages(n: Nouns, result: Result) -> list[str]:
    lines = []
    for stage in result.stages:
        lead = f"  {_in_words(n, stage.name):13}{_time(stage.seconds):>8}  "
        lines += paragraph(", ".join(_counts(stage)), lead, " " * len(lead)) or [lead.rstrip()]
    return lines


def _counts(stage: Stage) -> Iterator[str]:
    counts = stage.counts
    if counts.get("runs", 1) > 1:
        yield plural(counts["runs"], "run")
    for key in _COUNTED:
        if counts.get(key) is not None:
            yield plural(counts[key], key.removesuffix("s"))
    if counts.get("violations") is not None:
        yield f"{plural(counts['violations'], 'broken rule')} left"
    if counts.get("penalties") is not None:
        yield f"{plural(counts['penalties'], 'penalty', 'penalties')} left"
    if counts.get("compile_seconds", 0) > 0.01:
        yield f"and {_time(counts['compile_seconds'])} to load the kernel"


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"
