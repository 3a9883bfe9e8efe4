"""Match the boats of a saved schedule to those of a fleet, and the rows of two lists."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import describe_boats, name_key
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import Schedule, listed_rows
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.problem import Problem

from .alignment import align
from .plan_file import PlanFile


class ListRow(NamedTuple):
    """A row of a list. `cells` go by heading; it `counts` unless it is left out."""

    name: str
    cells: Mapping[str, str]
    counts: bool = True


def match_rows(old: Sequence[ListRow], new: Sequence[ListRow]) -> dict[int, int]:
    """The new place of each old row that is still there, from 0: by name, or else by content."""
    old_headings, new_headings = ({h for row in rows for h in row.cells} for rows in (old, new))
    headings = sorted(old_headings & new_headings)
    matched: dict[int, int] = {}
    if not headings and not any(row.name for row in old):
        return matched

    def content(row: ListRow) -> tuple[str, ...]:
        return tuple(name_key(row.cells.get(heading, "")) for heading in headings)

    def match_by(key: Callable[[ListRow], Hashable], only_those_that_count: bool = False) -> None:
        """Rows go together if their key is not empty, and as many have it on either side."""
        sides: list[dict[Hashable, list[int]]] = [defaultdict(list), defaultdict(list)]
        taken = set(matched), set(matched.values())
        for side, rows, done in zip(sides, (old, new), taken, strict=True):
            for place, row in enumerate(rows):
                is_passed_over = only_those_that_count and rows is old and not row.counts
                if place not in done and not is_passed_over and key(row):
                    side[key(row)].append(place)
        for alike, places in sides[0].items():
            if len(places) == len(sides[1][alike]):
                matched.update(zip(places, sides[1][alike], strict=True))

    for only_those_that_count in (False, True):
        match_by(lambda row: (name_key(row.name), content(row)), only_those_that_count)
    for only_those_that_count in (False, True):
        match_by(lambda row: name_key(row.name), only_those_that_count)
    # A name has changed, but its cells have not: the columns have other roles now.
    match_by(lambda row: _is_spelt_out(row, content(row)) and content(row))
    # A name has been corrected, in a row that has its own address or time of signing up.
    for heading in headings:
        cells = [Counter(row.cells.get(heading, "") for row in rows) for rows in (old, new)]
        if all(max(side.values()) == 1 for side in cells):
            match_by(lambda row, h=heading: _without_name(row, content(row), h))  # type: ignore[misc]
    # Rows without names, of which some that are alike have come or gone, go by their neighbours.
    before, after = ([row.name or content(row) for row in rows] for rows in (old, new))
    taken = set(matched.values())
    for was, now, size in SequenceMatcher(a=before, b=after, autojunk=False).get_matching_blocks():
        for step in range(size):
            if not old[was + step].name and was + step not in matched and now + step not in taken:
                matched[was + step] = now + step
    return dict(sorted(matched.items()))


def _is_spelt_out(row: ListRow, content: tuple[str, ...]) -> bool:
    """Whether the row has no name, or its name comes from these cells."""
    return not row.name or any(text and text in name_key(row.name) for text in content)


def _without_name(row: ListRow, content: tuple[str, ...], heading: str) -> tuple[str, ...]:
    """The other cells, if the one under this heading is more than a word or a number."""
    text, name = name_key(row.cells.get(heading, "")), name_key(row.name)
    is_telling = "@" in text or (len(text) > 9 and re.search(r"\d", text) and " " in text)
    return tuple(cell for cell in content if cell not in name) if is_telling else ()


def by_name(plan: PlanFile, problem: Problem) -> bool:
    """Whether both have names. Labels 1, 2, … are numbers, unless the fleet has such names."""
    labels = (plan.names or ())[: _listed_in(plan, problem)]
    names = {boat.name for boat in problem.boats[: listed_rows(problem)] if boat.name}
    given = {name for name in labels if name}
    numbered = all(name == str(n) for n, name in enumerate(labels, 1))
    return bool(names and given) and (not numbered or given <= names)


def match_boats(plan: PlanFile, problem: Problem) -> dict[int, int]:
    """The fleet's number for each of the plan's boats that it has."""
    if plan.rows_today is not None:
        return {**plan.rows_today, **_by_groups(plan, problem)}
    before, after = _nameless(plan, problem)
    # Boats without names keep their order among themselves, wherever named ones come and go.
    in_order = len(before) == len(after)
    matched = (
        dict(zip(before, after, strict=True)) if in_order else {n: n for n in {*before} & {*after}}
    )
    matched |= _by_names(plan, problem)
    if not matched:
        raise InputError(
            f"{plan.source}: is for another {_list(problem)}: none of its names is here"
        )
    return dict(sorted((matched | _by_groups(plan, problem)).items()))


def follow_boats(plan: PlanFile, problem: Problem) -> dict[int, int]:
    """`match_boats` for a list that has changed. Those without names are followed by their sizes.

    Raises InputError where a row has come or gone and the sizes do not show which.
    """
    old, (before, after) = plan.problem, _nameless(plan, problem)
    matched = match_boats(plan, problem)
    if plan.rows_today is not None or not (before and after):
        return matched
    for number in before:
        matched.pop(number, None)
    gone_before = [n for n in before if old and _has_departed(old, n)]
    gone_after = [n for n in after if gone_before and _has_departed(problem, n)]
    before, after = sorted({*before} - {*gone_before}), sorted({*after} - {*gone_after})
    places = align(
        _sizes(old, before, problem) if old else len(before), _sizes(problem, after, old)
    )
    if places is None:
        raise InputError(
            f"{plan.source}: rows have come or gone, and without names there is no telling which: "
            "keep every row in its place, with 0,0 for one that leaves, and add new ones at the "
            "end; or use a plan and a list that both have names"
        )
    matched |= {before[was]: after[now] for was, now in places.items()}
    return matched | dict(zip(gone_before, gone_after, strict=False))


def _listed_in(plan: PlanFile, problem: Problem) -> int:
    """How many of the plan's rows come before the places of its groups."""
    if plan.problem:
        return listed_rows(plan.problem)
    rows = len(plan.rows) - plan.places
    if not plan.names and listed_rows(problem) < len(problem.boats):
        while rows > 1 and rows in plan.rows[rows - 1]:
            rows -= 1
    return rows


def _nameless(plan: PlanFile, problem: Problem) -> tuple[list[int], list[int]]:
    """The rows on either side that cannot go by a name."""
    names = plan.names if by_name(plan, problem) else None
    before, after = range(1, _listed_in(plan, problem) + 1), range(1, listed_rows(problem) + 1)
    if not names:
        return [*before], [*after]
    return [n for n in before if not names[n - 1]], [n for n in after if not problem.boat(n).name]


def _by_names(plan: PlanFile, problem: Problem) -> dict[int, int]:
    if not by_name(plan, problem):
        return {}
    numbers = {name_key(b.name): n for n, b in enumerate(problem.boats, 1) if b.name}
    keys = {n: name_key(name) for n, name in enumerate(plan.names or (), 1) if name}
    # A spreadsheet may keep the apostrophe with which a CSV file guards a name such as 007.
    spare = numbers.keys() - keys.values()
    numbers = {f"'{key}": numbers[key] for key in spare} | numbers
    matched = {number: numbers[key] for number, key in keys.items() if key in numbers}
    listed, places = _listed_in(plan, problem), listed_rows(problem)
    return {was: now for was, now in matched.items() if was <= listed or now <= places}


def _by_groups(plan: PlanFile, problem: Problem) -> dict[int, int]:
    """Groups go by their names; under other labels, by the numbers in those, or else in order."""
    before = range(_listed_in(plan, problem) + 1, len(plan.rows) + 1)
    after = problem.numbers[listed_rows(problem) :]
    labels = {n: name_key(plan.names[n - 1] or "") for n in before if plan.names}
    numbers = {name_key(problem.boat(n).name or ""): n for n in after}
    if not numbers.keys().isdisjoint(labels.values()):
        return {was: numbers[label] for was, label in labels.items() if label in numbers}
    figures = [int(f[0]) for label in labels.values() if (f := re.search(r"\d{1,4}$", label))]
    if len({*figures} - {0}) == len(before) and max(figures, default=0) <= len(after):
        return {was: after[figure - 1] for was, figure in zip(before, figures, strict=True)}
    return dict(zip(before, after, strict=False))


def _sizes(problem: Problem, boats: Sequence[int], other: Problem | None) -> list[tuple[int, int]]:
    """Room that was only made up, for those who take turns with no capacities, is left out.

    It was made up if on both lists it is just enough for everyone, or the `other` has none.
    """
    lists = [problem, other] if other else [problem]
    rooms = [{boat.capacity for boat in each.boats if boat.crew} for each in lists]
    could_be = (room in ({0}, {each.people}) for each, room in zip(lists, rooms, strict=True))
    made_up = problem.take_turns and all(could_be)
    return [(0 if made_up and b.crew else b.capacity, b.crew) for b in map(problem.boat, boats)]


def _has_departed(problem: Problem, boat: int) -> bool:
    """Whether an earlier re-plan put the boat there, only so that the past could name it."""
    found = problem.boat(boat)
    return bool(problem.past) and boat in problem.excluded and not (found.capacity or found.crew)


def _list(problem: Problem) -> str:
    return (
        "fleet"
        if nouns(problem).kind == "rally" and any(b.capacity for b in problem.boats)
        else "list"
    )


def resized(plan: PlanFile, problem: Problem, matched: Mapping[int, int]) -> tuple[str, ...]:
    """A note on the boats whose sizes have changed. Without names, too many mean another fleet."""
    if (old := plan.problem) is None:
        return ()
    listed = listed_rows(problem)
    boats = {was: now for was, now in matched.items() if now <= listed}
    sizes = zip(
        _sizes(old, [*boats], problem), _sizes(problem, [*boats.values()], old), strict=True
    )
    differ = [now for now, (a, b) in zip(boats.values(), sizes, strict=True) if a != b]
    if 2 * len(differ) > len(boats) and not (plan.rows_today or by_name(plan, problem)):
        raise InputError(
            f"{plan.source}: is for another {_list(problem)}: matched by number, "
            f"{len(differ)} of {plural(len(boats), 'row')} differ in size"
        )
    note = f"sizes differ from {plan.source} for {describe_boats(problem, differ)}"
    return (note,) * bool(differ)


def renumber(plan: PlanFile, matched: Mapping[int, int], problem: Problem) -> Schedule:
    """The plan's rows in the fleet's numbers, with None wherever a boat has no match.

    The rows of groups say nothing that the problem does not, so they are made from it.
    """
    rows: Schedule = [[None] * plan.periods for _ in problem.boats]
    for old, new in matched.items():
        rows[new - 1] = [matched.get(cell or 0) for cell in plan.rows[old - 1]]
    for place in problem.numbers[listed_rows(problem) :]:
        past = problem.past.rows[place - 1] if problem.past else ()
        in_use = place if place in (problem.host_set or ()) else None
        rows[place - 1] = [*past, *[in_use] * plan.periods][: plan.periods]
    return rows


def require_places(plan: PlanFile, problem: Problem) -> None:
    """A sheet of groups does not fit a bare list of people until the flag makes the places."""
    if plan.places and not any(boat.capacity for boat in problem.boats):
        raise InputError(
            f"{plan.source}: is a plan of groups, and holds no rules of its own: "
            "give the --group-size or --groups that it was made with"
        )


def rows_for(plan: PlanFile, problem: Problem) -> tuple[Schedule, dict[int, int]]:
    """The rows of a plan that must be for this very fleet, and the match that was used."""
    matched, listed = match_boats(plan, problem), listed_rows(problem)
    strangers = [n for n in range(1, len(plan.rows) + 1) if n not in matched]
    missing = sorted({*range(1, listed + 1)}.difference(matched.values()))
    if not strangers and not missing and len({*matched.values()}) == len(matched):
        return renumber(plan, matched, problem), matched
    kind, rows, groups = _list(problem), _listed_in(plan, problem), len(problem.boats) - listed
    strangers = [n for n in strangers if n <= rows] or strangers
    names = listing((repr(plan.names[n - 1]) for n in strangers if plan.names), 5)
    require_places(plan, problem)
    if groups and strangers and strangers[0] > rows and not missing:
        found = f"has {names}" if plan.names else f"has {plural(len(plan.rows) - rows, 'group')}"
        raise InputError(f"{plan.source}: {found}, but the rules make {plural(groups, 'group')}")
    noun = "boat" if kind == "fleet" else "row"
    if not by_name(plan, problem):
        fault = f"it has {plural(rows, noun)}, and the {kind} has {listed}"
    elif strangers:
        fault = f"the {kind} has no {noun} named {names}"
    else:
        fault = f"it has no row for {listing(map(problem.label, missing), 5)}"
    raise InputError(f"{plan.source}: is for another {kind}: {fault}")
