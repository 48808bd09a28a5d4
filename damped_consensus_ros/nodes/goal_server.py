"""The ways in which goals reach the lead: the action, the preview and RViz's goal pose."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionServer, CancelResponse

from damped_consensus_ros import msg
from damped_consensus_ros.action import Meet
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.answers import Answers
from damped_consensus_ros.nodes.lookout import Lookout
from damped_consensus_ros.nodes.refill import serve_fleet_refill
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.dispatch import Dispatcher, Ticket
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.result import Result
from damped_consensus_ros.protocol.status import FleetStatus
from damped_consensus_ros.protocol.work import Submit
from damped_consensus_ros.srv import Preview
from damped_consensus_ros.transport import decode, services, topics

FEEDBACK_PERIOD = 0.1
"""s on the wall. A caller can tell from a longer silence that the lead has gone."""
FAREWELL = 0.2
"""s for which a lead that is stopping goes on, to answer its callers."""


class GoalServer:
    """Carries goals to a `Dispatcher`, and what becomes of them back."""

    def __init__(
        self,
        node: FleetNode,
        lead: Member,
        submit: Submit,
        simulated: bool,
        flush: Callable[[], None],
    ) -> None:
        """`flush` publishes the lead's news, and must then call `update`."""
        self._node, self._lead, self._flush = node, lead, flush
        self._lookout = Lookout(node)
        self.dispatcher = Dispatcher(lead, self._lookout.sightings, submit, simulated)
        self._status = FleetStatus()
        self._answers = Answers()
        self._goals: dict[bytes, tuple[Any, Ticket]] = {}
        self._unanswered: list[Ticket] = []
        """Goals that have no caller to hear the verdict."""
        self._preview = node.create_publisher(msg.Plan, topics.PREVIEW.name, qos.LATCHED)
        self._previewed = False
        group = self._answers.group
        self._action = ActionServer(
            node,
            Meet,
            services.MEET.name,
            self._execute,
            callback_group=group,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
        )
        node.create_service(Preview, services.PREVIEW.name, self._on_preview, callback_group=group)
        serve_fleet_refill(node, self._answers)
        node.steady_timer(FEEDBACK_PERIOD, self._give_feedback)

    def follow_goal_pose(self) -> None:
        """Take each pose on `goal_pose` as a destination for the present formation."""
        self._node.create_subscription(
            PoseStamped, topics.GOAL_POSE.name, self._on_pose, qos.NEWEST
        )

    def update(self, status: FleetStatus) -> None:
        """Answer the callers whose goals have ended."""
        changed, self._status = status.phase != self._status.phase, status
        self._answers.check()
        if changed:
            self._give_feedback()
        if changed and self._previewed and status.phase == Phase.AGREEING:
            self._show(msg.Plan())
        for ticket in [ticket for ticket in self._unanswered if ticket.done]:
            self._unanswered.remove(ticket)
            self._log_refusal(ticket)

    def start(self) -> tuple[bool, str]:
        """Answer `consensus/start`."""
        refusal = self.dispatcher.start(self._node.now())
        self._flush()
        return not refusal, refusal or "started"

    def close(self, status: FleetStatus) -> None:
        """Let the last results go out."""
        self.update(status)
        deadline = time.monotonic() + FAREWELL * bool(self._goals)
        while time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=FAREWELL / 10)

    def _on_goal(self, handle: Any) -> None:
        self._goals[_key(handle)] = handle, self._send(decode.goal(handle.request))
        handle.execute()

    def _on_cancel(self, handle: Any) -> Any:
        if _key(handle) not in self._goals:
            return CancelResponse.REJECT
        self.dispatcher.cancel(self._goals[_key(handle)][1], self._node.now())
        self._flush()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        ticket = self._goals[_key(handle)][1]
        await self._answers.until(lambda: ticket.done)
        del self._goals[_key(handle)]
        self._log_refusal(ticket)
        result = ticket.result
        assert result is not None
        if result.outcome == "arrived":
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return _to_result(result, self._node.now())

    async def _on_preview(self, request: Any, response: Any) -> Any:
        ticket = self._send(decode.goal(request), preview=True)
        await self._answers.until(lambda: ticket.done)
        if ticket.plan:
            now = self._node.now()
            response.plan = convert.to_plan(
                replace(ticket.plan, start=now), now, self._node.scenario.frame
            )
            response.success = True
            response.detail = f"the robots would meet after {ticket.plan.meeting.time:.3f} s"
        elif ticket.result:
            response.detail = ticket.result.detail
            response.fault = convert.to_fault(ticket.result.fault)
        self._show(response.plan)
        return response

    def _on_pose(self, message: Any) -> None:
        scenario, frame = self._node.scenario, message.header.frame_id.lstrip("/")
        if frame != scenario.frame:
            self._node.warn(f"A goal pose in {frame!r} is ignored: give it in {scenario.frame!r}")
            return
        task = self._lead.part.task
        destination = decode.vector(message.pose.position)[: scenario.axes]
        offers = self._lookout.sightings(task.goal, self._node.now()).offers
        if scenario.axes == 3 and (flying := [r for r in task.robots if r.name in offers]):
            # The tool points at the floor, so the robots keep their height.
            heights = (offers[robot.name].position[2] - robot.offset[2] for robot in flying)
            destination = (*destination[:2], fmean(heights))
        goal = replace(task.goal, destination=destination, deadline=0.0, bystanders=())
        self._unanswered.append(self._send(goal))

    def _send(self, goal: Goal, preview: bool = False) -> Ticket:
        ticket = self.dispatcher.send(goal, self._node.now(), preview)
        self._flush()
        return ticket

    def _show(self, plan: Any) -> None:
        self._previewed = bool(plan.legs)
        self._preview.publish(plan)

    def _log_refusal(self, ticket: Ticket) -> None:
        if ticket.result and not ticket.manoeuvre:
            self._node.get_logger().warning(f"A goal is not flown: {ticket.result.detail}")

    def _give_feedback(self) -> None:
        self._answers.check()
        status, now = self._status, self._node.now()
        for handle, ticket in self._goals.values():
            feedback = Meet.Feedback(waiting_for=ticket.waiting_for, time_left=math.nan)
            if status.round and status.round.manoeuvre == ticket.manoeuvre:
                feedback.phase = int(status.phase)
                if status.plan:
                    feedback.time_left = max(status.plan.arrival - now, 0) / SECOND
                if status.worst:
                    feedback.worst_robot = status.worst.name
                    feedback.worst_error = float(status.worst.position_error or 0.0)
            elif ticket.manoeuvre:
                feedback.phase = int(Phase.ABORTED)
            handle.publish_feedback(feedback)


def _to_result(result: Result, now: int) -> Any:
    return Meet.Result(
        outcome=result.outcome,
        detail=result.detail,
        fault=convert.to_fault(result.fault),
        agents=[convert.to_arrival(agent) for agent in result.agents],
        plan=[convert.to_plan(result.plan, now, result.scenario.frame)] if result.plan else [],
        replans=result.replans,
        duration=float(result.duration or 0.0),
    )


def _key(handle: Any) -> bytes:
    return bytes(handle.goal_id.uuid)
