"""A result's operations as a chart draws them: a row for each machine."""

from collections.abc import Sequence

import pandas as pd

from lefs.search import Result


def plain_names(machines: Sequence[str]) -> tuple[str, ...]:
    """Return machines' names without the units of their headings."""
    if all(name[:1] == "M" and name[1:].isdigit() for name in machines):
        return tuple(machines)  # so that the paper's shops load no extension
    from lefs import headings

    return headings.without_units(machines)


def as_steps(operations: pd.DataFrame, machines: Sequence[str]) -> pd.DataFrame:
    """Give each operation its machine's `row`, its `work`, and any `setup_start`."""
    row_of = {machine: row for row, machine in enumerate(machines)}
    steps = operations.assign(row=operations["machine"].map(row_of).astype(int))
    if "work" not in steps:
        steps["work"] = steps["finish"] - steps["start"]
    if "setup" in steps and "setup_start" not in steps:
        steps["setup_start"] = steps["start"] - steps["setup"]
    return steps.reset_index(drop=True)


def steps_of(result: Result) -> pd.DataFrame:
    """Return a result's operations in that form, with a `setup` only if there can be one."""
    steps = as_steps(result.operations, result.machines)
    if result.shop.setups is None and "setup" in steps and not steps["setup"].any():
        return steps.drop(columns=["setup", "setup_start"])
    return steps
