"""Execute the notebooks with papermill, and compare what they computed with the stored results."""

import argparse
import hashlib
import shutil
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager

from filelock import FileLock, Timeout
from notebook_tools import (
    NOTEBOOKS,
    ROOT,
    execute,
    export_html,
    parameters_of,
    parsed_parameters,
    store_clean,
)
from tqdm import tqdm

from lefs.study.stored import experiments
from lefs.study.stored.archive import PROFILES

BUILD = ROOT / "build"
WORK = BUILD / "experiments"
STORED = ROOT / "data" / "results"
UNFINISHED = WORK / "unfinished"
HEADINGS = {
    "again": "run again",
    "agreed": "agreed",
    "diverged": "diverged",
    "differed": "differed",
    "clock": "clock-bound",
    "new": "not stored",
    "loaded": "only loaded",
}


def chosen_notebooks(names):
    """Return the notebooks to run; the summary, `00_start`, comes last."""
    known = {path.stem: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    for name in names:
        if name not in known:
            raise ValueError(f"unknown notebook {name!r}; choose from {', '.join(known)}")
    return sorted((known[name] for name in names or known), key=lambda p: p.stem == "00_start")


def prepare_work(request):
    """Start from nothing, unless the same request on the same source was left unfinished."""
    digest = hashlib.sha256(repr(request).encode())
    for pattern in ("lefs/**/*.py", "lefs/**/*.json", "notebooks/*.ipynb", "requirements.txt"):
        for path in sorted(ROOT.glob(pattern)):
            digest.update(path.read_bytes())
    if UNFINISHED.exists() and UNFINISHED.read_text() == digest.hexdigest():
        print(f"Carrying on an interrupted run: {runs_so_far()[0]:,} runs are kept.", flush=True)
        return
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    UNFINISHED.write_text(digest.hexdigest())


def runs_so_far():
    """Return how many runs are computed, and how many the notebooks have asked for."""
    done = sum(path.read_bytes().count(b"\n") - 1 for path in WORK.glob("*/runs.csv"))
    return done, sum(int(path.read_text()) for path in WORK.glob("*/wanted"))


@contextmanager
def progress(title):
    """Show the runs of a notebook's kernel, whose own output stays in the notebook."""
    before, over = runs_so_far()[0], threading.Event()

    def watch():
        bar = None
        while not over.wait(2 if sys.stderr.isatty() else 15):
            done, wanted = runs_so_far()
            if wanted > done or bar is not None:
                bar = tqdm(desc=title, unit="run", leave=False, total=1) if bar is None else bar
                bar.total = wanted - before
                bar.update(done - before - bar.n)
        if bar is not None:
            bar.close()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def run_notebooks(notebooks, parameters):
    for notebook in notebooks:
        began, own = time.monotonic(), parameters_of(notebook)
        with progress(notebook.stem):
            execute(
                notebook, BUILD / notebook.name, {k: parameters[k] for k in own if k in parameters}
            )
        export_html(BUILD / notebook.name)
        print(
            f"{notebook.stem:24}{time.monotonic() - began:6.0f} s  build/{notebook.stem}.html",
            flush=True,
        )


def computed_again(counts):
    return sum(counts[outcome] for outcome in ("agreed", "diverged", "differed", "clock"))


def faults(tally, whole, own_parameters):
    """Say why the comparison fails, if it does."""
    found = [f"{name}: {n['differed']} runs differ" for name, n in tally.items() if n["differed"]]
    if own_parameters:
        return found
    for name, counts in tally.items():
        if counts["new"]:
            found.append(f"{name}: {counts['new']} runs are missing from the stored results")
        elif not computed_again(counts):
            found.append(f"{name}: nothing was compared")
    if whole and not any(counts["agreed"] + counts["diverged"] for counts in tally.values()):
        found.append("nothing was compared")
    return found


def print_tally(tally):
    print(f"\n{'experiment':16}" + "".join(f"{title:>13}" for title in HEADINGS.values()))
    for name, counts in (tally | {"all": sum(tally.values(), Counter())}).items():
        row = Counter(counts, again=computed_again(counts))
        print(f"{name:16}" + "".join(f"{row[column]:>13,}" for column in HEADINGS))


def publish(notebooks, whole):
    """Store the runs, then commit-ready notebooks that show them."""
    experiments.publish(WORK, STORED, keep_others=not whole)
    for notebook in notebooks:
        store_clean(notebook)
    for figure in (BUILD / "exports").glob("readme_*.png"):
        shutil.copy(figure, ROOT / "docs" / figure.name)


def reproduce(arguments):
    notebooks = chosen_notebooks(arguments.notebooks.split())
    given = parsed_parameters(arguments.params, notebooks)
    if arguments.publish and given:
        raise ValueError("publish stores the default parameters' results, and takes no PARAMS")
    prepare_work((arguments.profile, given, notebooks, arguments.publish))
    parameters = {"profile": arguments.profile, "work": "../build/experiments"}
    parameters["publishing"] = bool(arguments.publish)
    if arguments.publish == "all":
        parameters["stored"] = "../build/nothing-stored"
    began = time.monotonic()
    try:
        run_notebooks(notebooks, parameters | given)
    finally:
        if tally := experiments.tally(WORK):
            print_tally(tally)
    UNFINISHED.unlink()
    if arguments.publish:
        publish(notebooks, whole=not arguments.notebooks)
        return "Published: review the changes with git."
    if found := faults(tally, not arguments.notebooks, bool(given)):
        sys.exit("Not reproduced. " + "; ".join(found) + ".")
    total, done = sum(tally.values(), Counter()), f"Done in {time.monotonic() - began:.0f} s"
    if not total["agreed"] + total["diverged"]:
        return f"{done}. No stored run has these parameters, so none was compared."
    if not total["diverged"]:
        return f"{done}: {total['agreed']:,} runs agree with the stored ones, and none differs."
    return (
        f"{done}: {total['agreed']:,} runs agree with the stored ones, and {total['diverged']:,} "
        "diverged. This machine rounds a last bit otherwise, so they took another path, and they "
        "ended within the tolerance that docs/reproducing.md gives. None differs."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", choices=PROFILES, default="paper")
    parser.add_argument("--notebooks", default="", help="names, with spaces between")
    parser.add_argument("--params", default="", help="a YAML mapping")
    parser.add_argument("--publish", choices=("all", "missing"), help="which runs to store anew")
    arguments = parser.parse_args()
    BUILD.mkdir(exist_ok=True)
    try:
        with FileLock(BUILD / ".lock", timeout=0):
            print(reproduce(arguments))
    except Timeout:
        parser.exit(2, "error: another reproduction is using build/\n")
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nInterrupted. The same command carries on from here.\n")


if __name__ == "__main__":
    main()
