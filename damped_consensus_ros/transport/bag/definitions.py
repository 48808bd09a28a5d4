"""Message definitions without ROS: this package's from `msg/`, the standard ones from rosbags."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from damped_consensus_ros.transport.errors import needing_rosbags

with needing_rosbags():
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore
    from rosbags.typesys.store import Typestore

PACKAGE = "damped_consensus_ros"
_ROOT = Path(__file__).resolve().parents[2]
_FOLDERS = (_ROOT / "msg", _ROOT.parent / "msg")
"""In an installed package, and in a checkout."""
_SEPARATOR = f"{'=' * 80}\nMSG: "
"""Between a definition and each one that it depends on."""
_parse = cache(get_types_from_msg)


@cache
def own_definitions() -> dict[str, str]:
    """Return the text of each of this package's messages, by type name."""
    files = next(found for folder in _FOLDERS if (found := sorted(folder.glob("*.msg"))))
    return {f"{PACKAGE}/msg/{file.stem}": file.read_text(encoding="utf-8") for file in files}


def first_definitions() -> dict[str, str]:
    """Return the recorded messages as bag format 1 had them, by type name."""
    text = Path(__file__).with_name("format_1.txt").read_text(encoding="utf-8")
    sections = (section.partition("\n") for section in text.split("MSG: ")[1:])
    return {f"{PACKAGE}/msg/{name}": fields for name, _, fields in sections}


def make_typestore(definitions: Mapping[str, str]) -> Typestore:
    """Return the standard types, and those of this package as `definitions` spell them.

    The standard types that a fleet uses have the same fields from Humble to Lyrical.
    """
    store = get_typestore(Stores.ROS2_JAZZY)
    types = {}
    for name, text in definitions.items():
        types.update(_parse(text, name))
    store.register({name: types[name] for name in types if name.startswith(f"{PACKAGE}/")})
    return store


def full_definition(store: Typestore, name: str) -> str:
    """Return a type's definition and its dependencies'. Ours keep their comments, for the units."""
    first, *others = store.generate_msgdef(name, ros_version=2)[0].split(_SEPARATOR)
    own = own_definitions()
    sections = [own.get(name, first)]
    for section in others:
        title, _, text = section.partition("\n")
        sections.append(f"{title}\n{own.get(title.replace('/', '/msg/'), text)}")
    return _SEPARATOR.join(sections)
