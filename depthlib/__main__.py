"""`python -m depthlib` is the `depthlib` command."""

import sys

from depthlib._cli import main

if __name__ == "__main__":
    sys.exit(main())
