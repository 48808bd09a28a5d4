"""Measurements that take too long for the tests. They share the tests' `support` package."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))
