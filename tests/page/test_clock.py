import pytest

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.presentation import Presentation
from cpsat_ppp.page.evening import timetable


def clock_of(start, minutes):
    return Presentation(start=start, minutes=minutes)


@pytest.mark.parametrize(
    ("start", "shown"), [("19:00", "19:00"), ("0:05", "00:05"), ("7pm", "19:00")]
)
def test_a_usable_clock_passes(start, shown):
    assert timetable(1, 0, clock_of(start, 1))[0].start == shown


@pytest.mark.parametrize("start", ["", "13pm", "24:00", "19:60", "19:0", "-1:00", "١٩:٠٠", 1900])
def test_a_malformed_start_is_refused(start):
    with pytest.raises(InputError, match="from 00:00 to 23:59"):
        clock_of(start, 30)


@pytest.mark.parametrize("minutes", [0, -5, 2.5, True, "30"])
def test_a_period_lasts_whole_minutes(minutes):
    with pytest.raises(InputError, match="whole number of minutes"):
        clock_of("19:00", minutes)


@pytest.mark.parametrize("clock", [("19:00", None), (None, 30)])
def test_half_a_clock_is_refused(clock):
    with pytest.raises(InputError, match="both"):
        clock_of(*clock)


def test_times_run_past_midnight():
    assert [(p.start, p.end, p.day) for p in timetable(3, 0, clock_of("23:00", 45))] == [
        ("23:00", "23:45", ""),
        ("23:45", "00:30", ""),
        ("00:30", "01:15", "next day"),
    ]
    assert timetable(3, 0, clock_of("12:00", 1440))[-1].day == "day 3"
