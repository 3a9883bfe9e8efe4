"""Doubles: how often each two are partners and opponents, counted from the schedule.

    python benchmarks/courts.py [--seed N] [PLAYERS,COURTS,ROUNDS...]

A time is that of `solve`, with the kernels loaded.
"""

import argparse
import time
from collections import Counter
from itertools import combinations

import cpsat_ppp as ppp
from cpsat_ppp.runtime.cp_sat import load_cp_sat
from cpsat_ppp.runtime.kernels import load_all_kernels

#: By players, courts and rounds: the least and the most times that two are to be opponents.
TARGETS = {
    **{(n, n // 4, n - 1 + n % 2): (2, 2) for n in (8, 12, 13, 16, 17, 20, 21)},
    (12, 2, 9): (1, 2),
    **dict.fromkeys([(22, 5, 8), (26, 6, 7), (40, 10, 8)], (0, 1)),
    **dict.fromkeys([(13, 3, 6), (16, 4, 8), (18, 4, 9), (20, 5, 10)], (0, 2)),
}
SECONDS = {(40, 10, 8): 5}


def spans(rows):
    """The least and the most times that two are partners, and the same for opponents."""
    first, partners, opponents = len(rows) + 1, Counter(), Counter()
    for pair in combinations(range(len(rows)), 2):
        sides = [both for both in zip(*(rows[n] for n in pair), strict=True) if all(both)]
        on_one_court = [(a, b) for a, b in sides if (a - first) // 2 == (b - first) // 2]
        partners[pair] = sum(a == b for a, b in on_one_court)
        opponents[pair] = len(on_one_court) - partners[pair]
    return [(min(times.values()), max(times.values())) for times in (partners, opponents)]


def row(size, seed):
    players, courts, rounds = size
    problem = ppp.Problem(boats=[ppp.Boat(0, 1, f"P{n}") for n in range(players)], periods=rounds)
    started = time.perf_counter()
    limit = SECONDS.get(size, 10)
    result = ppp.solve(problem, group_size=2, courts=courts, time_limit=limit, seed=seed)
    seconds = time.perf_counter() - started
    partners, opponents = spans(result.schedule[:players])
    verdict = ""
    if size in TARGETS:
        least, most = TARGETS[size]
        is_met = partners[1] == 1 and least <= opponents[0] and opponents[1] <= most
        verdict = "met" if is_met else "missed"
    counts = (" to ".join(map(str, dict.fromkeys(span))) for span in (partners, opponents))
    return [", ".join(map(str, size)), *counts, verdict, f"{seconds:.1f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    load_cp_sat()
    load_all_kernels()
    print("| Players, courts, rounds | Partners | Opponents | Target | Seconds |")
    print("| --- " * 5 + "|")
    for size in [tuple(map(int, text.split(","))) for text in arguments.sizes] or TARGETS:
        print(f"| {' | '.join(row(size, arguments.seed))} |", flush=True)


if __name__ == "__main__":
    main()
