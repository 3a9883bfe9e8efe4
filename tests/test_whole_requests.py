"""Random requests go through the public functions, and each claim is compared with brute force.

Case K is drawn from seed K. `--cases N` runs more of them, and `--first-case K` starts elsewhere.
"""

import json
import traceback
from collections import Counter
from random import Random

import cpsat_ppp as ppp

from support import quick_and_slow
from support.oracle.drawing import HEURISTICS, draw_first_request, draw_request, draw_sequel
from support.oracle.judging import Judgement, judge, seatings_of
from support.oracle.request import Plan
from support.oracle.rules import COLUMN, NEEDS, OFFERS, earlier_meetings

#: A heuristic uses all of its time on an impossible event. Other methods should never need theirs.
HEURISTIC_SECONDS, SECONDS = 0.1, 2
#: The share of answers that may be undecided, and the share that brute force may give up on.
MOST_UNDECIDED, MOST_TOO_LARGE = 0.03, 0.03
#: A run of this many cases must have put each kind of claim to the test.
ENOUGH_CASES = 200
CLAIMS = {"schedule", "infeasible", "lower bound", "upper bound", "fewest hosts", "refutations"}
CLAIMS |= {"most periods", "fewest repeats", "fewest changes", "moves", "suggestions"}
CLAIMS |= {"history", "warm start", "fewest periods", "preferences"}
MOST_SHOWN = 10


@quick_and_slow("further_cases", 0, 100)
def test_no_answer_makes_a_false_claim(pytestconfig, tmp_path, further_cases):
    first = pytestconfig.getoption("first_case")
    cases = pytestconfig.getoption("cases") + further_cases
    failures, kinds, claims = [], Counter(), Counter()
    answers, undecided, too_large = 0, [], []
    for seed in range(first, first + cases):
        story = f"--first-case {seed} --cases 1"
        for request, answer, judgement in run_case(seed, tmp_path):
            story += f"\n  {request}\n  answer: {answer}"
            answers += 1
            claims.update(judgement.claims)
            undecided += [seed] * judgement.undecided
            too_large += [seed] * judgement.too_large
            if judgement.faults:
                kinds.update({kind for kind, _ in judgement.faults})
                faults = [f"  WRONG {kind}: {detail}" for kind, detail in judgement.faults]
                failures.append("\n".join([story, *faults]))
    print(f"{answers} answers; undecided: {undecided}; too large: {too_large}; {dict(claims)}")
    assert not failures, "\n\n".join([f"Faults: {dict(kinds)}", *failures[:MOST_SHOWN]])
    assert len(undecided) <= MOST_UNDECIDED * answers, f"Undecided cases: {undecided}"
    if cases >= ENOUGH_CASES:
        assert len(too_large) <= MOST_TOO_LARGE * answers
        assert claims.keys() >= CLAIMS


def run_case(seed, folder):
    """One request, or a plan and what is asked next: each with its answer and the judgement."""
    random = Random(seed)
    has_sequel = random.random() < 0.3
    request = draw_first_request(random) if has_sequel else draw_request(random)
    result, judgement = asked_and_judged(request, folder)
    yield request, summary(result), judgement
    if has_sequel and result and result.schedule and not judgement.faults:
        form = random.choice(("result", "result", "json", "json", "xlsx"))
        stated = request.flags | (request.instance if request.route == "amend" else {})
        plan = Plan(request.event(), seatings_of(request, result.to_dict()), form, result)
        plan = plan._replace(required=tuple(stated.get("require", ())))
        sequel = draw_sequel(random, request, plan)
        if sequel:
            result, judgement = asked_and_judged(sequel, folder)
            yield sequel, summary(result), judgement


def asked_and_judged(request, folder):
    try:
        result = ask(request, folder)
    except ppp.InputError as error:
        if "rows.txt" in str(error):  # It may read as a schedule too, and then the run may stop.
            return None, Judgement(undecided=True)
        return None, Judgement([("refusal", str(error))])
    except Exception:
        return None, Judgement([("crash", traceback.format_exc(limit=-3))])
    if faults := [note for note in result.notes if "fault in ppp-cp" in note]:
        return result, Judgement([("rejected schedule", faults[0])])
    return result, judge(request, result.to_dict())


def summary(result):
    shown = ("status", "lower_bound", "upper_bound", "schedule", "proof", "replan", "best_effort")
    return result and {key: value for key, value in result.to_dict().items() if key in shown}


def ask(request, folder):
    problem, rules = problem_of(request, folder), arguments_of(request, request.flags, folder)
    if request.route == "amend":
        problem = ppp.amend(problem, **arguments_of(request, request.instance, folder))
    task = dict(request.task)
    task["time_limit"] = HEURISTIC_SECONDS if task.get("method") in HEURISTICS else SECONDS
    if request.warm_start:
        task["warm_start"] = warm_start_file(request, folder)
    if request.keep:
        task |= {"keep": saved(request.keep, folder), "from_period": request.from_period}
    return getattr(ppp, request.command)(problem, **rules, **task)


def problem_of(request, folder):
    rows = request.rows
    columns = {
        COLUMN: tuple(row.team for row in rows),
        NEEDS: tuple(";".join(row.needs) for row in rows),
        OFFERS: tuple(";".join(row.offers) for row in rows),
        "x": tuple(str(row.x) for row in rows),
        "y": ("0",) * len(rows),
    }
    if request.route == "read":
        lines = [",".join(["name", "capacity", "crew", *columns])]
        for row, *cells in zip(rows, *columns.values(), strict=True):
            lines.append(",".join([row.name, str(row.capacity), str(row.crew), *cells]))
        path = written(folder / "list.csv", lines)
        return ppp.read(path, request.periods, uses=[COLUMN, NEEDS, OFFERS])
    named = request.route != "no names"
    boats = [ppp.Boat(row.capacity, row.crew, row.name if named else None) for row in rows]
    if request.keep and not named:
        columns = {}  # The plan's own sets then serve.
    fields = {} if request.route == "amend" else fields_of(request)
    return ppp.Problem(boats=boats, periods=request.periods, columns=columns, **fields)


def fields_of(request):
    """The instance's own rules, as `Problem` takes them."""
    fields = {}
    for name, value in request.instance.items():
        if name in ("hosts", "hosts_at_most"):
            fields |= {"host_count": value, "hosts_at_most": name == "hosts_at_most"}
        elif name in ("apart_by", "mix_by"):
            teams = [team for team in request.event().teams if len(team) > 1]
            fields[name] = [(COLUMN, numbered(request, teams))]
        elif name == "history":
            fields["met"] = numbered(request, [pair for _, *pair in earlier_meetings(value)])
        else:
            field = {"require": "required", "exclude": "excluded"}.get(name, name)
            fields[field] = numbered(request, value)
    return fields


def arguments_of(request, rules, folder):
    arguments = dict(rules)
    history, preferences = arguments.pop("history", None), arguments.pop("prefer", ())
    if request.route == "no names":
        arguments = {name: numbered(request, value) for name, value in arguments.items()}
    for name, use in preferences:
        parts = ",:"[name in ("pins", "bans")].join(map(str, numbered(request, use)))
        flag = {"pins": "pin", "bans": "ban"}.get(name, name)
        arguments.setdefault("prefer", []).append(flag if name == "meet_all" else f"{flag}={parts}")
    if history:  # A saved plan passes on the events before it.
        arguments["history"] = [history_file(history[-1], folder)]
    return arguments


def numbered(request, value):
    """The value with each name in it replaced by the number of its row."""
    if isinstance(value, list | tuple):
        return [numbered(request, part) for part in value]
    names = request.event().names
    return names.index(value) + 1 if value in names else value


def history_file(earlier, folder):
    groups = earlier.groups
    if earlier.form == "plan":
        return saved(earlier.plan, folder)
    if earlier.form == "rows":
        return written(folder / "rows.txt", [", ".join(group) for group in groups])
    if earlier.form == "blocks":
        return written(folder / "blocks.txt", [line for group in groups for line in (*group, "")])
    labels = {}  # Each period of the earlier event has two groups.
    for index, group in enumerate(groups):
        for name in group:
            labels.setdefault(name, []).append(f"Group {index % 2 + 1}")
    periods = [f"Period {number + 1}" for number in range(len(groups) // 2)]
    heading = ["Name", "Group"] if earlier.form == "labels" else ["Name", *periods]
    lines = [heading, *([name, *cells] for name, cells in labels.items())]
    return written(folder / "earlier.csv", map(",".join, lines))


def warm_start_file(request, folder):
    rows = [
        [name if name in seating.hosts else seating.at.get(name) for seating in request.warm_start]
        for name in request.event().names
    ]
    plan = {"periods": request.periods, "schedule": numbered(request, rows)}
    return written(folder / "start.json", [json.dumps(plan)])


def saved(plan, folder):
    if plan.form == "result":
        return plan.result
    path = folder / f"plan.{plan.form}"
    ppp.write(plan.result, path)
    return path


def written(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))
    return path
