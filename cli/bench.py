"""`ppp-cp bench`."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from cpsat_ppp.model.words import plural

from . import options as o
from .inputs import InputFlags
from .progress import StatusLine
from .tables import table
from .terminal import INTERRUPTED, say, say_json, tell_notes, warn


def bench(
    instances: Annotated[
        list[str] | None,
        Argument(
            metavar="SUITE|FILE",
            help="configurations (the default), ian, xcsp3, large, tight, golfers, names or files.",
        ),
    ] = None,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            "--methods",
            metavar="M",
            help="The methods to run; repeatable.  [default: hybrid]",
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each instance and method.")] = 5,
    seed: Annotated[int, Option(metavar="N", help="The first seed.")] = 0,
    periods: o.Periods = None,
    time_limit: Annotated[
        float, o.flag("search", "--time-limit", "S", "Seconds for each run.")
    ] = 60.0,
    workers: o.Workers = None,
    scheduler: Annotated[
        str | None, o.flag("search", "--scheduler", "ADDRESS", "Do the runs on this Dask cluster.")
    ] = None,
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Add each run to this JSON Lines file. Runs that it has are not repeated.",
        ),
    ] = Path("bench.jsonl"),
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw a cactus plot. Needs the 'plot' extra.")
    ] = None,
    as_json: o.AsJson = False,
    *,
    inputs: InputFlags,
    verbosity: o.Verbosity,
) -> None:
    """Run many instances, seeds and methods, and sum them up."""
    from cpsat_ppp.bench import benchmark

    started, quiet, verbose = time.monotonic(), verbosity.quiet, verbosity.verbose
    with StatusLine(verbosity) as line:
        report = benchmark(
            instances or ["configurations"],
            methods=[name for given in methods or ["hybrid"] for name in given.split(",")],
            seeds=range(seed, seed + seeds),
            periods=periods,
            columns=inputs.columns,
            rows=inputs.rows,
            encoding=inputs.encoding,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            output=output,
            plot=plot,
            progress=lambda text: line.show(text, time.monotonic() - started, verbose and text),
        )
    tell_notes(report.notes, quiet)
    if as_json:
        say_json({"summary": report.summary, "compile_seconds": report.compile_seconds})
    else:
        _print_summary(report.summary)
        say(
            "",
            f"Compiling or loading the kernels took {report.compile_seconds:.1f} s, not counted.",
        )
    if not quiet:
        warn(f"{plural(len(report.runs), 'run')} in {output}, {report.resumed} of them from before")
    raise Exit(INTERRUPTED if report.interrupted else 0)


def _print_summary(summary: list[dict[str, Any]]) -> None:
    """The instances that have a record to meet get a table of their own."""
    records = [entry for entry in summary if entry["best_known"]]
    others = [entry for entry in summary if not entry["best_known"]]
    if others or not records:
        header = ["Instance", "Method", "Solved", "Proved", "Penalties", "Median s", "90% s"]
        header += ["Bounds", "MB"]
        say(*table(header, [_row(entry) for entry in others]))
    if others and records:
        say("")
    if records:
        header = ["Instance", "Method", "Rounds", "Best known", "Reached", "Median s", "90% s"]
        say(*table(header, [_record_row(entry) for entry in records]))
        reached = sum(entry["solved"] == entry["runs"] for entry in records)
        say("", f"Every run reached the best-known rounds in {reached} of {len(records)}.")


def _times(entry: dict[str, Any]) -> list[str]:
    return ["-" if entry[key] is None else f"{entry[key]:.4f}" for key in ("median", "p90")]


def _record_row(entry: dict[str, Any]) -> list[object]:
    rounds = [entry["lower_bound"] or "-", entry["best_known"]]
    reached = f"{entry['solved']}/{entry['runs']}"
    return [entry["instance"], entry["method"], *rounds, reached, *_times(entry)]


def _row(entry: dict[str, Any]) -> list[object]:
    shares = [f"{entry[key]}/{entry['runs']}" for key in ("solved", "proved")]
    times = _times(entry)
    bounds = _bounds(entry["lower_bound"], entry["upper_bound"])
    memory = entry["peak_mb"] or "-"
    left = "-" if entry["penalties"] is None else f"{entry['penalties']:g}"
    return [entry["instance"], entry["method"], *shares, left, *times, bounds, memory]


def _bounds(lower: int | None, upper: int | None) -> str:
    if lower and upper:
        return str(lower) if lower == upper else f"{lower}-{upper}"
    if upper:
        return f"at most {upper}"
    return f"at least {lower}" if lower else "-"
