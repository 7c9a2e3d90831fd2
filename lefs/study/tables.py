"""From runs to the tables that compare methods."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.io.formats.style import Styler

from lefs.model import InputError, Instance, check_choice
from lefs.model.position_laws import Power
from lefs.store.files import PathLike, csv_text, write_whole
from lefs.study.records import KEY_COLUMNS

PERCENT, DEVIATION = "% above the best", "% of the way from best to worst"


def _value_column(table: pd.DataFrame) -> str:
    return "value" if "value" in table else "makespan"


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each method's `mean` and `min` value and mean `seconds` on each instance."""
    groups = runs.groupby(["jobs", "instance", "method"], sort=False, as_index=False)
    value = _value_column(runs)
    return groups.agg(mean=(value, "mean"), min=(value, "min"), seconds=("seconds", "mean"))


def printed_summary(folder: PathLike) -> pd.DataFrame:
    """Return the paper's own tables, from `data/paper`, in the form of `summary`."""
    cells = pd.read_csv(Path(folder) / "tables.csv")
    rows = cells.pivot(index=["jobs", "experiment", "method"], columns="statistic", values="value")
    table = rows.reset_index().rename_axis(columns=None)
    table.insert(1, "instance", [f"Exp.{number}" for number in table.pop("experiment")])
    return table.merge(pd.read_csv(Path(folder) / "cpu_times.csv").drop(columns="printed"))


def printed_like(shops: Iterable[Instance], folder: PathLike) -> pd.DataFrame:
    """Return `printed_summary` for those sizes at which `shops` are of the paper's kind.

    That is three machines and the power law. If no size is left, the table has no rows.
    """
    alike = [shop for shop in shops if len(shop.machines) == 3 and isinstance(shop.learning, Power)]
    printed = printed_summary(folder)
    return printed[printed["jobs"].isin({len(shop.jobs) for shop in alike})]


def percent_above(values: pd.Series, reference: pd.Series) -> pd.Series:
    """Return 100 · (values / reference − 1), with rounding noise, and 0 against 0, as 0."""
    if not reference.index.equals(values.index):
        reference = reference.reindex(values.index)
    return (100 * (values / reference - 1)).mask(values == reference, 0.0).round(9) + 0.0


def _scores(values: pd.Series, best: pd.Series, worst: pd.Series) -> tuple[pd.Series, str]:
    """Return % above the best, or the relative deviation index where that has no meaning."""
    if not ((best <= 0) & (values != best)).any():
        return percent_above(values, best), PERCENT
    warnings.warn(
        "an instance's best value is 0 or less, so nothing is a % above it; all scores are "
        f"instead the {DEVIATION}",
        stacklevel=3,
    )
    return (100 * (values - best) / (worst - best)).mask(values == best, 0.0).round(9), DEVIATION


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
    scores, measure = _scores(table[statistic], best, worst)
    wide = table.assign(gap=scores).pivot(
        index=["jobs", "instance"], columns="method", values="gap"
    )
    rows = pd.MultiIndex.from_frame(table[["jobs", "instance"]].drop_duplicates())
    wide = wide.reindex(index=rows, columns=table["method"].unique())
    wide.attrs["measure"] = measure
    return wide


def curves(histories: pd.DataFrame, by: str = "evaluations", points: int = 60) -> pd.DataFrame:
    """Return the spread over runs of the % above each instance's best, as the budget is spent.

    One row for each (jobs, method, x), with the `median` and the deciles `low` and `high`.
    `by` is "iteration", "evaluations" or "seconds". A best of 0 or less is treated as in `gaps`.
    """
    check_choice("axis", by, ("iteration", "evaluations", "seconds"))
    values = histories[_value_column(histories)]
    best, worst = (values.groupby(histories["instance"]).transform(end) for end in ("min", "max"))
    scores, measure = _scores(values, best, worst)
    table = histories.assign(x=histories[by], gap=scores)
    parts = []
    for (jobs, method), rows in table.groupby(["jobs", "method"], sort=False):
        runs = [run for _, run in rows.groupby(KEY_COLUMNS)]
        last = max(rows["x"].max(), 1e-5)
        first = max(*(run["x"].iloc[0] for run in runs), 1e-5 if by == "seconds" else 1)
        x = np.geomspace(first, max(first, last), points)
        steps = [run["gap"].to_numpy()[run["x"].searchsorted(x, "right") - 1] for run in runs]
        low, median, high = np.quantile(steps, [0.1, 0.5, 0.9], axis=0)
        columns = {"jobs": jobs, "method": method, "x": x, "low": low, "median": median}
        parts.append(pd.DataFrame(columns | {"high": high}))
    joined = pd.concat(parts, ignore_index=True)
    joined.attrs["measure"] = measure
    return joined


@dataclass(frozen=True, repr=False)
class PaperTable:
    """One size's results in the paper's layout: Mean and Min by method, then the CPU time.

    The best Mean and the best Min of each row, as shown, are in bold.
    """

    table: pd.DataFrame
    jobs: int
    decimals: int = 1

    def _cells(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        rows = self.table[self.table["jobs"] == self.jobs].rename(columns=str.capitalize)
        if rows.empty:
            raise InputError(f"there are no runs with {self.jobs} jobs")
        wide = rows.pivot(index="Instance", columns="Method", values=["Mean", "Min"])
        order = pd.MultiIndex.from_product([rows["Method"].unique(), ["Mean", "Min"]])
        values = wide.swaplevel(axis=1).reindex(index=rows["Instance"].unique(), columns=order)
        values = values.round(self.decimals).rename_axis(index=None)
        bold = values == values.T.groupby(level=1).transform("min").T
        text = values.map(lambda value: "" if pd.isna(value) else f"{value:.{self.decimals}f}")
        seconds = rows.groupby("Method")["Seconds"].mean()
        times = [f"{seconds[method]:.3g}" if part == "Mean" else "" for method, part in order]
        text.loc["Average CPU time (s)"] = times
        return text, bold.reindex(text.index, fill_value=False)

    def _styled(self, escape: str) -> Styler:
        text, bold = self._cells()
        styler = Styler(text, uuid=f"jobs{self.jobs}", cell_ids=False)
        styler.apply(lambda _: np.where(bold, "font-weight: bold", ""), axis=None)
        return styler.format_index(escape=escape).format_index(escape=escape, axis=1)  # type: ignore[call-overload, arg-type, unused-ignore]

    def to_csv(self, path: PathLike) -> None:
        """Write the table with one header row."""
        text, _ = self._cells()
        header = ["instance", *map(" ".join, text.columns)]
        write_whole(path, csv_text([header, *text.itertuples()]))

    def to_latex(self, path: PathLike) -> None:
        """Write a `tabular` for the booktabs package."""
        layout = "l" + "r" * self._cells()[0].shape[1]
        styler = self._styled("latex")
        write_whole(
            path,
            styler.to_latex(
                convert_css=True, hrules=True, multicol_align="c", column_format=layout
            ),
        )

    def __repr__(self) -> str:
        return self._cells()[0].to_string()

    def _repr_html_(self) -> str:
        group = "text-align: center; border-bottom: 2px solid #888; border-left: 1px solid #888"
        centred = [{"selector": "th.col_heading.level0", "props": group}]
        return self._styled("html").set_table_styles(centred).to_html()  # type: ignore[arg-type]
