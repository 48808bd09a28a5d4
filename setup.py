"""Builds the package for pip. colcon ignores this file and runs CMakeLists.txt itself.

Where ROS wheels and a compiler exist, CMake generates the messages and the wheel carries its
install tree, so the virtual environment becomes an ament prefix. Elsewhere the wheel is pure
Python, and everything but the nodes works. The environment variable ROS_WHEELS chooses the
distribution. An extra could not, since the build is never told of extras.
"""

import os
import shutil
import sys
import sysconfig
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

from packaging.markers import Marker
from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

PACKAGE = "damped_consensus_ros"
ROOT = Path(__file__).resolve().parent
INTERFACES = ("msg", "srv", "action")
DISTRIBUTIONS = ("kilted", "jazzy", "none")
ROS_WHEELS = os.environ.get("ROS_WHEELS") or DISTRIBUTIONS[0]
WHEELS_EXIST = Marker(
    'sys_platform == "linux" and platform_machine == "x86_64" and python_version < "3.14"'
)

if ROS_WHEELS not in DISTRIBUTIONS:
    sys.exit(f"ROS_WHEELS is {ROS_WHEELS!r}: use one of {', '.join(DISTRIBUTIONS)}")


def requirements(name):
    lines = (ROOT / "requirements" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def wheels(name):
    """The chosen distribution's requirements, limited to the platforms that have them."""
    lines = [] if ROS_WHEELS == "none" else requirements(f"{ROS_WHEELS}/{name}")
    return [f"{line}; {WHEELS_EXIST}" for line in lines]


def can_generate_messages():
    tools = os.environ.get("CC") or "cc", os.environ.get("CXX") or "c++", "make"
    return (
        ROS_WHEELS != "none"
        and WHEELS_EXIST.evaluate()
        and all(shutil.which(tool.split()[0]) for tool in tools)
        and Path(sysconfig.get_path("include"), "Python.h").exists()
    )


class BuildPython(build_py):
    """Also puts the scenarios and the message texts where CMake does, for use without ROS."""

    def run(self):
        super().run()
        if not self.editable_mode:
            for folder in ("config", "msg"):
                self.copy_tree(folder, str(Path(self.build_lib, PACKAGE, folder)))


class BuildMessages(build_ext):
    """Runs CMakeLists.txt against the ROS wheels, and takes what it generates."""

    def run(self):
        stage = Path(self.build_temp, "stage").resolve()
        shutil.rmtree(stage, ignore_errors=True)
        self.run_cmake(stage)
        generated = stage / "python" / PACKAGE
        package = (ROOT if self.inplace else Path(self.build_lib)) / PACKAGE
        modules = [path for kind in INTERFACES for path in generated.glob(f"{kind}/*.py")]
        for source in [*modules, *generated.glob("*.so")]:
            target = package / source.relative_to(generated)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.unlink(missing_ok=True)  # a running node may have the old library mapped
            shutil.copy(source, target)
        self.distribution.data_files += [
            (str(path.parent.relative_to(stage)), [str(path)])
            for folder in ("lib", "share")
            for path in (stage / folder).rglob("*")
            if path.is_file()
        ]

    def run_cmake(self, stage):
        site_packages = Path(distribution("ros-ament-cmake").locate_file(""))
        prefix = str(site_packages.parents[2])
        os.environ.update(AMENT_PREFIX_PATH=prefix, CMAKE_PREFIX_PATH=prefix)
        os.environ.setdefault("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        build = Path(self.build_temp, "cmake")
        shutil.rmtree(build, ignore_errors=True)  # its cache names an earlier build environment
        settings = {
            "CMAKE_C_FLAGS": "-O1",
            "CMAKE_INSTALL_PREFIX": stage,
            "CMAKE_UNITY_BUILD": "ON",
            "CMAKE_UNITY_BUILD_BATCH_SIZE": "0",
            "BUILD_TESTING": "OFF",
            "PYTHON_INSTALL_DIR": "python",
            "Python3_EXECUTABLE": sys.executable,
        }
        definitions = [f"-D{name}={value}" for name, value in settings.items()]
        self.spawn(["cmake", "-S", str(ROOT), "-B", str(build), "-Wno-dev", *definitions])
        self.spawn(["cmake", "--build", str(build), "--target", "install"])

    def get_outputs(self):
        return []

    def get_output_mapping(self):
        return {}


class WithData(Distribution):
    """An editable install asks `has_data`, which setuptools lacks, and so omits the libraries."""

    has_data = Distribution.has_data_files


MESSAGES = {
    "distclass": WithData,
    "setup_requires": wheels("generators"),
    "ext_modules": [Extension(f"{PACKAGE}.msg", sources=[])],
    "data_files": [(f"share/{PACKAGE}", ["LICENSE"])],  # BuildMessages adds the rest
}

setup(
    version=ElementTree.parse(ROOT / "package.xml").findtext("version"),
    extras_require={
        "ros": [*wheels("nodes"), "psutil>=5.9"],
        "mujoco": ["mujoco>=3"],
        "benchmarks": requirements("benchmarks"),
    },
    cmdclass={"build_py": BuildPython, "build_ext": BuildMessages},
    **(MESSAGES if can_generate_messages() else {}),
)
