"""A study folder, which takes each run as it finishes and survives being stopped at any point."""

import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from lefs.model import InputError, Instance
from lefs.model.objectives import is_built_in
from lefs.search.method import is_users_method
from lefs.search.reach import Reach
from lefs.store.files import PathLike, csv_text, write_whole
from lefs.store.native import LawInPython, list_to_json
from lefs.study.manifest import FIRST_WITH_CPU_TIME, differences, read_manifest, write_manifest
from lefs.study.protocol import Key, Study, code_of_law
from lefs.study.records import (
    Layout,
    Record,
    Results,
    as_results,
    histories_text,
    is_honest,
    read_records,
    runs_text,
)
from lefs.study.running.resuming import check_by_running

MANIFEST, RUNS, HISTORIES, SHOPS = "manifest.json", "runs.csv", "histories.csv", "instances.json"
SOURCES = "sources.txt"


def _for_runs(shop: Instance) -> Instance:
    """Leave out what no run uses, so that a folder that is shared names no customers."""
    if shop.details:
        shop = shop.replace(details=None)
    if shop.law.is_users:
        numbers = {name: each for name, each in shop.law.arguments().items() if not callable(each)}
        shop = shop.with_learning(LawInPython(numbers))
    return shop


def _sources(study: Study) -> str:
    """Return the user's code as text, for a referee to read. Nothing ever runs it."""
    parts = [
        (f"The method {label}", Reach(method))
        for label, method in study.methods.items()
        if is_users_method(method)
    ]
    shops_by_law: dict[tuple[int, ...], list[Instance]] = defaultdict(list)
    for shop in study.instances:
        if code := code_of_law(shop.law):
            shops_by_law[tuple(map(id, code))].append(shop)
    for shops in shops_by_law.values():
        names = ", ".join(shop.name for shop in shops)
        parts.append((f"The law of {names}", Reach(*code_of_law(shops[0].law))))
    if not is_built_in(study.objective):
        parts.append((f"The objective {study.objective}", Reach(study.objective)))
    return "\n\n".join(f"# {title}\n\n" + "\n\n".join(each.texts) + "\n" for title, each in parts)


def _claim(folder: Path, study: Study) -> None:
    """Write the manifest of a new folder, or check that of an old one."""
    if (folder / MANIFEST).exists():
        if found := differences(read_manifest(folder / MANIFEST), study):
            more = f"; and {len(found) - 3} more" if len(found) > 3 else ""
            raise InputError(
                f"{folder} holds a study with other settings: {'; '.join(found[:3])}{more}. "
                "Use its settings, or another folder."
            )
    else:
        for name in (RUNS, HISTORIES, SHOPS, SOURCES):
            if (folder / name).exists():
                raise InputError(f"{folder} has a {name} but no {MANIFEST}; use another folder")
        write_manifest(folder / MANIFEST, study._settings())
    if not (folder / SHOPS).exists():
        write_whole(folder / SHOPS, list_to_json(map(_for_runs, study.instances)))
    if not (folder / SOURCES).exists() and (sources := _sources(study)):
        write_whole(folder / SOURCES, sources)


def _store(folder: Path, records: list[Record], layout: Layout) -> None:
    write_whole(folder / HISTORIES, histories_text(records, layout))
    write_whole(folder / RUNS, runs_text(records, layout))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a lock of the operating system, which ends with its process however that ends."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a study needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder} is in use by another study that is running") from None
    with held:
        yield


@contextmanager
def opened(
    folder: Path, study: Study
) -> Iterator[tuple[dict[Key, Record], Callable[[Record], None]]]:
    """Yield the finished runs, and a function that saves one more and adds it to them."""
    plan, bounds = study._plan(), any(method.gives_bound for method in study.methods.values())
    with _locked(folder):
        _claim(folder, study)
        manifest = read_manifest(folder / MANIFEST)
        is_timed = manifest["format_version"] >= FIRST_WITH_CPU_TIME  # a folder keeps its columns
        layout = Layout(bounds, str(study.objective), is_timed)
        found = read_records(folder / RUNS, folder / HISTORIES)
        done = {r.key: found[r.key] for r in plan if r.key in found and is_honest(found[r.key], r)}
        check_by_running(plan, done, manifest)
        _store(folder, list(done.values()), layout)  # drops what was torn
        with (folder / HISTORIES).open("ab") as histories, (folder / RUNS).open("ab") as runs:
            synced = time.monotonic()

            def save(record: Record) -> None:
                nonlocal synced
                due = time.monotonic() - synced > 1  # a sync for each tiny run would dwarf it
                for file, rows in (
                    (histories, record.history_rows()),
                    (runs, [layout.row(record)]),
                ):
                    file.write(csv_text(rows).encode())
                    file.flush()
                    if due:
                        os.fsync(file.fileno())
                        synced = time.monotonic()
                done[record.key] = record if is_timed else record._replace(cpu_seconds=None)

            yield done, save
        _store(folder, [done[run.key] for run in plan if run.key in done], layout)


def load(folder: PathLike) -> Results:
    """Read a study folder, whether its study has finished, was stopped or is still running.

    The runs of versions 1 to 3 have no CPU time, and their histories have at most 30 points. Under
    another objective than the makespan, the column `makespan` is called `value`.
    """
    path = Path(folder)
    settings = read_manifest(path / MANIFEST)["settings"]
    return as_results(list(read_records(path / RUNS, path / HISTORIES).values()), settings)
