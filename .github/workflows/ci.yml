# This workflow has not been run yet. What has been tried is in docs/install.md.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheels:
    name: ${{ matrix.wheels }} wheels
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        wheels: [kilted, jazzy]
    env:
      ROS_WHEELS: ${{ matrix.wheels }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: .ci/run

  distribution:
    name: ${{ matrix.distribution }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        distribution: [humble, jazzy, lyrical]
    container: ros:${{ matrix.distribution }}-ros-base
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/damped_consensus_ros
      - name: Install the dependencies
        run: |
          apt-get update
          apt-get install --yes cyclonedds-tools iproute2 python3-pip python3-venv
          rosdep update --rosdistro "$ROS_DISTRO"
          PIP_BREAK_SYSTEM_PACKAGES=1 rosdep install --from-paths src --ignore-src --default-yes
          # What rosdep does not carry, on top of the distribution's own NumPy, which is kept.
          python3 -m venv --system-site-packages /opt/extras
          numpy=$(python3 -c 'import numpy; print(numpy.__version__)')
          /opt/extras/bin/pip install "numpy==$numpy" \
            --requirement src/damped_consensus_ros/requirements/test.txt
      - name: Build
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build --event-handlers console_direct+
          colcon test --return-code-on-test-failure --ctest-args -R core
      - name: Test the installed package
        run: |
          source install/setup.bash
          source /opt/extras/bin/activate
          export PYTEST_DISABLE_PLUGIN_AUTOLOAD=1  # ROS's plugins need ROS's older pytest
          python -m pytest src/damped_consensus_ros/test --require-ros
