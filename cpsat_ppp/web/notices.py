"""What a search has to say, in an organiser's words."""

from cpsat_ppp.manual.stepper import Step
from cpsat_ppp.model.names import describe_boats
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.problem import Problem
from cpsat_ppp.result import Result
from cpsat_ppp.runtime.budget import Progress

from .work import Notice

_MOST_MOVES = 30


def of_progress(progress: Progress, counted: str | None) -> str:
    lower, upper, facts = progress.lower_bound, progress.upper_bound, [f"{progress.seconds:.0f} s"]
    if counted == "periods":
        facts += [f"at least {plural(lower, 'period')}"] if lower else []
        facts += [f"at most {plural(upper, 'period')}"] if upper else []
    elif counted:
        facts.append(f"the best so far has {upper} {counted}" if upper else "no plan yet")
        facts += [f"at least {lower} {counted} are needed"] if lower and lower > 1 else []
    return " · ".join([*facts, "Stop keeps the best plan so far"])


def of_result(result: Result) -> Notice | None:
    if result.schedule is None:
        return _no_plan(result, "No plan can keep to all of this")
    if result.replan:
        return _moves(result, "Re-planned")
    if result.interrupted:
        return Notice("Stopped", ["This is the best plan that was found until then."])
    return None


def of_step(step: Step, problem: Problem) -> Notice | None:
    if step.status == "solved":
        return None
    if step.status == "complete":
        return Notice("Every period is planned")
    n, crews = nouns(problem), describe_boats(problem, step.crews)
    if step.status == "timeout":
        lines = [f"It may still be possible. Place these by hand, or press Finish: {crews}."]
        return Notice(f"Period {step.period} was not planned in time", lines, is_trouble=True)
    lines = [f"These cannot all be placed: {crews}."]
    if step.empty_seats:
        empty = (f"{seats} {n.at} {n.the_host(host)}" for host, seats in step.empty_seats.items())
        lines.append(f"More seats would stay empty than there are to spare: {listing(empty)}.")
    lines.append("Reopen an earlier period, lift a pin, or press Finish, which may change others.")
    title = f"Period {step.period} does not fit with the rest of the board"
    return Notice(title, lines, is_trouble=True)


def of_finish(result: Result) -> Notice | None:
    if result.schedule is None:
        return _no_plan(result, "No plan has these hosts and pins")
    if reopened := result.details["reopened"]:
        periods = "periods" if len(reopened) > 1 else "period"
        return Notice("Finished", [f"It had to change {periods} {listing(reopened)}."])
    return None


def of_repair(result: Result) -> Notice:
    if result.schedule is None:
        return _no_plan(result, "No plan has these hosts and pins")
    return _moves(result, "Repaired")


def _no_plan(result: Result, title: str) -> Notice:
    if result.proof and result.status == "infeasible":
        suggestions = [dict(each) for each in result.suggestions]
        return Notice(title, [result.proof.reason], is_trouble=True, suggestions=suggestions)
    title = "Stopped before a plan was found" if result.interrupted else "No plan was found in time"
    advice = "There may still be one. Allow more time, or ask for a little less."
    return Notice(title, [advice], is_trouble=True)


def _moves(result: Result, done: str) -> Notice:
    report, problem = result.details["replan"], result.problem
    n, moves = nouns(problem), report["moves"]
    if not moves:
        return Notice(f"{done}: nobody has to move")

    def name(boat: int) -> str:
        return problem.label(boat) if problem.boat(boat).name else n.the_boat(boat)

    def place(crew: int, host: int | None) -> str:
        if host is None:
            return "away"
        return "hosting" if host == crew else name(host)

    lines = []
    for move in moves[:_MOST_MOVES]:
        when = problem.presentation.period_name(move["period"]) or f"period {move['period']}"
        crew = move["crew"]
        origin, target = move.get("from_name") or place(crew, move["from"]), place(crew, move["to"])
        lines.append(f"{n.opening(name(crew), crew)}, {when}: {origin} → {target}")
    if len(moves) > _MOST_MOVES:
        lines.append(f"and {len(moves) - _MOST_MOVES:,} more, marked on the board")
    fewest = ", the fewest possible" if report["fewest"] else ""
    return Notice(f"{done} with {plural(len(moves), 'change')}{fewest}", lines)
