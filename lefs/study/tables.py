"""From runs to the tables that compare methods."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from lefs.model import Instance, check_choice
from lefs.model.laws.position_laws import Power
from lefs.store.files import PathLike
from lefs.study.convergence import curves, hitting_times, runtime_distribution
from lefs.study.paper_table import PaperTable, time_rows
from lefs.study.scores import percent_above, scores_between, value_column

__all__ = [
    "PaperTable", "curves", "gaps", "hitting_times", "percent_above", "printed_like",
    "printed_summary", "runtime_distribution", "summary", "time_rows",
]  # fmt: skip


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each method's `mean` and `min` value and mean `seconds` on each instance.

    Runs that know their CPU time add its mean, `cpu_seconds`, and the `computers` that made them.
    """
    groups = runs.groupby(["jobs", "instance", "method"], sort=False)
    value = value_column(runs)
    table = groups.agg(mean=(value, "mean"), min=(value, "min"), seconds=("seconds", "mean"))
    if "cpu_seconds" in runs:
        all_are_timed = groups["cpu_seconds"].count() == groups.size()
        table["cpu_seconds"] = groups["cpu_seconds"].mean().where(all_are_timed)
        table["computers"] = groups["computer"].agg(_names)
    return table.reset_index()


def _names(computers: pd.Series) -> str:
    return " ".join(sorted(set(computers.fillna("").replace("", "unknown"))))


def printed_summary(folder: PathLike) -> pd.DataFrame:
    """Return the paper's own tables, from `data/paper`, in the form of `summary`."""
    cells = pd.read_csv(Path(folder) / "tables.csv")
    rows = cells.pivot(index=["jobs", "experiment", "method"], columns="statistic", values="value")
    table = rows.reset_index().rename_axis(columns=None)
    table.insert(1, "instance", [f"Exp.{number}" for number in table.pop("experiment")])
    times = pd.read_csv(Path(folder) / "cpu_times.csv").drop(columns="printed")
    return table.merge(times.assign(cpu_seconds=times["seconds"]))


def printed_like(shops: Iterable[Instance], folder: PathLike) -> pd.DataFrame:
    """Return `printed_summary` for those sizes at which `shops` are of the paper's kind.

    That is three machines and the power law. If no size is left, the table has no rows.
    """
    alike = [shop for shop in shops if len(shop.machines) == 3 and isinstance(shop.learning, Power)]
    printed = printed_summary(folder)
    return printed[printed["jobs"].isin({len(shop.jobs) for shop in alike})]


def gaps(
    table: pd.DataFrame, statistic: str = "mean", reference: pd.Series | None = None
) -> pd.DataFrame:
    """Return % above a reference: a row for each (jobs, instance), a column for each method.

    If a reference is 0 or less, a warning says that all scores are instead the % of the way from
    the reference to the row's worst Mean. `attrs["measure"]` names which it is.

    Parameters
    ----------
    table
        From `summary` or `printed_summary`.
    statistic
        Compare each method's "mean" or its "min".
    reference
        A value for each instance name. By default, the row's best Min.
    """
    check_choice("statistic", statistic, ("mean", "min"))
    if reference is None:
        best = table.groupby(["jobs", "instance"])["min"].transform("min")
    else:
        best = table["instance"].map(reference)
    worst = table.groupby(["jobs", "instance"])["mean"].transform("max")
    scores, measure = scores_between(table[statistic], best, worst)
    wide = table.assign(gap=scores).pivot(
        index=["jobs", "instance"], columns="method", values="gap"
    )
    rows = pd.MultiIndex.from_frame(table[["jobs", "instance"]].drop_duplicates())
    wide = wide.reindex(index=rows, columns=table["method"].unique())
    wide.attrs["measure"] = measure
    return wide
