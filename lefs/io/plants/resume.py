"""`lefs.resume`: planning again, for a shop that is already in Python."""

import warnings
from typing import Any

from lefs.io.choices import Choices
from lefs.io.notes import ReadWarning, doubts_among
from lefs.io.plants.resuming import where_it_stands
from lefs.model import Instance
from lefs.plant import Plant


def resume(
    shop: Instance | Plant,
    previous: Any = None,
    *,
    start: Any = None,
    progress: Any = None,
    freeze: Any = None,
) -> Plant:
    """Return a plant as it stands now, for `lefs.solve`. Each doubt gives a `ReadWarning`.

    Parameters
    ----------
    shop
        A line or a plant, with today's orders. Those that are finished may stay in it.
    previous
        A result, or a plan that was exported to .csv or .xlsx. It is taken as followed until now.
    start
        Now, if that is not the shop's own start. Due dates and releases keep their dates.
    progress
        What really happened: a file or a DataFrame of order, stage, and status, pieces done or
        time left.
    freeze
        Such as "4h", or "all": what the previous plan begins within that time stays first on its
        machines. 0 keeps only what runs, and looks for a better plan even if nothing is new.
    """
    plant = shop.afresh() if isinstance(shop, Plant) else Plant(shop)
    if start is not None:
        plant = plant.replace(shop=plant.shop.on_its_dates().replace(start=start))
    choices = Choices(previous=previous, progress=progress, freeze=freeze)
    plant, notes = where_it_stands(plant, choices, [])
    for note in doubts_among(notes):
        warnings.warn(note, ReadWarning, stacklevel=2)
    return plant
