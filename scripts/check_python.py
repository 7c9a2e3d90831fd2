"""Stop `make` on a Python for which the pinned packages have no wheels."""

import sys

OLDEST, NEWEST = (3, 11), (3, 14)

if not OLDEST <= sys.version_info[:2] <= NEWEST:
    sys.exit(
        "The pinned packages need Python 3.11 to 3.14, and this is {}.{}. "
        "Name another one, as in: make install PYTHON=python3.14".format(*sys.version_info[:2])
    )
