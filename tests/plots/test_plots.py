import pytest
from matplotlib.figure import Figure

import lefs
from lefs import plots


@pytest.mark.parametrize("jobs", [5, 200])
def test_the_gantt_chart_shows_the_schedule_and_its_labels_do_not_collide(jobs):
    result = lefs.solve(lefs.generate(jobs, 3, seed=0), "neh")
    ax = plots.gantt(result, Figure(figsize=(12, 3)).add_subplot())
    ax.figure.draw_without_rendering()
    for lane, (_, rows) in zip(ax.collections, result.schedule.groupby("machine"), strict=True):
        boxes = [path.get_extents() for path in lane.get_paths()]
        assert [box.x0 for box in boxes] == pytest.approx(rows["start"].tolist())
        assert [box.x1 for box in boxes] == pytest.approx(rows["finish"].tolist())
    labels = [*ax.texts, *(label for top in ax.child_axes for label in top.get_xticklabels())]
    extents = [label.get_window_extent() for label in labels]
    assert len({label.get_text() for label in labels}) >= min(jobs, 40)
    assert all(box.count_overlaps(extents) == 1 for box in extents)


def test_late_orders_keep_their_names():
    jobs = [f"A long name for the order {k:03}" for k in range(200)]
    due = [0 if 100 <= k < 130 else 1e6 for k in range(200)]
    shop = lefs.Instance([[5, 5]] * 200, jobs=jobs, due=due)
    result = lefs.solve(shop, "random", start=range(200), evaluations=1)
    ax = plots.gantt(result, Figure(figsize=(10, 4)).add_subplot())
    ax.figure.draw_without_rendering()
    labels = ax.child_axes[0].get_xticklabels()
    assert {label.get_text()[-3:] for label in labels} >= {str(k) for k in range(100, 130)}
    extents = [label.get_window_extent() for label in labels]
    assert all(box.count_overlaps(extents) == 1 for box in extents)
