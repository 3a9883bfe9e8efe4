"""`ppp-cp step`: a prompt at a terminal, a script from a pipe."""

import sys
from collections.abc import Iterable
from typing import Annotated

from cpsat_ppp.manual.stepper import Stepper
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.runtime.signals import must_end

from . import options as o
from .inputs import InputFlags, tell_reading
from .step_commands import Commands
from .terminal import say, tell_notes


def step(
    instance: o.Instance = None,
    *,
    inputs: InputFlags,
    rules: o.RuleFlags,
    warm_start: o.WarmStart = None,
    time_limit: Annotated[
        float,
        o.flag("search", "--time-limit", "S", "Seconds for the choice of hosts, or for a search."),
    ] = 60.0,
    seed: o.Seed = 0,
    workers: Annotated[
        int, o.flag("search", "--workers", "N", "The number of threads for 'finish'.")
    ] = 1,
    verbosity: o.Verbosity,
) -> None:
    """Build a schedule period by period, stepping in by hand.

    Commands come from a prompt or from standard input; 'help' lists them.
    """
    if "-" in (instance, warm_start):
        raise InputError("step takes its commands from standard input, so name a file, not -")
    plan = None if warm_start is None else inputs.plan(warm_start)
    problem = inputs.problem(instance, rules, plan, is_warm_start=True)
    stepper = Stepper(
        problem,
        warm_start=plan,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        **o.rule_options(rules),
    )
    tell_reading(problem, verbosity.quiet)
    tell_notes(stepper.notes, verbosity.quiet)
    commands = Commands(stepper)
    commands.introduce()
    if sys.stdin.isatty():
        from .step_prompt import converse

        converse(commands)
    else:
        _run_script(commands, sys.stdin)
    if must_end():
        raise KeyboardInterrupt


def _run_script(commands: Commands, lines: Iterable[str]) -> None:
    for number, raw in enumerate(lines, 1):
        line = raw.lstrip("\ufeff").strip()
        if not line or line.startswith("#"):
            continue
        say(f"> {line}")
        try:
            if not commands.run(line):
                return
        except InputError as error:
            raise InputError(f"standard input, line {number}: {error}") from None
