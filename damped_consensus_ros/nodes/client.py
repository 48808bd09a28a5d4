"""Command a running fleet from a script."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from damped_consensus_ros.action import Meet
from damped_consensus_ros.core.errors import ConsensusError, InvalidInputError
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.nodes import convert
from damped_consensus_ros.nodes.processes import check_namespace
from damped_consensus_ros.srv import Preview
from damped_consensus_ros.transport import services

ASK_AGAIN = 2.0
"""s after which a request is repeated. Fast DDS drops the answer to a client that is very new."""
_SPIN = 0.02


class NoLeadError(ConsensusError):
    """The fleet's lead cannot be found, or has stopped answering."""


class FleetClient:
    """Sends goals to a running fleet, and waits for each answer.

    It has a ROS node of its own, so use it in a `with` statement, or call `close`.

    Args:
        namespace: The ROS namespace of the fleet.
        timeout: How long the lead may be absent or silent before `NoLeadError`, in s.
    """

    def __init__(self, namespace: str = "", timeout: float = 10.0) -> None:
        check_namespace(namespace)
        self._timeout = timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = node = rclpy.create_node(
            f"fleet_client_{os.getpid()}",
            namespace="/" + namespace.strip("/"),
            context=self._context,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._meet = ActionClient(node, Meet, services.MEET.name)
        self._preview = node.create_client(Preview, services.PREVIEW.name)
        self._refill = node.create_client(Trigger, services.REFILL.name)
        self._heard = 0.0

    def __enter__(self) -> FleetClient:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Leave the ROS graph."""
        self._executor.shutdown()
        self._meet.destroy()
        self._node.destroy_node()
        rclpy.shutdown(context=self._context)

    def meet(self, *, on_feedback: Callable[[Any], object] | None = None, **fields: Any) -> Any:
        """Fly a goal, and return its `Meet.Result`. Ctrl-C cancels it, and is then raised again.

        Args:
            on_feedback: Called with each `Meet.Feedback`.
            fields: Any of `shape`, `spacing`, `rotation`, `places`, `destination`, `deadline` and
                `robots`, as in `action/Meet.action`. `places` is a list of vectors.
        """
        goal, sent = _request(Meet.Goal, fields), []

        def hear(message: Any) -> None:
            self._heard = time.monotonic()
            if on_feedback:
                on_feedback(message.feedback)

        def send() -> Any:
            sent.append(self._meet.send_goal_async(goal, hear))
            return sent[-1]

        try:
            handle = self._ask(self._meet.server_is_ready, send)
            result = handle.get_result_async()
            self._wait(result.done, "has stopped answering")
        except KeyboardInterrupt:
            if sent:
                self._wait(sent[-1].done, "has not confirmed the goal")
                self._wait(sent[-1].result().cancel_goal_async().done, "has not cancelled the goal")
            raise
        return result.result().result

    def preview(self, **fields: Any) -> Any:
        """Plan a goal with the same fields, move nothing, and return the `Preview.Response`."""
        request, client = _request(Preview.Request, fields), self._preview
        return self._ask(client.service_is_ready, lambda: client.call_async(request))

    def refill(self) -> Any:
        """Have the robots count their tanks as full, and return the `Trigger.Response`."""
        request, client = Trigger.Request(), self._refill
        return self._ask(client.service_is_ready, lambda: client.call_async(request))

    def _ask(self, ready: Callable[[], bool], send: Callable[[], Any]) -> Any:
        self._heard = time.monotonic()
        self._wait(ready, "cannot be found; check the namespace and ROS_DOMAIN_ID")
        self._heard = asked = time.monotonic()
        futures = [send()]

        def answered() -> bool:
            if len(futures) == 1 and not futures[0].done() and time.monotonic() > asked + ASK_AGAIN:
                futures.append(send())
            return any(future.done() for future in futures)

        self._wait(answered, "does not answer")
        self._heard = time.monotonic()
        return next(future for future in reversed(futures) if future.done()).result()

    def _wait(self, condition: Callable[[], bool], complaint: str) -> None:
        while not condition():
            if time.monotonic() > self._heard + self._timeout:
                name = self._node.resolve_topic_name(services.MEET.name)
                raise NoLeadError(
                    f"after {self._timeout:g} s, the lead that serves {name} {complaint}"
                )
            self._executor.spin_once(timeout_sec=_SPIN)


def _request(kind: Any, fields: dict[str, Any]) -> Any:
    known: Sequence[str] = list(kind.get_fields_and_field_types())
    for name in set(fields) - set(known):
        raise InvalidInputError(f"a goal has no field {name!r}; use {', '.join(known)}")
    if isinstance(fields.get("robots"), str):
        raise InvalidInputError("robots is one string; give a list of names")
    try:
        return convert.to_goal(Goal(**fields), kind)
    except (AssertionError, TypeError, ValueError) as error:
        raise InvalidInputError(f"the goal does not fit action/Meet.action: {error}") from None
