def test_the_rounds_are_printed_beside_the_best_known(cli):
    run = cli("bench golfers:5x3 golfers:4x4 --seeds 1")
    assert run.status == 0
    assert "Rounds Best known Reached" in run.text
    assert "golfers:5x3 hybrid 7 7 1/1" in run.text
    assert "best-known rounds in 2 of 2" in run.text


def test_a_bound_that_stands_alone_does_not_look_negative(cli):
    run = cli("bench ian01 --method tabu-classic --method hybrid --seeds 1")
    heuristic, exact = (line for line in run.out.splitlines() if line.startswith("ian01"))
    assert " at most 3 " in heuristic and exact.split()[-2] == "3"
