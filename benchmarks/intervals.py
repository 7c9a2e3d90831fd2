"""How often does `lefs.fit`'s 95% interval hold the truth?"""

import warnings

import pandas as pd

import lefs
from lefs.fitting import simulate_log

STANDARD = pd.DataFrame({"Sew": [2.0, 3.0, 4.0, 5.0]}, list("abcd"))
COLUMNS = {"quantity": "quantity", "time": "time", "made": "none"}  # so that nothing is asked
SEEDS = range(5000, 5300)
# the true rate, the steady piece, the lots of each product, the stoppages, and the correlation
CASES = [
    (0.85, 600, 12, 0, 0), (0.85, 600, 12, 0, 0.7), (0.85, 100_000, 24, 0, 0.7),
    (0.85, 600, 12, 3, 0), (0.85, 100_000, 12, 3, 0), (0.85, 1000, 3, 0, 0),
    (0.85, 1000, 5, 3, 0), (0.95, 1000, 12, 0, 0), (1.0, 600, 12, 3, 0), (1.0, 600, 12, 0, 0.7),
]  # fmt: skip


def shares(rate, steady, lots, stoppages, correlation):
    rows = []
    for seed in SEEDS:
        log = simulate_log(
            STANDARD, rate, steady, lots, seed=seed, stoppages=stoppages, correlation=correlation
        )
        try:
            fit = lefs.fit(log, COLUMNS)
        except lefs.io.ReadError:  # the rate is out of range, which counts as a miss
            rows.append([False] * 3)
            continue
        found, low, high, _ = fit.rates.loc["Sew"]
        rows.append([low <= rate <= high, found < 1, fit.lots["outlier"].sum() == stoppages])
    return pd.DataFrame(rows).mean()


if __name__ == "__main__":
    warnings.simplefilter("ignore", lefs.io.ReadWarning)
    headings = ["true rate", "steady", "lots a product", "stoppages", "correlation"]
    headings += ["interval holds the truth", "learning shown", "as many lots set aside"]
    print("|", " | ".join(headings), "|")
    print("|---" * len(headings) + "|")
    for case in CASES:
        cells = [f"{case[0]:.0%}", *(f"{each:,}" for each in case[1:])]
        cells += [f"{share:.0%}" for share in shares(*case)]
        print("|", " | ".join(cells), "|", flush=True)
