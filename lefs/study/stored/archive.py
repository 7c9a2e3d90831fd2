"""Stored experiments: load them, compute some or all again, and compare."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lefs.model import InputError, check_choice
from lefs.progress import watched
from lefs.store.files import PathLike, write_whole
from lefs.study.protocol import Key, Run, Study
from lefs.study.records import Record, Results, as_results, is_honest
from lefs.study.running.runner import _compute
from lefs.study.stored.agreement import close, identical, widest_spread, witness
from lefs.study.stored.experiments import Stored, read_stored, write_report

PROFILES = ("quick", "paper", "full")
_SAMPLED_METHODS = 16


def _sample(study: Study) -> set[Key]:
    """Pick a fixed few runs: one of each method, and one on the last, largest instance."""
    labels = list(study.methods)
    one_a_kind = {method.name: label for label, method in study.methods.items()}
    if len(labels) > _SAMPLED_METHODS:  # candidates of a search: a few stand for all
        labels = [*labels[:: len(labels) // 3], *one_a_kind.values()]
    names = [shop.name for shop in study.instances]
    sample = {(names[k % len(names)], label, k % study.runs + 1) for k, label in enumerate(labels)}
    return sample | {(names[-1], labels[-1], study.runs)}


def _judge(study: Study, stored: Stored) -> Callable[[Run, Record | None], str]:
    """Return a function that gives a run's outcome, such as "agreed", from its fresh record."""

    @cache
    def may_diverge(label: str) -> bool:
        if stored.same_arithmetic:
            return False
        return stored.witnesses.get(label) == witness(study.methods[label], study.objective)

    @cache
    def spread(label: str) -> float:
        return widest_spread(each for each in stored.records.values() if each.key[1] == label)

    def outcome(run: Run, fresh: Record | None) -> str:
        old = stored.records.get(run.key)
        if old is None:
            return "new"
        if not is_honest(old, run):
            return "differed"
        if fresh is None:
            return "loaded"
        if run.method.time_limit is not None:
            return "clock"
        if identical(old, fresh):
            return "agreed"
        fixed_work = run.method.stall is None and fresh.lower_bound is None
        if fixed_work and old.evaluations != fresh.evaluations:
            return "differed"
        near = may_diverge(run.label) and close(old, fresh, spread(run.label))
        return "diverged" if near else "differed"

    return outcome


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

        Every stored sequence is evaluated again. Any difference raises an error, unless the run
        merely diverged on another maths library, as `docs/reproducing.md` explains.
        """
        plan, stored = study._plan(), read_stored(Path(self.stored), name, study)
        everything = self.profile == "full" or (self.profile == "paper" and name == "paper")
        again = {each.key for each in plan} if everything else _sample(study)
        wanted = [each for each in plan if each.key in again or each.key not in stored.records]
        folder = self._folder(name, study)
        fresh, judge = self._computed(study, wanted, folder), _judge(study, stored)
        outcomes = {run.key: judge(run, fresh.get(run.key)) for run in plan}
        # Stored rows keep a notebook's output steady: their seconds and paths do not change.
        shown = fresh | stored.records
        if everything:
            shown |= {key: each for key, each in fresh.items() if outcomes[key] != "diverged"}
        records = [shown[run.key] for run in plan]
        if folder:
            missing = [label for label in study.methods if label not in stored.witnesses]
            write_report(
                folder,
                [(outcomes[record.key], record) for record in records],
                stored.witnesses
                | {label: witness(study.methods[label], study.objective) for label in missing},
                foreign=bool(stored.records) and not stored.same_arithmetic,
            )
        if differed := [key for key, outcome in outcomes.items() if outcome == "differed"]:
            instance, method, number = differed[0]
            raise InputError(
                f"{len(differed)} runs of the experiment {name!r} differ from the stored results; "
                f"the first is run {number} of {method} on {instance}"
            )
        if not stored.intact:
            raise InputError(
                f"the rows of the experiment {name!r} were altered after it was stored"
            )
        # The stored runs were timed elsewhere or long ago, whatever this computer is called.
        records = [
            each._replace(computer="stored") if each is stored.records.get(each.key) else each
            for each in records
        ]
        return as_results(records, study._settings())

    def _folder(self, name: str, study: Study) -> Path | None:
        if self.work is None:
            return None
        digest = hashlib.sha256(json.dumps(study._settings()).encode()).hexdigest()[:8]
        folder = Path(self.work) / f"{name}.{digest}"
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def _computed(self, study: Study, wanted: list[Run], folder: Path | None) -> dict[Key, Record]:
        """Compute the wanted runs, but for those that another notebook just did."""
        shared: dict[Key, Record] = {}
        if folder:
            for other in folder.parent.iterdir():
                if other.stem == folder.stem and other != folder:  # laid out as "paper" is
                    shared |= read_stored(other, "paper", study).records
            shared = {run.key: shared[run.key] for run in wanted if run.key in shared}
            write_whole(folder / "wanted", str(len(wanted) - len(shared)))
        left = [run for run in wanted if run.key not in shared]
        many = len(left) > 2 * _SAMPLED_METHODS  # a sample is done before workers could start
        workers = None if many else 1
        bar = many and not folder and not watched.is_set()
        return shared | _compute(study, left, folder, workers, progress=bar)
