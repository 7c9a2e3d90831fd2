"""Random plants for the benchmarks, from a seed."""

import numpy as np

import lefs


def workshop(jobs, stages, seed):
    """Return a plant with skips, changeovers, one to three machines a stage and tight due dates.

    A stage's times grow with its machines, so that every stage can be the bottleneck.
    """
    rng, groups = np.random.default_rng(seed), min(max(3, jobs // 8), 25)
    counts = rng.integers(1, 4, stages)
    times = rng.integers(5, 50, (jobs, stages)) * counts * (rng.random((jobs, stages)) > 0.2)
    times[~times.any(axis=1), 0] = 20
    group = np.arange(jobs) % groups
    setups = rng.integers(5, 40, (stages, groups, groups)) * (1 - np.eye(groups))
    load = (times.sum(axis=0) / counts).max()
    due = times.sum(axis=1) + np.round(rng.random(jobs) * 0.9 * load)
    shop = lefs.Instance(
        times, due=due, groups=group, setups=setups, name=f"{jobs}x{stages}-{seed}"
    )
    return lefs.Plant(shop, counts.tolist())


def factory(jobs, stages, seed, learning=None):
    """Return such a plant in minutes, with shifts, an oven, a holiday and a breakdown."""
    plant = workshop(jobs, stages, seed)
    quantities = np.random.default_rng(seed).integers(5, 50, jobs)
    clock = {"unit": "min", "start": "2027-03-22 06:00", "hours": "Mon-Fri 06:00-14:00"}
    shop = plant.shop.replace(quantities=quantities, learning=learning, **clock)
    hours = dict.fromkeys(plant.stages[::3], "Mon-Fri 06:00-22:00") | {plant.stages[1]: "always"}
    closed = ["2027-03-26", f"{plant.machines[0]}: 2027-03-24 08:00 to 12:00"]
    return lefs.Plant(shop, plant.counts, hours, closed, ["2027-03-27 06:00 to 12:00"])
