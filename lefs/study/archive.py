"""Stored experiments: load them, compute some or all again, and compare.

An experiment NAME is stored as `NAME.csv` and `NAME.manifest.json`. The one called "paper" is
stored as a study folder is, with its histories.
"""

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lefs.io._files import PathLike, write_whole
from lefs.model._arrays import check_choice
from lefs.study._folder import HISTORIES, MANIFEST, RUNS
from lefs.study._manifest import read_settings, write_manifest
from lefs.study._records import (
    Record,
    Results,
    as_results,
    histories_text,
    is_honest,
    read_records,
    runs_text,
)
from lefs.study.protocol import Key, Run, Study
from lefs.study.runner import _compute

PROFILES = ("quick", "paper", "full")
OUTCOMES = ("agreed", "differed", "clock", "new", "loaded")
_SAMPLED_METHODS = 16


def _files(folder: Path, name: str) -> tuple[Path, Path, Path | None]:
    if name == "paper":
        return folder / MANIFEST, folder / RUNS, folder / HISTORIES
    return folder / f"{name}.manifest.json", folder / f"{name}.csv", None


def _stored(folder: Path, name: str, study: Study) -> dict[Key, Record]:
    """Return the stored records that have the study's instance, settings and seed."""
    manifest, runs, histories = _files(folder, name)
    if not manifest.exists():
        return {}
    there, here = read_settings(manifest), study._settings()
    records = read_records(runs)
    if histories:  # a row that contradicts its history stays in, to be caught
        records |= read_records(runs, histories)
    return {
        key: record
        for key, record in records.items()
        if there["seed"] == here["seed"]
        and there["instances"].get(key[0]) == here["instances"].get(key[0])
        and there["methods"].get(key[1]) == here["methods"].get(key[1])
    }


def _sample(study: Study) -> set[Key]:
    """Pick a fixed few runs: one of each method, and one on the last, largest instance."""
    labels = list(study.methods)
    one_a_kind = {method.name: label for label, method in study.methods.items()}
    if len(labels) > _SAMPLED_METHODS:  # candidates of a search: a few stand for all
        labels = [*labels[:: len(labels) // 3], *one_a_kind.values()]
    names = [shop.name for shop in study.instances]
    sample = {(names[k % len(names)], label, k % study.runs + 1) for k, label in enumerate(labels)}
    return sample | {(names[-1], labels[-1], study.runs)}


def _outcome(run: Run, stored: Record | None, fresh: Record | None) -> str:
    if stored is None:
        return "new"
    if not is_honest(stored, run):
        return "differed"
    if fresh is None:
        return "loaded"
    if run.method.time_limit is not None:
        return "clock"
    pairs = (stored.makespan, fresh.makespan), (stored.lower_bound or 0, fresh.lower_bound or 0)
    close = all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs)
    exact = ("sequence", "evaluations", "optimal")
    same = all(getattr(stored, field) == getattr(fresh, field) for field in exact)
    return "agreed" if close and same else "differed"


@dataclass(frozen=True)
class Archive:
    """The stored results, as a notebook sees them.

    Parameters
    ----------
    stored
        The folder of stored experiments.
    profile
        Which stored runs are computed again: a fixed sample ("quick"), also all of the experiment
        called "paper" ("paper"), or all ("full").
    work
        A folder for what is computed, so that notebooks share it and can carry on after a stop.
    """

    stored: PathLike
    profile: str = "quick"
    work: PathLike | None = None

    def __post_init__(self) -> None:
        check_choice("profile", self.profile, PROFILES)

    def results(self, name: str, study: Study) -> Results:
        """Return all of a study's runs: computed if not stored, and otherwise by the profile.

        Every stored sequence is evaluated again. Any difference raises an error.
        """
        plan, stored = study._plan(), _stored(Path(self.stored), name, study)
        everything = self.profile == "full" or self.profile == name == "paper"
        again = {each.key for each in plan} if everything else _sample(study)
        wanted = [each for each in plan if each.key in again or each.key not in stored]
        folder = self._folder(name, study, len(wanted))
        many = len(wanted) > 2 * _SAMPLED_METHODS  # a sample is done before workers could start
        fresh = _compute(study, wanted, folder, None if many else 1, progress=many and not folder)
        outcomes = {r.key: _outcome(r, stored.get(r.key), fresh.get(r.key)) for r in plan}
        # Stored rows keep a notebook's output steady: their seconds do not change.
        shown = stored | fresh if everything else fresh | stored
        records = [shown[each.key] for each in plan]
        if folder:
            report = [[outcomes[record.key], *record] for record in records]
            write_whole(folder / "report.json", json.dumps(report))
        if differed := [key for key, outcome in outcomes.items() if outcome == "differed"]:
            instance, method, number = differed[0]
            raise ValueError(
                f"{len(differed)} runs of the experiment {name!r} differ from the stored results; "
                f"the first is run {number} of {method} on {instance}"
            )
        return as_results(records, study._settings())

    def _folder(self, name: str, study: Study, wanted: int) -> Path | None:
        if self.work is None:
            return None
        digest = hashlib.sha256(json.dumps(study._settings()).encode()).hexdigest()[:8]
        folder = Path(self.work) / f"{name}.{digest}"
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / "wanted", str(wanted))
        return folder


def _reports(work: Path) -> dict[str, list[Path]]:
    grouped: dict[str, list[Path]] = {}
    for report in sorted(work.glob("*/report.json")):
        grouped.setdefault(report.parent.stem, []).append(report)
    return grouped


def _read_report(report: Path) -> list[tuple[str, Record]]:
    rows = json.loads(report.read_text())
    return [(outcome, Record(tuple(key), *rest)) for outcome, key, *rest in rows]


def _tally(work: Path) -> dict[str, Counter[str]]:
    """Count each experiment's outcomes. A run that several notebooks use counts once."""
    tally = {}
    for name, reports in _reports(work).items():
        pairs = [pair for report in reports for pair in _read_report(report)]
        pairs.sort(key=lambda pair: -OUTCOMES.index(pair[0]))
        tally[name] = Counter({record.key: outcome for outcome, record in pairs}.values())
    return tally


def _publish(work: Path, stored: Path) -> None:
    """Store the runs that the notebooks showed, in place of each experiment's old ones."""
    for name, reports in _reports(work).items():
        settings: dict[str, Any] = {"seed": None, "runs": 0, "methods": {}, "instances": {}}
        records: dict[Key, Record] = {}
        for report in reports:
            part = read_settings(report.parent / MANIFEST)
            for kind in ("methods", "instances"):
                for label, value in part[kind].items():
                    if settings[kind].setdefault(label, value) != value:
                        raise ValueError(f"the experiment {name!r} has two meanings of {label!r}")
            settings.update(seed=part["seed"], runs=max(settings["runs"], part["runs"]))
            records |= {record.key: record for _, record in _read_report(report)}
        manifest, runs, histories = _files(stored, name)
        bounds = any(record.lower_bound is not None for record in records.values())
        write_whole(runs, runs_text(records.values(), bounds))
        if histories:
            write_whole(histories, histories_text(records.values()))
        write_manifest(manifest, settings)
