"""Runs computed on this machine's cores."""

import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Generator
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress

import joblib
import psutil

from lefs.study.protocol import Run
from lefs.study.records import Record, perform
from lefs.study.running.parcels import Packer, perform_packed

_DEATHS_WITHOUT_PROGRESS = 3


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the study's process, and end when that ends, even by kill -9."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):  # on Windows, `os.getppid` outlives the parent
            study = psutil.Process(parent)
            while study.is_running() and study.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def locally(runs: list[Run], workers: int | None) -> Generator[Record, None, None]:
    """Yield records as they finish."""
    if len(runs) > 1 and joblib.effective_n_jobs(workers or -1) > 1:
        try:
            packer = Packer(runs)
        except pickle.PicklingError as error:
            warnings.warn(f"the study runs on one core, since {error}", stacklevel=2)
        else:
            yield from _in_workers(runs, packer, workers)
            return
    yield from map(perform, runs)


def _in_workers(
    runs: list[Run], packer: Packer, workers: int | None
) -> Generator[Record, None, None]:
    """A worker that dies is replaced, and its run redone."""
    left, deaths = {run.key: run for run in runs}, 0
    while left:
        parallel = joblib.Parallel(
            n_jobs=workers or -1,
            return_as="generator_unordered",
            batch_size=1,  # a batch would hold finished runs back from being saved
            max_nbytes=None,
            initializer=_follow,
            initargs=(os.getpid(),),
        )
        try:
            parcels = map(packer.pack, list(left.values()))
            records = parallel(joblib.delayed(perform_packed)(*each) for each in parcels)
            with warnings.catch_warnings(), closing(records):
                warnings.filterwarnings("ignore", module="joblib.parallel", category=UserWarning)
                for record in records:
                    del left[record.key]
                    deaths = 0
                    yield record
        except BrokenProcessPool as error:
            deaths += 1
            if deaths == _DEATHS_WITHOUT_PROGRESS:
                raise OSError(
                    f"workers died {deaths} times in a row, for lack of memory or by a crash"
                ) from error
