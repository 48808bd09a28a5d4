"""A lab's own launch file: its drivers, with the package's nodes around them.

    ros2 launch examples/lab.launch.py record:=true

The fleet then waits for a goal. Arguments such as `mode` and `record` reach the included files.
"""

import sys
from pathlib import Path

from ament_index_python import get_package_share_path
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration

HERE = Path(__file__).resolve().parent
ROBOTS = ("blue", "red", "green")


def include(name, **arguments):
    path = get_package_share_path("damped_consensus_ros") / "launch" / name
    arguments["scenario"] = LaunchConfiguration("scenario")  # a required one must be handed on
    return IncludeLaunchDescription(str(path), launch_arguments=arguments.items())


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value=str(HERE / "lab.yaml")),
            # On real robots, each of these runs on the robot's own computer, beside its driver.
            *(include("robot.launch.py", robot=name) for name in ROBOTS),
            include("ground.launch.py"),
            # Last, because launch would leave it running after an error in the files above.
            ExecuteProcess(cmd=[sys.executable, str(HERE / "driver.py")], name="drivers"),
        ]
    )
