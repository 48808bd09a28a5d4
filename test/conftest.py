"""Isolates the tests that use DDS, and skips them, with the reason, where there is no ROS.

Mark such a test `ros`, or let it take the fixture `ros` or `probe`.
"""

import os
import re

import pytest

from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.nodes.environment import missing_ros
from support.imports import is_ros
from support.network import enter_private_network, free_domain

os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Humble checks the type of every field that is set

NO_ROS = missing_ros()
PRIVATE_NETWORK = enter_private_network()
FROM_PIP = ("mcap", "mcap_ros2", "rosbags")
"""What `colcon test` may find missing. They read the bags that the tests judge."""
_IMPORT_ERROR = re.compile(
    r"No module named '(?P<module>[\w.]+)'|import name '(?P<name>\w+)' from '(?P<package>[\w.]+)'"
)


def pytest_addoption(parser):
    parser.addoption("--require-ros", action="store_true", help="fail where a DDS test would skip")


def pytest_configure(config):
    if NO_ROS and config.getoption("--require-ros"):
        raise pytest.UsageError(f"the DDS tests are required, but {NO_ROS}")


def pytest_report_header():
    network = "a network namespace of their own" if PRIVATE_NETWORK else "local discovery"
    return f"DDS tests: skipped, since {NO_ROS}" if NO_ROS else f"DDS tests: in {network}"


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector):
    """Skip a module that needs what this machine may lack, unless the DDS tests are required."""
    report = (yield).get_result()
    missing = _IMPORT_ERROR.search(str(report.longrepr)) if report.failed else None
    if missing is None or collector.config.getoption("--require-ros"):
        return
    module = missing["module"] or f"{missing['package']}.{missing['name']}"
    if NO_ROS and is_ros(module):
        reason = NO_ROS
    elif module in FROM_PIP:
        reason = f"{module} is not installed; see requirements/test.txt"
    else:
        return
    report.outcome, report.longrepr = "skipped", (collector.nodeid, 0, reason)


def pytest_itemcollected(item):
    if "ros" in item.fixturenames and not item.get_closest_marker("ros"):
        item.add_marker("ros")
    if NO_ROS and item.get_closest_marker("ros"):
        item.add_marker(pytest.mark.skip(reason=NO_ROS))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    marker = item.get_closest_marker("ros")
    required = marker and not marker.kwargs.get("optional")
    if report.skipped and required and item.config.getoption("--require-ros"):
        report.outcome = "failed"
        report.longrepr = f"a DDS test may not skip here: {report.longrepr}"


@pytest.fixture
def ros(monkeypatch, tmp_path_factory):
    """Give this test, and the processes that it starts, a DDS domain. Its value is the id."""
    with free_domain() as domain:
        logs = tmp_path_factory.getbasetemp() / "ros_logs"
        variables = {**confinement(), "ROS_DOMAIN_ID": domain, "ROS_LOG_DIR": logs}
        for name, value in variables.items():
            monkeypatch.setenv(name, str(value))
        yield domain


@pytest.fixture(autouse=True)
def _domain_for_marked_tests(request):
    if request.node.get_closest_marker("ros"):
        request.getfixturevalue("ros")


@pytest.fixture
def probe(ros):
    """A node in this test's domain."""
    from support.ros import Probe

    probe = Probe()
    yield probe
    probe.close()
