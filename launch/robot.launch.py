"""The agent and the guard of one robot, on its own computer."""

from damped_consensus_ros.nodes import launching, processes


def generate_launch_description():
    return launching.describe(
        ["scenario", "robot", "mode", "namespace", "use_sim_time", "goal_pose"],
        lambda given: processes.robot(
            given.setup(), given.text("robot"), sim_time=given.flag("use_sim_time")
        ),
    )
