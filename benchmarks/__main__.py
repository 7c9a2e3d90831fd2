"""Run benchmarks into a folder. Rows already there are kept, so a stopped run carries on."""

import argparse
import importlib

NAMES = (
    "paper",
    "peers",
    "second",
    "laws",
    "own_laws",
    "scale",
    "overhead",
    "reading",
    "taillard",
    "objectives",
    "records",
    "rules",
    "fronts",
    "plants",
    "threads",
    "first_answer",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; by default, all")
    parser.add_argument("--out", default="build/benchmarks")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"unknown benchmark {', '.join(sorted(unknown))}")
    for name in arguments.names or NAMES:
        print(f"\n== {name}\n{importlib.import_module(f'benchmarks.{name}').run(arguments.out)}")
