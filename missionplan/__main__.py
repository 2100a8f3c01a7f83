"""`python -m missionplan`."""

import sys

from missionplan.cli import main

if __name__ == "__main__":
    sys.exit(main())
