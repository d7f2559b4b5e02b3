"""``python -m ridgemodels``."""

import sys

from ridgemodels.cli import main

if __name__ == "__main__":
    sys.exit(main())
