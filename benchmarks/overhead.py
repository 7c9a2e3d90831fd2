"""What the study runner costs. This one uses two cores."""

import tempfile
import time

import lefs
from benchmarks.rows import Rows
from lefs.study import Study, instances


def timed(function, *arguments, **options):
    began = time.perf_counter()
    function(*arguments, **options)
    return [round(time.perf_counter() - began, 3)]


def stored_study(study, workers):
    with tempfile.TemporaryDirectory() as folder:
        return timed(lefs.study.run, study, folder, workers=workers, progress=False)


def run(folder):
    rows = Rows(folder, "overhead", ["work", "seconds"], key=1)
    tiny = Study(instances([5], count=100), [lefs.SA(iterations=1)], runs=200)
    ordinary = Study(instances([50], count=8), runs=3)
    for workers in (1, 2):
        rows.measure([f"20000 tiny runs; {workers} workers"], stored_study, tiny, workers)
        rows.measure(
            [f"96 of the paper's runs; {workers} workers"], stored_study, ordinary, workers
        )
    return rows.frame().to_string(index=False)
