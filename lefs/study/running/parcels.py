"""Runs packed for a worker, with the user's code as it is in this process.

A worker that imported the user's modules anew would miss a global that was changed since, or
might not have the files at all. So they travel with the run.
"""

import io
import pickle
import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle

from lefs.search.reach import Reach, random_module_of
from lefs.study.protocol import Run, users_code
from lefs.study.records import Record, perform


class Parcel(NamedTuple):
    """A pickled run, and the folders from which its code may import."""

    run: bytes
    folders: list[str]


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if module := random_module_of(value):
            return getattr, (module, value.__name__)
        if callable(value) and hasattr(type(value), "cache_info"):  # pickle would import it
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class Packer:
    """Packs the runs of one study. It raises `pickle.PicklingError` if their code cannot travel."""

    def __init__(self, runs: Iterable[Run]) -> None:
        parts = {id(each): each for run in runs for each in users_code(run)}
        names = Reach(*parts.values()).modules - {"__main__"}
        self._modules = [sys.modules[name] for name in names if name in sys.modules]
        self._folders = list(sys.path) if parts else []
        try:
            self._pickled(list(parts.values()))
        except Exception as error:
            raise pickle.PicklingError(f"your code cannot be sent to a worker: {error}") from error

    def _pickled(self, value: Any) -> bytes:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [each for each in self._modules if each.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            _Pickler(file := io.BytesIO()).dump(value)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return file.getvalue()

    def pack(self, run: Run) -> Parcel:
        return Parcel(self._pickled(run), self._folders)


def perform_packed(run: bytes, folders: list[str]) -> Record:
    """Compute a parcel's run in a worker. Any error gets back, even one that does not unpickle."""
    sys.path += [folder for folder in folders if folder not in sys.path]
    try:
        return perform(pickle.loads(run))
    except Exception as error:
        try:
            pickle.loads(cloudpickle.dumps(error))
        except Exception:
            raise RuntimeError(f"{type(error).__name__}: {error}") from error
        raise
