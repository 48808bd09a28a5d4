"""Where the scenarios that come with the package are."""

from __future__ import annotations

import os
from pathlib import Path

from damped_consensus_ros.scenario.errors import Place

_PACKAGE = Path(__file__).resolve().parents[1]
_FOLDERS = (_PACKAGE / "config", _PACKAGE.parent / "config")
"""In an installed package, and in a checkout (to which a symlink install resolves)."""


def shipped_scenarios() -> dict[str, Path]:
    """Return the shipped scenarios' files by name."""
    folder = next((folder for folder in _FOLDERS if folder.is_dir()), _FOLDERS[0])
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_scenario(path_or_name: str | os.PathLike[str]) -> Path:
    """Return the file at a path, or else the shipped scenario of that name."""
    given = os.fspath(path_or_name)
    path = os.path.expanduser(given)  # noqa: PTH111  (pathlib's raises for an unknown user)
    is_folder = os.path.isdir(path)  # noqa: PTH112  (pathlib's raises for an overlong name)
    if os.path.exists(path) and not is_folder:  # noqa: PTH110
        return Path(path)
    shipped = shipped_scenarios()
    if given in shipped:
        return shipped[given]
    raise Place(given or "''").error(
        f"{'is a folder' if is_folder else 'no such file'}; "
        f"give the path of a YAML file, or one of the shipped scenarios: {', '.join(shipped)}"
    )
