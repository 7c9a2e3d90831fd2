"""One size's results in the paper's layout."""

import html
import string
from dataclasses import dataclass

import pandas as pd

from lefs.model import InputError
from lefs.store.files import PathLike, csv_text, write_whole
from lefs.study import latex
from lefs.study.latex import Cell

_GROUP_STYLE = "text-align: center; border-bottom: 2px solid #888; border-left: 1px solid #888"


def time_rows(summary: pd.DataFrame) -> pd.DataFrame:
    """Return each method's mean seconds, under a name that says what they measure.

    If the runs were made on several computers, a second row gives each method's, by letters.
    """
    by_method = summary.groupby("method", sort=False)
    name, column = "Average CPU time (s)", "cpu_seconds"
    if column not in summary or summary[column].isna().any():
        name, column = "Average time on the clock (s)", "seconds"
    rows = {name: by_method[column].mean().map("{:.3g}".format)}
    if "computers" in summary:
        used = by_method["computers"].agg(lambda names: sorted(set(" ".join(names).split())))
        every = list(dict.fromkeys(name for names in used for name in names))
        if len(every) > 1:
            letters = dict(zip(every, string.ascii_uppercase, strict=False))
            rows[f"Timed on {len(every)} computers"] = used.map(
                lambda names: "+".join(letters.get(name, "…") for name in names)
            )
    return pd.DataFrame(rows).T


@dataclass(frozen=True, repr=False)
class PaperTable:
    """Mean and Min by method, then the CPU time.

    The best Mean and the best Min of each row, as shown, are in bold.
    """

    table: pd.DataFrame
    jobs: int
    decimals: int = 1

    def _cells(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the cells' texts, and which of the shops' cells are bold."""
        rows = self.table[self.table["jobs"] == self.jobs]
        if rows.empty:
            raise InputError(f"there are no runs with {self.jobs} jobs")
        named = rows.rename(columns={"mean": "Mean", "min": "Min"})
        wide = named.pivot(index="instance", columns="method", values=["Mean", "Min"])
        order = pd.MultiIndex.from_product([rows["method"].unique(), ["Mean", "Min"]])
        values = wide.swaplevel(axis=1).reindex(index=rows["instance"].unique(), columns=order)
        values = values.round(self.decimals).rename_axis(index=None)
        bold = values == values.T.groupby(level=1).transform("min").T
        text = values.map(lambda value: "" if pd.isna(value) else f"{value:.{self.decimals}f}")
        for name, times in time_rows(rows).iterrows():
            text.loc[str(name)] = [
                times[method] if part == "Mean" else "" for method, part in order
            ]
        return text, bold

    def _blocks(self) -> list[list[list[Cell]]]:
        """Return the heading, the shops and the times, each as rows of cells."""
        text, bold = self._cells()
        methods = [Cell(str(method), columns=2) for method in text.columns.unique(0)]
        heading = [[Cell(""), *methods], [Cell(""), *map(Cell, text.columns.get_level_values(1))]]
        is_bold = bold.reindex(text.index, fill_value=False).to_numpy()
        rows = [
            [Cell(str(name)), *map(Cell, cells, marks)]
            for (name, *cells), marks in zip(text.itertuples(), is_bold, strict=True)
        ]
        return [heading, rows[: len(bold)], rows[len(bold) :]]

    def to_csv(self, path: PathLike) -> None:
        """Write the table with one header row."""
        text, _ = self._cells()
        header = ["instance", *map(" ".join, text.columns)]
        write_whole(path, csv_text([header, *text.itertuples()]))

    def to_latex(self, path: PathLike) -> None:
        """Write a `tabular` for the booktabs package."""
        write_whole(path, latex.tabular(*self._blocks()))

    def __repr__(self) -> str:
        return self._cells()[0].to_string()

    def _repr_html_(self) -> str:
        heading, shops, times = self._blocks()
        head = "".join(_html_row(row, "th") for row in heading)
        body = "".join(_html_row(row, "td") for row in shops + times)
        return (
            f'<table class="dataframe">\n<thead>\n{head}</thead>\n<tbody>\n{body}</tbody>\n</table>'
        )


def _html_row(cells: list[Cell], tag: str) -> str:
    """JupyterLab strips a style sheet from a notebook that it does not trust, but keeps <b>."""
    parts = []
    for cell in cells:
        text = f"<b>{html.escape(cell.text)}</b>" if cell.bold else html.escape(cell.text)
        spanning = f' colspan="{cell.columns}" style="{_GROUP_STYLE}"' if cell.columns > 1 else ""
        parts.append(f"<{tag}{spanning}>{text}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>\n"
