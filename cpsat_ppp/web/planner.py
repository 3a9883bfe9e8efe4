"""What each button does: the work so far, its undo history, and the search that is running."""

import base64
import logging
import re
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any, NamedTuple, TypeVar, cast

from cpsat_ppp.files.bundled import catalogue
from cpsat_ppp.files.text.source import received
from cpsat_ppp.files.words_file import parse_words
from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.arguments import typed
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_FILE_BYTES
from cpsat_ppp.model.names import find_period
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.options import Option, Part
from cpsat_ppp.model.presentation import PARTS, USUAL_PARTS
from cpsat_ppp.request.keywords import RULE_FOR
from cpsat_ppp.rules import Distances, First, Pin, Prefer, Rule
from cpsat_ppp.rules.prefer import can_bend
from cpsat_ppp.runtime.budget import Progress

from . import day, downloads, following, form, searches, wording
from .plan import Held, Plan
from .source import EXAMPLES, PASTED, Source, example_bytes, fitting_kinds
from .store import Store
from .work import Fault, Work

_MOST_UNDO = 200
#: A search that ends within these seconds is answered at once, with no progress shown.
_QUICK_SECONDS = 0.25
#: Lists are versions of one if they share more than this much of the longer. If they only share
#: the second much of the shorter, the person is asked.
_SURE_SHARE, _DOUBTFUL_SHARE = 0.5, 0.2

Action = TypeVar("Action", bound=Callable[..., None])
#: The methods that the browser may call, each with the step beside which its errors are shown.
ACTIONS: dict[str, str] = {}


def action(step: str) -> Callable[[Action], Action]:
    def register(method: Action) -> Action:
        ACTIONS[method.__name__] = step
        return cast(Action, typed(method))

    return register


@dataclass
class Job:
    """A search in a thread of its own. `counted` is what its bounds count, if that is open."""

    counted: str | None
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    progress: Progress = field(default_factory=Progress)

    def options(self) -> dict[str, Any]:
        return {"stop": self.stop, "progress": lambda now: setattr(self, "progress", now)}


class Upload(NamedTuple):
    """A file's name and contents, and the NAME of FILE:NAME. A bundled name has no contents."""

    name: str
    data: bytes | None
    part: str | None = None


class Planner:
    """`version` grows with every change to what the page shows. Hold `lock` to read the rest."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.lock = threading.RLock()
        self.version = 0
        self.work = Work()
        self.undone: list[Work] = []
        self.earlier: list[Work] = []
        self.job: Job | None = None
        #: Why the last action was refused, and why the work could not be saved.
        self.refusal: Fault | None = None
        self.unsaved: str | None = None
        #: The rule whose fields are open in the form.
        self.adding: Option | None = None
        #: A list that may or may not be a new version, until the person says.
        self.doubtful: Upload | None = None
        #: How often the form for the day has been used. It is blank again after each time.
        self.replans = 0

    def act(self, name: str, arguments: Mapping[str, Any]) -> None:
        """Carry out one of `ACTIONS`. Raises InputError if the arguments are not its own."""
        method = getattr(self, name)
        try:
            signature(method).bind(**arguments)
        except TypeError as error:
            raise InputError(f"{name}: {error}") from None
        with self.lock:
            self.refusal = None
            try:
                if self.job and name != "stop":
                    raise InputError("a search is running: wait for it, or press Stop")
                method(**arguments)
            except InputError as error:
                where = str(arguments["name"]) if name == "set" else ACTIONS[name]
                is_shown = where in form.FIELDS or name != "set"
                self.refusal = Fault(where if is_shown else "event", str(error))
            self.version += 1
            job = self.job
        if job:
            job.done.wait(_QUICK_SECONDS)

    def close(self) -> None:
        """End a running search, and wait until its best plan is saved."""
        if job := self.job:
            job.stop.set()
            job.done.wait()

    # The list.

    @action("list")
    def upload(self, file: Any) -> None:
        self.open(*_decoded(file))

    @action("list")
    def paste(self, text: str) -> None:
        self.open(PASTED, text.encode(errors="replace"))

    @action("list")
    def example(self, name: str) -> None:
        if name not in EXAMPLES:
            raise InputError(f"there is no example {name!r:.40}")
        self._open_anew(Upload(name, None if name in catalogue() else example_bytes(name)))
        work = following.of_kind(self.work, EXAMPLES[name].kind)
        for setting, text in EXAMPLES[name].settings.items():
            value = form.parsed(form.field(setting).parts[0], text)
            work = replace(work, stated=form.with_value(work.stated, setting, value))
        self._show(work)

    def open(self, name: str, data: bytes | None, part: str | None = None) -> None:
        """Take a file's contents, or a bundled name. A new version of the list keeps the event."""
        if data is not None and len(data) > MAX_FILE_BYTES:
            raise InputError(
                f"{name}: is past the limit of {MAX_FILE_BYTES // 2**20} MB for a file"
            )
        upload, self.doubtful = Upload(name, data, part), None
        of_the_longer, of_the_shorter = self._shares(upload)
        if of_the_longer > _SURE_SHARE:
            self._open_as_new_version(upload)
        elif of_the_shorter >= _DOUBTFUL_SHARE:
            self.doubtful = upload
        else:
            self._open_anew(upload)

    @action("list")
    def decide(self, is_new_version: bool | None) -> None:
        """Say what the doubtful list is, or with None do without it."""
        upload, self.doubtful = self.doubtful, None
        if upload and is_new_version is not None:
            (self._open_as_new_version if is_new_version else self._open_anew)(upload)

    def _shares(self, upload: Upload) -> tuple[float, float]:
        """It is read in a folder of its own, so that no copy stays with unrelated work."""
        old = self.work.known or self.work.source
        if not old or upload.data is None:
            return 0, 0
        scratch = Store(self.store.home)
        try:
            file = self._as_read_before(upload, scratch)
            if following.saved_result(file):
                return 0, 0
            return following.share_of_rows(old, following.as_new_version(self.work, file)[0])
        except InputError:
            return 0, 0
        finally:
            scratch.discard()

    def _as_read_before(self, upload: Upload, store: Store) -> Source:
        """The file with the work's table and encoding, if it can be read with those."""
        assert upload.data is not None
        file = Source(store.keep_file(upload.name, upload.data), part=upload.part)
        with suppress(InputError):
            old = self._source
            alike = replace(file, part=upload.part or old.part, encoding=old.encoding)
            alike.reading()
            return alike
        return file

    def _open_as_new_version(self, upload: Upload) -> None:
        self._commit(following.with_file(self._next, self._as_read_before(upload, self.store)))

    def _open_anew(self, upload: Upload) -> None:
        store, (name, data, part) = self.store, upload
        folder, store.folder = store.folder, store.new_folder()
        try:
            source = Source(name if data is None else store.keep_file(name, data), part=part)
            source.reading("")
            work = following.begun(source)
        except InputError:
            store.discard()
            store.folder = folder
            raise
        self._begin(work)

    @action("list")
    def resume(self, folder: str) -> None:
        self._begin(self.store.resume(folder))

    @action("list")
    def forget(self, folder: str) -> None:
        self.store.forget(folder)

    @action("list")
    def role(self, column: str, value: str) -> None:
        self._read_as(replace(self._source.with_role(column, value), rows=()))

    @action("list")
    def row(self, row: str, value: bool) -> None:
        source = self._source.with_row(row, value).file
        source.reading(self.work.kind)
        self._commit(following.settled(replace(self._next, source=source)))

    @action("list")
    def encoding(self, value: str) -> None:
        self._read_as(replace(self._source, rows=(), encoding=value.strip() or None))

    @action("list")
    def answer(self, columns: list[str], rows: list[str], part: str | None) -> None:
        """Take one of the ways to read the sheet that a question offers."""
        source = self._source
        if part and ".." in re.split(r"[/\\]", part):
            raise InputError(f"the list has no table {part!r:.40}")
        all_columns, part = (*source.columns, *columns), part or source.part
        self._read_as(replace(source, columns=all_columns, rows=tuple(rows), part=part))

    @action("list")
    def rename(self, column: str, value: str) -> None:
        """Say which column has taken the place of one that has gone; if empty, none has."""
        if column not in self.work.missing_columns:
            raise InputError("that question is out of date")
        self._commit(following.with_column(self._next, column, value))

    def _read_as(self, source: Source) -> None:
        """The ticks so far follow their rows. Those of `source` are added to them."""
        self._commit(following.with_source(self._next, source))

    # The event.

    @action("event")
    def kind(self, value: str) -> None:
        if not self.work.listed or value not in fitting_kinds(self.work.listed):
            raise InputError("this list does not suit that kind of event")
        self.adding = None
        self._commit(following.of_kind(self._next, value))

    @action("event")
    def set(self, name: str, value: str | bool) -> None:
        """A field that is always on the page: a text, or a switch."""
        option = form.field(name)
        if value is False or (isinstance(value, str) and not value.strip()):
            self._change(self._without(name))
        else:
            self._change(self._with(option, [] if value is True else [value]))

    @action("share")
    def tick(self, name: str, column: str, value: bool) -> None:
        """A column that is shown to everyone is not private, and the other way round."""
        if name not in form.WAYS_TO_TELL:
            raise InputError(f"there is no setting {name!r:.40}")
        stated = self.work.stated
        for way in form.WAYS_TO_TELL:
            if way == name or (value and "show" in (way, name)):
                columns = [each for each in form.value_of(stated, way) or () if each != column]
                columns += [column] if value and way == name else []
                stated = form.with_value(stated, way, columns)
        self._change(replace(self._next, stated=stated))

    @action("share")
    def print_part(self, part: str, value: bool) -> None:
        """Put a part on the printable page, or take it off."""
        others = set(form.value_of(self.work.stated, "parts") or USUAL_PARTS) - {part}
        parts = [each for each in PARTS if each in others or (value and each == part)]
        if not parts:
            raise InputError("the page needs at least one part")
        self._change(replace(self._next, stated=form.with_value(self.work.stated, "parts", parts)))

    @action("words")
    def reword(self, parts: list[Any], if_possible: bool = False) -> None:
        """Take the phrases from a file. They are kept, and the file is not."""
        if len(parts) != 1:
            raise InputError("choose a file")
        with received(*_decoded(parts[0]), None, None) as source:
            words = parse_words(source.text)
        self._change(replace(self._next, stated=form.with_value(self.work.stated, "words", words)))

    @action("event")
    def choose(self, value: str) -> None:
        """Open the fields of a rule."""
        self.adding = form.field(value) if value else None

    @action("rule")
    def add(self, name: str, parts: list[Any], if_possible: bool = False) -> None:
        work = self._with(form.field(name), parts, if_possible)
        if name in RULE_FOR and work.stated != self.work.stated:
            self._require_sound(work, work.stated.rules[-1])
        self.adding = None
        self._change(work)

    @action("event")
    def remove(self, name: str, index: int) -> None:
        stated = self.work.stated
        if name not in (*RULE_FOR, form.OWN):
            self._change(self._without(form.field(name).name))
        elif index in range(len(rules := form.rules_under(stated, name))):
            self._change(replace(self._next, stated=form.without(stated, rules[index])))

    @action("event")
    def bend(self, name: str, index: int) -> None:
        """Make a rule a preference, or a preference a rule."""
        for rule in form.rules_under(self.work.stated, name)[index : index + 1]:
            if isinstance(rule, Prefer) or can_bend(type(rule)):
                self._change(replace(self._next, stated=form.with_bent(self.work.stated, rule)))

    @action("event")
    def rank_higher(self, name: str, index: int) -> None:
        for rule in form.rules_under(self.work.stated, name)[index : index + 1]:
            self._change(replace(self._next, stated=form.with_raised(self.work.stated, rule)))

    @action("plan")
    def put_first(self, aim: str) -> None:
        """Rank one of the scorecard's aims above the others, and solve again."""
        stated = form.without(self.work.stated, First(aim))
        self._solve(replace(self._next, stated=replace(stated, rules=(First(aim), *stated.rules))))

    def _with(self, option: Option, texts: list[Any], if_possible: bool = False) -> Work:
        if option.name in (*form.WAYS_TO_TELL, "parts", "words", "prefer"):
            raise InputError(f"{option.flag} has controls of its own")
        if len(texts) != len(option.parts):
            raise InputError(f"{option.flag} takes {len(option.parts)} values")
        work, problem = self._next, self._listed_work.worded
        values = [self._part(part, text) for part, text in zip(option.parts, texts, strict=True)]
        values = values or [True]
        if option.name in form.OF_THE_SEARCH:
            return replace(work, search={**work.search, option.name: values[0]})
        if option.name not in RULE_FOR:
            return replace(work, stated=form.with_value(work.stated, option.name, values[0]))
        make: Callable[..., Rule] = RULE_FOR[option.name]
        rule = form.named(form.one_by_one(make(*values), problem), problem)
        return replace(
            work, stated=form.with_rule(work.stated, Prefer(rule) if if_possible else rule)
        )

    def _without(self, name: str) -> Work:
        work, stated = self._next, self.work.stated
        if name in form.OF_THE_SEARCH:
            return replace(work, search={k: v for k, v in work.search.items() if k != name})
        if name in RULE_FOR:
            return replace(work, stated=form.without(stated, *form.rules_under(stated, name)))
        return replace(work, stated=form.with_value(stated, name, None))

    def _part(self, part: Part, value: Any) -> Any:
        if part == "file":
            return self.store.keep_file(*_decoded(value))
        texts = value if part == "crews" and isinstance(value, list) else [value]
        if not texts or not all(isinstance(text, str) and text.strip() for text in texts):
            raise InputError("tick at least one" if part == "crews" else "fill in every field")
        if part == "period":
            return find_period(self.work.worded, value)
        if part in ("crew", "host"):
            return form.row_or_selection(self.work.worded, value)
        return texts if part == "crews" else form.parsed(part, value.strip())

    def _require_sound(self, work: Work, rule: Rule) -> None:
        """A rule is refused for its own faults, and not for those of another setting."""
        shape = form.shape_of(self.work.in_force).with_rules(work.in_force.of_kind(Distances))
        alone = work.complaint(shape.with_rules([rule]))
        if alone and alone != work.complaint(form.without(shape, rule)):
            raise InputError(alone)
        if work.fault and not self.work.fault and work.fault.where == form.name_of(rule):
            raise InputError(work.fault.message)

    def _change(self, work: Work) -> None:
        if (work.stated, work.search) != (self.work.stated, self.work.search):
            self._commit(work)

    # The plan.

    @action("plan")
    def solve(self) -> None:
        self._solve(self._next)

    @action("plan")
    def afresh(self) -> None:
        """Solve, with no regard for the plan that people hold."""
        self._solve(self._next, may_stay_near=False)

    @action("plan")
    def remedy(self, index: int) -> None:
        work = self._next
        suggestions = work.notice.suggestions if work.notice else []
        if index not in range(len(suggestions)):
            raise InputError("that suggestion is out of date")
        change = form.change_of(suggestions[index], work.stated, work.asked())
        self._solve(replace(work, stated=change.applied_to(work.stated, work.asked())))

    @action("day")
    def replan(self, first: str, changes: Mapping[str, str], new: list[Mapping[str, Any]]) -> None:
        """All the changes of the day at once. `day.with_changes` describes them."""
        self._solve(day.with_changes(self._next, first, changes, new))
        self.replans += 1

    @action("day")
    def take_back(self, boat: int) -> None:
        """Someone has not left after all, or someone new is not coming."""
        self._commit(day.taken_back(self._next, boat))

    def _solve(self, work: Work, may_stay_near: bool = True) -> None:
        asked, counted = work.asked(), None
        is_near = may_stay_near and work.stays_near
        if not work.stated.periods:
            counted = "periods"
        elif asked.host_set is None and asked.host_count is None and not is_near:
            counted = nouns(asked).host.many
        self._start(lambda job: searches.solved(work, is_near, job.options()), counted, not is_near)

    @action("plan")
    def stop(self) -> None:
        if self.job:
            self.job.stop.set()

    @action("plan")
    def next(self) -> None:
        work = self._next
        self._start(lambda job: searches.with_next_period(work, job.options()))

    @action("plan")
    def finish(self) -> None:
        work = self._next
        self._start(lambda job: searches.finished(work, job.options()))

    @action("plan")
    def repair(self) -> None:
        work, _ = self._next, self.board
        self._start(lambda job: searches.repaired(work, job.options()))

    @action("plan")
    def clear(self) -> None:
        work = self._next
        self._start(lambda job: searches.emptied(work, job.options()), starts_anew=not work.first)

    @action("board")
    def move(self, crew: int, period: int, host: int) -> None:
        self._edit(lambda stepper: stepper.move(crew, period, host))

    @action("board")
    def swap(self, crew: int, period: int, other: int) -> None:
        self._edit(lambda stepper: stepper.swap(crew, period, other))

    @action("board")
    def unpin(self, crew: int, period: int, host: int) -> None:
        problem = self.board.problem
        pins = [pin for pin in problem.pins if pin[:2] != (crew, period)]
        self._commit(replace(self._next, stated=form.with_pins(self.work.stated, problem, pins)))

    @action("board")
    def reopen(self, period: int) -> None:
        board = self.board
        periods = board.unplanned.union([period]).intersection(board.problem.open_periods)
        self._commit(self._next.with_rows(board.rows, periods))

    def _edit(self, edit: Callable[[Stepper], list[str]]) -> None:
        """The board's pins are rules of the event like any other, so the form gets them too."""
        board, work = self.board, self._next
        stepper = board.new_stepper()
        if not stepper:
            raise InputError(searches.NEEDS_REPAIR)
        if reasons := edit(stepper):
            raise InputError(f"Nothing was moved, since no repair could help. {' '.join(reasons)}")
        pins = stepper.problem.pins
        lifted = [Pin(*pin) for pin in board.problem.pins if pin not in pins]
        dropped = (
            f"Lifted by your move: {wording.rule_in_words(p, board.problem)}." for p in lifted
        )
        stated = form.with_pins(work.stated, board.problem, pins)
        work = replace(work, stated=stated, dropped=tuple(dropped))
        self._commit(work.with_rows(stepper.schedule, board.unplanned))

    # The plan that people hold.

    @action("share")
    def hand_out(self) -> None:
        if self.board.unplanned:
            raise InputError("some periods are not planned yet")
        self._commit(replace(self._next, held=Held(self.board, is_handed_out=True), notice=None))

    def download(self, name: str) -> bytes:
        """Raises InputError. Once cards are downloaded, no undo can take them back."""
        work = self.work
        if self.job and name in downloads.HANDED_OUT:
            raise InputError("a search is running: wait for it, or press Stop")
        try:
            content = downloads.content(work, self.store, name)
        except downloads.NotCertified as error:
            with self.lock:
                self._show(replace(self.work, no_certificate=str(error)))
                self.version += 1
            raise
        if name in downloads.HANDED_OUT and work.board:
            with self.lock:
                held = Held(work.board, True, downloads.marked_against(work))
                self.earlier = [replace(each, held=held) for each in self.earlier]
                self.undone = [replace(each, held=held) for each in self.undone]
                self._show(replace(self.work, held=held))
                self.version += 1
        return content

    # History.

    @action("plan")
    def undo(self) -> None:
        if self.earlier:
            self.undone.append(self.work)
            self._show(self.earlier.pop())

    @action("plan")
    def redo(self) -> None:
        if self.undone:
            self.earlier.append(self.work)
            self._show(self.undone.pop())

    def _begin(self, work: Work) -> None:
        self.earlier, self.undone, self.adding, self.doubtful = [], [], None, None
        self._show(work)

    def _commit(self, work: Work, starts_anew: bool = False) -> None:
        """A notice about one question says nothing of another."""
        old = self.work
        is_change = work.question != old.question or work.plan is not old.plan
        if work.notice is old.notice and is_change:
            work = replace(work, notice=None, refuted=None)
        held = work.held
        if not (held and held.is_handed_out):
            if starts_anew and work.plan is not old.plan:
                held = None
            elif old.board and old.board.result.schedule and not (held and old.has_changes):
                held = Held(old.board) if is_change else None
        self.earlier = [*self.earlier[-_MOST_UNDO:], old]
        self.undone = []
        work = work if held is work.held else replace(work, held=held)
        self._show(work.as_replan() if work.source != old.source else work)

    def _show(self, work: Work) -> None:
        self.work, self.unsaved = work, None
        try:
            self.store.save(work)
        except InputError as error:
            self.unsaved = str(error)

    def _start(
        self, search: Callable[[Job], Work], counted: str | None = None, starts_anew: bool = False
    ) -> None:
        job = self.job = Job(counted)

        def run() -> None:
            work, refusal = None, None
            try:
                work = search(job)
            except InputError as error:
                refusal = Fault("plan", str(error))
            except Exception:
                logging.getLogger(__name__).exception("the search failed")
                refusal = Fault("plan", "The search failed. The terminal has the details.")
            with self.lock:
                self.refusal = refusal
                self.version += 1
                try:
                    if work:
                        self._commit(work, starts_anew)
                finally:
                    self.job = None  # Only now, since `close` must wait until the plan is saved.
                    job.done.set()

        threading.Thread(target=run, daemon=True).start()

    @property
    def board(self) -> Plan:
        if not self.work.board:
            raise InputError("there is no plan for the event as it is now; press Solve")
        return self.work.board

    @property
    def _next(self) -> Work:
        """The work for the next step to change. What the last one dropped has been seen."""
        work = self.work
        return replace(work, dropped=()) if work.dropped and work.listed else work

    @property
    def _source(self) -> Source:
        if not self.work.source:
            raise InputError("there is no list yet")
        return self.work.source

    @property
    def _listed_work(self) -> Work:
        if not self.work.listed:
            raise InputError("there is no list yet, or it has open questions")
        return self.work


def _decoded(file: Any) -> tuple[str, bytes]:
    """The name and the contents of an upload."""
    try:
        return str(file["name"]), base64.b64decode(file["data"], validate=True)
    except (TypeError, KeyError, ValueError):
        raise InputError("choose a file") from None
