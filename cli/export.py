"""`ppp-cp export`."""

from typing import Annotated

from typer import Option

from cpsat_ppp.formulations.export import export as export_model

from . import options as o
from .inputs import InputFlags, tell_reading
from .terminal import tell_notes, warn


def export(
    method: Annotated[
        str, Option(metavar="M", help="The model: ilp1, ilp2, mllp, smith, cp or cp-full.")
    ],
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .lp or .mps file for ilp1 and ilp2; a .pbtxt file for the others.",
        ),
    ],
    instance: o.Instance = None,
    *,
    inputs: InputFlags,
    rules: o.RuleFlags,
    warm_start: Annotated[
        str | None,
        Option(metavar="FILE", help="Write this schedule into a CP-SAT model as its hint."),
    ] = None,
    verbosity: o.Verbosity,
) -> None:
    """Write a model for other solvers."""
    plan = None if warm_start is None else inputs.plan(warm_start)
    problem = inputs.problem(instance, rules, plan)
    notes = export_model(problem, output, method=method, warm_start=plan, **o.rule_options(rules))
    tell_reading(problem, verbosity.quiet)
    tell_notes(notes, verbosity.quiet)
    if not verbosity.quiet:
        warn(f"wrote {output}")
