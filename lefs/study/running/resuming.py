"""What a folder's stored runs must pass before a study carries on from them."""

import re
import warnings
from pathlib import Path
from typing import Any

from lefs.model import InputError
from lefs.search.method import Method, is_users_method
from lefs.search.reach import Reach
from lefs.study.manifest import FIRST_WITH_REACH, read_manifest
from lefs.study.protocol import Key, Run, Study
from lefs.study.records import Record, perform
from lefs.study.running import old_digests as _old_digests
from lefs.study.stored.agreement import identical

_GLOBAL_RANDOM = re.compile(r"(?<![\w.])((np|numpy)\.)?random\.")


def as_labelled_in(manifest_path: Path, study: Study) -> Study:
    """Return the study under an old folder's labels, in which a subclass had its parent's name."""
    if not manifest_path.exists():
        return study
    manifest = read_manifest(manifest_path)
    if manifest["format_version"] >= FIRST_WITH_REACH:
        return study
    stored = manifest["settings"]["methods"]
    methods: dict[str, Method] = {}
    for label, method in study.methods.items():
        old = _old_digests.label(method)
        was_renamed = label == method.label() and label not in stored and old in stored
        methods[old if was_renamed and old not in [*study.methods, *methods] else label] = method
    return Study(study.instances, methods, study.runs, study.seed, study.objective)


def check_by_running(plan: list[Run], done: dict[Key, Record], manifest: dict[str, Any]) -> None:
    """Compute one stored run of each of the user's methods again, as a net under the digests."""
    stored = [run for run in plan if run.key in done and is_users_method(run.method)]
    # A large shop tells two methods apart best. Of its runs, the quickest is sorted last.
    stored.sort(key=lambda run: (run.shop.times.size, -done[run.key].seconds))
    for run in {run.label: run for run in stored}.values():
        if run.method.time_limit is not None:  # the clock decides its path
            continue
        again = perform(run)
        if identical(done[run.key], again):
            continue
        if identical(again, perform(run)) and not _was_unseeded(run, manifest):
            raise InputError(
                f"the method {run.label} has changed since this study began: run {run.number} on "
                f"{run.shop.name} now ends otherwise than is stored. Undo the change, or use "
                "another folder."
            )
        warnings.warn(
            f"one seed does not give one run of {run.label}, so its stored runs cannot be checked. "
            "Draw its random numbers from search.rng",
            stacklevel=2,
        )


def _was_unseeded(run: Run, manifest: dict[str, Any]) -> bool:
    """The runs in an older folder drew from `random` and `np.random` without a seed."""
    if manifest["format_version"] >= FIRST_WITH_REACH:
        return False
    reach = Reach(run.method)
    return reach.has_random_function or any(map(_GLOBAL_RANDOM.search, reach.texts))
