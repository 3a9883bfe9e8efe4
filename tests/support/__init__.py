"""What several test modules share."""

import json
import os
from pathlib import Path

import pytest

from cpsat_ppp import Boat, Problem
from cpsat_ppp.bench.fleets import mixed_fleet

ROOT = Path(__file__).parents[2]
#: Other people's instances and schedules, which are not ours to ship: a folder for each source.
DATA = Path(os.environ.get("PPP_SAMPLES", ROOT.parent / "shared" / "data")).absolute()
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="needs the sample files: in ../shared/data, or where PPP_SAMPLES says"
)


def quick_and_slow(name, few, many):
    """Run a test twice: with `few` as its argument `name`, and among the slow tests with `many`."""
    cases = [pytest.param(few, id="few"), pytest.param(many, id="many", marks=pytest.mark.slow)]
    return pytest.mark.parametrize(name, cases)


def fleet(text, periods, **rules):
    """A problem from 'capacity,crew;...'."""
    boats = tuple(Boat(*map(int, boat.split(","))) for boat in text.split(";"))
    return Problem(boats=boats, periods=periods, **rules)


def tables(count, seats, periods):
    """Equal tables, exactly filled by single guests."""
    return Problem(boats=[Boat(seats, 0)] * count + [Boat(0, 1)] * (count * seats), periods=periods)


def open_fleet(folder):
    """The file of a fleet for which 14 hosts come soon, and 13 stay undecided."""
    path = folder / "open.json"
    path.write_text(json.dumps(mixed_fleet(0).to_dict()))
    return str(path)
