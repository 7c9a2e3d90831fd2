"""What an exported plan hands on to the next, besides its rows: JSON, in a column of its own."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from lefs.io.notes import Note, ReadError
from lefs.model import Instance
from lefs.model.dates.named import WHOLE_SHOP
from lefs.plant import Plant, PlantResult
from lefs.plant.resuming.records import Begun, History
from lefs.plant.resuming.unchanged import fingerprints
from lefs.plots.bars import colours_of
from lefs.search import Result

HEADING = "for_the_next_plan"
_VERSION = 2
_CELL_LETTERS = 30_000  # a spreadsheet holds a few more
_PART = re.compile(r"(?s)part (\d+) of (\d+): (.*)")


def _law_as_text(shop: Instance) -> str | None:
    """Write a law as `--law` takes it, unless it differs from job to job."""
    settings = []
    for name, value in shop.law.arguments().items():
        if np.ndim(value) == 2 and (value == value[0]).all():
            settings.append(f"{name}.machine={value[0].tolist()}")
        elif np.ndim(value) > 0 or shop.law.is_users:
            return None
        elif value is not None:
            settings.append(f"{name}={value}")
    return None if shop.learning is None else f"{shop.law.name}:{','.join(settings)}"


def _flags_of(shop: Instance, plant: Plant | None, periods: dict[str, list[str]]) -> dict[str, Any]:
    """Return the flags that would give a shop which was made in Python."""
    hours, counts = {WHOLE_SHOP: shop.hours} if shop.hours else {}, {}
    if plant is not None:
        hours |= plant.hours
        counts = {stage: count for stage, count in plant.counts.items() if count > 1}
    flags = {"counts": counts, "hours": hours, **periods, "law": _law_as_text(shop)}
    return {name: value for name, value in flags.items() if value}


def _history_of(result: Result, notes: Sequence[str]) -> History:
    shop = result.shop
    plant = result.plant if isinstance(result, PlantResult) else None
    history = (plant and plant.floor.remembered) or History()
    if shop.law.counts_pieces and history.made is None:
        made = np.broadcast_to(shop.law.parameters()["made"], shop.times.shape).T.tolist()
        by_stage = (dict(zip(shop.groups or shop.jobs, each, strict=True)) for each in made)
        history = replace(history, made=dict(zip(shop.machines, by_stage, strict=True)))
    hours: dict[str, str | None] = dict.fromkeys(result.machines, shop.hours)
    periods = {name: list(getattr(shop, name) or ()) for name in ("closed", "overtime")}
    if plant is not None:
        hours = {name: plant.hours_of(machine) for machine, name in enumerate(plant.machines)}
        periods = {name: [*own, *getattr(plant, name)] for name, own in periods.items()}
    given = (note.flags for note in notes if isinstance(note, Note) and note.flags is not None)
    number_of = {job: number for number, job in enumerate(shop.jobs)}
    finishes = result.operations.query("finish > start").groupby("job")["finish"].max()
    last_first = finishes.sort_values(ascending=False, kind="stable").index.tolist()
    numbers = [number_of[job] for job in last_first]
    quantities = [] if shop.quantities is None else shop.quantities.tolist()
    return replace(
        history,
        objective=result.objective,
        has_usual_objective=result.objective == usual_objective_of(result.planned),
        start=shop.start,
        hours=hours,
        closed=periods["closed"],
        overtime=periods["overtime"],
        quantities=dict(zip(shop.jobs, quantities, strict=False)),
        times=dict(zip(last_first, shop.times[numbers].tolist(), strict=True)),
        fingerprints=dict(zip(last_first, fingerprints(shop, numbers), strict=True)),
        flags=next(given, _flags_of(shop, plant, periods)),
        colours=colours_of(result),
    )


def usual_objective_of(shop: Instance) -> str:
    """Due dates are there to be met."""
    if shop.due is None:
        return "makespan"
    return "total-tardiness" if shop.weights is None else "weighted-tardiness"


def history_cells(result: Result, notes: Sequence[str], rows: int) -> list[str]:
    """Return the column. A long text takes several cells, and so perhaps further rows."""
    history = replace(_history_of(result, notes), rows=rows)
    fields = {name: value for name, value in asdict(history).items() if value}
    text = json.dumps({"version": _VERSION, **fields}, separators=(",", ":"))
    parts = [text[first : first + _CELL_LETTERS] for first in range(0, len(text), _CELL_LETTERS)]
    if len(parts) > 1:
        # Numbered, since the rows may be sorted; and closed, since cells are trimmed.
        parts = [f"part {k} of {len(parts)}: {part}|" for k, part in enumerate(parts, 1)]
    return [*parts, *[""] * (rows - len(parts))]


def history_from(cells: list[str]) -> History | None:
    """Read the column back. It gives None if it is empty."""
    if not (filled := [cell for cell in cells if cell]):
        return None
    parts = {int(part[1]): part[3][:-1] for cell in filled if (part := _PART.fullmatch(cell))}
    try:
        fields = json.loads("".join(parts[k] for k in sorted(parts)) or filled[0])
        version = fields.pop("version")
        if version in (1, _VERSION):
            history = History(**fields)
            begun = [Begun(*each) for each in history.begun]
            return replace(
                history, begun=begun, last={k: (g, r) for k, (g, r) in history.last.items()}
            )
    except (ValueError, TypeError, KeyError, AttributeError):
        raise ReadError(
            f"what stands under {HEADING} is damaged; take the plan as it was written"
        ) from None
    raise ReadError(f"the plan is of version {version}, which this release of lefs does not know")
