"""Compile into the cache each kernel that standard input names. A line asks for the next."""

import importlib
import pickle
import sys
from contextlib import suppress

import numpy as np

from lefs.compiling.numba_adapter import new_dispatcher


def main() -> None:
    new_dispatcher(lambda: np.empty(1))()  # numba sets itself up while the rehearsal runs
    with suppress(EOFError):
        while True:
            print(flush=True)
            module, name, signature = pickle.load(sys.stdin.buffer)
            getattr(importlib.import_module(module), name).build(signature).compile()


if __name__ == "__main__":
    main()
