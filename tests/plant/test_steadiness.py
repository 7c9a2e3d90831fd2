"""Among equally good plans, the floor changes least, and no ready work waits beside idle time."""

import numpy as np
import pytest

import lefs

CLOCK = {"unit": "h", "start": "2027-03-01 08:00", "hours": "Mon-Fri 08:00-16:00"}
AIM = {"objective": "total-tardiness", "evaluations": 3000}


def plant_of(times, due):
    return lefs.Plant(lefs.Instance(times, due=due, **CLOCK), [1, 2, 2])


def places(result):
    """Return each operation's machine, and the day on which it ends."""
    table = result.operations
    days = (table["finish"] + 8 - 1e-6) // 24
    return dict(
        zip(
            zip(table["job"], table["stage"], strict=True),
            zip(table["machine"], days, strict=True),
            strict=True,
        )
    )


@pytest.mark.parametrize("seed", range(5))
def test_no_more_moves_than_with_all_frozen_if_that_is_as_good(seed):
    rng = np.random.default_rng(seed)
    times, due = rng.integers(1, 7, (21, 3)), [*rng.integers(70, 140, 20), 999]
    first = lefs.solve(plant_of(times[:20], due[:20]), **AIM)
    free, frozen = (
        lefs.solve(lefs.resume(plant_of(times, due), first, freeze=freeze), **AIM)
        for freeze in (None, "all")
    )
    assert free.value == frozen.value
    assert places(first).items() <= places(free).items()


@pytest.mark.parametrize("seed", range(10))
def test_no_operation_waits_for_a_day_beside_a_gap_that_would_hold_it(seed):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 7, (15, 3)) * (rng.random((15, 3)) > 0.3)
    times[:, 0] = times[:, 0].clip(min=times.sum(axis=1) == 0)
    plant = plant_of(times, rng.integers(5, 90, 15))
    table = lefs.solve(plant, **AIM).operations
    ready = table.groupby("job")["finish"].shift(fill_value=0.0)
    for row, since in zip(table.itertuples(), ready, strict=True):
        for machine in plant.machines_of(plant.stages.index(row.stage)):
            worked = plant.openings[machine].worked
            own = table[table["machine"] == plant.machines[machine]].sort_values("start")
            for free, taken in zip([0, *own["finish"]], [*own["start"], 1e4], strict=True):
                room = worked(min(taken, max(row.finish - 24, 0))) - worked(max(free, since))
                assert room < row.work, (row, machine)
