"""A shop's content as a short text. Stored manifests hold it, so it must never change."""

import hashlib
import json
from typing import Any

import numpy as np

from lefs.model.arrays import Floats, Labels
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.law import Law
from lefs.model.timetable import completion_times


def _as_bytes(numbers: Any) -> bytes:
    return np.ascontiguousarray(numbers, dtype="<f8").tobytes()


def _sample(law: Custom, times: Floats) -> list[float]:
    """Sample a Python law, which has no parameters to tell it from another."""
    samples: list[float] = []
    for order in (np.arange(len(times)), np.arange(len(times))[::-1]):
        *_, last = completion_times(law.timer(times, order), times.shape, many=False)
        samples += [*last, *law.work(times, order)[-1]]
    return [float(f"{value:.9g}") for value in samples]


def shop_digest(
    times: Floats, jobs: Labels, machines: Labels, law: Law, extras: dict[str, Any]
) -> str:
    """Digest all that decides a shop's schedules, and its labels."""
    digest = hashlib.sha256(json.dumps([jobs, machines, law.name]).encode())
    for value in (times, *law.parameters().values()):
        if isinstance(law, Custom) and value is law.function:
            value = _sample(law, times)
        if np.ndim(value) == 0:
            value = np.full(times.shape, np.nan if value is None else value)
        digest.update(_as_bytes(value))
    for name, values in extras.items():
        digest.update(name.encode())
        if not isinstance(values, np.ndarray):
            digest.update(json.dumps(values).encode())
            continue
        digest.update(_as_bytes(values))
        if values.ndim > 1:  # the same numbers could be setups by group, or by pair
            digest.update(json.dumps(values.shape).encode())
    if law.restarts:
        digest.update(b"within_group")
    return digest.hexdigest()[:16]
