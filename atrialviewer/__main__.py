"""`python -m atrialviewer`."""

import sys

from atrialviewer.cli import main

if __name__ == "__main__":
    sys.exit(main())
