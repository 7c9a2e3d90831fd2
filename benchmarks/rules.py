"""Changeovers, blocking and no-wait: published records beside CP-SAT, and proofs with learning."""

import numpy as np

import lefs
from benchmarks import models, records, scale
from benchmarks.rows import Rows
from lefs.learning import Experience, Power

RULES = ["setups by pair", "setups by group", "blocking", "no-wait"]
WITHIN = ["power within groups", "experience within groups"]


def changeovers(folder):
    for name, best in records.best_known(folder / "sdst_taillard" / "best.csv").items():
        shop = lefs.intake(folder / "sdst_taillard" / f"{name}.json")[0]
        yield shop.with_name(name), best, 0.015 * shop.times.size, True


def blocking(folder):
    for shop, *rest in records.taillards(folder / "taillard_blocking.csv", of_each_size=3):
        yield shop.replace(between="blocking"), *rest


def no_wait(folder):
    for shop, *rest in records.taillards(folder / "taillard_nowait.csv", of_each_size=10):
        yield shop.replace(between="no-wait"), *rest


def drawn(rule, jobs, machines, seed):
    """Return one of the paper's shops under a rule. Setups are 1 to 25; there are four groups."""
    shop, rng = lefs.generate(jobs, machines, seed=seed), np.random.default_rng([seed, 2])
    if rule in ("blocking", "no-wait"):
        return shop.replace(between=rule)
    if rule == "setups by pair":
        return shop.replace(setups=rng.integers(1, 26, (machines, jobs, jobs)))
    law = {WITHIN[0]: Power, WITHIN[1]: Experience}.get(rule)
    return shop.replace(
        learning=law(shop.learning.index, within_group=True) if law else shop.learning,
        groups=np.arange(jobs) % 4,
        setups=rng.integers(1, 26, (4, machines)),
    )


def proof(rule, jobs, number):
    found = models.ours(drawn(rule, jobs, 3, 9000 + number), 10)
    return found.value, found.lower_bound, found.optimal, round(found.seconds, 3)


def large(rule):
    shop = drawn(rule, 1000, 20, 9000)
    result = lefs.solve(shop, time_limit=10)
    return round(result.seconds, 3), scale.peak_mb(), result.value, result.gap


def run(folder):
    columns = ["rule", "jobs", "shop", "makespan", "lower_bound", "optimal", "seconds"]
    proofs = Rows(folder, "rules_proofs", columns, key=3)
    sizes = Rows(folder, "rules_large", ["rule", "seconds", "peak_mb", "makespan", "gap"], key=1)
    for rule in RULES + WITHIN:
        for jobs, count in ((12, 10), (16, 3)):
            for number in range(count):
                proofs.measure([rule, jobs, number], proof, rule, jobs, number)
        sizes.measure([rule], scale.in_new_process, large, rule)
    summary = proofs.frame().groupby(["jobs", "rule"])
    summary = summary.agg(proved=("optimal", "mean"), slowest=("seconds", "max"))
    suites = {"changeovers": changeovers, "blocking": blocking, "no-wait": no_wait}
    against = records.compare(folder, "rules", suites, "makespan")
    return f"{summary.to_string()}\n{sizes.frame().to_string(index=False)}\n{against}"
