import os
import signal

import pytest
from hypothesis import settings

settings.register_profile("lefs", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("lefs")

# The tests' own workers fill the cores, and no test's output may depend on what is compiled.
os.environ.update(LEFS_COMPILE_PROCESSES="1", LEFS_QUIET="1", OPENBLAS_NUM_THREADS="1")


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    """A shell's background job starts with Ctrl-C ignored, and lefs would leave it so."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
