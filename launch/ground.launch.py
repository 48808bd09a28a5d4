"""The ground station: the coordinator in central mode, the recorder and the live view."""

from damped_consensus_ros.nodes import launching, processes


def generate_launch_description():
    return launching.describe(
        [
            *("scenario", "mode", "namespace", "use_sim_time"),
            *("record", "out", "viewer", "rviz", "goal_pose"),
        ],
        lambda given: processes.ground(given.setup(), sim_time=given.flag("use_sim_time")),
    )
