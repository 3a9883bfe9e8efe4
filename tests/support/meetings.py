"""The meetings of a schedule, one by one. The product counts them by the group."""

from itertools import combinations

from cpsat_ppp.model.schedule import guests_aboard


def meetings(rows, hosts_too=False):
    """Every meeting of two guest crews, as (pair, period, host), in order of time.

    Hosts who take turns meet their guests, which `hosts_too` counts.
    """
    for period in range(1, len(rows[0]) + 1):
        for host, crews in guests_aboard(rows, period, hosts_too).items():
            for both in combinations(crews, 2):
                yield both, period, host
