"""The compiled twin of the simulation's inner step: one operation, on one machine."""

from typing import NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.kernels.laws import clear, copy, duration, later, state_size
from lefs.model import Floats, Ints
from lefs.plant.timing import PlantTiming, Records, clock_at, worked_until


class Status(NamedTuple):
    """The plant after some of its operations."""

    machines: Records  # records of `timing.MACHINE`
    last_start: Floats  # [stage]
    experience: Floats  # [counter]: operations or pieces made


class Scratch(NamedTuple):
    """What one thread writes on."""

    status: Status
    operations: Records  # records of `timing.OPERATION`, which remember their last duration
    law_state: Floats
    queue: Ints  # [job], as are the next two
    keys: Floats
    ranked: Ints


def first_status(timing: PlantTiming) -> Status:
    counters = timing.operations["counter"].max() + 1
    return Status(timing.machines.copy(), np.zeros(len(timing.visits)), np.zeros(counters))


def new_scratch(timing: PlantTiming) -> Scratch:
    jobs = len(timing.arrival)
    return Scratch(
        status=first_status(timing),
        operations=timing.operations.copy(),
        law_state=np.zeros(state_size(timing.inner)),
        queue=np.arange(jobs),
        keys=np.zeros(jobs),
        ranked=np.arange(len(timing.counted)),
    )


@step
def reset(timing: PlantTiming, status: Status) -> None:
    """Make this the status before any operation that a search places."""
    copy(timing.machines, status.machines)
    clear(status.last_start)
    clear(status.experience)


@step
def copy_status(source: Status, target: Status) -> None:
    copy(source.machines, target.machines)
    copy(source.last_start, target.last_start)
    copy(source.experience, target.experience)


@step
def _duration(timing: PlantTiming, scratch: Scratch, operation: np.void, machine: np.void) -> float:
    """Ask the law only if the experience is not what it was when this was last timed."""
    if timing.learns:
        experience = scratch.status.experience[operation["counter"]]
        if timing.restarts:
            experience = machine["run"] * (machine["group"] == operation["group"])
        if experience != operation["experience"]:
            scratch.law_state[operation["column"]] = operation["experience"] = experience
            job, stage = operation["job"], operation["stage"]
            operation["time"] = duration(
                timing.inner, int(experience), job, stage, scratch.law_state, 0.0
            )
    return float(operation["time"])


@step
def _setup(timing: PlantTiming, operation: np.void, machine: np.void) -> float:
    setup = timing.setups[np.uint32(machine["setups"] + operation["group"])]
    return float(setup * (machine["spared"] != operation["group"]))


@step
def _times(
    timing: PlantTiming, machine: np.void, free: float, ready: float, time: float
) -> tuple[float, float, float]:
    """Return the working time at which work begins, its finish, and when that shift is over."""
    begun, calendars = later(free, ready - machine["paused"]), timing.calendars
    if begun + time < machine["open_until"]:  # most operations meet no pause
        return begun, begun + time + machine["paused"], machine["open_until"]
    begun = later(free, worked_until(calendars, machine["calendar"], ready))
    inside = later(begun + time - calendars.rounding, begun + calendars.rounding)
    finish, open_until = clock_at(calendars, machine["calendar"], begun + time, inside)
    return begun, finish, open_until - 2 * calendars.rounding


@step
def _ready(timing: PlantTiming, scratch: Scratch, operation: np.void, arrival: float) -> float:
    if timing.starts_in_order:
        return later(arrival, scratch.status.last_start[operation["stage"]])
    return arrival


@step
def quickest_machine(
    timing: PlantTiming, scratch: Scratch, operation: np.void, arrival: float
) -> int:
    """Return the machine that finishes an operation first.

    In a tie, it is the one with the shorter setup, and then the one that has idled the least.
    """
    first, after = timing.first[operation["stage"]], timing.first[np.uint32(operation["stage"] + 1)]
    if after - first == 1:
        return int(first)
    ready = _ready(timing, scratch, operation, arrival)
    chosen, least = first, np.inf
    for number in range(first, after):
        machine = scratch.status.machines[number]
        setup = _setup(timing, operation, machine)
        free, time = machine["worked"] + setup, _duration(timing, scratch, operation, machine)
        begun, finish, _ = _times(timing, machine, free, ready, time)
        misfit = finish + 1e-5 * setup + 1e-9 * (begun - free)
        chosen = number if misfit < least else chosen
        least = misfit if misfit < least else least
    return int(chosen)


@step
def run_operation(
    timing: PlantTiming, scratch: Scratch, operation: np.void, number: np.uint32, arrival: float
) -> tuple[float, bool]:
    """Add an operation to the status. Return its finish, and whether it waited for its machine."""
    status = scratch.status
    machine, ready = status.machines[number], _ready(timing, scratch, operation, arrival)
    free = machine["worked"] + _setup(timing, operation, machine)
    time = _duration(timing, scratch, operation, machine)
    begun, finish, open_until = _times(timing, machine, free, ready, time)
    if timing.learns:
        status.experience[operation["counter"]] += operation["teaches"]
        machine["run"] = machine["run"] * (machine["group"] == operation["group"]) + 1
        machine["group"] = operation["group"]
        if timing.starts_in_order:
            start = begun + machine["paused"]
            if begun >= machine["open_until"]:
                inside = begun + timing.calendars.rounding
                start = clock_at(timing.calendars, machine["calendar"], begun, inside)[0]
            status.last_start[operation["stage"]] = later(start, ready)
    if open_until != machine["open_until"]:
        machine["paused"], machine["open_until"] = finish - (begun + time), open_until
    machine["worked"] = begun + time
    machine["setups"], machine["spared"] = operation["setups"], operation["spared"]
    return finish, begun == free
