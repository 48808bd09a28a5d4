"""Write docs/reference/ from the code. With --check, only name the pages that are stale.

It needs no ROS. Run it as `make docs`, or as `python docs/generate`.
"""

import argparse
import sys

import api
import command
import keys
import ros
from sources import ROOT

NOTICE = "*This page is generated from the code by `make docs`. Do not edit it.*"
PAGES = {"api.md": api, "command.md": command, "keys.md": keys, "ros.md": ros}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if stale")
    check, stale = parser.parse_args().check, False
    for name, module in PAGES.items():
        path = ROOT / "docs" / "reference" / name
        text = "\n\n".join([NOTICE, *filter(None, module.paragraphs())]) + "\n"
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            stale = True
            print(f"{name} is stale: run `make docs`" if check else f"Writing {path}")
            if not check:
                path.write_text(text, encoding="utf-8")
    return int(check and stale)


sys.exit(main())
