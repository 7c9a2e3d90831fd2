"""JSON: our own, and other people's matrix or list of records."""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lefs import headings
from lefs.io.cells.values import Cell, Rows, is_number, rate_as_share
from lefs.io.choices import Choices, capacity_of
from lefs.io.found import OWN_JSON, Reading
from lefs.io.notes import (
    Note,
    Question,
    ReadError,
    Switch,
    guessed,
    left_out,
    listed,
    names_switch,
    unknown_layout,
)
from lefs.io.tables.machine_counts import parallel_machines_in
from lefs.model import Instance, check_choice
from lefs.model.arguments import counts_by_stage
from lefs.model.arrays import as_number
from lefs.model.dates.named import named_entries
from lefs.model.laws.position_laws import index_from_rate
from lefs.store.native import from_json, hours_as_stored

Table = Callable[[Rows, Choices], Reading]
_FIELDS = {"due": "due", "weights": "weight", "release": "release", "quantities": "quantity"}
_BLANK = {"due": math.inf, "release": 0.0}
_RULES = {"groups": "group", "setups": "setup"}


def _job_field(key: str) -> str | None:
    """Return the shop's field that a key such as "due_dates" names, or None."""
    beside = "job time aside"
    return next((name for name, word in _FIELDS.items() if headings.only(key, word, beside)), None)


def _shop_rule(key: str) -> str | None:
    """Return the shop's field that a key such as "setup_times" names, or None."""
    beside = "job time filler identifier step"
    found = (name for name, word in _RULES.items() if headings.only(key, word, beside))
    return "between" if key.casefold() == "between" else next(found, None)


def _is_row(value: Any) -> bool:
    flat = isinstance(value, list) and not any(isinstance(each, list | dict) for each in value)
    return flat and any(is_number(_cell(each)) for each in value)


def _says(key: str) -> str | None:
    found = headings.words(key)
    if any(map(headings.names_machines, found)):
        return "machines"
    return "jobs" if any(map(headings.names_jobs, found)) else None


def _is_timed(key: str) -> bool:
    return any(map(headings.names_times, headings.words(key)))


def _is_field(key: str) -> bool:
    return bool(_job_field(key) or _shop_rule(key))


def _times_key(record: dict[str, Any], holds: Callable[[Any], Any]) -> str | None:
    """Return the key of the times: one that says so, or else the only one that could be."""
    keys = [key for key, value in record.items() if holds(value)]
    keys = [key for key in keys if not (headings.learning_kind(key) or _is_field(key))]
    keys = [key for key in keys if headings.role(key) not in ("unused", "quantity")] or keys[:1]
    timed = [key for key in keys if _is_timed(key)]
    return timed[0] if timed else keys[0] if len(keys) == 1 else None


def _rows(value: Any) -> tuple[list[Any], list[Any] | None] | None:
    """Return rows and their labels, from lists, a mapping of lists, or records that hold one."""
    if isinstance(value, dict) and value and all(map(_is_row, value.values())):
        return list(value.values()), list(value)
    if not (isinstance(value, list) and value):
        return None
    if all(map(_is_row, value)):
        return value, None
    if not all(isinstance(each, dict) for each in value):
        return None
    key = _times_key(value[0], _is_row)
    if key is None or (not _is_timed(key) and (_says(key) or any(map(_rows, value[0].values())))):
        return None  # a list of whole instances, or of routes
    name = next((k for k in value[0] if headings.names_rows(k) or headings.corner_says(k)), None)
    for each in value:
        for other, route in each.items():
            is_route = other != key and _says(other) == "machines" and isinstance(route, list)
            if is_route and route != value[0].get(other):
                raise ReadError(
                    "the jobs' routes differ: that is a job shop, and a flow shop has one route"
                )
    labels = [each.get(name) for each in value] if name else None
    return [each.get(key) for each in value], labels


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    return "" if value is None else str(value)


def _is_numeric(value: Any) -> bool:
    """Whether this is a number, or numbers with gaps. Calendar dates and tables are not."""
    cells = list(value.values()) if isinstance(value, dict) else value
    cells = [each for each in (cells if isinstance(cells, list) else [cells]) if each is not None]
    return bool(cells) and all(
        type(each) is float or math.isfinite(as_number(each)) for each in cells
    )


def _field_of(key: str, value: Any, jobs: int) -> str | None:
    """Return the field that a key names, if its value is of the right kind for that."""
    match field := _shop_rule(key):
        case "groups":
            fits = isinstance(value, list | dict) and len(value) == jobs
            cells = value.values() if isinstance(value, dict) else value
            return field if fits and not any(isinstance(e, list | dict) for e in cells) else None
        case "setups":
            rows = value.values() if isinstance(value, dict) else value
            table = isinstance(value, list | dict) and any(isinstance(e, list) for e in rows)
            return field if table else None
        case "between":
            return field if isinstance(value, str) else None
    if _job_field(key) == "quantities":  # unlike a date, they need not be there at all
        counts = value if isinstance(value, list) and len(value) == jobs else [None]
        return "quantities" if all(as_number(each) >= 0 for each in counts) else None
    return _job_field(key) if _is_numeric(value) else None


def _with_blanks(values: Any, blank: float) -> Any:
    if isinstance(values, dict):
        return {job: blank if each is None else each for job, each in values.items()}
    if isinstance(values, list):
        return [blank if each is None else each for each in values]
    return values


def _fields(
    record: dict[str, Any], jobs: Any, count: int
) -> tuple[dict[str, Any], list[str], list[str]]:
    """Find the optional fields of a shop of `count` jobs, in a record or in its jobs' records.

    Return them, their keys, and the keys that name such a field but hold something else.
    """
    records = [job for job in jobs if isinstance(job, dict)]
    names = dict.fromkeys(name for job in records for name in job)
    found = record | {name: [job.get(name) for job in records] for name in names}
    named = [name for name in found if _is_field(name) and found[name] is not None]
    keys = {name: field for name in named if (field := _field_of(name, found[name], count))}
    fields = {field: found[name] for name, field in keys.items()}
    for name, field in keys.items():  # null is a blank, but a key that is missing may be misspelt
        if field in _BLANK and (name in record or all(name in job for job in records)):
            fields[field] = _with_blanks(fields[field], _BLANK[field])
    if len(fields) < len(keys):
        raise ReadError(f"two of the keys {listed(list(keys))} mean the same; keep one of them")
    if "groups" in fields and any(keys.get(name) == "setups" for name in names):
        raise ReadError("the jobs have setups of their own, and groups; give the setups by group")
    return fields, list(keys), [name for name in named if name not in keys]


def _flat_records(records: list[dict[str, Any]], table: Table, choices: Choices) -> Reading:
    header = list(dict.fromkeys(key for each in records for key in each))
    cells = ([_cell(each.get(key)) for key in header] for each in records)
    return table([[*header], *cells], choices)


def _counts_under(
    key: str, value: Any, shop: Instance, choices: Choices, notes: list[Note]
) -> dict[str, int]:
    """Return the counts of machines in a list such as "machines_per_stage", or in its records."""
    columns = {}
    if _says(key) == "machines" and _is_records(value):
        columns = {field: [each.get(field) for each in value] for field in value[0]}
    elif _counts_each_stage(key, value, shop):
        columns = {"count": value}
    for field, cells in columns.items() if not choices.ignores(key) else ():
        rows: Rows = [["machine", field], *(["", _cell(cell)] for cell in cells)]
        if counts := parallel_machines_in(rows, shop.machines, key, choices, notes):
            return counts
    return {}


def _are_counts(value: Any) -> bool:
    """Whether numbers count machines, and do not name them: names never come twice."""
    is_whole = isinstance(value, list) and all(type(each) is int for each in value)
    return is_whole and len(set(value)) < len(value)


def _counts_each_stage(key: str, value: Any, shop: Instance) -> bool:
    """Whether a key such as "machines_per_stage" has a number for each stage."""
    is_worded = _says(key) == "machines" or headings.has(key, "parallel")
    fits = _is_row(value) and len(value) == len(shop.machines)
    are_names = fits and tuple(map(str, value)) == shop.machines
    return is_worded and fits and not (are_names and len(headings.words(key)) == 1)


def _matrix(record: dict[str, Any], key: str, choices: Choices) -> Reading:
    rows, labels = _rows(record[key]) or ([], None)
    notes, counts, names = list[Note](), dict[str, int](), dict[str, Any]()
    for other, value in record.items():
        kind = "jobs" if other == "n" else _says(other)
        if kind and other != key and not _is_field(other):
            if kind == "machines" and _are_counts(value):
                counts[kind] = len(value)
            elif isinstance(value, list) and all(isinstance(each, str | int) for each in value):
                counts[kind], names[kind] = len(value), value
            elif isinstance(value, int | list) and value:
                counts[kind] = value if isinstance(value, int) else len(value)
    shape = len(rows), len(rows[0])
    fits = [
        kind
        for kind, sizes in (("jobs", shape), ("machines", shape[::-1]))
        if (counts.get("jobs", sizes[0]), counts.get("machines", sizes[1])) == sizes
    ]
    if not fits:
        raise ReadError(f"the times are {shape[0]} × {shape[1]}, but the file announces {counts}")
    said = _says(key) or (
        "machines" if labels and all(map(headings.is_a_machine, labels)) else None
    )
    if len(fits) == 2 and not (said or choices.transpose):
        notes.append(
            guessed(
                "Nothing says what the rows are: they were read as jobs; ",
                Switch("transpose"),
                " changes it.",
            )
        )
    by_job = ((said if said in fits else fits[0]) == "jobs") != choices.transpose
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != shape[1]:
            raise ReadError(
                f"row {number} of the times does not have {shape[1]} numbers, as row 1 has"
            )

    def turned(matrix: Any) -> Any:
        return matrix if by_job or not _rows(matrix) else list(zip(*matrix, strict=False))

    learning = None
    for other, value in record.items():
        if headings.learning_kind(other) == "rate":
            learning = index_from_rate(
                rate_as_share(value) if type(value) in (int, float) else value
            )
        elif headings.learning_kind(other):
            learning = turned(value)
    fields, used, unread = _fields(record, record[key] if by_job else [], shape[0 if by_job else 1])
    if isinstance(fields.get("setups"), list):
        fields["setups"] = turned(fields["setups"])  # a table lies as the times do
    if unsettled := [name for name in unread if not choices.ignores(name)]:
        answers = {
            "Write it as the manual shows": [],
            "Plan without": [names_switch("ignore", *unsettled)],
        }
        raise Question(f"{listed(unsettled)} is not in a form that lefs reads.", answers=answers)
    if left := [
        k
        for k, v in record.items()
        if k not in (key, *used)
        and isinstance(v, list | dict)
        and not (_says(k) or headings.learning_kind(k))
    ]:
        notes.append(left_out(f"Left out, as not work: {listed(left)}."))
    names = {} if choices.transpose else names
    names |= {"jobs" if by_job else "machines": labels} if labels else {}
    shop = Instance(turned(rows), learning, **fields, **names, name=str(record.get("name", "")))
    machines: dict[str, int] = {}
    for other in (k for k in record if k != key):
        if _says(other) and _is_records(record[other]):
            notes.append(left_out(f"Left out, apart from their number: the records under {other}."))
        machines |= _counts_under(other, record[other], shop, choices, notes)
    layout = f"JSON with a row for each {'job' if by_job else 'machine'}"
    return Reading(shop, layout, notes).counting(machines)


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(e, dict) for e in value)


def _is_flat_table(value: Any) -> bool:
    return _is_records(value) and not any(isinstance(e, list | dict) for e in value[0].values())


def _native(record: dict[str, Any]) -> Reading:
    """Read a record with a format version, which holds a line or a plant."""
    shop = from_json({key: value for key, value in record.items() if key != "plant"})
    if (plant := record.get("plant")) is None:
        return Reading(shop, OWN_JSON)
    if not isinstance(plant, dict):
        raise ReadError('"plant" is an object, such as {"counts": {"CNC": 2}}')
    for key in plant:  # a misspelt field must not vanish
        check_choice("key of a plant", key, ("counts", "hours", "closed", "overtime"))
    hours = [
        {name: hours_as_stored(text, record)} for name, text in named_entries(plant.get("hours"))
    ]
    capacity = capacity_of(hours, plant.get("closed"), plant.get("overtime"))
    capacity = replace(capacity, counts=counts_by_stage(plant.get("counts"), shop.machines))
    return Reading(shop, OWN_JSON, capacity=capacity)


def _shop(value: Any, choices: Choices, table: Table) -> Reading:
    if isinstance(value, dict) and "format_version" in value:
        return _native(value)
    if isinstance(value, dict) and (key := _times_key(value, _rows)):
        return _matrix(value, key, choices)
    if _rows(value):
        return _matrix({"times": value}, "times", choices)
    if _is_flat_table(value):
        return _flat_records(value, table, choices)
    parts = value.values() if isinstance(value, dict) else ()
    lists: list[Any] = [each for each in parts if isinstance(each, list | dict)]
    if len(lists) == 1 and _is_flat_table(lists[0]):  # such as {"name": "week 12", "jobs": [...]}
        return _flat_records(lists[0], table, choices)
    raise unknown_layout("the JSON holds no table of processing times")


def _shops(value: Any, choices: Choices, table: Table) -> list[Reading]:
    """Read one shop, or a list of records that each hold a matrix."""
    if _is_records(value) and all("format_version" in e or _times_key(e, _rows) for e in value):
        return [_shop(each, choices, table) for each in value]
    return [_shop(value, choices, table)]


def _integer(digits: str) -> int:
    if len(digits) > 1000:  # Python would refuse it, with advice for programmers
        raise OverflowError
    return int(digits)


def read_json(text: str, choices: Choices, table: Table) -> list[Reading]:
    """Read every shop in the text. `table` reads the rows made from a list of flat records."""
    try:
        return _shops(json.loads(text, parse_int=_integer), choices, table)
    except json.JSONDecodeError as error:
        is_closed = text.count("{") + text.count("[") <= text.count("}") + text.count("]")
        fault = "broken" if is_closed else "broken or truncated"
        raise ReadError(
            f"row {error.lineno}, column {error.colno}: the JSON is {fault} ({error.msg})"
        ) from None
    except (RecursionError, OverflowError):
        raise ReadError("the JSON is nested too deeply, or holds a number too large") from None
