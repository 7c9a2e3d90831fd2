"""Taillard's (1993) benchmark instances, rebuilt from his generator and seeds."""

import csv
from functools import cache
from importlib import resources

import numpy as np

from lefs.model.arrays import Floats
from lefs.model.checks import InputError, check_whole
from lefs.model.instance import Instance

_MODULUS = 2**31 - 1


def taillard_times(jobs: int, machines: int, seed: int) -> Floats:
    """Draw times from 1 to 99, machine by machine, with Lehmer's generator."""
    times = np.empty((machines, jobs))
    for cell in range(times.size):
        seed = seed * 16807 % _MODULUS
        times.flat[cell] = 1 + int(seed / _MODULUS * 99)
    return times.T


@cache
def _rows() -> list[dict[str, str]]:
    lines = resources.files(__package__).joinpath("taillard.csv").read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _row(number: int) -> dict[str, str]:
    check_whole("the number of a Taillard instance", number)
    if number > len(_rows()):
        raise InputError(f"Taillard's instances run from 1 to {len(_rows())}, not to {number}")
    return _rows()[number - 1]


def taillard(number: int) -> Instance:
    """Return Taillard's instance `number`, from 1 to 120. It has no learning."""
    row = _row(number)
    times = taillard_times(int(row["jobs"]), int(row["machines"]), int(row["seed"]))
    return Instance(times, name=f"ta{number:03}")


def taillard_best_known(number: int) -> int:
    """Return the best published makespan of Taillard's instance `number`."""
    return int(_row(number)["best_known"])
