"""The jobs' labels on a Gantt chart: in the bars, and along the top where they do not fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes

from lefs.plots.style import literal

FONT_POINTS = 8
LATE_COLOUR = "#A11"
MOST_LETTERS = 24
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
_LINE_POINTS = 1.3 * FONT_POINTS


def fonts() -> list[str]:
    """Return the usual font, and those that are installed for other scripts."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)]


def short(label: str) -> str:
    """Shorten a label in its middle, since an order's number may be at either end."""
    if len(label) > MOST_LETTERS:
        label = f"{label[: MOST_LETTERS - 9]}…{label[-8:]}"
    return literal(label)


def label_bars(ax: Axes, work: pd.DataFrame, per_point: float) -> set[str]:
    """Write its job in each bar that has room, and return those jobs."""
    letters = np.array([min(len(job), MOST_LETTERS) for job in work["job"]])
    fitting = work[work["width"] / per_point >= 0.62 * FONT_POINTS * letters + 2]
    text = {"fontsize": FONT_POINTS, "fontfamily": fonts()}
    for job, row, left, width in fitting[["job", "row", "left", "width"]].to_numpy():
        ax.text(left + width / 2, row, short(job), text, ha="center", va="center")
    return set(fitting["job"])


def _spread(wanted: list[float], room: float, length: float) -> list[float]:
    """Move ascending places apart, so that each has its room between 0 and `length`."""
    places = list(wanted)
    for k in range(1, len(places)):
        places[k] = max(places[k], places[k - 1] + room)
    limit = length
    for k in reversed(range(len(places))):
        places[k] = min(places[k], limit)
        limit = places[k] - room
    return places


def label_top(
    ax: Axes, work: pd.DataFrame, late: Sequence[str], length: float, per_point: float
) -> None:
    """Name jobs above their first bars: the `late` ones, worst first, and then any that fit."""
    room, first = _LINE_POINTS * per_point, work.drop_duplicates("job").set_index("job")
    middles = (first["left"] + first["width"] / 2).sort_values(kind="stable").to_dict()
    named_late = [job for job in late if job in middles][: int(length / room)]
    named_late.sort(key=middles.__getitem__)
    spread = _spread([middles[job] for job in named_late], room, length)
    places: dict[Any, float] = dict(zip(named_late, spread, strict=True))
    for job, middle in middles.items():
        if job not in places and all(abs(middle - other) >= room for other in places.values()):
            places[job] = middle

    top = ax.secondary_xaxis("top")
    labels = map(short, places)
    top.set_xticks(list(places.values()), labels, rotation=90, size=FONT_POINTS, fontfamily=fonts())
    top.spines["top"].set_visible(False)
    for label in top.get_xticklabels()[: len(named_late)]:
        label.set_color(LATE_COLOUR)
    rows = first["row"].to_dict()
    if named_late or any(rows[job] for job in places):  # a label may be away from its bar
        ax.set_ylim(top=-1.0)
        for job, place in places.items():
            colour = LATE_COLOUR if job in named_late else "#555555"
            leader = [place, middles[job], middles[job]], [-1.0, -0.5, rows[job] - 0.4]
            ax.plot(*leader, color=colour, linewidth=0.5, scalex=False, scaley=False)
