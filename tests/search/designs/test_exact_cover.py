"""The exact cover under a group, against brute force and against the definition of a design."""

import math
from collections import Counter
from itertools import combinations, permutations, product
from random import Random

import pytest

from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.context import Context
from cpsat_ppp.search.designs.attempt import Attempt
from cpsat_ppp.search.designs.groups import Group, Orbit, rings
from cpsat_ppp.search.designs.search import DesignSearch
from cpsat_ppp.search.designs.shape import Shape
from cpsat_ppp.search.designs.symmetries import SymmetrySampler

from support import quick_and_slow

pytestmark = pytest.mark.usefixtures("compiled")


def meetings_in(rounds):
    return Counter(
        pair for blocks in rounds for block in blocks for pair in combinations(sorted(block), 2)
    )


def keeps_limits(shape, rounds):
    visits = Counter((p, j) for blocks in rounds for j, block in enumerate(blocks) for p in block)
    if shape.new_tables and max(visits.values()) > 1:
        return False
    return max(meetings_in(rounds).values()) <= shape.meetings


def everyone_meets(shape, rounds):
    return len(meetings_in(rounds)) == math.comb(shape.players, 2)


def assert_is_design(shape, rounds):
    assert len(rounds) >= shape.rounds
    for blocks in rounds:
        assert [len(block) for block in blocks] == [shape.size] * shape.blocks
        assert sorted(p for block in blocks for p in block) == list(range(shape.players))
    assert keeps_limits(shape, rounds)
    assert everyone_meets(shape, rounds[: shape.rounds]) or not shape.meet_all


def partitions(players, size):
    if not players:
        yield []
    for others in combinations(players[1:], size - 1):
        block = {players[0], *others}
        for rest in partitions([p for p in players if p not in block], size):
            yield [block, *rest]


def exists_by_brute_force(symmetry):
    """Try every round as the base round of each orbit."""
    shape, group = symmetry.shape, symmetry.group
    players = group.images(symmetry.players).tolist()
    every_round = list(partitions(list(range(shape.players)), shape.size))
    if shape.new_tables:
        tables = group.images(symmetry.tables).tolist()
        every_round = [seated for blocks in every_round for seated in permutations(blocks)]

    def image(element, blocks):
        moved = [sorted(players[element][p] for p in block) for block in blocks]
        if shape.new_tables:
            return [block for _, block in sorted(zip(tables[element], moved, strict=True))]
        return sorted(moved)

    def orbits_of_rounds(orbit):
        element_for = {t: element for element, t in enumerate(group.images([orbit])[:, 0])}
        for blocks in every_round:
            if all(image(e, blocks) == image(0, blocks) for e in group.stabiliser(orbit)):
                yield [image(element, blocks) for element in element_for.values()]

    def extends(rounds, choices):
        if not choices:
            return everyone_meets(shape, rounds) or not shape.meet_all
        return any(
            keeps_limits(shape, rounds + more) and extends(rounds + more, choices[1:])
            for more in choices[0]
        )

    return extends([], [list(orbits_of_rounds(orbit)) for orbit in symmetry.rounds])


@pytest.mark.parametrize(
    "shape",
    [
        Shape(3, 2, 4),
        Shape(4, 2, 7),
        Shape(3, 3, 3),
        Shape(2, 3, 4, meetings=2),
        Shape(2, 4, 7, meetings=3),
        Shape(3, 2, 3, new_tables=True),
        Shape(2, 3, 4, meetings=4, meet_all=True),
        Shape(2, 4, 3, meetings=3, meet_all=True),
    ],
    ids=str,
)
@quick_and_slow("count", 14, 25)
def test_the_cover_finds_a_design_exactly_where_brute_force_does(shape, count):
    random = Random(0)
    sampler = SymmetrySampler(shape, random)
    symmetries = list(dict.fromkeys(filter(None, (sampler.draw() for _ in range(1500)))))[:count]
    found = 0
    for symmetry in symmetries:
        finding = Attempt(symmetry, 8, random, Budget(math.inf)).run()
        assert finding.exhausted != exists_by_brute_force(symmetry), symmetry
        if not finding.exhausted:
            assert_is_design(symmetry.shape, finding.design)
            found += 1
    assert 0 < found < len(symmetries)


@pytest.mark.parametrize("size", [4, 6, 9])
def test_subgroups_are_those_of_brute_force(size):
    for ring in rings(size):
        for powers in ring.multipliers:
            group = Group(ring, powers, 2 * len(powers) if size == 4 else len(powers))
            times = group.images([Orbit(True, group.turns)]).tolist()
            elements = range(group.order)
            for a, b, c in product(elements[:: size - 1], repeat=3):
                assert times[times[a][b]][c] == times[a][times[b][c]]
            closed = {
                frozenset({0, *others})
                for count in range(4 if group.order < 30 else 3)
                for others in combinations(elements[1:], count)
                if all(times[a][b] in (0, *others) for a, b in product(others, repeat=2))
            }
            largest = 4 if group.order < 30 else 3
            found = group.subgroups_between(frozenset({0}), frozenset(elements), largest)
            assert sorted(map(sorted, found)) == sorted(map(sorted, closed))


@pytest.mark.parametrize(
    "shape",
    [
        Shape(7, 3, 10),
        Shape(7, 4, 9),
        Shape(10, 4, 13),
        Shape(20, 3, 29),
        Shape(6, 5, 6),
        Shape(6, 3, 6, new_tables=True),
        Shape(4, 3, 11, meetings=2),
        Shape(6, 3, 9, meetings=9, meet_all=True),
    ],
    ids=str,
)
def test_designs_are_found(shape):
    assert_is_design(shape, DesignSearch(shape, 0).run(Context(Budget(math.inf)), 10))


def test_the_search_ends_where_no_symmetry_is_left():
    search = DesignSearch(Shape(2, 3, 2), 0)
    assert search.run(Context(Budget(math.inf)), math.inf) is None
    assert search.exhausted


def test_the_search_ends_with_its_budget():
    polls = iter(range(200))
    budget = Budget(math.inf).part(until=lambda: next(polls, None) is None)
    search = DesignSearch(Shape(10, 6, 11), 0)
    assert search.run(Context(budget), math.inf) is None
    assert not search.exhausted
