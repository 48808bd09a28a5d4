"""The reference fleets in test/cases/, as keyword arguments of `planning.solve`."""

import json
from pathlib import Path

import numpy as np

CASES = Path(__file__).parents[1] / "cases"
DEFAULTS = {"mass": 1.0, "max_thrust": 1.0}


def load_cases(name):
    """Return the entries of one file of cases by name. Each has a scenario and a time."""
    entries = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))
    return {entry["name"]: entry for entry in entries}


def arguments(case):
    scenario = case["scenario"]
    agents = [DEFAULTS | scenario["robot"] | agent for agent in scenario["agents"]]
    zero = np.zeros_like(agents[0]["position"], dtype=float)
    keys = ("position", "velocity", "offset", "mass", "drag", "max_thrust", "fuel")
    arrays = {key: np.array([agent.get(key, zero) for agent in agents]) for key in keys}
    return arrays | {key: scenario[key] for key in ("arrival", "tank") if key in scenario}
