"""Print the paper's tables of Mean and Min, by default for the first three shops of 20 jobs."""

import argparse
import sys

from lefs.paper import experiment


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def print_table(jobs: int, shops: int, runs: int) -> None:
    """Compute the table for one size. Progress goes to standard error, with a dot for each run."""
    rows = [experiment.table_heading(jobs)]
    for number in range(1, shops + 1):
        print(f"{jobs} jobs, shop {number} of {shops}:", end="", file=sys.stderr)
        makespans: list[list[float]] = []
        for method in experiment.METHODS:
            print(f" {method.upper()} ", end="", file=sys.stderr, flush=True)
            makespans.append([])
            for run in experiment.repeated_runs(jobs, number, method, runs):
                makespans[-1].append(run.best_value)
                print(".", end="", file=sys.stderr, flush=True)
        print(file=sys.stderr)
        rows.append(experiment.table_row(number, makespans))
    print("", *rows, "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m lefs.paper", description=__doc__)
    parser.add_argument("--jobs", type=count, nargs="+", help="the sizes; the paper has 20 50 100")
    parser.add_argument("--shops", type=count, help="shops of each size; the paper has 20")
    parser.add_argument("--runs", type=count, default=experiment.RUNS, help="runs on each shop")
    parser.add_argument("--all", action="store_true", help="all the paper's sizes and shops")
    given = parser.parse_args()
    sizes, shops = (experiment.SIZES, experiment.SHOPS) if given.all else ([20], 3)
    try:
        for jobs in given.jobs or sizes:
            print_table(jobs, given.shops or shops, given.runs)
    except ValueError as error:
        parser.exit(2, f"\n{error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nInterrupted.\n")


if __name__ == "__main__":
    main()
