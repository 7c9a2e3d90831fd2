"""How hard the tests try. `make test` does one round of random shops, and CI does three."""

import os
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from lefs.compiling.jit import rehearsing

ROUNDS = int(os.environ.get("LEFS_ROUNDS", "1"))


@contextmanager
def sparing_the_compiler():
    """In a single round, run as Python each kernel that is not compiled yet.

    Compiling a search for a rare kind of shop takes far longer than running it on five jobs.
    """
    if ROUNDS > 1:
        yield
        return
    only_the_run_itself = patch("lefs.compiling.processes.is_rehearsing", return_value=False)
    with rehearsing(), only_the_run_itself, np.errstate(all="ignore"):  # kernels do not warn
        yield
