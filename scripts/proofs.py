"""The long proofs: `exact` on the study's 60 instances, for up to three minutes' work a thread.

The first try takes every shop, on one thread and in 2 GB. The second takes those that stayed open,
the narrowest gap first, on two threads and in 8 GB. Each result is stored as it comes, if it
narrows that try's stored gap. The stored optima hold the best schedule and bound of the two.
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
from lefs.study.collect import collect
from lefs.study.manifest import read_manifest
from lefs.study.records import Record
from lefs.study.stored.agreement import arithmetic, close

COLUMNS = ["instance", "makespan", "lower_bound", "optimal", "seconds", "sequence"]
CHECKOUT = Path(__file__).resolve().parent.parent
STORED = CHECKOUT / "data" / "results" / "optima.csv"
FIRST_TRY = STORED.parent / "proofs" / "first_try.csv"
SECOND_TRY = FIRST_TRY.with_name("second_try.csv")
SECONDS = 180  # of counted work


class LongExact(lefs.Exact):
    name = "exact"  # the stored runs' seeds derive from this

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


def best_of(first, second):
    """Return the better schedule with the higher bound, and the seconds that both took."""
    if outcome(first, second, may_diverge=False) == "contradict":
        raise RuntimeError(f"a bound of {first.key[0]} is above a schedule of the other try")
    best, bound = (
        min(first, second, key=lambda r: r.value),
        max(first.lower_bound, second.lower_bound),
    )
    optimal = bound >= best.value * (1 - TOLERANCE)
    return best._replace(
        lower_bound=best.value if optimal else bound,
        optimal=optimal,
        seconds=round(first.seconds + second.seconds, 5),
    )


def combined(first, second):
    """Return the best of two tries, by instance."""
    return first | {name: best_of(first[name], record) for name, record in second.items()}


def still_open(shops, records):
    """Return the shops without a proof, the narrowest gap first."""
    gaps = {name: r.value / r.lower_bound for name, r in records.items() if not r.optimal}
    return sorted((shop for shop in shops if shop.name in gaps), key=lambda shop: gaps[shop.name])


def prove(shops, out, optima, workers=None, **settings):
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

    study = Study(shops, [LongExact(**settings)], runs=1)
    lefs.study.run(study, out, workers=workers, on_run=store)
    proved = sum(record.optimal for record in fresh.values())
    print(f"{proved} of {len(fresh)} proved: {out / STORED.name}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--second-try", action="store_true", help="in place of the first")
    parser.add_argument("--out", type=Path, help="default: build/proofs, or build/second-try")
    parser.add_argument("--workers", type=int, help="default: one a core, or 1 in the second try")
    arguments = parser.parse_args()
    shops, out, workers = instances(), arguments.out, arguments.workers
    try:
        if arguments.second_try:
            out, left = out or Path("build/second-try"), still_open(shops, read(FIRST_TRY))
            counts = prove(left, out, SECOND_TRY, workers or 1, threads=2, memory_mb=8000)
        else:
            counts = prove(shops, out or Path("build/proofs"), FIRST_TRY, workers)
    finally:  # also after Ctrl-C, as rows are stored one by one
        write(STORED, combined(read(FIRST_TRY), read(SECOND_TRY)), shops)
        collect(CHECKOUT)
    print("Against the stored rows:", ", ".join(f"{n} {word}" for word, n in counts.items()))
    if counts["new"] or counts["improved"]:
        print("The stored optima changed. `make publish RUNS=missing` updates the notebooks.")
    sys.exit(counts["differ"] + counts["contradict"] > 0)


if __name__ == "__main__":
    main()
