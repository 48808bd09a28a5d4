"""`consensus/refill`, which passes the request on to each robot that is running."""

from __future__ import annotations

import time
from typing import Any

from std_srvs.srv import Trigger

from damped_consensus_ros.nodes.answers import Answers
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.scenario.errors import some_of
from damped_consensus_ros.transport import services


def serve_fleet_refill(node: FleetNode, answers: Answers) -> None:
    """Offer the service. It succeeds if every robot within reach has refilled."""
    scenario = node.scenario
    names = scenario.names if scenario.refuel == "on_request" else ()
    clients = {name: node.create_client(Trigger, services.ROBOT_REFILL.of(name)) for name in names}

    async def answer(_: Any, response: Any) -> Any:
        if not clients:
            response.success, response.message = True, "every goal starts with full tanks anyway"
            return response
        reachable = {name: client for name, client in clients.items() if client.service_is_ready()}
        calls = {name: client.call_async(Trigger.Request()) for name, client in reachable.items()}
        deadline = time.monotonic() + scenario.safety.peer_timeout
        await answers.until(
            lambda: all(call.done() for call in calls.values()) or time.monotonic() > deadline
        )
        heard = {name: call.result() for name, call in calls.items() if call.done()}
        groups = {
            "refilled": [name for name, reply in heard.items() if reply.success],
            "under way, so not refilled": [name for name, r in heard.items() if not r.success],
            "no answer": [name for name in clients if name not in heard],
        }
        response.success = bool(heard) and all(reply.success for reply in heard.values())
        response.message = "; ".join(f"{how}: {some_of(who)}" for how, who in groups.items() if who)
        return response

    node.create_service(Trigger, services.REFILL.name, answer, callback_group=answers.group)
