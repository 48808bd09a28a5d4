"""A whole simulated fleet on this machine. It runs until Ctrl-C."""

from damped_consensus_ros.nodes import launching, processes


def generate_launch_description():
    return launching.describe(
        [
            *("scenario", "mode", "namespace", "realtime", "seed", "wait"),
            *("record", "out", "viewer", "rviz", "goal_pose"),
        ],
        lambda given: processes.simulation(
            given.setup(), realtime=given.flag("realtime"), seed=given.count("seed")
        ),
        defaults={"scenario": "paper"},
    )
