"""The messages mirror the protocol's records, and document themselves."""

from pathlib import Path

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from damped_consensus_ros import msg
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.nodes import convert
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.transport import decode
from support.fleets import Rig


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


def constants(kind):
    return {name: getattr(kind, name) for name in dir(kind) if name[0].isupper() and name.isupper()}


@pytest.mark.parametrize(("kind", "enum"), [(msg.Fault, Cause), (msg.AgentStatus, Phase)])
def test_the_constants_are_those_of_the_enum(kind, enum):
    found = constants(kind)
    for extra in ("NONE", "SLOT_TYPES"):
        found.pop(extra, None)
    assert found == {member.name: member.value for member in enum}


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_every_beacon_and_plan_of_a_flight_survives_the_wire_unchanged(mode):
    rig, beacons = Rig(mode), []
    send = rig.network.send
    rig.network.send = lambda beacon, *rest: (beacons.append(beacon), send(beacon, *rest))
    rig.mid_burn().lead.abort(rig.now, Cause.REQUESTED, "a test asks")
    rig.step()
    assert any(beacon.share.flood for beacon in beacons)
    assert any(beacon.fault for beacon in beacons)
    for beacon in beacons:
        assert convert.from_beacon(over_the_wire(convert.to_beacon(beacon))) == beacon
    plan = rig.lead.plan
    assert decode.plan(over_the_wire(convert.to_plan(plan, rig.now, "world"))) == plan


def test_every_number_in_a_message_has_a_comment():
    files = list((Path(__file__).parents[2] / "msg").glob("*.msg"))
    lines = [line for file in files for line in file.read_text().splitlines()]
    numbers = [line for line in lines if line.startswith(("float", "int"))]
    assert numbers
    assert [line for line in numbers if "#" not in line] == []
