"""Where runs are computed: on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing

import joblib

from lefs.study._records import Record, perform
from lefs.study.protocol import Run

_DEATHS_WITHOUT_PROGRESS = 3
_CONNECT_SECONDS = 5
_WORKER_WAIT_SECONDS = 60
_QUEUED_A_THREAD = 8


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the study's process, and end when that ends, even by kill -9."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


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
            records = parallel(joblib.delayed(perform)(run) for run in list(left.values()))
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


def on_cluster(runs: list[Run], scheduler: str) -> Generator[Record, None, None]:
    """Yield records from a Dask cluster. Shops and records travel over its connection."""
    try:
        import distributed
    except ImportError:
        raise ValueError("a scheduler needs Dask: install lefs with its [dask] extra") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with closing(client):
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at {scheduler} has no workers") from None
        waiting, pending = runs[::-1], distributed.as_completed(loop=client.loop)
        counted = capacity = 0.0
        while waiting or not pending.is_empty():
            if time.monotonic() - counted > 2:  # workers come and go
                capacity = _QUEUED_A_THREAD * max(1, sum(client.nthreads().values()))
                counted = time.monotonic()
            while waiting and pending.count() < capacity:
                pending.add(client.submit(_perform_sent, _Sent(waiting.pop()), pure=False))
            try:
                yield next(pending).result()
            except (distributed.KilledWorker, distributed.CancelledError) as error:
                raise OSError(f"the Dask cluster at {scheduler} failed: {error}") from None


class _Sent:
    """Keeps Dask from taking a run's tuple apart in search of tasks."""

    def __init__(self, run: Run) -> None:
        self.run = run


def _perform_sent(sent: _Sent) -> Record:
    return perform(sent.run)
