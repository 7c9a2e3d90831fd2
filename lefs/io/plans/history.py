"""What an exported plan hands on to the next, besides its rows: JSON, in a column of its own."""

import json
import re
from dataclasses import asdict, replace

import numpy as np

from lefs.io.notes import ReadError
from lefs.plant import Plant, PlantResult
from lefs.plant.resuming.records import Begun, History
from lefs.search import Result

HEADING = "for_the_next_plan"
_VERSION = 1
_CELL_LETTERS = 30_000  # a spreadsheet holds a few more
_PART = re.compile(r"(?s)part (\d+) of (\d+): (.*)")


def _of_floor(plant: Plant) -> History:
    floor, jobs, stages = plant.floor, plant.jobs, plant.stages
    running = {
        (each.task.job, stage)
        for stage, kept in enumerate(floor.kept)
        for each in kept
        if each.is_running
    }
    done: dict[str, list[str]] = {}
    for job, stage in np.argwhere((plant.shop.times > 0) & ~floor.to_do):
        done.setdefault(jobs[job], []).append(stages[stage])
    partly = {(job, stage) for job, stage in np.argwhere(floor.to_do & (floor.share < 1)).tolist()}
    begun = []
    for key in sorted(partly | running):
        share = float(floor.share[key])
        time_left = None if share else float(floor.fixed[key])
        begun.append(Begun(jobs[key[0]], stages[key[1]], share, time_left, key in running))
    positions = dict(zip(stages, floor.positions.tolist(), strict=True))
    return replace(floor.remembered or History(), done=done, begun=begun, positions=positions)


def _open_time(result: PlantResult) -> dict[str, float]:
    plant, operations = result.plant, result.outcome.operations
    first = min((each.start for each in operations), default=0.0)
    last = max((each.finish for each in operations), default=0.0)
    lengths = (each.worked(last) - each.worked(first) for each in plant.openings)
    return {
        name: round(length / plant.clock_per_work, 6)
        for name, length in zip(plant.machines, lengths, strict=True)
    }


def _history_of(result: Result) -> History:
    shop, history = result.shop, History()
    if isinstance(result, PlantResult):
        history = _of_floor(result.plant) if result.plant.is_resumed else history
        history = replace(history, open_time=_open_time(result))
    if shop.law.counts_pieces and history.made is None:
        made = np.broadcast_to(shop.law.parameters()["made"], shop.times.shape).T.tolist()
        by_stage = (dict(zip(shop.groups or shop.jobs, each, strict=True)) for each in made)
        history = replace(history, made=dict(zip(shop.machines, by_stage, strict=True)))
    return replace(history, objective=result.objective)


def history_cells(result: Result, rows: int) -> list[str]:
    """Return the column. A long text takes several cells, and so perhaps further rows."""
    history = replace(_history_of(result), rows=rows)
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
        if version == _VERSION:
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
