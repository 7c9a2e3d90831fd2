"""What the study runner and the readers cost. This one uses two cores."""

import tempfile
import time
from pathlib import Path

import xlsxwriter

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


def reading(suffix):
    table = lefs.generate(1000, 50, "none", seed=0).to_frame().reset_index()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"shop.{suffix}"
        if suffix == "csv":
            table.to_csv(path, index=False)
        else:
            with xlsxwriter.Workbook(path) as book:
                sheet = book.add_worksheet()
                for number, row in enumerate([table.columns, *table.itertuples(index=False)]):
                    sheet.write_row(number, 0, row)
        return timed(lefs.read, path)


def run(folder):
    rows = Rows(folder, "overhead", ["work", "seconds"], key=1)
    tiny = Study(instances([5], count=100), [lefs.SA(iterations=1)], runs=200)
    ordinary = Study(instances([50], count=8), runs=3)
    for workers in (1, 2):
        rows.measure([f"20000 tiny runs; {workers} workers"], stored_study, tiny, workers)
        rows.measure(
            [f"96 of the paper's runs; {workers} workers"], stored_study, ordinary, workers
        )
    for suffix in ("csv", "xlsx"):
        rows.measure([f"read 1000 x 50 {suffix}"], reading, suffix)
    return rows.frame().to_string(index=False)
