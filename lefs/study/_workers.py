"""Runs computed on this machine's cores."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from typing import Any

import joblib
import psutil

from lefs.model import InputError
from lefs.model.custom_law import Custom
from lefs.study.protocol import Run
from lefs.study.records import Record, perform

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


def _perform_unchanged(run: Run, digest: str) -> Record:
    """A worker imports a law's module anew, and so misses a global that was changed since."""
    if run.shop.digest != digest:
        raise InputError(
            f"the law of {run.shop.name} gives other times in a worker than here. Give it its "
            "values as arguments, with functools.partial, or use workers=1"
        )
    return perform(run)


def _task(run: Run) -> Any:
    if isinstance(run.shop.law, Custom):
        return joblib.delayed(_perform_unchanged)(run, run.shop.digest)
    return joblib.delayed(perform)(run)


def locally(runs: list[Run], workers: int | None) -> Generator[Record, None, None]:
    """Yield records as they finish. A worker that dies is replaced, and its run redone."""
    left, deaths = {run.key: run for run in runs}, 0
    while left:
        parallel = joblib.Parallel(
            n_jobs=1 if len(left) == 1 else workers or -1,
            return_as="generator_unordered",
            batch_size=1,  # a batch would hold finished runs back from being saved
            max_nbytes=None,
            initializer=_follow,
            initargs=(os.getpid(),),
        )
        try:
            records = parallel(map(_task, list(left.values())))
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
                    f"workers died {deaths} times in a row, perhaps for lack of memory"
                ) from error
