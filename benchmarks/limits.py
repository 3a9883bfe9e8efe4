"""Whether `--time-limit`, Ctrl-C and memory hold at the limits of size.

    python benchmarks/limits.py [--time-limit S] [PATTERN ...]

Each case is one command, in a process of its own. That process reads its CPU time in place of the
clock, so a busy machine changes the figures little. A case reports:

- the overrun: how long after the time limit the command ended, with its output written;
- the longest gap between two polls of the budget, which is what Ctrl-C may have to wait for;
- the peak of its resident memory.

A PATTERN, such as 'turns*', picks cases by name. The exit status is 1 if any case misses a target.
"""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from fnmatch import fnmatch
from pathlib import Path
from random import Random

MOST_SECONDS, MOST_MEGABYTES = 2.0, 1000
#: A case is ended once it has overrun by so many seconds.
GIVE_UP_SECONDS = 15
COMPILE = """
from cpsat_ppp.search.local import annealing_kernel, tabu_kernel
annealing_kernel.KERNEL.load()
tabu_kernel.KERNEL.load()
"""

SHAPES = {
    "rally": "rally.csv --periods 100",
    "fixed": "rally.csv --periods 100 --host-set 1-600",
    "huge": "huge.csv --periods 100",
    "tables": "tables.csv --periods 100",
    "groups": "people.csv --periods 100 --group-size 4",
    "halves": "people.csv --periods 100 --groups 2 --max-meetings 100",
    "breaks": "people.csv --periods 100 --group-size 7 --sit-out --max-meetings 3",
    "turns": "homes.csv --periods 3 --take-turns",
    "long-turns": "halls.csv --periods 100 --take-turns --max-meetings 100",
    "sized-turns": "homes.csv --periods 100 --take-turns --group-size 6 --max-meetings 3",
    "counted-turns": "homes.csv --periods 100 --take-turns --groups 800",
}
WITH_HOSTS = ("rally", "fixed", "tables", "turns", "sized-turns")
WITH_ONE_OF_EACH = ("rally", "tables", "groups", "breaks", "sized-turns")

#: What is added to a shape, and the shapes to which it is added. Rows from 1001 on are guests.
ADDITIONS = {
    "plain": ("", tuple(SHAPES)),
    "cells": (
        "--pin 1001:1:5 --ban 1002:2:6 --apart 1003,1004 --match Needs=Offers",
        ("rally", "tables", "sized-turns"),
    ),
    "apart-by": ("--apart-by Team", WITH_ONE_OF_EACH),
    "apart-by-few": ("--apart-by Side", ("rally", "groups")),
    "mix-by": ("--mix-by Team --mix-by Side", WITH_ONE_OF_EACH),
    "rows": ("--together 1001,1002 --meet 1003,1004 --min-guests 1", WITH_ONE_OF_EACH),
    "meet-all": ("--meet-all", ("rally", "groups", "halves", "long-turns")),
    "stay": (" ".join(f"--stay {n}" for n in range(1001, 1301)), ("rally", "groups")),
    "absent": ("--absent 1001:1 --absent 1002:50", ("rally", "groups", "sized-turns")),
    "history": ("--history {plan}", ("fixed", "groups", "sized-turns")),
    "max-walk": ("--max-walk 700", ("rally", "turns", "sized-turns")),
    "short-walks": ("--short-walks", ("fixed", "turns", "sized-turns")),
    "wish-by": ("--wish-by Wish", ("fixed", "sized-turns")),
    "even-by": ("--even-by Skill", ("fixed", "groups")),
    "balance": ("--balance", ("fixed", "huge", "tables")),
    "best-effort": ("--max-meetings 1 --best-effort", ("groups", "halves", "long-turns")),
    "advice": ("--max-meetings 1", ("halves", "long-turns")),
    "few-hosts": ("--hosts 150", ("rally",)),
    "few-hosts-best-effort": ("--hosts 90 --best-effort", ("huge",)),
    "max-periods": ("--max-periods", ("fixed", "tables", "groups", "sized-turns")),
    "min-periods": ("--meet-all --min-periods", ("halves", "tables")),
    "warm-start": ("--warm-start {plan} --absent 1001:60", ("fixed", "groups", "sized-turns")),
    "re-plan": (
        "--keep {plan} --from-period 50 --absent 1001:60",
        ("fixed", "groups", "halves", "sized-turns"),
    ),
    "cp": ("--method cp", ("rally", "groups", "sized-turns")),
    "threads": ("--workers 16 --mix-by Team --together 1001,1002", ("rally", "sized-turns")),
    "json": ("-o out.json -o out.csv", ("fixed",)),
    "workbook": ("-o out.xlsx", ("fixed",)),
    "page": ("-o out.html", ("fixed", "sized-turns")),
    "cards": ("-o out.zip", ("fixed",)),
}


def write_lists() -> None:
    """Each list has the most rows that its shape allows, and a column for each rule."""
    random = Random(0)

    def write(name: str, sizes: list[tuple[int, int]]) -> None:
        headings = "Name,Capacity,Crew,x,y,Team,Side,Skill,Needs,Offers,Wish"
        with open(name, "w", newline="") as file:
            sheet = csv.writer(file)
            sheet.writerow(headings.split(","))
            for n, (capacity, crew) in enumerate(sizes, 1):
                position = [random.randrange(1000), random.randrange(1000)]
                kinds = [f"T{n % 100}", "ABCDE"[n % 5], random.randrange(50)] if crew else [""] * 3
                diets = ["vegan" if crew and n % 10 == 0 else "", "vegan" if n % 3 else ""]
                wish = f"N{random.randrange(1, 400)}" if n > 1000 else ""
                sheet.writerow([f"N{n}", capacity or "", crew, *position, *kinds, *diets, wish])

    boats = [(random.randint(10, 16), random.randint(1, 4)) for _ in range(2000)]
    write("rally.csv", boats)
    write("huge.csv", [(1_000_000, random.randint(10_000, 40_000)) for _ in range(2000)])
    write("tables.csv", [(5, 0)] * 400 + [(0, 1)] * 1600)
    write("people.csv", [(0, 1)] * 1600)
    write("homes.csv", [(6, 2)] * 1998)
    write("halls.csv", [(400, 2)] * 2000)


def command_of(shape: str, addition: str) -> list[str]:
    """A plan to start from is made here, with no measurement, if the case needs one."""
    words, plan = SHAPES[shape].split(), f"{shape}.json"
    flags = ADDITIONS[addition][0]
    if "{plan}" in flags and not Path(plan).exists():
        solve = [sys.executable, __file__, "--here", "solve", *words, "--workers", "1"]
        subprocess.run([*solve, "--time-limit", "8", "-o", plan], capture_output=True, check=True)
    if "-periods" in flags:
        del words[1:3]
    return ["solve", *words, "--workers", "1", *flags.format(plan=plan).split()]


def run_here(words: list[str]) -> None:
    """Run one command in this process, and write its figures to standard output."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from cpsat_ppp.cli.main import run
    from cpsat_ppp.runtime.budget import Budget

    time.monotonic = time.process_time
    started = last_poll = time.process_time()
    last_place, longest = "the start", (0.0, "")
    over = Budget.over

    def note_poll(place: str) -> None:
        nonlocal last_poll, last_place, longest
        now = time.process_time()
        longest = max(longest, (now - last_poll, f"{last_place} to {place}"))
        last_poll, last_place = now, place

    def polled(budget: Budget) -> bool:
        caller = sys._getframe(1)
        if caller.f_code.co_name == "check":
            caller = caller.f_back
        note_poll(f"{Path(caller.f_code.co_filename).stem}.{caller.f_code.co_name}")
        return over(budget)

    Budget.over = polled
    report = sys.stdout
    with open(os.devnull, "w") as sys.stdout:
        status = run(words)
    note_poll("the end")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([status, last_poll - started, *longest, megabytes]), file=report, flush=True)
    os._exit(0)  # As the command does, where a solver is still running.


def measure(name: str, words: list[str], limit: float) -> bool:
    """Print the case's line. Returns whether it meets the targets."""
    most = int(limit + GIVE_UP_SECONDS)
    child = subprocess.run(
        [sys.executable, __file__, "--here", *words, "--time-limit", str(limit)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (most, most)),
    )
    if child.returncode:
        print(f"{name:32} MISS: ended with {child.returncode} {child.stderr[-300:]}", flush=True)
        return False
    status, seconds, gap, place, megabytes = json.loads(child.stdout)
    overrun = max(0.0, seconds - limit)
    holds = max(overrun, gap) <= MOST_SECONDS and megabytes <= MOST_MEGABYTES and status != 2
    print(
        f"{name:32} {status:4} {overrun:7.1f} {gap:5.1f} {megabytes:6.0f} "
        f"{'' if holds else 'MISS':4}  {child.stderr[-300:] if status == 2 else place}",
        flush=True,
    )
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--time-limit", type=float, default=3.0)
    arguments = parser.parse_args()
    cases = [(shape, name) for name, (_, shapes) in ADDITIONS.items() for shape in shapes]
    print(f"{'case':32} exit overrun   gap     MB       the longest gap is from")
    subprocess.run([sys.executable, "-c", COMPILE], check=True)
    holds = []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_lists()
        for shape, addition in cases:
            name = f"{shape}/{addition}"
            if any(fnmatch(name, pattern) for pattern in arguments.patterns):
                holds.append(measure(name, command_of(shape, addition), arguments.time_limit))
    print(f"{sum(holds)} of {len(holds)} cases meet the targets")
    sys.exit(not all(holds))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        run_here(sys.argv[2:])
    main()
