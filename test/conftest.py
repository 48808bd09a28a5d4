"""Isolates the tests that use DDS, and skips them, with the reason, where there is no ROS.

Mark such a test `ros`, or let it take the fixture `ros` or `probe`.
"""

import pytest

from damped_consensus_ros.nodes.environment import local_discovery, missing_ros
from support.imports import is_ros
from support.network import enter_private_network, free_domain

NO_ROS = missing_ros()
PRIVATE_NETWORK = enter_private_network()


def pytest_addoption(parser):
    parser.addoption("--require-ros", action="store_true", help="fail where a DDS test would skip")


def pytest_configure(config):
    if NO_ROS and config.getoption("--require-ros"):
        raise pytest.UsageError(f"the DDS tests are required, but {NO_ROS}")


def pytest_report_header():
    network = "a network namespace of their own" if PRIVATE_NETWORK else "local discovery"
    return f"DDS tests: skipped, since {NO_ROS}" if NO_ROS else f"DDS tests: in {network}"


class ModuleThatMayImportRos(pytest.Module):
    def collect(self):
        try:
            return super().collect()
        except self.CollectError as error:
            cause = error.__cause__
            if is_ros(getattr(cause, "name", None) or "") or "import name 'msg'" in str(cause):
                pytest.skip(NO_ROS, allow_module_level=True)
            raise


def pytest_pycollect_makemodule(module_path, parent):
    return ModuleThatMayImportRos.from_parent(parent, path=module_path) if NO_ROS else None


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
        variables = {**local_discovery(), "ROS_DOMAIN_ID": domain, "ROS_LOG_DIR": logs}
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
