"""The checker against an adversary. Brute force says which claims are true."""

import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import pytest

from cpsat_ppp import solve, verify
from cpsat_ppp.checker import check
from cpsat_ppp.problem import Boat, Past, Problem
from cpsat_ppp.proofs.certificates.maker import refute
from cpsat_ppp.proofs.certificates.tree import Unrefuted
from cpsat_ppp.runtime.budget import Budget

from support import brute, brute_events, quick_and_slow

INEQUALITIES = "required apart company seats reach crowd once open load pairs enough"


@cache
def rallies():
    return [
        *brute.small_problems(50),
        *brute.small_problems(90, side_rules=True),
        *(brute.tight_problem(seed) for seed in range(20)),
    ]


@cache
def events():
    """Each rule beyond the rally that keeps the hosts steady, and each pair of them."""
    known = [
        rules for rules in brute_events.rule_sets() if not {"sit_out", "take_turns"} & {*rules}
    ]
    found = (brute_events.random_event(seed, rules) for rules in known for seed in range(4))
    return [replace(problem, host_count=None) for problem in found]


def fleets():
    return rallies() + events()


def oracle(problem):
    return brute_events if problem.event_rules else brute


@cache
def fewest(problem):
    return oracle(problem).fewest_hosts(problem)


def is_true(problem, hosts):
    return fewest(problem) is None or hosts < fewest(problem)


def certificate(problem, hosts):
    claim = verify.Claim(hosts, problem.periods, 0, problem.periods)
    return {"format": verify.FORMAT, **refute(verify.Problem(problem.to_dict()), claim, Budget(60))}


def party_of(problem, hosts, **scope):
    scope = verify.Scope(problem.periods, hosts, **scope)
    return verify.Party(verify.Problem(problem.to_dict()), scope, verify.Meter())


def nodes_of(document):
    return [node for part in document.get("parts", [document]) for node in part["tree"]]


def accepts(document, problem, hosts):
    claim = {"hosts": hosts, "periods": problem.periods}
    try:
        verify.verify({**document, "problem": problem.to_dict(), "claim": claim})
    except (verify.Rejected, verify.Malformed):
        return False
    return True


@cache
def certified():
    """For each fleet, the strongest true claim and its certificate."""
    claims = [(p, len(p.boats) if fewest(p) is None else fewest(p) - 1) for p in fleets()]
    return [(problem, hosts, certificate(problem, hosts)) for problem, hosts in claims]


@cache
def schedules(problem):
    """A valid schedule for each host set that has one, and the same with a period past."""
    found = []
    for count in range(len(problem.boats) + 1):
        for hosts in brute.allowed_host_sets(problem, count):
            if rows := oracle(problem).schedule_for(problem, hosts):
                found.append((problem, hosts, rows))
                if problem.periods > 1 and count < 5:
                    past = Past(tuple(tuple(row[:1]) for row in rows))
                    found.append((replace(problem, past=past), hosts, rows))
    return found


def counted(problem, hosts, rows):
    """The checker's variables, as a schedule sets them."""
    values = Counter(f"host {j}" for j in hosts)
    size = {b: problem.boat(b).crew for b in problem.numbers if b not in hosts}
    values.update(f"guests {s}" for s in size.values() if s)
    for t, j in product(range(problem.past_periods, problem.periods), hosts):
        aboard = Counter(s for b, s in size.items() if rows[b - 1][t] == j)
        values.update({f"visits {s} {j}": n for s, n in aboard.items()})
        values[f"uses {j}" + "".join(f" {n}x{s}" for s, n in sorted(aboard.items()))] += 1
    return values


def every_row_name(problem):
    boats, sizes = range(len(problem.boats) + 2), range(6)
    measures = [f"{kind} {k}" for kind in ("blocks", "large") for k in range(5)]
    yield from ("hosts", "enough", "apart 0", "apart 1", "apart 2")
    yield from (
        f"{row} {b}" for row in ("filled", "required", "reach", "crowd", "company") for b in boats
    )
    yield from (f"{row} {s}" for row in ("crews", "placed") for s in sizes)
    yield from (f"seats {measure}" for measure in measures)
    yield from (f"load {j} {measure}" for j in boats for measure in measures)
    yield from (f"pairs {s} {r}" for s in sizes for r in sizes)
    for row, s, j in product(("seen", "once", "open"), sizes, boats):
        yield f"{row} {s} {j}"


def test_every_true_claim_on_a_small_fleet_gets_a_certificate():
    kinds = Counter()
    for problem, hosts, document in certified():
        assert accepts(document, problem, hosts), problem
        kinds.update(next(iter(node)) for node in nodes_of(document))
    assert min(kinds["split"], kinds["sum"], kinds["search"]) >= 3


def test_no_false_claim_gets_one():
    for problem in fleets():
        if fewest(problem) is not None:
            with pytest.raises(Unrefuted):
                certificate(problem, fewest(problem))


def test_every_row_and_bound_holds_for_every_valid_schedule():
    rng, seen = random.Random(0), set()
    found = [each for problem in fleets() for each in schedules(problem)]
    for problem, hosts, rows in rng.sample(found, 350):
        assert check(problem, rows) == []
        values = counted(problem, hosts, rows)
        scope = {"side_rules": rng.random() < 0.7, "fewest_hosts": rng.choice([0, len(hosts)])}
        party = party_of(problem, len(hosts), mix_by=True, **scope)
        boats = rng.sample(problem.numbers, rng.choice([0, 2, len(problem.boats)]))
        case = verify.SteadyCase(party, [(f"host {b}", 0, b in hosts) for b in boats])
        for variable in [*values, *case.bounds]:
            low, high = case.bounds.get(variable, case.widest)
            assert low <= values[variable] <= high
        for name in every_row_name(problem):
            with suppress(verify.Rejected):
                terms, most = case.row(name)
                total, kind = sum(c * values[v] for v, c in terms.items()), name.split()[0]
                assert total == most if kind in verify.EQUATIONS else total <= most, (name, problem)
                seen.add(kind)
        guests = rng.sample(sorted(case.guests), len(case.guests))
        periods = rng.sample(party.periods, rng.randint(1, len(party.periods)))
        assert not verify.Search(case, guests, set(periods)).is_stuck(), problem
    assert seen == {*verify.EQUATIONS, *INEQUALITIES.split()}


def test_dominance_keeps_a_host_set_that_works():
    cut = 0
    for problem in fleets():
        if (count := fewest(problem)) is None:
            continue
        party = party_of(problem, count, fewest_hosts=count, mix_by=True)
        case, better = verify.SteadyCase(party, []), []
        for a, b in product(problem.numbers, repeat=2):
            with suppress(verify.Rejected):
                case.row(f"better {a} {b}")
                better.append((a, b))
        sets = list(brute.allowed_host_sets(problem, count))
        kept = [hosts for hosts in sets if all(a in hosts or b not in hosts for a, b in better)]
        assert any(oracle(problem).schedule_for(problem, hosts) for hosts in kept), problem
        cut += len(sets) - len(kept)
    assert cut > 500


def test_the_search_agrees_with_brute_force():
    verdicts = Counter()
    for problem in rallies()[:140] + events():
        for count in range(1, 5):
            party = party_of(problem, count, fewest_hosts=count, mix_by=True)
            for hosts in map(set, combinations(sorted(party.may_host), count)):
                if party.must_host <= hosts:
                    case = verify.SteadyCase(party, [(f"host {b}", 0, True) for b in hosts])
                    stuck = verify.Search(case, sorted(case.guests), set(party.periods)).is_stuck()
                    assert stuck == (oracle(problem).schedule_for(problem, hosts) is None), (
                        problem,
                        hosts,
                    )
                    verdicts[stuck] += 1
    assert min(verdicts[True], verdicts[False]) > 200


def loosened(problem, hosts, rng):
    """The claim or the fleet, changed in a way that may well let a schedule in."""
    boats, b = list(problem.boats), rng.randrange(len(problem.boats))
    was = boats[b]
    boats[b] = rng.choice(
        [Boat(was.capacity + rng.randint(1, 6), was.crew), Boat(was.capacity, min(was.crew, 1))]
    )
    shorter = {"periods": max(1, problem.periods - 1), "pins": (), "bans": ()}
    dropped = {rng.choice(["required", "excluded", "pins", "bans", "apart", "met"]): ()}
    dropped |= {"met_again": ()}
    looser = rng.choice([{"allow_revisits": True}, {"max_meetings": 2}, {"apart_by": ()}])
    looser = rng.choice([looser, {"mix_by": ()}]) if problem.mix_by else looser
    changes = [shorter, dropped, {}, *[{"boats": boats}] * 2 * (not problem.groups)]
    change = rng.choice(changes + [looser] * 2 * (len(problem.boats) < 7))
    return replace(problem, **change), hosts + (not change or rng.random() < 0.1)


def tampered(document, rng):
    document = json.loads(json.dumps(document))
    part = rng.choice(document.get("parts", [document]))
    tree = part["tree"]
    if "side_rules" in part:
        part["side_rules"] ^= rng.random() < 0.2
    else:
        part[rng.choice(["hosts", "fewest_hosts"])] += rng.choice([0, 1])
    for _ in range(rng.randint(0, 3) if tree else 0):
        node = rng.choice(tree)
        if "split" in node:
            node["at"] = rng.randint(0, 3)
        elif "search" in node:
            node["search"] = rng.sample(range(1, 4), 2) + node["search"]
        else:
            name = rng.choice(list(node["sum"]))
            other = name[1:] if name[0] == "-" else f"-{name}"
            node["sum"][rng.choice([name, name, other])] = rng.randint(
                -2, 2 * node["sum"][name] % 99
            )
    if rng.random() < 0.2:
        del tree[rng.randrange(len(tree))]
    return document


@quick_and_slow("edits", 2, 4)
def test_no_edit_gets_a_false_claim_accepted(edits):
    rng, outcomes = random.Random(1), Counter()
    for problem, hosts, document in certified():
        for _ in range(edits):
            edited, claimed = loosened(problem, hosts, rng)
            others = (other for _, _, other in rng.sample(certified(), 4))
            for attempt in [document, *(tampered(document, rng) for _ in range(4)), *others]:
                outcomes[accepts(attempt, edited, claimed), is_true(edited, claimed)] += 1
    assert outcomes[True, False] == 0
    assert min(outcomes[False, False], outcomes[True, True]) > 75 * edits


def test_schedules_are_judged_as_the_library_judges_them():
    rng, verdicts = random.Random(2), Counter()
    found = [each for problem in fleets() for each in schedules(problem)]
    for problem, _, rows in rng.sample(found, 1500):
        rows = [list(row) for row in rows]
        for _ in range(rng.randint(0, 2)):
            cells = [None, *problem.numbers, *rng.choice(rows) * 4]
            rng.choice(rows)[rng.randrange(problem.periods)] = rng.choice(cells)
        valid = not check(problem, rows)
        try:
            verify.verify({"format": "ppp-cp/1", "problem": problem.to_dict(), "schedule": rows})
        except verify.Rejected:
            assert not valid, (problem, rows)
        else:
            assert valid, (problem, rows)
        verdicts[valid] += 1
    assert min(verdicts.values()) > 400


def test_what_solve_certifies_under_mixing_is_true_and_is_its_whole_verdict(tmp_path):
    rng, claims = random.Random(3), Counter()
    for _ in range(40):
        tables = [Boat(rng.choice([1, 1, 2, 5]), 0) for _ in range(3)]
        problem = Problem(
            boats=tables + [Boat(0, 1)] * 5,
            periods=rng.randint(1, 2),
            host_count=rng.randint(2, 3),
            hosts_at_most=rng.random() < 0.3,
            allow_revisits=True,
            max_meetings=rng.randint(1, 2),
            mix_by=[("team", [range(4, rng.randint(7, 9))])],
        )
        result = solve(problem, certificate=tmp_path / "proof.json", workers=1, suggest=False)
        if result.status == "infeasible":
            report = result.details["certificate"]
            counts = range(report.get("fewest_hosts", 0), report["hosts"] + 1)
            assert not any(brute_events.works_with(problem, count) for count in counts), problem
            assert problem.host_count in counts
            assert 0 in counts or not problem.hosts_at_most
            claims[0 in counts] += 1
    assert min(claims[True], claims[False]) >= 2
