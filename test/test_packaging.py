"""The files that describe the package agree with each other, and with what the code imports."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import yaml

from damped_consensus_ros.nodes import processes
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.version import VERSION
from support.imports import PACKAGE, ROOT, imports

MANIFEST = ElementTree.parse(ROOT / "package.xml")
ROSDEP_KEYS = {"PIL": "python3-pil", "rosbags": "python3-rosbags-pip"} | {
    module: f"python3-{module}"
    for module in ("matplotlib", "numpy", "psutil", "scipy", "sympy", "yaml")
}
OPTIONAL = {"mujoco", "backports", "compression"}
"""rosdep has no key for the first. The others are zstd, which comes with rosbags."""


def test_the_code_the_manifest_and_the_citation_give_one_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert VERSION == MANIFEST.findtext("version") == citation["version"]


def test_rosdep_installs_everything_that_the_package_imports():
    modules = {name.partition(".")[0] for _, name in imports()}
    needed = modules - sys.stdlib_module_names - OPTIONAL - {PACKAGE}
    declared = {key.text for tag in ("depend", "exec_depend") for key in MANIFEST.findall(tag)}
    assert {"numpy", "rclpy"} <= needed
    assert {ROSDEP_KEYS.get(module, module) for module in needed} - declared == set()


def test_rosdep_installs_every_program_that_a_launch_starts_and_what_plays_its_bag():
    setup = processes.Setup(load_scenario("paper"), bag=Path("bag"), rviz=True)
    needed = {process.package for process in processes.simulation(setup)} - {PACKAGE}
    declared = {key.text for key in MANIFEST.findall("exec_depend")}
    assert needed == {"rviz2"}
    assert needed | {"rosbag2_storage_mcap"} <= declared


def test_a_wheel_carries_every_data_file_of_the_package():
    """Without the profile of Fast DDS, for one, a simulation would not be confined."""
    section = (ROOT / "pyproject.toml").read_text().partition("package-data]")[2]
    carried = set(re.findall(r'"\*(\.\w+)"', section.partition("\n\n")[0]))
    present = {file.suffix for file in (ROOT / PACKAGE).rglob("*") if file.is_file()}
    assert ".xml" in present
    assert present - {".py", ".pyc", ".so", ".typed"} <= carried


def test_cmake_installs_an_executable_for_every_node():
    files = (ROOT / PACKAGE / "nodes").glob("*.py")
    nodes = {file.stem for file in files if "return run_node(" in file.read_text(encoding="utf-8")}
    installed = re.search(r"foreach\(node (.*)\)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert set(installed.split()) == nodes
