"""The long proofs: `exact` on the study's 60 instances, for up to three minutes' work each.

Each result goes into the stored optima as it comes, if it narrows the stored gap.
"""

import argparse
import math
import sys
from collections import Counter
from pathlib import Path

import pandas as pd

import lefs
from lefs.search import TOLERANCE
from lefs.solver.local.ig import work_budget
from lefs.store.files import write_whole
from lefs.study import Study, instances
from lefs.study.agreement import arithmetic, close
from lefs.study.collect import collect
from lefs.study.manifest import read_manifest
from lefs.study.records import Record

COLUMNS = ["instance", "makespan", "lower_bound", "optimal", "seconds", "sequence"]
CHECKOUT = Path(__file__).resolve().parent.parent
STORED = CHECKOUT / "data" / "results" / "optima.csv"
SECONDS = 180  # of counted work


class LongExact(lefs.Exact):
    def budget_for(self, shop, objective):
        return work_budget(shop, objective, SECONDS)


def outcome(stored, fresh, may_diverge):
    """Compare two records. Only on other arithmetic may a search end elsewhere, and not far."""
    if stored is None:
        return "new"
    if max(stored.lower_bound, fresh.lower_bound) > min(stored.value, fresh.value) * (
        1 + TOLERANCE
    ):
        return "contradict"
    pairs = (stored.value, fresh.value), (stored.lower_bound, fresh.lower_bound)
    if all(math.isclose(*pair, rel_tol=TOLERANCE) for pair in pairs):
        return "agree"
    if fresh.value - fresh.lower_bound < stored.value - stored.lower_bound:
        return "improved"
    return "diverged" if may_diverge and close(stored, fresh) else "differ"


def read(path):
    exactly = {"makespan": float, "lower_bound": float}  # pandas' own parser may be a bit out
    rows = pd.read_csv(path, converters=exactly).itertuples() if path.exists() else []
    return {
        r.instance: Record(
            (r.instance, "exact", 1), 0, r.makespan, 0, r.seconds, r.sequence, *r[3:5]
        )
        for r in rows
    }


def write(path, records, shops):
    rows = [
        (name, r.value, r.lower_bound, r.optimal, r.seconds, r.sequence)
        for name in (shop.name for shop in shops)
        if (r := records.get(name))
    ]
    write_whole(path, pd.DataFrame(rows, columns=COLUMNS).to_csv(index=False))


def prove(shops, out, optima, workers=None):
    """Carry on the study in `out`, and keep the file `optima` up to date. Count the outcomes."""
    may_diverge = read_manifest(STORED.with_name("manifest.json"))["arithmetic"] != arithmetic()
    stored, fresh, counts = read(optima), {}, Counter()

    def store(record):
        name = record.key[0]
        counts[word := outcome(stored.get(name), record, may_diverge)] += 1
        fresh[name] = record
        write(out / STORED.name, fresh, shops)
        if word in ("new", "improved"):
            stored[name] = record
            write(optima, stored, shops)

    lefs.study.run(Study(shops, [LongExact()], runs=1), out, workers=workers, on_run=store)
    proved = sum(record.optimal for record in fresh.values())
    print(f"{proved} of {len(fresh)} proved: {out / STORED.name}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/proofs"))
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    try:
        counts = prove(instances(), arguments.out, STORED, arguments.workers)
    finally:  # also after Ctrl-C, as rows are stored one by one
        collect(CHECKOUT)
    print("Against the stored rows:", ", ".join(f"{n} {word}" for word, n in counts.items()))
    if counts["new"] or counts["improved"]:
        print("The stored optima changed. `make publish RUNS=missing` updates the notebooks.")
    sys.exit(counts["differ"] + counts["contradict"] > 0)


if __name__ == "__main__":
    main()
