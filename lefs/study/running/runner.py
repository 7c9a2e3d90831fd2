"""The one runner, through which every experiment goes."""

import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from lefs.model import check_whole
from lefs.progress import working
from lefs.store.files import PathLike
from lefs.study.protocol import Key, Run, Study
from lefs.study.records import Record, Results, as_results
from lefs.study.running.cluster import on_cluster
from lefs.study.running.folder import MANIFEST, opened
from lefs.study.running.resuming import as_labelled_in
from lefs.study.running.workers import locally


def _compute(
    study: Study,
    wanted: list[Run],
    out: PathLike | None,
    workers: int | None,
    scheduler: str | None = None,
    progress: bool = False,
    on_run: Callable[[Record], None] = lambda _: None,
) -> dict[Key, Record]:
    """Compute those of the `wanted` runs that the folder does not hold yet."""
    if workers is not None:
        check_whole("workers", workers)

    def finish(done: dict[Key, Record], save: Callable[[Record], None]) -> dict[Key, Record]:
        left = [each for each in wanted if each.key not in done]
        kept = len(wanted) - len(left)
        if progress and kept:
            print(f"Carrying on: {kept:,} of {len(wanted):,} runs are done.", file=sys.stderr)
        for each in wanted:
            if each.key in done:
                on_run(done[each.key])
        records = on_cluster(left, scheduler) if scheduler and left else locally(left, workers)
        bar = tqdm(total=len(wanted), initial=kept, unit="run", disable=not progress, mininterval=1)
        before = len(done)
        task = working(lambda: f"{len(done) - before:,} of {len(left):,} runs")
        with closing(records), bar, task:
            for record in records:
                save(record)
                on_run(record)
                bar.update()
        return done

    if out is None:
        in_memory: dict[Key, Record] = {}
        return finish(in_memory, lambda record: in_memory.update({record.key: record}))
    with opened(Path(out), study) as (done, save):
        return finish(done, save)


def run(
    study: Study,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    on_run: Callable[[Record], None] = lambda _: None,
) -> Results:
    """Compute a study. Its rows, times aside, do not depend on where or in what order.

    `random` and `np.random` are seeded for each run of your method, and restored afterwards. If
    your code cannot be pickled, the study runs on one core. A study may have a million runs.

    A scheduler that does not answer is reported after five seconds. With no worker left, the study
    waits a minute for one, and then stops.

    Parameters
    ----------
    out
        A folder that takes each run as it finishes. Called again, the study carries on from it.
    workers
        Processes on this machine; by default, one a core.
    scheduler
        The address of a Dask scheduler, to use in place of this machine.
    on_run
        Called with each run once it is saved, and first with those that `out` already holds.
        A run has a `key` of instance, method and number, a `value` and a `sequence`.
    """
    if out is not None:
        study = as_labelled_in(Path(out) / MANIFEST, study)
    plan = study._plan()
    done = _compute(study, plan, out, workers, scheduler, progress, on_run)
    return as_results([done[each.key] for each in plan], study._settings())
