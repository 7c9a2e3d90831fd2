"""What a study is: instances × methods × repeated runs, each with its own seed."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lefs.heuristics import Heuristic
from lefs.model import (
    MAKESPAN,
    InputError,
    Instance,
    Law,
    Objective,
    as_objective,
    check_choice,
    check_whole,
    evaluate,
)
from lefs.model.evaluation import as_line
from lefs.model.generators import KINDS, generate, with_due_dates
from lefs.model.laws.custom_law import Custom as CustomLaw
from lefs.model.objectives import Custom, is_built_in
from lefs.paper import experiment
from lefs.paper.experiment import SEED, derive_seed, shop_name
from lefs.search import Method
from lefs.search.method import is_users_method
from lefs.search.reach import Reach
from lefs.solving import as_method
from lefs.store.specs import law_from_text

PAPER_METHODS = tuple(experiment.METHODS)
PAPER_SIZES = experiment.SIZES

Key = tuple[str, str, int]
_MOST_RUNS, _MOST_SHOPS = 1_000_000, 10_000  # the second is for each size


class Run(NamedTuple):
    """One method, once, on one instance."""

    shop: Instance
    label: str
    method: Method
    number: int
    seed: int
    objective: Objective = MAKESPAN

    @property
    def key(self) -> Key:
        return self.shop.name, self.label, self.number


def _check_count(count: int, what: str, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} are past a study's limit of {most:,}; split the study")


def _check_distinct(kind: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"a study needs at least one {kind}")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"two {kind}s of the study are called {name!r}; give each its own name")


@dataclass(frozen=True, init=False)
class Study:
    """Every method, `runs` times, on every instance.

    Parameters
    ----------
    instances
        Shops. One without a name is named by its place in the list.
    methods
        Anything `lefs.solve` takes as a method, in a list or as a mapping from labels.
    seed
        A run's seed derives from this, its instance's name, its method's label and its number.
    objective
        What every run minimises, as for `lefs.solve`.
    """

    instances: tuple[Instance, ...]
    methods: dict[str, Method]
    runs: int
    seed: int
    objective: Objective

    def __init__(
        self,
        instances: Iterable[Instance],
        methods: Iterable[Any] | Mapping[str, Any] = PAPER_METHODS,
        runs: int = experiment.RUNS,
        seed: int = SEED,
        objective: Any = "makespan",
    ) -> None:
        check_whole("runs", runs)
        check_whole("seed", seed, least=0)
        as_line(instances, "a study")
        lines = [as_line(shop, "a study") for shop in instances]
        shops = tuple(
            shop if shop.name else shop.with_name(f"shop-{number}")
            for number, shop in enumerate(lines, 1)
        )
        if isinstance(methods, Mapping):
            pairs = [(str(label), as_method(method)) for label, method in methods.items()]
        else:
            listed = [methods] if isinstance(methods, str) else methods
            pairs = [(method.label(), method) for method in map(as_method, listed)]
        _check_distinct("instance", [shop.name for shop in shops])
        _check_distinct("method", [label for label, _ in pairs])
        _check_count(len(shops) * len(pairs) * runs, "runs", _MOST_RUNS)
        objective = as_objective(objective)
        for shop in shops:
            objective.check(shop)
            for _, method in pairs:
                method.check_shop(shop)
        vars(self).update(
            instances=shops,
            methods=dict(pairs),
            runs=int(runs),
            seed=int(seed),
            objective=objective,
        )

    def __len__(self) -> int:
        return len(self.instances) * len(self.methods) * self.runs

    def __repr__(self) -> str:
        counts = len(self.instances), len(self.methods), self.runs
        aim = "" if self.objective == MAKESPAN else f", {self.objective.title()}"
        return "<Study: {} instances × {} methods × {} runs{}>".format(*counts, aim)

    def _plan(self) -> list[Run]:
        return [
            Run(
                shop,
                label,
                method,
                number,
                derive_seed(self.seed, shop.name, label, number),
                self.objective,
            )
            for shop in self.instances
            for label, method in self.methods.items()
            for number in range(1, self.runs + 1)
        ]

    def _settings(self) -> dict[str, Any]:
        """Return all that decides the rows, as a manifest holds it."""
        digests: dict[tuple[int, ...], str] = {}
        settings: dict[str, Any] = {
            "seed": self.seed,
            "runs": self.runs,
            "methods": {label: identity(method) for label, method in self.methods.items()},
            "instances": {
                shop.name: {
                    "jobs": len(shop.jobs),
                    "machines": len(shop.machines),
                    "digest": shop.digest,
                    **({"fields": list(shop.extras)} if shop.extras else {}),
                    **_source_of_law(shop.law, digests),
                }
                for shop in self.instances
            },
        }
        if self.objective != MAKESPAN:
            settings["objective"] = str(self.objective)
        if any(isinstance(part, Custom) for part, _ in self.objective.parts()):
            settings["objective_probe"] = _probe(self.objective, self.instances)
        if not is_built_in(self.objective):
            settings["objective_code"] = Reach(self.objective).digest
        return settings


def identity(method: Method) -> str:
    """Return the text by which a manifest knows a method. It changes with the user's code."""
    if is_users_method(method) and not isinstance(method, Heuristic):
        return f"{method!r}, {Reach(method).digest}"
    return repr(method)


def code_of_law(law: Law) -> tuple[Any, ...]:
    """Return the user's code in a law. The shop's digest has its numbers, but only samples this."""
    if isinstance(law, CustomLaw):
        return type(law), law.function, law.adds
    return (type(law),) if law.is_users else ()


def users_code(run: Run) -> list[Any]:
    """Return all in a run that the user wrote."""
    method = [run.method] if is_users_method(run.method) else []
    objective = [] if is_built_in(run.objective) else [run.objective]
    return [*method, *code_of_law(run.shop.law), *objective]


def _source_of_law(law: Law, digests: dict[tuple[int, ...], str]) -> dict[str, Any]:
    """Many shops share a law, so `digests` keeps those that are known."""
    if not (code := code_of_law(law)):
        return {}
    if (key := tuple(map(id, code))) not in digests:
        digests[key] = Reach(*code).digest
    return {"law": digests[key] + (", falls" if getattr(law, "falls", False) else "")}


def _probe(objective: Objective, shops: Iterable[Instance]) -> int:
    """Sample a Python objective, which has only its name to tell it from another."""
    orders = ((shop, np.arange(len(shop.jobs))[::way]) for shop in shops for way in (1, -1))
    return derive_seed(*(f"{evaluate(shop, order, objective):.9g}" for shop, order in orders))


def objective_of(settings: Mapping[str, Any]) -> str:
    """Return the name of the objective in a manifest's settings."""
    return str(settings.get("objective", "makespan"))


def law_of_study(text: str) -> Law:
    """Read a law where a kind of random learning would also do, and say so if it is neither."""
    try:
        return law_from_text(text)
    except ValueError as error:
        if ":" in text:
            raise
        raise InputError(f"{error}; or a kind of learning: {', '.join(KINDS)}") from None


def instances(
    sizes: int | Iterable[int] = PAPER_SIZES,
    machines: int = experiment.MACHINES,
    count: int = experiment.SHOPS,
    learning: str | Law = "cell",
    *,
    seed: int = SEED,
    strength: float = 0.2,
    prefix: str = "",
) -> list[Instance]:
    """Draw `count` shops of each size with `lefs.generate`. The defaults give the study's 60.

    Times depend only on the seed, the size and the shop's number, so that one can change the
    learning alone. That may also be a law as text, such as "experience:index=-0.1".
    `prefix` changes nothing but the names.
    """
    check_whole("count", count)
    _check_count(count, "shops of one size", _MOST_SHOPS)
    check_whole("seed", seed, least=0)
    check_whole("machines", machines)
    if isinstance(learning, str) and learning not in KINDS:
        learning = law_of_study(learning)
    shops = []
    for jobs in sizes if isinstance(sizes, Iterable) else [sizes]:
        check_whole("a size", jobs)
        for number in range(1, count + 1):
            own = derive_seed(int(seed), int(jobs), int(machines), number)
            name = prefix + shop_name(jobs, machines, number)
            shops.append(generate(jobs, machines, learning, seed=own, strength=strength, name=name))
    return shops


def dated(
    shops: Iterable[Instance], seed: int = SEED, *, tardiness: float = 0.6, spread: float = 0.4
) -> list[Instance]:
    """Give each shop due dates and weights by `lefs.with_due_dates`, with a seed from its name.

    The dates are tight by default, since learning takes up to a third off the paper's makespans.
    """
    scheme = {"tardiness": tardiness, "spread": spread}
    shops = [as_line(shop, "a study") for shop in shops]
    return [with_due_dates(shop, seed=derive_seed(seed, shop.name), **scheme) for shop in shops]


def paper(profile: str = "paper") -> Study:
    """Return Lai and Wu's 1,200 runs or, for "quick", 12 of them: each method at each size."""
    check_choice("profile", profile, ("paper", "quick"))
    return Study(instances()) if profile == "paper" else Study(instances(count=1), runs=1)
