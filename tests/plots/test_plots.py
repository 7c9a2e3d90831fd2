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
