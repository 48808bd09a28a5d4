"""The architecture: imports point one way, and only nodes/ knows of ROS."""

import ast
from collections import Counter

import pytest

from support.imports import GENERATED, PACKAGE, ROOT, imports, is_ros

LAYERS = (
    "cli",
    "nodes",
    "analysis",
    "transport",
    "simulation",
    "protocol",
    "control",
    "manoeuvre",
    "scenario",
    "algebra",
    "planning",
    "core",
)
"""A layer may import those after it."""
RELEASED_ALIAS = f"{PACKAGE}/scenario/plans.py"
CLOCKS_AND_IO = {
    "time",
    "datetime",
    "os",
    "pathlib",
    "socket",
    "subprocess",
    "threading",
    "logging",
}


def test_every_subpackage_is_a_layer_that_cmake_installs():
    files = (path.relative_to(ROOT / PACKAGE) for path in (ROOT / PACKAGE).rglob("*.py"))
    assert {file.parts[0] for file in files if len(file.parts) > 1} - GENERATED == set(LAYERS)
    assert f"foreach(layer {' '.join(sorted(LAYERS))})" in (ROOT / "CMakeLists.txt").read_text()


def test_the_top_level_module_is_empty_since_the_message_generator_replaces_it():
    assert (ROOT / PACKAGE / "__init__.py").read_text() == ""


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_a_layer_imports_none_above_it(layer):
    above = [[PACKAGE, name] for name in LAYERS[: LAYERS.index(layer)]]
    found = [(file, name) for file, name in imports(layer) if file != RELEASED_ALIAS]
    assert [(file, name) for file, name in found if name.split(".")[:2] in above] == []


def test_the_nodes_do_not_import_the_analysis():
    assert [file for file, name in imports("nodes") if f"{PACKAGE}.analysis" in name] == []


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer != "nodes"])
def test_a_layer_other_than_nodes_imports_no_ros(layer):
    assert [(file, name) for file, name in imports(layer) if is_ros(name)] == []


def test_the_scan_sees_the_ros_imports_of_nodes():
    found = {name for _, name in imports("nodes") if is_ros(name)}
    assert {"rclpy", f"{PACKAGE}.msg", "nav_msgs.msg.Odometry"} <= found


@pytest.mark.parametrize("layer", ["protocol", "control"])
def test_the_state_machines_import_no_clock_and_no_io(layer):
    assert [(f, name) for f, name in imports(layer) if name.split(".")[0] in CLOCKS_AND_IO] == []


def test_no_class_name_means_two_things():
    sources = (file for layer in LAYERS for file in (ROOT / PACKAGE / layer).rglob("*.py"))
    nodes = (node for file in sources for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
