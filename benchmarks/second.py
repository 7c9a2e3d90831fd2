"""One second of `auto` on the study's 60 instances, against the best of the paper's 20 runs."""

from pathlib import Path

import lefs
from benchmarks.models import COLUMNS, ours
from benchmarks.rows import Rows


def run(folder):
    rows = Rows(folder, "second", ["instance", *COLUMNS], key=1)
    for shop in lefs.study.instances():
        rows.measure([shop.name], ours, shop, 1)
    runs = lefs.study.load(Path(__file__).parent.parent / "data" / "results").runs
    table = rows.frame().set_index("instance")
    change = lefs.study.tables.percent_above(
        table["makespan"], runs.groupby("instance")["makespan"].min()[table.index]
    )
    return (
        f"mean {change.mean():+.3f}%: better on {(change < 0).sum()}, worse on "
        f"{(change > 0).sum()}; the longest run took {table['seconds'].max():.3f} s"
    )
