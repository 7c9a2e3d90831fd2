"""What a plan asks of each machine."""

import pandas as pd

from lefs.plots.steps import plain_names, steps_of
from lefs.search import Result


def machine_use(result: Result) -> pd.DataFrame:
    """Return each machine's `busy` and `idle` time up to the makespan, and its `busy_share`.

    Time spent on a `setup`, or `blocked` by a finished job, is neither, and gets its own column.
    Only the time in which the machine itself is open counts.
    """
    steps = steps_of(result)
    parts = {"busy": steps["work"]}
    if "setup" in steps:
        parts["setup"] = steps["setup"]
    if "leaves" in steps:
        parts["blocked"] = steps["leaves"] - steps["finish"]
    use = pd.DataFrame(parts).groupby(steps["row"]).sum()
    use = use.reindex(range(len(result.machines)), fill_value=0.0)
    open_time = pd.Series(result.open_time)
    use["idle"] = (open_time - use.sum(axis=1)).clip(lower=0)
    use["busy_share"] = use["busy"] / open_time.replace(0, 1)
    return use.set_axis(pd.Index(result.machines, name="machine"))


def bottleneck(result: Result) -> list[str]:
    """Name the stage that works or sets up for the greatest share of its open time, if any."""
    use = machine_use(result)
    times = pd.DataFrame({"busy": use["busy"], "setup": use.get("setup", 0.0)})
    stages = times.assign(open=result.open_time).groupby(list(result.stage_of)).sum()
    shares = stages[["busy", "setup"]].div(stages["open"].replace(0, 1), axis=0)
    stage = int(shares.sum(axis=1).argmax())
    busy, setup = shares.iloc[stage]
    if len(stages) == 1 or busy == 0:
        return []
    name, count = plain_names(result.planned.machines)[stage], list(result.stage_of).count(stage)
    machines = f", with {count} machines" if count > 1 else ""
    setups = f" and in setup for {setup:.0%}" if setup else ""
    return [f"The bottleneck is {name}{machines}: busy for {busy:.0%}{setups} of its open time."]
