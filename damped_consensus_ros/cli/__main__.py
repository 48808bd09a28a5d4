"""`python -m damped_consensus_ros.cli` is the command `damped-consensus`."""

import sys

from damped_consensus_ros.cli import main

if __name__ == "__main__":
    sys.exit(main())
