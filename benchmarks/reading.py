"""How long files take to read, at one size and at ten times that."""

import tempfile
import time
from pathlib import Path

import lefs
from benchmarks.rows import Rows

WRITERS = {
    "wide.csv": lambda shop, path: shop.to_frame().to_csv(path),
    "long.csv": lefs.write,
    "wide.xlsx": lambda shop, path: shop.to_frame().to_excel(path, engine="xlsxwriter"),
}


def seconds(form, jobs, machines):
    """Time the first reading of a file, after one of a small file has loaded the libraries."""
    with tempfile.TemporaryDirectory() as folder:
        for size in ((3, 2), (jobs, machines)):
            shop, path = lefs.generate(*size, "none", seed=0), Path(folder) / form
            WRITERS[form](shop, path)
            began = time.perf_counter()
            found = lefs.io.reading(path).shop
            took = time.perf_counter() - began
    assert found == shop
    return [round(took, 3)]


def run(folder):
    rows = Rows(folder, "reading", ["form", "jobs", "machines", "seconds"], key=3)
    for form in WRITERS:
        for size in ((1000, 50), (5000, 100)):
            rows.measure([form, *size], seconds, form, *size)
    return rows.frame().to_string(index=False)
