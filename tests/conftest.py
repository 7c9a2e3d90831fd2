import os

from hypothesis import settings

settings.register_profile("lefs", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("lefs")

# The tests' own workers fill the cores, and no test's output may depend on what is compiled.
os.environ.update(LEFS_COMPILE_PROCESSES="1", LEFS_QUIET="1")
