"""The arguments and flags that several commands share.

Related flags are the fields of a dataclass, which a command takes as one parameter. The flags of
hosts, shape and rules are made from `keywords.OPTIONS`, so a new rule needs no edit here.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass, make_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.options import Option as RuleOption
from cpsat_ppp.request.keywords import OPTIONS, SET_OPTIONS

DEFAULT_INSTANCE = "classic"


def flag(group: str | None, names: str, value: str | None, help: str) -> Any:
    """`group` is a key of `help.HEADINGS`, and `value` stands for the flag's value in the help."""
    return Option(*names.split(), metavar=value, help=help, rich_help_panel=group)


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` as Typer needs it: each dataclass parameter is replaced by that class's fields."""
    groups: dict[str, tuple[type, list[str]]] = {}
    flags: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        group = parameter.annotation
        if isinstance(group, type) and is_dataclass(group):
            fields = inspect.signature(group).parameters
            groups[name] = group, list(fields)
            flags += fields.values()
        else:
            flags.append(parameter)

    @wraps(command)
    def with_each_flag(**given: Any) -> None:
        for name, (group, field_names) in groups.items():
            given[name] = group(**{each: given.pop(each) for each in field_names})
        command(**given)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flags])
    with_each_flag.__signature__ = signature  # type: ignore[attr-defined]
    with_each_flag.__annotations__ = {each.name: each.annotation for each in flags}
    return with_each_flag


Instance = Annotated[
    str | None,
    Argument(
        metavar="INSTANCE",
        help="A file with the list of boats or people, the name of a bundled instance (see "
        "'list'), or - for standard input. Default: classic.",
    ),
]
InstanceOfSchedule = Annotated[
    str | None,
    Argument(
        metavar="INSTANCE",
        help="The list that the schedule is for: a file, a bundled name, or - for standard input. "
        "Default: the list that the schedule carries, or else classic.",
    ),
]
CheckedFile = Annotated[
    Path,
    Argument(metavar="FILE", help="A schedule in any format, or a certificate.", readable=False),
]
ScheduleFile = Annotated[
    Path, Argument(metavar="SCHEDULE", help="A schedule in any format.", readable=False)
]

Periods = Annotated[int | None, flag("hosts", "--periods", "T", OPTIONS["periods"].help)]
WarmStart = Annotated[
    str | None,
    flag("replan", "--warm-start", "FILE", "Start the search from this schedule, valid or not."),
]
Since = Annotated[
    str | None,
    flag("replan", "--since", "FILE", "The plan that people hold. Changes are counted against it."),
]
TimeLimit = Annotated[float, flag("search", "--time-limit", "S", "Seconds for the whole command.")]
Seed = Annotated[int, flag("search", "--seed", "N", "The random seed.")]
Workers = Annotated[
    int | None, flag("search", "--workers", "N", "The number of threads.  [default: all cores]")
]
AsJson = Annotated[bool, flag("terminal", "--json", None, "Print the result as JSON.")]
Certificate = Annotated[
    str | None,
    flag(
        "output",
        "--certificate",
        "FILE",
        "Write the proof that the hosts are too few, in a form that 'check' verifies.",
    ),
]
Several = list[str] | None


def as_field(option: RuleOption) -> tuple[str, Any, Any]:
    kinds: dict[tuple[str, ...], Any] = {
        (): bool,
        ("count",): int | None,
        ("length",): float | None,
    }
    kind = kinds.get(option.parts, Several if option.repeatable else str | None)
    typer_option = flag(option.group, option.flag, option.value, option.help)
    annotation = Annotated[kind, typer_option]  # type: ignore[valid-type]
    return option.name, annotation, field(default=None if option.parts else False)


if TYPE_CHECKING:
    RuleFlags = Any
else:
    #: A field for each option of `amend` that is about hosts, shape, a rule or an aim.
    RuleFlags = make_dataclass("RuleFlags", map(as_field, OPTIONS.values()), frozen=True)


def rule_options(flags: RuleFlags) -> dict[str, Any]:
    """The flags as the options of `amend`."""
    options = {name: value for name, value in vars(flags).items() if value is not False}
    if flags.hosts is not None and flags.host_set is not None:
        raise InputError("--hosts and --host-set make the same choice; give one of them")
    for name in SET_OPTIONS:
        options[name] = ",".join(options[name]) if options[name] else None
    return options


@dataclass(frozen=True)
class SearchFlags:
    """The fields are named as the arguments of `solve`."""

    method: Annotated[
        str,
        flag("search", "--method", "M", "The method. 'ppp-cp list' names and describes them all."),
    ] = "hybrid"
    time_limit: TimeLimit = 60.0
    seed: Seed = 0
    workers: Workers = None
    scheduler: Annotated[
        str | None,
        flag(
            "search",
            "--scheduler",
            "ADDRESS",
            "Search on this Dask cluster too. Needs the 'cluster' extra.",
        ),
    ] = None
    cp_sat: Annotated[
        Several,
        flag(
            "search",
            "--cp-sat",
            "NAME=VALUE",
            "Set a parameter of CP-SAT, such as log_search_progress=true; repeatable.",
        ),
    ] = None
    trace: Annotated[
        str | None,
        flag("search", "--trace", "FILE", "Write the broken rules and bounds over time, as CSV."),
    ] = None

    def cp_sat_parameters(self) -> dict[str, str]:
        parameters: dict[str, str] = {}
        for given in self.cp_sat or ():
            name, equals, value = map(str.strip, given.partition("="))
            if not equals:
                raise InputError(
                    f"--cp-sat takes NAME=VALUE, such as log_search_progress=true, not {given!r}"
                )
            if parameters.setdefault(name, value) != value:
                raise InputError(f"--cp-sat gives {name!r} two values; give one of them")
        return parameters


@dataclass(frozen=True)
class TaskFlags:
    """What only `solve` can be asked. The fields are named as its arguments."""

    max_periods: Annotated[
        bool,
        flag(
            "aims",
            "--max-periods",
            None,
            "Find the most periods that the hosts allow, and prove it.",
        ),
    ] = False
    min_periods: Annotated[
        bool,
        flag("aims", "--min-periods", None, "Find the fewest periods, as for --meet-all."),
    ] = False
    warm_start: WarmStart = None
    keep: Annotated[
        str | None,
        flag("replan", "--keep", "FILE", "Re-plan this schedule, with as few changes as possible."),
    ] = None
    since: Since = None
    from_period: Annotated[
        str | None,
        flag(
            "replan",
            "--from-period",
            "P",
            "With --keep: the periods before P have happened, and stay as they were.",
        ),
    ] = None
    best_effort: Annotated[
        bool,
        flag(
            "aims",
            "--best-effort",
            None,
            "If no schedule is valid, find one with the fewest revisits and repeated meetings.",
        ),
    ] = False
    balance: Annotated[
        bool,
        flag("aims", "--balance", None, "Spend a few more seconds on filling the hosts evenly."),
    ] = False
    iterations: Annotated[
        int | None,
        flag(
            "heuristics",
            "--iterations",
            "N",
            "tabu-classic (default: 200) and metropolis: the most iterations.",
        ),
    ] = None
    tabu_length: Annotated[
        int | None,
        flag(
            "heuristics",
            "--tabu-length",
            "N",
            "tabu-classic: the length of the tabu list.  [default: 50]",
        ),
    ] = None
    shrink_tabu: Annotated[
        bool,
        flag(
            "heuristics",
            "--shrink-tabu",
            None,
            "tabu-classic: shorten the tabu list during the run.",
        ),
    ] = False
    grow_hosts: Annotated[
        bool,
        flag(
            "heuristics",
            "--grow-hosts",
            None,
            "tabu-classic and metropolis: after a failure, try again with one more host.",
        ),
    ] = False
    temperature: Annotated[
        float | None,
        flag(
            "heuristics",
            "--temperature",
            "X",
            "metropolis: the temperature. A higher one accepts more changes for the worse.",
        ),
    ] = None


@dataclass(frozen=True)
class Verbosity:
    quiet: Annotated[
        bool, flag("terminal", "--quiet -q", None, "Print no notes or progress on standard error.")
    ] = False
    verbose: Annotated[
        bool,
        flag("terminal", "--verbose -v", None, "Print more progress, and the table of stages."),
    ] = False
