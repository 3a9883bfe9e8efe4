"""What tabu search fixes before it starts takes little memory, however many hosts there are."""

import tracemalloc

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.search.local.rota import settle
from cpsat_ppp.search.local.state import new_state

ROWS, PERIODS = 300, 20
NEIGHBOURS = [(crew, crew + 1) for crew in range(1, ROWS)]


@pytest.mark.parametrize(
    "rules",
    [
        {"take_turns": True, "group_size": 6},
        {"take_turns": True, "group_size": 6, "apart": NEIGHBOURS},
        {"take_turns": True, "group_size": 6, "apart": NEIGHBOURS, "absent": [(1, 1)]},
        {"group_size": 4, "stay": list(range(1, ROWS // 2))},
    ],
)
def test_no_cell_has_a_list_of_hosts_to_itself(rules):
    problem = ppp.amend(ppp.Problem(boats=[ppp.Boat(6, 2)] * ROWS, periods=PERIODS), **rules)
    party = FixedHosts(Constraints(problem), problem.host_set)
    tracemalloc.start()
    try:
        state = new_state(settle(party, None, 0), 0)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert state.closed.shape[0] <= ROWS + 3
    assert peak < 8_000_000
