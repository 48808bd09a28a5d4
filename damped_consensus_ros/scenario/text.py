"""From a file's bytes to its text, however the editor saved it."""

from __future__ import annotations

import json
import re
from pathlib import Path

from damped_consensus_ros.scenario.errors import Place

MAX_BYTES = 2 * 1024 * 1024

_END_OF_FILE = "\x1a"
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")  # spaces, as pasted from a page
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\ufeff\u200b", "")
)
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def read_text(path: Path) -> str:
    """Return a file's text, with LF line ends."""
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise place.error(f"cannot be read: {error.strerror}") from None
    _check_size(len(data), place)
    return _decode(data, place).replace("\r\n", "\n").replace("\r", "\n")


def tidy(text: str, source: str) -> str:
    """Return the text that the YAML parser is to see: plain typography, no control characters."""
    _check_size(len(text), Place(source))
    text = text.translate(_TYPOGRAPHY).removesuffix(_END_OF_FILE)
    if found := _CONTROL_CHARACTER.search(text):
        raise Place(source, text.count("\n", 0, found.start()) + 1).error(
            f"holds the control character U+{ord(found[0]):04X}; save it as plain UTF-8 text"
        )
    return text


def _check_size(size: int, place: Place) -> None:
    if size > MAX_BYTES:
        raise place.error(
            f"is larger than the limit of {MAX_BYTES >> 20} MiB; "
            "plan for a fleet of this size through the Python API"
        )


def _decode(data: bytes, place: Place) -> str:
    encoding = json.detect_encoding(data)  # YAML marks its Unicode encodings as JSON does
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise place.error(f"is not valid {encoding.upper()}; save it as UTF-8") from None
    # Every legal key and value is ASCII, so a wrong guess at the code page only garbles comments.
    return data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
