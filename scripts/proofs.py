"""The long proofs: `exact` on the study's 60 instances, for about a minute's work each."""

import argparse
import math
import sys
from collections import Counter
from pathlib import Path

import pandas as pd

import lefs
from lefs.study import Study, instances
from lefs.study.agreement import arithmetic, close
from lefs.study.manifest import read_manifest
from lefs.study.records import Record

COLUMNS = ["instance", "makespan", "lower_bound", "optimal", "seconds", "sequence"]
STORED = Path(__file__).resolve().parent.parent / "data" / "results" / "optima.csv"


def outcome(stored, fresh, may_diverge):
    """Compare two rows. Only on other arithmetic may a search end elsewhere, and then not far."""
    pairs = (stored.makespan, fresh.makespan), (stored.lower_bound, fresh.lower_bound)
    if all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs):
        return "agree"
    records = (
        Record((row.instance, "exact", 1), 0, row.makespan, 0, 0, row.sequence, row.lower_bound)
        for row in (stored, fresh)
    )
    return "diverged" if may_diverge and close(*records) else "differ"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/proofs"))
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    study = Study(instances(), ["exact"], runs=1)
    fresh = lefs.study.run(study, arguments.out, workers=arguments.workers).runs[COLUMNS]
    fresh.to_csv(arguments.out / STORED.name, index=False)
    print(f"{fresh['optimal'].sum()} of {len(fresh)} proved: {arguments.out / STORED.name}")
    if STORED.exists():
        may_diverge = read_manifest(STORED.with_name("manifest.json"))["arithmetic"] != arithmetic()
        rows = zip(pd.read_csv(STORED).itertuples(), fresh.itertuples(), strict=True)
        counts = Counter(outcome(*pair, may_diverge) for pair in rows)
        print("Against the stored rows:", ", ".join(f"{n} {word}" for word, n in counts.items()))
        sys.exit(counts["differ"] > 0)


if __name__ == "__main__":
    main()
