"""What the package imports, and which modules belong to ROS."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

PACKAGE = "damped_consensus_ros"
ROOT = Path(__file__).resolve().parents[2]
GENERATED = {"action", "msg", "srv"}
_ROS = re.compile(
    r"(rclpy|launch|launch_ros|ament_\w+|rosidl_\w+|\w+_(msgs|srvs|interfaces)"
    r"|damped_consensus_ros\.(action|msg|srv))(\.|$)"
)


def is_ros(module):
    return bool(_ROS.match(module))


def imports(layer=""):
    """Yield (file, dotted name) for all that a layer or the package imports, in functions too."""
    for path in sorted((ROOT / PACKAGE / layer).rglob("*.py")):
        file = path.relative_to(ROOT)
        if file.parts[1] in GENERATED:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((str(file), alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join(file.parent.parts))
                yield from ((str(file), f"{module}.{alias.name}") for alias in node.names)
