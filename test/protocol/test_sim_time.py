"""Simulated time, as an agent pieces it together from /clock and its odometry."""

from itertools import pairwise

import pytest

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.protocol.sim_time import Silence, SimTime
from support.flight import solo

MS = 1_000_000


def begun():
    time = SimTime(solo(), ["solo"], senses=True)
    time.read(1000 * MS)
    return time


@pytest.mark.parametrize(
    ("clock", "odometry", "late", "hold"),
    [
        (1, 20, 0, 20),
        (1, 100, 0, 20),
        (15, 15, 0, 15),
        (100, 20, 0, 20),
        (10, 20, 300, 20),
        (100, 100, 0, 100),
        (500, 500, 0, 500),
    ],
)
def test_each_command_is_computed_for_as_long_as_it_is_held(clock, odometry, late, hold):
    """The periods, and how late /clock is, are in ms."""
    time, ticks, stamp = begun(), [], 0

    def tick():
        if until := time.tick():
            ticks.append((time.now, until, time.now - stamp))

    for now in range(1001 + late, 9000):
        if now % clock == 0:
            time.read((now - late) * MS)
            tick()
        if now % odometry == 0:
            stamp = time.witness("solo", now * MS)
            tick()
    assert len(ticks) > 12
    for (now, until, age), (following, _, _) in pairwise(ticks[8:]):
        assert until == following == now + hold * MS
        assert age <= 100 * MS


def test_a_stamp_from_the_wall_clock_does_not_move_the_time():
    time = begun()
    assert time.witness("solo", 1_800_000_000_000 * MS) == time.now == 1000 * MS


def test_odometry_that_goes_on_without_the_clock_is_a_stopped_clock():
    time = begun()
    time.check("solo", 2900 * MS, (0, 0, 0))
    with pytest.raises(FaultError, match="without /clock") as caught:
        time.check("solo", 3100 * MS, (0, 0, 0))
    assert caught.value.cause == Cause.CLOCK_STOPPED


def test_noise_in_a_pause_is_no_fault_but_motion_is():
    time = begun()
    for x in (5.0, 5.01, 4.99):
        time.check("solo", time.now, (x, 0, 0))
    with pytest.raises(FaultError, match=r"the clock stands, yet solo has moved 0\.200 m"):
        time.check("solo", time.now, (5.2, 0, 0))


@pytest.mark.parametrize(
    ("sim_time", "passed", "steady", "long"),
    [
        (False, 0, 0.11, True),
        (True, 110, 0.11, True),
        (True, 250, 0.05, False),
        (True, 30, 0.3, False),
        (True, 0, 0.51, True),
    ],
)
def test_a_slow_plant_stretches_a_time_out_but_not_without_end(sim_time, passed, steady, long):
    assert Silence(0.1, sim_time, 0.0).is_long(passed * MS, steady) == long
