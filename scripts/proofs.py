"""The long proofs: `exact` on the study's 60 instances, for about a minute's work each."""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import lefs
from lefs.study import Study, instances

COLUMNS = ["instance", "makespan", "lower_bound", "optimal", "seconds", "sequence"]
STORED = Path(__file__).resolve().parent.parent / "data" / "results" / "optima.csv"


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
        values = ["makespan", "lower_bound"]
        same = np.isclose(fresh[values], pd.read_csv(STORED)[values], rtol=1e-9, atol=0).all(axis=1)
        print(f"{same.sum()} rows agree with the stored ones.")
        sys.exit(not same.all())


if __name__ == "__main__":
    main()
