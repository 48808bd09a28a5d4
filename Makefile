# Every target sets up what it needs in $(VENV), with ROS 2 from wheels where they exist.

PYTHON ?= python3
VENV ?= .venv
SCENARIO ?= paper
COLCON_FLAGS ?= --symlink-install
export ROS_WHEELS ?= kilted

BIN := $(abspath $(VENV))/bin
INSTALL := "$(BIN)/python" -m pip install --quiet
PACKAGING := pyproject.toml setup.py package.xml CMakeLists.txt action msg srv \
	$(wildcard cmake/* action/* msg/* srv/* requirements/$(ROS_WHEELS)/*)
# Each set-up step leaves a file whose name starts with this.
DONE := $(VENV)/.$(ROS_WHEELS)

# Succeeds where the nodes can run; otherwise says why they cannot.
HAS_ROS := python -c 'from damped_consensus_ros.nodes.environment import missing_ros; \
	raise SystemExit(missing_ros())'
SIDE_BY_SIDE := --jobs=2 $(if $(filter output-sync,$(.FEATURES)),--output-sync=target)

export PATH := $(BIN):$(PATH)
# A sourced ROS installation must not mix with the wheels.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH
unexport RMW_IMPLEMENTATION ROS_DISTRO

.PHONY: demo test test-core test-ros lint colcon docs tools dev messages clean

# Fly a scenario over DDS, or without ROS in one process.
demo: $(DONE)-package
	@if $(HAS_ROS); then damped-consensus run "$(SCENARIO)"; else \
		echo "Flying in one process instead: damped-consensus simulate $(SCENARIO)"; \
		damped-consensus simulate "$(SCENARIO)"; fi

# The tests over DDS come last and alone, since some fly on the wall clock.
test: tools
	@$(MAKE) --no-print-directory $(SIDE_BY_SIDE) test-core lint colcon
	@$(MAKE) --no-print-directory test-ros

# The arrays are small, and idle BLAS threads would spin on the other core.
test-core test-ros: export OMP_NUM_THREADS := 1
# A test that hangs fails after this many seconds.
test-core test-ros: export PYTEST_TIMEOUT ?= 600

test-core: tools
	"$(BIN)/pytest" -m "not ros"

test-ros: tools
	"$(BIN)/pytest" -m ros

lint: tools
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

# Build as a ROS workspace does, and use the result from outside the checkout.
colcon: tools
	@if $(HAS_ROS); then .ci/colcon build/colcon $(COLCON_FLAGS); else echo "Skipping colcon."; fi

# Write docs/reference/ from the code.
docs: $(DONE)-package
	"$(BIN)/python" docs/generate

# What the checks need.
tools: $(DONE)-tools

# What the checks and the benchmarks need.
dev: tools
	$(INSTALL) --requirement requirements/benchmarks.txt

# After `make dev`: generate the messages again, without looking at the dependencies.
messages:
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch $(DONE)-package

clean:
	rm -rf $(VENV) build $(addprefix damped_consensus_ros/,action msg srv) \
		damped_consensus_ros/*.so *.egg-info

# pip compiles what it copies, but not an editable package. Every node would do so as it starts.
$(DONE)-package: $(PACKAGING) | $(VENV)/bin/pip
	@echo "Installing into $(VENV). This takes a minute or two, once."
	@rm -f $(VENV)/.*-package
	$(INSTALL) --editable ".[ros]"
	@"$(BIN)/python" -m compileall -q damped_consensus_ros
	@touch $@

$(DONE)-tools: $(wildcard requirements/*.txt) $(DONE)-package
	$(INSTALL) -r requirements/test.txt -r requirements/lint.txt $$($(HAS_ROS) && \
		echo -r requirements/colcon.txt -r requirements/$(ROS_WHEELS)/generators.txt)
	@touch $@

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)
