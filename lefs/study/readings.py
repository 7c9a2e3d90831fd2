"""The ways to read the paper's methods, and what each way does to the paper's claims.

A *choice* is a point on which the paper is silent or contradicts itself. A *reading* of a method
settles each of its choices, and a *combination* is one reading of each of the four methods.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lefs.heuristics import ACO, GA, PSO, SA
from lefs.model import InputError
from lefs.progress import counted
from lefs.search import Method
from lefs.study.protocol import PAPER_METHODS, PAPER_SIZES
from lefs.study.statistics import verdict
from lefs.study.tables import gaps


class Option(NamedTuple):
    """One way to settle a choice. Its `tag` goes into the label of a reading."""

    words: str
    tag: str
    settings: Mapping[str, Any]


class Choice(NamedTuple):
    """The methods that a choice concerns, and its options. The first option is our default."""

    methods: tuple[str, ...]
    options: tuple[Option, ...]


def _choice(methods: tuple[str, ...], default: str, *others: Option) -> Choice:
    return Choice(methods, (Option(default, "", {}), *others))


CHOICES = {
    "PSO's constants": _choice(
        ("pso",),
        "c = 2.5, w from 0.8",
        Option("c = 2, w from 0.9", "c=2", {"c1": 2.0, "c2": 2.0, "inertia": 0.9}),
    ),
    "PSO's velocity": _choice(("pso",), "free", Option("clamped", "clamped", {"clamp": True})),
    "SA's move": _choice(
        ("sa",),
        "swap",
        Option("insert", "insert", {"move": "insert"}),
        Option("keys, temperature 0.1", "keys", {"move": "keys", "temperature": 0.1}),
        Option("keys, temperature 1", "keys T=1", {"move": "keys"}),
    ),
    "SA's cooling": _choice(
        ("sa",), "by λ", Option("geometric", "geometric", {"cooling": "geometric"})
    ),
    "ACO's first job": _choice(
        ("aco",), "by pheromone", Option("at random", "random-first", {"first_job": "random"})
    ),
    "ACO's eq 28": _choice(
        ("aco",), "once an ant", Option("once an edge", "per-edge", {"local_update": "edge"})
    ),
    # The paper's one sentence on stopping names no method, so it applies to all four or to none.
    "stopping": _choice(
        PAPER_METHODS, "all generations", Option("after 10 without a gain", "stall", {"stall": 10})
    ),
}

# Options under which GA or SA is far from its printed results. `06c_best_fit` checks this list.
RULED_OUT = {
    "stopping": ("after 10 without a gain",),
    "SA's move": ("keys, temperature 0.1", "keys, temperature 1"),
}


class Claim(NamedTuple):
    """On shops of `jobs` jobs, each method of `better` beats each method of `worse`."""

    jobs: int
    better: tuple[str, ...]
    worse: tuple[str, ...]


def claims_at(sizes: Iterable[int]) -> dict[str, Claim]:
    """Return the paper's claims by their words. It finds GA best up to 50 jobs, and SA above."""
    sizes = list(sizes)
    claims = {
        f"GA and SA beat ACO and PSO at {jobs} jobs": Claim(jobs, ("ga", "sa"), ("aco", "pso"))
        for jobs in sizes
    }
    for jobs in sizes:
        best = "ga" if jobs <= 50 else "sa"
        others = tuple(name for name in PAPER_METHODS if name != best)
        claims[f"{best.upper()} is best at {jobs} jobs"] = Claim(jobs, (best,), others)
    return claims


CLAIMS = claims_at(PAPER_SIZES)


def _reading(method: Method, options: tuple[Option, ...]) -> tuple[str, Method]:
    """Return a method's label and settings, given one option for each of `CHOICES`."""
    label = method.name
    for choice, option in zip(CHOICES.values(), options, strict=True):
        if method.name in choice.methods and option.tag:
            label, method = f"{label} {option.tag}", replace(method, **option.settings)
    return label, method


def _settled() -> list[tuple[Option, ...]]:
    return list(product(*(choice.options for choice in CHOICES.values())))


def every_reading() -> dict[str, Method]:
    """Return the settings of every reading of every method, by a label such as "pso clamped"."""
    defaults = ACO(), GA(), PSO(), SA()
    return dict(_reading(method, options) for method in defaults for options in _settled())


def combinations() -> pd.DataFrame:
    """Return a row a combination, indexed by its options, with each method's label in a column."""
    rows = [
        {method.name: _reading(method, options)[0] for method in (ACO(), GA(), PSO(), SA())}
        for options in _settled()
    ]
    words = [tuple(option.words for option in options) for options in _settled()]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(words, names=list(CHOICES)))


def choose(scores: pd.DataFrame, **labels: str) -> pd.DataFrame:
    """Return the four methods' columns, with other readings as named: `pso="pso clamped"`."""
    chosen = [labels.get(name, name) for name in PAPER_METHODS]
    return scores[chosen].set_axis(list(PAPER_METHODS), axis=1)


def judge(scores: pd.DataFrame, claims: Mapping[str, Claim] = CLAIMS) -> dict[str, str]:
    """Give the verdict on each claim whose size occurs in `scores`, a table from `tables.gaps`."""
    sizes = dict(list(scores[list(PAPER_METHODS)].groupby("jobs")))
    return {
        words: verdict(sizes[claim.jobs], claim.better, claim.worse)
        for words, claim in claims.items()
        if claim.jobs in sizes
    }


def judge_combinations(scores: pd.DataFrame, claims: Mapping[str, Claim] = CLAIMS) -> pd.DataFrame:
    """Judge each claim (a column) under each combination (a row), from every reading's scores."""
    table = combinations()
    rows = [
        judge(choose(scores, **dict(labels)), claims)
        for _, labels in counted(list(table.iterrows()), "combinations")
    ]
    return pd.DataFrame(rows, table.index)


def supported(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of a table of combinations that have no option of `RULED_OUT`."""
    kept = np.ones(len(table), dtype=bool)
    for choice, options in RULED_OUT.items():
        kept &= ~table.index.get_level_values(choice).isin(options)
    return table[kept]


def verdict_table(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Lay out the rows of `verdicts.csv` with a row a condition, and a column a claim and size."""
    sizes = {int(claim.split()[-2]) for claim in verdicts["claim"]}
    claims = list(CLAIMS if sizes <= set(PAPER_SIZES) else claims_at(sorted(sizes)))
    table = verdicts.pivot(index="condition", columns="claim", values="verdict")
    table = table.reindex(index=verdicts["condition"].unique(), columns=claims).fillna("")
    columns = pd.MultiIndex.from_tuples(tuple(claim.split(" at ")) for claim in claims)
    return table.set_axis(columns, axis=1).rename_axis(None)


def _rows_with(summary: pd.DataFrame, label: str) -> pd.DataFrame:
    """Return the gaps that the paper would have printed for `label`, beside the other defaults."""
    rivals = [name for name in PAPER_METHODS if name != label.split()[0]]
    table = summary[summary["method"].isin([label, *rivals])]
    return pd.DataFrame({statistic: gaps(table, statistic)[label] for statistic in ("mean", "min")})


def _resampled(rows: pd.DataFrame, resamples: int, seed: int) -> np.ndarray[Any, Any]:
    """Return the mean gaps by size and statistic: as they are, then for each resample."""
    rng, means = np.random.default_rng(seed), []
    for _, shops in rows.groupby("jobs"):
        drawn = rng.integers(len(shops), size=(resamples, len(shops)))
        means.append(np.nanmean(shops.to_numpy()[np.vstack([range(len(shops)), drawn])], axis=1))
    return np.hstack(means)


def fit(summary: pd.DataFrame, printed: pd.DataFrame, resamples: int = 1000) -> pd.DataFrame:
    """Score each reading in `summary` against the paper's `printed` tables.

    Those tables give six figures for a method: how far its Mean and its Min are above the best Min
    of the row, on average, at each of three sizes. Sizes that only one side has are left out.

    Returns
    -------
    A row for each (method, reading), the best fit first: `misfit`, the root mean square of our six
    figures minus the paper's, in points; and `chance`, the share of bootstrap resamples of both
    sets of shops in which it is the method's best fit.
    """
    if not (sizes := set(summary["jobs"]) & set(printed["jobs"])):
        raise InputError("the runs have none of the sizes of the printed tables")
    summary, printed = (each[each["jobs"].isin(sizes)] for each in (summary, printed))
    tables = {}
    for name in PAPER_METHODS:
        labels = [label for label in summary["method"].unique() if label.split()[0] == name]
        theirs = _resampled(_rows_with(printed, name), resamples, seed=0)
        ours = np.array([_resampled(_rows_with(summary, each), resamples, 1) for each in labels])
        misfits = np.sqrt(((ours - theirs) ** 2).mean(axis=2))
        wins = np.bincount(misfits[:, 1:].argmin(axis=0), minlength=len(labels))
        table = pd.DataFrame({"misfit": misfits[:, 0], "chance": wins / resamples}, labels)
        tables[name] = table.sort_values("misfit", kind="stable")
    return pd.concat(tables, names=["method", "reading"])
