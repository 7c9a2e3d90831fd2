"""`python -m lefs` is the `lefs` command."""

import sys

from lefs.cli import main

if __name__ == "__main__":
    sys.exit(main())
