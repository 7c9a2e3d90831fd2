"""Runs computed on a Dask cluster."""

import asyncio
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from lefs.model import InputError
from lefs.study.protocol import Run
from lefs.study.records import Record, perform

_CONNECT_SECONDS = 5
_WORKER_WAIT_SECONDS = 60
_QUEUED_A_THREAD = 8


async def _greet(scheduler: str) -> None:
    """Ask who is there. A client would wait for ever on a port that is open and says nothing."""
    import distributed

    security = distributed.Security().get_connection_args("client")
    async with (
        asyncio.timeout(_CONNECT_SECONDS),
        distributed.rpc(scheduler, connection_args=security) as remote,
    ):
        if (kind := (await remote.identity())["type"]) != "Scheduler":
            raise InputError(f"it is a {kind.lower()}")


def on_cluster(runs: list[Run], scheduler: str) -> Generator[Record, None, None]:
    """Yield records from a Dask cluster. Shops and records travel over its connection."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install lefs with its [dask] extra") from None
    try:
        with ThreadPoolExecutor(1) as thread:  # in a notebook, this thread's loop is running
            thread.submit(asyncio.run, _greet(scheduler)).result()
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # another kind of server can make Dask raise anything
        cause = "" if isinstance(error, ValueError | TypeError) else "none answers"
        raise InputError(
            f"cannot reach a Dask scheduler at {scheduler}: {cause or error}"
        ) from error
    with closing(client):
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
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
