"""`lefs.resume`: planning again, for a shop that is already in Python."""

import warnings
from typing import Any

from lefs.io.choices import Capacity, Choices
from lefs.io.laws import chosen_law
from lefs.io.notes import ReadWarning, doubts_among
from lefs.io.plants.making import plant_of
from lefs.io.plants.previous import opened_plan
from lefs.io.plants.remembered import periods_kept, taken_over
from lefs.io.plants.resuming import where_it_stands
from lefs.model import Instance
from lefs.model.dates.named import WHOLE_SHOP, named_entries
from lefs.plant import Plant
from lefs.plant.resuming.records import History


def _remembering(plant: Plant, history: History, *, is_whole: bool) -> Plant:
    """Add what an earlier plan remembers. A plant that `is_whole` lacks only its past."""
    shop = plant.shop
    assert shop.calendar is not None
    given: dict[str, Any] = {"hours": [shop.hours] if shop.hours else []}
    for kind in ("closed", "overtime"):
        given[kind] = [*(getattr(shop, kind) or ()), *getattr(plant, kind)]
    taken = {} if is_whole else taken_over(history, given, shop.calendar.start)
    for kind in ("closed", "overtime"):
        taken[kind] = periods_kept(
            history, kind, given[kind], shop.calendar.start, replaces_all=is_whole
        )
    if shop.learning is None:
        index, rate, law = map(taken.get, ("learning_index", "learning_rate", "law"))
        shop = shop.with_learning(chosen_law(index, rate, law, []))
    hours = taken.get("hours", {}) | plant.hours
    closed, overtime = ((*taken[kind], *getattr(plant, kind)) for kind in ("closed", "overtime"))
    if shop.hours is None and not is_whole and WHOLE_SHOP in hours:
        shop = shop.replace(hours=hours.pop(WHOLE_SHOP))
    counts = plant.counts if is_whole else taken.get("counts", {})
    names = [name for name, _ in named_entries([*closed, *overtime, hours, counts])]
    return plant_of(shop, Capacity(counts, hours, closed, overtime), Choices().knowing(names))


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
        A line or a plant, with today's orders. Those that are finished may stay in it. A line takes
        over the counts, hours, closures, overtime and learning that `previous` remembers. A plant
        says itself what holds from now on, and takes over only past closures and overtime.
    previous
        A result, or a plan that was exported to .csv or .xlsx. It is run again until now.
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
    if previous is not None and plant.shop.calendar is not None:
        previous = opened_plan(previous)
        plant = _remembering(plant, previous.history or History(), is_whole=isinstance(shop, Plant))
    choices = Choices(previous=previous, progress=progress, freeze=freeze)
    plant, notes = where_it_stands(plant, choices, [])
    for note in doubts_among(notes):
        warnings.warn(note, ReadWarning, stacklevel=2)
    return plant
