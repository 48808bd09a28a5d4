"""What a robot says when it cannot arrive."""

import re

import pytest

from support.fleets import Rig


@pytest.mark.parametrize(
    ("tolerance", "name", "unit"),
    [({"position": 0.25}, "velocity", "m/s"), ({"velocity": 5}, "position", "m")],
)
def test_a_robot_that_cannot_arrive_gives_the_figure_that_is_out_of_tolerance(
    tolerance, name, unit
):
    points = {"radius": 0}  # or a neighbour might give way, and be the first to miss
    rig = Rig(robot=points, reserve=0.2, on_miss="abort", tolerance=tolerance).mid_burn()
    rig.until(lambda: rig.lead.plan.arrival - rig.now < 0.6e9)
    rig.push("a", (4, 0), 0.1)
    pattern = rf"a would arrive at best (\S+) {unit} off, and tolerance.{name} is 0.05 {unit}"
    assert 0.05 < float(re.fullmatch(pattern, rig.fly().fault.detail)[1]) < 0.5
