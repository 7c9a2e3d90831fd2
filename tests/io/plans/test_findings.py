"""What a plan says of its objective."""

import lefs
from lefs import plots

TIMES, FIELDS = (
    [[5, 8], [7, 2], [4, 6]],
    {"due": [-3, 9.5, 30], "weights": [1, 0, 2], "release": [0, 1, 0]},
)
SHOP = lefs.Instance(TIMES, jobs=["=A", "<b>", "C"], **FIELDS)


def test_the_chart_names_the_objective():
    title = plots.gantt(lefs.solve(SHOP, objective="tardy-jobs")).get_title()
    assert title.startswith("Tardy jobs 2, makespan")


def test_weights_that_are_missing_are_mentioned():
    result = lefs.solve(lefs.Instance(TIMES), objective="weighted-completion")
    assert "The shop has no weights, so each job counts as 1." in lefs.io.findings(result)
