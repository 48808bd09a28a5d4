# Every target sets up what it needs in $(VENV), with ROS 2 from wheels where they exist.

PYTHON ?= python3
VENV ?= .venv
SCENARIO ?= paper
COLCON_FLAGS ?= --symlink-install

BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/python -m pip install --quiet
PACKAGING := pyproject.toml setup.py package.xml CMakeLists.txt msg \
	$(wildcard cmake/* msg/* requirements/*)
WORKSPACE := $(CURDIR)/build/colcon

# Succeeds where the nodes can run; otherwise says why they cannot.
HAS_ROS := $(BIN)/python -c 'from damped_consensus_ros.nodes.environment import missing_ros; \
	raise SystemExit(missing_ros())'

export PATH := $(BIN):$(PATH)
# A sourced ROS installation must not mix with the wheels.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH
unexport RMW_IMPLEMENTATION ROS_DISTRO

.PHONY: demo test lint pytest colcon dev messages clean

# Fly a scenario over DDS, or without ROS in one process.
demo: $(VENV)/.demo
	@if $(HAS_ROS); then $(BIN)/damped-consensus run $(SCENARIO); else \
		echo "Flying in one process instead: damped-consensus simulate $(SCENARIO)"; \
		$(BIN)/damped-consensus simulate $(SCENARIO); fi

test: lint colcon pytest

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pytest: dev
	$(BIN)/pytest

# Build as a ROS workspace does, and use the result from outside the checkout.
colcon: dev
	@if $(HAS_ROS); then .ci/colcon $(WORKSPACE) $(COLCON_FLAGS); else echo "Skipping colcon."; fi

dev: $(VENV)/.dev

# After `make dev`: generate the messages again, without looking at the dependencies.
messages:
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch $(VENV)/.dev $(VENV)/.demo

clean:
	rm -rf $(VENV) build damped_consensus_ros/msg damped_consensus_ros/*.so *.egg-info

$(VENV)/.demo: $(PACKAGING) | $(BIN)/pip
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(INSTALL) --editable ".[ros]"
	@touch $@

$(VENV)/.dev: $(PACKAGING) | $(BIN)/pip
	$(INSTALL) --editable ".[ros,mujoco,dev]"
	@touch $@ $(VENV)/.demo

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)
