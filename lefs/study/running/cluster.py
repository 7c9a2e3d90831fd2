"""Runs computed on a Dask cluster."""

import asyncio
import pickle
import sys
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from typing import Any

from lefs.model import InputError
from lefs.study.protocol import Run
from lefs.study.records import Record
from lefs.study.running.parcels import Packer

_CONNECT_SECONDS = 5
_WORKER_WAIT_SECONDS = 60
_COUNT_SECONDS = 2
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
            yield from _records(client, runs[::-1], Packer(runs), scheduler)
        except pickle.PicklingError as error:
            raise InputError(str(error)) from None
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the Dask cluster at {scheduler} failed: {error}") from None


def _records(
    client: Any, waiting: list[Run], packer: Packer, scheduler: str
) -> Generator[Record, None, None]:
    import distributed

    def perform_there(run: bytes, folders: list[str]) -> object:
        """Being local, this is sent whole. A worker that cannot import its task would just exit."""
        try:
            from lefs.study.running.parcels import perform_packed
        except ImportError as error:
            worker = distributed.get_worker().address
            raise OSError(f"the Dask worker at {worker} cannot import lefs: {error}") from None
        return perform_packed(run, folders)

    pending: set[Any] = set()
    counted = capacity = 0.0
    while waiting or pending:
        if time.monotonic() - counted > _COUNT_SECONDS:  # workers come and go
            capacity = _QUEUED_A_THREAD * _threads(client, scheduler)
            counted = time.monotonic()
        while waiting and len(pending) < capacity:
            pending.add(client.submit(perform_there, *packer.pack(waiting.pop()), pure=False))
        with client.as_current(), suppress(TimeoutError):
            distributed.wait(pending, _COUNT_SECONDS, return_when="FIRST_COMPLETED")
        for future in [each for each in pending if each.done()]:
            try:
                record = future.result(_COUNT_SECONDS)
            except TimeoutError:
                if future.status == "error":  # the run's own
                    raise
                break  # its worker was lost with the result, so Dask will compute it again
            pending.remove(future)
            yield record


def _threads(client: Any, scheduler: str) -> int:
    """Count the workers' threads. If there is no worker, say so, and wait a while for one."""
    if not client.nthreads():
        none = f"the Dask scheduler at {scheduler} has no workers"
        print(f"lefs: {none}; waiting {_WORKER_WAIT_SECONDS} s for one.", file=sys.stderr)
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise OSError(none) from None
    return max(1, sum(client.nthreads().values()))
