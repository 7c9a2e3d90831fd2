"""lefs beside HiGHS, CP-SAT and pymoo, on shops that it was not tuned on, with equal time."""

import lefs
from benchmarks.models import COLUMNS, cp_sat, highs, ours, pymoo_ga
from benchmarks.rows import Rows

SOLVERS = {
    "lefs": ours,
    "highs": highs,
    "cp-sat": cp_sat,
    "lefs ga": lambda shop, seconds: ours(shop, seconds, "ga"),
    "pymoo ga": pymoo_ga,
}
EXACT, GENETIC = ("lefs", "highs", "cp-sat"), ("lefs ga", "pymoo ga")
LONGER = "50x10, ten times as long"


def cases():
    """Yield each case's name, shop, seconds and solvers. The peers get the first few of each."""
    for kind in ("cell", "job", "machine", "sum", "none"):
        for seed in range(10):
            shop = lefs.generate(20, 3, kind, seed=9000 + seed, name=f"{kind}-{seed}")
            yield "20x3", shop, 20, EXACT[: 3 if seed < 2 else 2 if seed < 4 else 1]
    for jobs, machines, count in ((50, 3, 12), (100, 3, 12), (50, 10, 3), (20, 20, 3), (50, 20, 3)):
        for seed in range(count):
            shop = lefs.generate(jobs, machines, seed=9000 + seed, name=f"cell-{seed}")
            yield f"{jobs}x{machines}", shop, 10, EXACT[: 3 if seed < 3 else 1]
    for seed in range(3):
        yield LONGER, lefs.generate(50, 10, seed=9000 + seed, name=f"cell-{seed}"), 100, EXACT[:1]
    for number in (1, 11, 41, 51, 71):
        shop = lefs.taillard(number)
        yield "taillard", shop, 0.015 * shop.times.size, EXACT
    for jobs in (20, 50, 100):
        yield f"ga {jobs}x3", lefs.generate(jobs, 3, seed=9000, name="cell-0"), 3, GENETIC


def run(folder):
    rows = Rows(folder, "peers", ["case", "instance", "solver", "limit", *COLUMNS], key=3)
    for case, shop, seconds, solvers in cases():
        for solver in solvers:
            rows.measure(
                [case, shop.name, solver],
                lambda f, *a: [a[1], *f(*a)],
                SOLVERS[solver],
                shop,
                seconds,
            )
    table = rows.frame()
    shops = table.groupby(["case", "instance"])
    table["above"] = 100 * (table["makespan"] / shops["makespan"].transform("min") - 1)
    table["gap"] = 100 * (table["makespan"] / table["lower_bound"] - 1)
    table["rate"] = table["evaluations"] / table["seconds"]
    table["beside"] = shops["solver"].transform("count")

    def summary(part):
        return (
            part.groupby(["case", "solver"], sort=False)
            .agg(
                shops=("instance", "count"),
                scheduled=("makespan", "count"),
                proved=("optimal", "sum"),
                median_seconds=("seconds", "median"),
                above=("above", "mean"),
                gap=("gap", "mean"),
                rate=("rate", "mean"),
            )
            .round(4)
            .to_string()
        )

    parts = {
        "all shops": table,
        "shops that HiGHS also had": table.query("beside >= 2 and solver in ('lefs', 'highs')"),
        "shops that all three had": table.query("beside == 3"),
    }
    own = table.query("solver == 'lefs'").set_index(["case", "instance"])["makespan"]
    behind = 100 * (own["50x10"] / own[LONGER] - 1)
    lines = [f"{title}\n{summary(part)}" for title, part in parts.items()]
    return "\n".join([*lines, f"50x10, % above our longer run: {behind.round(3).tolist()}"])
