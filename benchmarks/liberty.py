"""Does a fitted curve forecast the Liberty ships?

In each yard with enough timed ships, the first 20 are fitted and the next 40 are forecast.

`logs/liberty_ships.csv` holds the columns DESCR, NAME, DELDATE and MANHOURS of
`ecosystems/allships.csv.xz` in Derek-Jones/ESEUR-code-data, in the rows for LIB CARGO.
"""

import os
import sys
import warnings
from pathlib import Path

import pandas as pd

import lefs
from lefs.learning import Pieces

COLUMNS = {"product": "DESCR", "machine": "NAME", "date": "DELDATE", "time": "MANHOURS"}
FITTED, FORECAST, RECENT = 20, 40, 5


def by_curve(past, coming):
    """Forecast as a plan would: from the fitted rate and steady piece, or flat if none is shown."""
    log = pd.DataFrame({"Time": past["time"], "Made before": past["before"]})
    try:
        fit = lefs.fit(log)
    except lefs.io.ReadError:  # the rate is out of range
        return None, by_recent(past)
    rate, steady = fit.rates.iloc[0][["rate", "steady"]]
    law = Pieces(f"{100 * rate}%", steady=1e6 if pd.isna(steady) else steady)
    count = int(coming["before"].max()) + 1
    ships = lefs.Instance([[1]] * count, law, groups=["ship"] * count, quantities=[1] * count)
    curve = lefs.schedule(ships, range(count)).eval("finish - start").to_numpy()
    level = fit.lots["time"] / fit.lots["excess"] / curve[fit.lots["before"].astype(int)]
    return rate, level.iloc[0] * curve[coming["before"].astype(int)]


def by_recent(past):
    return past["time"].tail(RECENT).mean()


def miss(forecast, coming):
    return (forecast / coming["time"] - 1).abs().mean()


def compared(path):
    rows = {}
    for yard, ships in lefs.fit(path, COLUMNS).lots.dropna(subset="time").groupby("machine"):
        if len(ships) >= FITTED + FORECAST:
            past, coming = ships[:FITTED], ships[FITTED : FITTED + FORECAST]
            rate, forecast = by_curve(past, coming)
            rows[yard] = rate, miss(forecast, coming), miss(by_recent(past), coming)
    return pd.DataFrame.from_dict(rows, "index", columns=["rate", "curve", "recent"])


if __name__ == "__main__":
    if not (public := os.environ.get("LEFS_PUBLIC_DATA")):
        sys.exit("It reads a public file: set LEFS_PUBLIC_DATA, as docs/reproducing.md explains.")
    warnings.simplefilter("ignore", lefs.io.ReadWarning)
    table = compared(Path(public).expanduser() / "logs" / "liberty_ships.csv")
    print("| yard | rate | the curve misses by | the last five miss by |\n|---|---|---|---|")
    for yard, (rate, curve, recent) in table.sort_values("curve").iterrows():
        shown = "out of range" if pd.isna(rate) else "none shown" if rate == 1 else f"{rate:.0%}"
        print(f"| {yard} | {shown} | {curve:.0%} | {recent:.0%} |")
    print(f"| median | | {table['curve'].median():.0%} | {table['recent'].median():.0%} |")
