"""The front of makespan and total tardiness, beside pymoo's NSGA-II in the same time.

NSGA-II has a population of 100 permutations, order crossover, insertion mutation, no duplicates,
and our compiled evaluator. It is credited with every point that it evaluates. Seeded, it also
starts from NEH's order for each objective and the order by due date, which are not timed.

For the hypervolume, each objective is scaled so that the joint front of the three runs spans 0 to
1, and the area ends at 1.1.
"""

import time

import numpy as np

import lefs
from benchmarks.rows import Rows
from lefs.compiling import clock
from lefs.kernels import evaluate, timing_of
from lefs.model import as_objective

OBJECTIVES = ["makespan", "total-tardiness"]
SIZES = [(20, 3), (20, 10), (50, 3), (50, 10)]
SEEDS = range(9000, 9005)
SECONDS = 2
REFERENCE = 1.1  # of the hypervolume, where the best points of all solvers span 0 to 1


def ours(shop, seconds):
    lefs.pareto(shop, OBJECTIVES, time_limit=0.05)  # compiles
    began = clock()
    front = lefs.pareto(shop, OBJECTIVES, time_limit=seconds)
    return front[OBJECTIVES].to_numpy(), front.attrs["evaluations"], clock() - began


def nsga2(shop, seconds, seeded=False):
    """NSGA-II on permutations, with our compiled batch evaluator.

    It is credited with every point that it evaluates, and not only with its last population.
    If `seeded`, its first population holds NEH's order for each objective, and that by due date.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    jobs, rng, seen = len(shop.jobs), np.random.default_rng(0), []
    timings = [timing_of(shop, as_objective(name)) for name in OBJECTIVES]

    class Orders(Problem):
        def _evaluate(self, orders, out, *_, **__):
            orders = np.ascontiguousarray(orders, dtype=np.int64)
            out["F"] = np.column_stack([evaluate(timing, orders) for timing in timings])
            seen.append(out["F"])

    class Insertion(Mutation):
        """The usual mutation for flow shops: one job moves to another position."""

        def _do(self, problem, orders, *_, **__):
            moved = orders.tolist()
            for order, (place, target) in zip(
                moved, rng.integers(jobs, size=(len(moved), 2)).tolist(), strict=True
            ):
                order.insert(target, order.pop(place))
            return np.array(moved)

    first = np.array([rng.permutation(jobs) for _ in range(100)])
    for timing in timings:
        evaluate(timing, first)  # compiles
    if seeded:
        first[:2] = [lefs.solve(shop, "neh", objective=name).sequence for name in OBJECTIVES]
        first[2] = np.argsort(shop.due, kind="stable")
    algorithm = NSGA2(
        pop_size=len(first),
        sampling=first,
        crossover=OrderCrossover(),
        mutation=Insertion(),
        eliminate_duplicates=True,
    )
    problem = Orders(n_var=jobs, n_obj=2, xl=0, xu=jobs - 1, vtype=int)
    began = time.perf_counter()
    minimize(problem, algorithm, TimeBasedTermination(seconds), seed=0, copy_algorithm=False)
    took, points = time.perf_counter() - began, np.concatenate(seen)
    return non_dominated(points), len(points), took


SOLVERS = {
    "`pareto`": ours,
    "NSGA-II": nsga2,
    "seeded NSGA-II": lambda shop, seconds: nsga2(shop, seconds, seeded=True),
}


def non_dominated(points):
    kept = []
    for first, second in sorted(points.tolist()):
        if not kept or second < kept[-1][1]:
            kept.append((first, second))
    return np.array(kept)


def one(solver, jobs, machines, seed):
    shop = lefs.with_due_dates(lefs.generate(jobs, machines, seed=seed), seed=seed)
    points, evaluations, seconds = solver(shop, SECONDS)
    return round(seconds, 3), evaluations, " ".join(map(repr, points.ravel().tolist()))


def hypervolumes(texts):
    """Return each front's hypervolume on one shop, as a share of that of all of them together."""
    from pymoo.indicators.hv import HV

    fronts = [np.array(text.split(), dtype=float).reshape(-1, 2) for text in texts]
    best = non_dominated(np.concatenate(fronts))
    low, extent = best.min(axis=0), np.ptp(best, axis=0)
    extent[extent == 0] = 1
    volume = HV(ref_point=np.full(2, REFERENCE))
    return [volume((front - low) / extent) / volume((best - low) / extent) for front in fronts]


def run(folder):
    key = ["jobs", "machines", "shop", "solver"]
    rows = Rows(folder, "fronts", [*key, "seconds", "evaluations", "points"], key=4)
    for jobs, machines in SIZES:
        for seed in SEEDS:
            for name, solver in SOLVERS.items():
                rows.measure([jobs, machines, seed, name], one, solver, jobs, machines, seed)
    table = rows.frame()
    table["volume"] = table.groupby(key[:3])["points"].transform(hypervolumes)
    volumes = table.pivot(index=key[:3], columns="solver", values="volume")[list(SOLVERS)]
    lines = [
        f"| jobs × machines | {' | '.join(SOLVERS)} | `pareto` ahead of both |",
        "|---" * (len(SOLVERS) + 2) + "|",
    ]
    for (jobs, machines), shops in volumes.groupby(key[:2]):
        means = " | ".join(f"{mean:.3f}" for mean in shops.mean())
        ahead = (shops.iloc[:, 0] > shops.iloc[:, 1:].max(axis=1) + 1e-9).sum()
        lines.append(f"| {jobs} × {machines} | {means} | {ahead} of {len(shops)} |")
    return "\n".join(lines)
