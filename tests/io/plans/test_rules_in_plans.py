"""Setups and blocked time in what is exported."""

import pandas as pd
from matplotlib.figure import Figure
from simulation import check_feasible

import lefs
from lefs.io import machine_use

TIMES, GROUPS, SETUPS = [[2, 6], [1, 2], [4, 1]], ["<i>oak", "=1+1", "=1+1"], [[1, 4], [2, 3]]
SHOP = lefs.Instance(TIMES, groups=GROUPS, setups=SETUPS, between="blocking")
RESULT = lefs.solve(SHOP, "random", start=[0, 1, 2], evaluations=1)


def test_the_exports_show_setups_and_blocked_time(tmp_path):
    use = machine_use(RESULT)[["busy", "setup", "blocked", "idle"]]
    assert use.to_numpy().tolist() == [[7, 3, 7, 1], [9, 7, 0, 2]]
    for suffix in ("csv", "xlsx", "html", "png"):
        lefs.export(RESULT, tmp_path / f"plan.{suffix}")
    check_feasible(SHOP, pd.read_csv(tmp_path / "plan.csv", dtype={"job": str}))
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, dtype={"job": str}, engine="calamine")
    check_feasible(SHOP, sheets["schedule"])
    assert sheets["jobs"]["group"].tolist() == GROUPS
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "<i>" not in page
    assert (page.count('"bar setup"'), page.count('"bar blocked"')) == (4, 2)
    assert "Blocked by job 2, position 2, on M1: 7 to 13" in page
    assert "Setup for job 2, position 2, on M2: 10 to 13" in page


def test_the_gantt_chart_draws_setups_and_blocked_time():
    ax = lefs.plots.gantt(RESULT, Figure().add_subplot())
    spans = {"setup": [], "blocked": []}
    for bars in ax.collections:
        ends = [tuple(path.get_extents().intervalx) for path in bars.get_paths()]
        spans.get(bars.get_label(), []).extend(ends)
    assert spans == {"setup": [(0, 1), (4, 6), (0, 4), (10, 13)], "blocked": [(3, 4), (7, 13)]}
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [*spans, *GROUPS[:2]]
    oak, ash, more_ash = ax.collections[0].get_facecolors().tolist()
    assert oak != ash == more_ash
