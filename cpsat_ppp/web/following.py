"""Changes to the list or the kind of event, with the ticks and rules that follow them.

Each follows its row, by name or else by content. One whose row has gone is dropped, with a note.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cpsat_ppp.model.arguments import several
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.names import (
    NobodySelected,
    column_of,
    find_boat,
    is_selection,
    name_key,
)
from cpsat_ppp.model.nouns import kind_of
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import Problem
from cpsat_ppp.request.inheritance import columns_of, follower
from cpsat_ppp.request.saved_plans import read_result
from cpsat_ppp.restated import by_names, stated_event_of
from cpsat_ppp.result import Result
from cpsat_ppp.rules import Ban, Distances, History, Pin, Release, Rule
from cpsat_ppp.stated import StatedEvent

from . import form
from .plan import Plan
from .source import Newcomer, Source, fitting_kinds, own_rules, rows_of, rows_today, same_rows
from .wording import rule_in_words
from .work import Work

_DEFAULT_GROUP_SIZE = 4


def share_of_rows(old: Source, new: Source) -> tuple[float, float]:
    """The share of the longer list that both have, and the share of the shorter."""
    sizes = [max(1, len(rows_of(source))) for source in (old.file, new)]
    shared = len(same_rows(old.file, new))
    return shared / max(sizes), shared / min(sizes)


def saved_result(source: Source) -> Result | None:
    """The plan in the file, if that is a result or a workbook of ours."""
    if source.is_bundled or source.reading().tables:
        return None
    try:
        return read_result(source.path)
    except InputError:
        return None


def begun(source: Source) -> Work:
    """New work, with the plan that the file has, if it has one."""
    result = saved_result(source)
    if not result:
        return settled(Work(source))
    boats = enumerate(source.listed().boats, 1)
    source = replace(source, gone=tuple(n for n, b in boats if not (b.crew or b.capacity)))
    work = settled(Work(source))
    problem = result.problem
    is_replan = problem.past or problem.is_replan or result.replan
    return replace(
        work,
        stated=replace(work.stated, best_effort=True)
        if result.status == "best_effort"
        else work.stated,
        from_period=problem.past_periods + 1 if is_replan else None,
        plan=Plan.of(result, source, work.kind),
    )


def stated_in(read: Problem) -> StatedEvent:
    """What a file says of the event. It never gives the name of another file to read."""
    event, rules = stated_event_of(read), list[Rule]()
    for rule in own_rules(read):
        if isinstance(rule, Distances):
            rules += [Distances("")] if read.distances and read.distances.kind == "table" else []
        elif not isinstance(rule, History):
            unfiled = rule.mapped(lambda part, piece: "" if part == "file" else piece)
            rules.append(form.named(unfiled, read))
    rules += [History("")] if read.met or read.history else []
    return replace(
        event,
        periods=read.periods,
        max_periods=None,
        min_periods=None,
        take_turns=None,
        rules=(*rules, *event.of_kind(Release)),
        columns=(),
        rows=(),
    )


# The list.


def as_new_version(work: Work, file: Source) -> tuple[Source, tuple[str, ...], tuple[str, ...]]:
    """The file with the work's roles of columns, and the roles and ticks that do not fit it."""
    assert work.source
    old = work.source
    earlier = StatedEvent(columns=(*old.columns, *work.lost_roles))
    if not old.reading().tables:  # A saved plan knows how its list was read.
        earlier = old.listed().stated or earlier
    reading = file.reading(earlier=earlier)
    source = replace(file, columns=reading.kept.columns, rows=reading.kept.rows)
    return source, reading.lost.columns, reading.lost.rows


def with_file(work: Work, file: Source) -> Work:
    source, lost_roles, lost_ticks = as_new_version(work, file)
    dropped = (_lost_tick(tick.partition("=")[2].partition(" [")[0]) for tick in lost_ticks)
    return with_source(replace(work, lost_roles=lost_roles, dropped=tuple(dropped)), source)


def with_source(work: Work, source: Source) -> Work:
    """With another file, or other roles. The ticks are the work's, and those that `source` adds."""
    assert work.source
    old, unticked = work.source.file, replace(source.file, rows=())
    now = {was.place: row for was, row in same_rows(old, unticked)}
    ticks, dropped = [], []
    for row in rows_of(old):
        if not (row.reading and row.reading.chosen):
            continue
        if row.place in now and (reading := now[row.place].reading):
            ticks.append(f"{row.reading.chosen}={reading.reference}")
        else:
            dropped.append(_lost_tick(row.name or ", ".join(row.reading.cells.values())))
    source = replace(unticked, rows=(*ticks, *source.rows))
    source.reading(work.kind)
    return settled(replace(work, source=source, dropped=(*work.dropped, *dropped)))


def _lost_tick(row: str) -> str:
    return f"The row for {row} that you had ticked or unticked is no longer on the list."


def settled(work: Work) -> Work:
    """Once the list can be read, the rest of the work follows it, with a kind that fits."""
    if not (work.source and work.listed):
        return work
    source, known = work.source, work.known
    if not known:
        read = source.as_read(work.kind)
        kind = kind_of(read)
        opened = None if source.reading().tables else source
        work = replace(work, known=source, opened=opened, stated=stated_in(read))
        work = replace(work, kind=work.kind or ("" if kind == "rally" else kind))
    else:
        on_the_list = {was.place for was, now in same_rows(known, source.file)}
        added = [new for new in known.added if ("", new.name) not in on_the_list]
        today = rows_today(known, replace(source.file, added=tuple(added)))
        gone = [today[boat] for boat in known.gone if boat in today]
        work = with_people(replace(work, source=source.file), added, gone)
    kinds = fitting_kinds(source.listed(work.kind))
    return work if work.kind in kinds else of_kind(work, kinds[0])


def with_people(work: Work, added: Iterable[Newcomer], gone: Iterable[int]) -> Work:
    """With these changes of the day, and every rule moved from the last list that was known."""
    assert work.source and work.known
    source = replace(work.source, added=tuple(added), gone=tuple(sorted(set(gone))))
    old, new = work.known.listed(), replace(source.listed(), periods=MAX_PERIODS)
    matched = {a: b for a, b in rows_today(work.known, source).items() if b not in source.gone}
    follow, dropped = follower(old, new, matched), list(work.dropped)

    def number(part: str, piece: Any) -> Any:
        if part in ("crew", "host") and not is_selection(old, piece):
            with suppress(InputError):  # A group is on no list, and keeps its name.
                return find_boat(old, piece)
        return piece

    def followed(rule: Rule) -> Rule | None:
        numbered = rule.mapped(number)
        moved, words = follow(numbered), rule_in_words(rule, old)
        said = by_names(numbered, old).mapped(number).pieces("crew", "host")
        missing = listing(old.label(b) for b in said if isinstance(b, int) and b not in matched)
        if moved is None:
            dropped.append(f"Dropped, as {missing} no longer takes part: {words}.")
        elif _selects_nobody(moved, new):
            dropped.append(f"Dropped, as it is about nobody now: {words}.")
        else:
            if missing != "none":
                dropped.append(f"Now without {missing}: {words}.")
            return form.named(moved, new)
        return None

    work = _with_each_rule(replace(work, source=source, known=source), followed)
    used = [name for rule in work.stated.rules for name in columns_of(rule, new)]
    spellings = {name_key(heading): heading for heading in new.columns}
    for heading in {*used, *form.columns_told(work.stated)}.difference(new.columns):
        if name_key(heading) in spellings:
            work = _with_column(work, heading, spellings[name_key(heading)], new)
    return replace(work, dropped=tuple(dropped))


def _selects_nobody(rule: Rule, listed: Problem) -> bool:
    try:
        for each in form.within(rule):
            list(each.expanded(listed))
    except InputError as error:
        return isinstance(error, NobodySelected)
    return False


def _with_each_rule(work: Work, change: Callable[[Rule], Rule | None]) -> Work:
    def changed(stated: StatedEvent) -> StatedEvent:
        return replace(stated, rules=tuple(filter(None, map(change, stated.rules))))

    aside = {kind: changed(stated) for kind, stated in work.aside.items()}
    return replace(work, stated=changed(work.stated), aside=aside)


def with_column(work: Work, old: str, new: str) -> Work:
    """With the column `new` wherever `old` was used. If that is empty, all those uses go."""
    assert work.source
    roles = [role for role in work.lost_roles if role.partition("=")[2] == old]
    source = work.source
    for role in roles if new else ():
        source = source.with_role(new, role.partition("=")[0])
    work = replace(work, lost_roles=tuple(role for role in work.lost_roles if role not in roles))
    if work.known:
        work = _with_column(work, old, new, work.known.listed())
    return with_source(work, replace(source, rows=()))


def _with_column(work: Work, old: str, new: str, listed: Problem) -> Work:
    dropped = list(work.dropped)

    def renamed(part: str, piece: Any) -> Any:
        if part in ("crew", "host") and is_selection(listed, piece):
            heading, value = column_of(listed, piece)
            if name_key(heading) == name_key(old):
                return f"@{new}" if value is None else f"@{new}={value}"
        return new if part == "column" and name_key(piece) == name_key(old) else piece

    def changed(rule: Rule) -> Rule | None:
        if new or name_key(old) not in map(name_key, columns_of(rule, listed)):
            return rule.mapped(renamed)
        dropped.append(f"Dropped with its column: {rule_in_words(rule, listed)}.")
        return None

    work = _with_each_rule(work, changed)
    stated = work.stated
    for name, value in stated.presentation.items():
        if "column" in (option := form.FIELDS[name]).parts:
            told = [*dict.fromkeys(filter(None, (renamed("column", h) for h in several(value))))]
            stated = form.with_value(stated, name, told if option.repeatable else "".join(told))
    return replace(work, stated=stated, dropped=tuple(dropped))


# The kind of event.


def of_kind(work: Work, kind: str) -> Work:
    """Sizes of groups, pins and bans mean something else under another kind, so they go aside."""
    assert work.listed
    stated, aside = work.stated, dict(work.aside)
    if work.kind and kind != work.kind:
        visits = tuple(rule for rule in stated.rules if isinstance(form.within(rule)[0], Pin | Ban))
        aside[work.kind] = StatedEvent(
            groups=stated.groups, group_size=stated.group_size, rules=visits
        )
        stated = replace(form.without(stated, *visits), groups=None, group_size=None)
    if kind in aside:
        back = aside.pop(kind)
        stated = replace(stated, groups=back.groups, group_size=back.group_size)
        stated = stated.with_rules(back.rules)
    elif kind == "groups" and not (stated.groups or stated.group_size):
        stated = replace(stated, group_size=min(_DEFAULT_GROUP_SIZE, work.listed.people))
    elif kind == "courts" and not stated.group_size:
        stated = replace(stated, group_size=2 if work.listed.people >= 4 else 1)
    return replace(work, kind=kind, stated=stated, aside=aside)
