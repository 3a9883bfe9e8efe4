"""`--certificate` on solve and prove, and `check` on what they write."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import cpsat_ppp as ppp
from cpsat_ppp import verify
from cpsat_ppp.proofs.certificates.maker import NoCertificate, certify
from cpsat_ppp.result import Proof
from cpsat_ppp.runtime.budget import Budget

from support import fleet

PROOF = Path("proof.json")


def saved(problem, name="fleet.json"):
    Path(name).write_text(json.dumps(problem.to_dict()))
    return name


def claim():
    checked = ppp.check_certificate(PROOF)
    assert checked.valid
    return checked.claim["hosts"], checked.claim["periods"]


@pytest.mark.parametrize(
    ("line", "status", "hosts", "periods"),
    [
        ("prove --hosts 12", 0, 12, 6),
        ("prove", 0, 12, 6),
        ("solve classic-free --hosts 11", 3, 11, 6),
        ("solve --hosts 2 --method tabu", 3, 2, 6),
        ("solve ian02 --method cp --balance", 0, 4, 5),
        ("solve ian01 --method ilp2", 0, 2, 2),
        ("solve ppp-m1 --max-periods", 0, 3, 4),
        ("solve ppp-m1 --max-periods --ban 4:3:1 --ban 4:3:2 --ban 4:3:3", 0, 3, 3),
        ("solve ppp-m1 --periods 4 --best-effort --time-limit 2", 0, 3, 4),
        ("prove pp1 --periods 11", 0, 13, 11),
        ("prove pp2 --periods 10", 0, 13, 10),
        ("prove pp5 --periods 8", 0, 13, 8),
        ("prove --hosts 13 --pin 20:1:42", 0, 13, 6),
        ("prove --hosts 13 --pin 20:1:38 --pin 21:2:30", 0, 13, 6),
        ("prove --pin 20:1:3 --pin 21:1:3 --pin 20:2:4 --pin 21:2:4", 0, 42, 6),
        ("prove --pin 20:1:3 --pin 20:4:3", 0, 42, 6),
        ("prove ppp-m1 --apart 4,1", 0, 3, 3),
    ],
)
def test_a_verdict_gets_its_certificate(cli, line, status, hosts, periods):
    done = cli(f"{line} --certificate {PROOF}")
    assert (done.status, claim()) == (status, (hosts, periods))
    assert f"The certificate is in {PROOF}" in done.text
    checked = cli(f"check {PROOF}")
    assert checked.status == 0
    assert f"no schedule of {periods} periods has {hosts} hosts or fewer" in checked.text
    assert ("Valid: a schedule" in checked.text) == ("Optimal" in done.out)


@pytest.mark.parametrize(
    ("boats", "periods", "hosts"),
    [("4,0;4,0", 1, -1), ("9,2;9,2", 1, 0), ("9,2;9,2", 3, 1), ("3,4;9,9", 1, 2)],
)
def test_the_smallest_parties(cli, boats, periods, hosts):
    ppp.solve(fleet(boats, periods), certificate=PROOF)
    assert claim() == (hosts, periods)


@pytest.mark.parametrize(
    ("rules", "periods"),
    [
        ({"periods": 6}, 6),
        ({"periods": 11, "max_meetings": 2}, 11),
        ({"periods": 5, "met": [(1, 2)]}, 5),
        ({"periods": 2, "met": [(1, other) for other in range(2, 12)]}, 2),
        ({"periods": 1, "apart_by": [("firm", [range(1, 6)])]}, 1),
    ],
)
def test_groups_are_refuted_by_counting(cli, rules, periods):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 16, group_size=4, **rules)
    ppp.prove(people, certificate=PROOF)
    assert claim() == (4, periods)
    assert "boat" not in cli(f"check {PROOF}").out


def test_breaks_are_refuted_by_counting(cli):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 9, periods=9, group_size=4, sit_out=True)
    result = ppp.prove(people, certificate=PROOF)
    assert (result.status, claim()) == ("infeasible", (2, 9))


def test_turns_are_refuted_by_the_seats_of_one_period(cli):
    street = fleet(";".join(["6,1"] * 7 + ["8,1"] * 14 + ["0,1"] * 27), 3, take_turns=True)
    assert cli(f"prove {saved(street)} --certificate {PROOF}").status == 0
    assert claim() == (21, 3)
    assert cli(f"check {PROOF} --periods 2").status == 1


@pytest.mark.parametrize("rules", [{"sit_out": True}, {"take_turns": True}])
def test_the_most_periods_with_breaks_or_turns_refute_every_longer_party(cli, rules):
    people = ppp.Problem(boats=[ppp.Boat(0, 1)] * 5, periods=1, group_size=2, **rules)
    result = ppp.solve(people, max_periods=True, certificate=PROOF, workers=1)
    assert (result.status, result.periods) == ("optimal", 5)
    assert "no schedule of 6 to 100 periods" in cli(f"check {PROOF}").text
    document = json.loads(PROOF.read_text())
    del document["parts"][40]
    PROOF.write_text(json.dumps(document))
    assert "no tree covers 46 periods" in cli(f"check {PROOF}").text


def test_under_mixing_the_claim_is_exact_where_fewer_hosts_work(cli):
    """One table seats all four. With two in use, each may have only two, and one seats just one."""
    tables = fleet("4,0;1,0;0,1;0,1;0,1;0,1", 1, mix_by=[("team", [range(3, 7)])])
    result = ppp.prove(tables, hosts=2, certificate=PROOF)
    assert result.details["certificate"]["fewest_hosts"] == 2
    assert "no schedule of 1 period has exactly 2 places." in cli(f"check {PROOF}").text
    assert cli(f"check {PROOF} --hosts 1").status == 1
    document = json.loads(PROOF.read_text())
    del document["claim"]["fewest_hosts"]
    PROOF.write_text(json.dumps(document))
    assert cli(f"check {PROOF}").status == 1


def test_a_rule_that_the_checker_does_not_know_gets_no_certificate(cli, monkeypatch):
    to_dict = ppp.Problem.to_dict
    monkeypatch.setattr(ppp.Problem, "to_dict", lambda self: to_dict(self) | {"toast": [1]})
    done = cli(f"prove --hosts 12 --certificate {PROOF}")
    assert (done.status, PROOF.exists()) == (4, False)
    assert "the checker does not know the rule toast" in done.text


def test_the_checker_reads_a_result_with_a_title_and_a_history(cli):
    assert cli("solve ian10 --periods 2 -o earlier.json").status == 0
    line = f"solve ian10 --periods 2 --history earlier.json --title Supper --certificate {PROOF}"
    assert cli(f"{line} -o plan.json -o plan.html").status == 0
    assert (verify.main("plan.json"), verify.main(str(PROOF))) == (0, 0)


def test_a_replan_is_refuted_by_its_past(cli):
    assert cli("solve ppp-m1 -o plan.json").status == 0
    first = json.loads(Path("plan.json").read_text())["schedule"][3][0]
    done = cli(
        f"solve ppp-m1 --keep plan.json --from-period 2 --pin 4:3:{first}", "--certificate", PROOF
    )
    assert (done.status, claim()) == (3, (3, 3))
    document = json.loads(PROOF.read_text())
    PROOF.write_text(json.dumps({**document, "side_rules": False}))
    assert cli(f"check {PROOF}").status == 1


@pytest.mark.parametrize(
    ("line", "status", "reason"),
    [
        ("solve ppp-m1", 4, "neither optimal nor infeasible"),
        ("prove ian01 --hosts 3", 1, "a schedule exists"),
        ("prove ian01 --hosts 5 --exclude 1", 4, "no more than 4 can host"),
    ],
)
def test_without_a_certificate_nothing_is_written(cli, line, status, reason):
    done = cli(f"{line} --certificate {PROOF} -o result.json")
    assert done.status == status
    assert "No certificate was written" in done.text
    assert reason in json.loads(Path("result.json").read_text())["certificate"]["reason"]
    assert not PROOF.exists()
    assert "not from this run" not in done.text

    PROOF.write_text("from an earlier run")
    done = cli(f"{line} --certificate {PROOF}")
    assert (done.status, PROOF.read_text()) == (status, "from an earlier run")
    assert f"{PROOF} is left as it was, and is not from this run" in done.text


def test_an_older_file_stands_until_the_new_one_is_whole(cli, monkeypatch):
    monkeypatch.setattr("cpsat_ppp.runtime.budget._REPORT_EVERY", 0)
    PROOF.write_text("from an earlier run")
    seen = []
    ppp.prove(
        ppp.read("classic"),
        hosts=12,
        certificate=PROOF,
        progress=lambda _: seen.append(PROOF.read_text()),
    )
    assert ({*seen[:-1]}, claim()) == ({"from an earlier run"}, (12, 6))
    assert seen[-1] == PROOF.read_text()


@pytest.mark.parametrize("path", ["nowhere/proof.json", ".", "", "-", "fleet.json", "./out.json"])
def test_the_path_is_checked_before_the_work(cli, path):
    done = cli(f"solve {saved(ppp.read('ian01'))} -o out.json --certificate", path)
    assert (done.status, done.out) == (2, "")
    assert ppp.read("fleet.json") == ppp.read("ian01")


def test_check_tries_a_certificate_on_what_it_is_given(cli):
    cli(f"prove --hosts 12 --certificate {PROOF}")
    statuses = {"classic": 0, "classic-free": 1, "--hosts 13": 1, "--hosts 11": 0, "--require 9": 2}
    assert {more: cli(f"check {PROOF} {more}").status for more in statuses} == statuses
    assert json.loads(cli(f"check {PROOF} --json").out)["violations"] == []
    refused = json.loads(cli(f"check {PROOF} --hosts 13 --json").out)
    assert (refused["valid"], refused["violations"][0]["rule"]) == (False, "certificate")


def test_a_damaged_certificate_does_not_pass_for_its_schedule(cli):
    cli(f"solve ian01 --certificate {PROOF}")
    text = PROOF.read_text()
    for damaged, status in [
        (text[: len(text) // 2], 1),
        (text.replace('"hosts": 2', '"hosts": 3'), 1),
        (text.replace("ppp-cp-proof/1", "ppp-cp/1"), 2),
        (text.replace('"tree"', '"trees"'), 2),
    ]:
        PROOF.write_text(damaged)
        assert cli(f"check {PROOF}").status == status
    PROOF.write_text(text, encoding="utf-16")
    assert cli(f"check {PROOF}").text.startswith("Proved")
    assert "holds a certificate" in cli(f"report {PROOF} -o plan.csv").err


def test_a_false_verdict_is_an_internal_error():
    true = ppp.solve(ppp.read("ppp-m1"))
    false = replace(true, status="infeasible", schedule=None, proof=Proof("patterns", ""))
    with pytest.raises(NoCertificate, match="internal error"):
        certify(false, Budget(60))


def test_it_is_made_within_the_time_limit():
    with pytest.raises(NoCertificate, match="the time limit ran out"):
        certify(ppp.prove(ppp.read("classic"), hosts=12), Budget(0))


def test_progress_is_shown(cli, monkeypatch):
    monkeypatch.setattr("cpsat_ppp.runtime.budget._REPORT_EVERY", 0)
    seen = []
    ppp.prove(ppp.read("classic"), hosts=12, certificate=PROOF, progress=seen.append)
    assert "making the certificate" in {progress.activity for progress in seen}


def test_a_claim_about_every_number_of_hosts_says_so(cli, tmp_path):
    names = tmp_path / "names.txt"
    names.write_text("Ann\nBob\nCy\nDee\n")
    cli(f"solve {names} --group-size 2 --periods 4 --certificate {PROOF}")
    assert "That covers every choice of hosts." in cli(f"check {PROOF}").text
    cli(f"prove --hosts 12 --certificate {PROOF}")
    assert "every choice" not in cli(f"check {PROOF}").text
