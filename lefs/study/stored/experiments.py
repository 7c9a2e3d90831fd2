"""Experiments on disk: those that are stored, and the reports of those computed in a work folder.

An experiment NAME is stored as `NAME.csv` and `NAME.manifest.json`. The one called "paper" is
stored as a study folder is, with its histories.
"""

import json
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from lefs.model import InputError
from lefs.store.files import write_whole
from lefs.study.manifest import read_manifest, write_manifest
from lefs.study.protocol import Key, Study, objective_of
from lefs.study.records import Record, histories_text, layout_of, read_records, runs_text
from lefs.study.running.folder import HISTORIES, MANIFEST, RUNS
from lefs.study.stored.agreement import arithmetic, checksum

# A run that several notebooks use counts once, under the outcome that comes first here.
_OUTCOMES = ("differed", "diverged", "agreed", "clock", "new", "loaded")


class Stored(NamedTuple):
    """What a folder holds of a study's runs."""

    records: dict[Key, Record]
    witnesses: dict[str, str | None]
    same_arithmetic: bool = True
    intact: bool = True


def _files(folder: Path, name: str) -> tuple[Path, Path, Path | None]:
    if name == "paper":
        return folder / MANIFEST, folder / RUNS, folder / HISTORIES
    return folder / f"{name}.manifest.json", folder / f"{name}.csv", None


def _shared(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that decide every run: the seed and the objective."""
    return {k: each for k, each in settings.items() if k not in ("runs", "methods", "instances")}


def read_stored(folder: Path, name: str, study: Study) -> Stored:
    """Return the stored records that have the study's instance, settings and seed."""
    path, runs, histories = _files(folder, name)
    if not path.exists():
        return Stored({}, {})
    manifest, records = read_manifest(path), read_records(runs)
    there, here = manifest["settings"], study._settings()
    intact = manifest.get("checksum") in (None, checksum(records.values()))
    if histories:  # a row that contradicts its history stays in, to be caught
        records |= read_records(runs, histories)
    labels = {
        label for label, text in here["methods"].items() if there["methods"].get(label) == text
    }
    return Stored(
        {
            key: record
            for key, record in records.items()
            if _shared(there) == _shared(here)
            and there["instances"].get(key[0]) == here["instances"].get(key[0])
            and key[1] in labels
        },
        {label: each for label, each in manifest.get("witnesses", {}).items() if label in labels},
        manifest.get("arithmetic") in (None, arithmetic()),
        intact,
    )


def write_report(
    folder: Path, runs: list[tuple[str, Record]], witnesses: dict[str, str | None], foreign: bool
) -> None:
    """Keep each run that a notebook showed, with its outcome, for `tally` and `publish`."""
    rows = [[outcome, *record] for outcome, record in runs]
    report = {"runs": rows, "witnesses": witnesses, "foreign": foreign}
    write_whole(folder / "report.json", json.dumps(report))


def _reports(work: Path) -> dict[str, list[dict[str, Any]]]:
    grouped: dict[str, list[dict[str, Any]]] = {}
    for path in sorted(work.glob("*/report.json")):
        report = json.loads(path.read_text(encoding="utf-8"))
        report["runs"] = [(end, Record(tuple(key), *rest)) for end, key, *rest in report["runs"]]
        report["settings"] = read_manifest(path.parent / MANIFEST)["settings"]
        grouped.setdefault(path.parent.stem, []).append(report)
    return grouped


def tally(work: Path) -> dict[str, Counter[str]]:
    """Count each experiment's outcomes."""
    counts = {}
    for name, reports in _reports(work).items():
        pairs = [pair for report in reports for pair in report["runs"]]
        pairs.sort(key=lambda pair: -_OUTCOMES.index(pair[0]))
        counts[name] = Counter({record.key: outcome for outcome, record in pairs}.values())
    return counts


def _still_valid(stored: Path, name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Return, as a report, the stored runs whose labels and shops `settings` do not redefine."""
    path, runs, histories = _files(stored, name)
    manifest = read_manifest(path) if path.exists() else {}
    same_arithmetic = manifest.get("arithmetic") == arithmetic()
    if not same_arithmetic or _shared(manifest["settings"]) != _shared(settings):
        return {"settings": settings, "runs": [], "witnesses": {}}
    old = manifest["settings"]
    for kind in ("methods", "instances"):
        old[kind] = {
            k: each for k, each in old[kind].items() if settings[kind].get(k, each) == each
        }
    rows = [
        ("loaded", record)
        for (instance, label, _), record in read_records(runs, histories).items()
        if instance in old["instances"] and label in old["methods"]
    ]
    return {"settings": old, "runs": rows, "witnesses": manifest["witnesses"]}


def _merged(name: str, reports: list[dict[str, Any]]) -> dict[str, Any]:
    settings: dict[str, Any] = {"seed": None, "runs": 0, "methods": {}, "instances": {}}
    for part in (report["settings"] for report in reports):
        for kind in ("methods", "instances"):
            for label, value in part[kind].items():
                if settings[kind].setdefault(label, value) != value:
                    raise InputError(f"the experiment {name!r} has two meanings of {label!r}")
        if objective_of(part) != objective_of(reports[0]["settings"]):
            raise InputError(f"the experiment {name!r} has two objectives")
        settings.update(_shared(part), runs=max(settings["runs"], part["runs"]))
    return settings


def publish(work: Path, stored: Path, *, keep_others: bool = False) -> None:
    """Store the runs that the notebooks showed, in place of each experiment's old ones.

    If only some notebooks ran, `keep_others` keeps the runs that the others may need.
    """
    experiments = _reports(work)
    for name, reports in experiments.items():
        if any(report["foreign"] for report in reports):
            raise InputError(
                f"the experiment {name!r} was stored with other arithmetic or packages, and its "
                "runs cannot be mixed with this machine's: publish with RUNS=all"
            )
    for name, reports in experiments.items():
        if keep_others:
            reports.insert(0, _still_valid(stored, name, _merged(name, reports)))
        settings = _merged(name, reports)
        records = {record.key: record for report in reports for _, record in report["runs"]}
        witnesses = {k: each for report in reports for k, each in report["witnesses"].items()}
        manifest, runs, histories = _files(stored, name)
        layout = layout_of(records.values(), settings)
        write_whole(runs, runs_text(records.values(), layout))
        if histories:
            write_whole(histories, histories_text(records.values(), layout))
        rows = checksum(read_records(runs).values())
        write_manifest(
            manifest, settings, arithmetic=arithmetic(), checksum=rows, witnesses=witnesses
        )
