"""The experiments behind the verdicts, shared by `06_replication` and the notebooks after it.

So that their figures can stand side by side, every method gets the paper's five runs on a shop,
and every score is the % above the best schedule known for that shop.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from lefs.heuristics import ACO, GA, PSO, SA, RandomSearch
from lefs.heuristics.presets import tuned
from lefs.model import Instance, Law
from lefs.model.generators import KINDS
from lefs.search import Method
from lefs.solving import method_from_text
from lefs.study.protocol import PAPER_METHODS, PAPER_SIZES, Study, instances
from lefs.study.readings import every_reading
from lefs.study.stored.archive import Archive
from lefs.study.tables import gaps, summary

OTHER_SHOPS: dict[str, dict[str, Any]] = {
    "learning by job": {"learning": "job"},
    "learning by machine": {"learning": "machine"},
    "indices down to −0.5": {"strength": 0.5},
    "5 machines": {"machines": 5},
    "10 machines": {"machines": 10},
}
_REFERENCE = "auto:evaluations=2000000"


@dataclass(frozen=True)
class Replication:
    """The experiments, run through `archive` on `count` shops of each size.

    `sizes`, `machines` and `learning` are as for `instances`. Their defaults are the paper's.
    """

    archive: Archive
    count: int = 20
    sizes: int | Sequence[int] = PAPER_SIZES
    machines: int = 3
    learning: str | Law = "cell"

    @cached_property
    def shops(self) -> list[Instance]:
        """The study's shops."""
        return instances(self.sizes, self.machines, self.count, self.learning)

    @cached_property
    def optima(self) -> pd.DataFrame:
        """The stored long proofs, by instance, for those of the shops that are the paper's."""
        path = Path(self.archive.stored) / "optima.csv"
        if not path.exists():
            return pd.DataFrame({"makespan": []}, pd.Index([], name="instance"))
        # A shop under other learning has the same name, and another optimum.
        published = {shop.name: shop for shop in instances()}
        names = [shop.name for shop in self.shops if published.get(shop.name) == shop]
        table = pd.read_csv(path, index_col="instance")
        return table[table.index.isin(names)]

    @cached_property
    def readings(self) -> pd.DataFrame:
        """The runs of every reading of every method. Those of the defaults are the main study's."""
        others = {k: method for k, method in every_reading().items() if k not in PAPER_METHODS}
        studies = {"paper": Study(self.shops), "readings": Study(self.shops, others)}
        runs = [self.archive.results(name, study).runs for name, study in studies.items()]
        return pd.concat(runs, ignore_index=True)

    def scores(self, runs: pd.DataFrame, statistic: str = "mean") -> pd.DataFrame:
        """Return the % above the best schedule known, for runs on the study's shops."""
        return gaps(summary(runs), statistic, self.best_known(runs))

    def best_known(self, runs: pd.DataFrame) -> pd.Series:
        """Return each shop's least makespan, among these runs and the stored long proofs."""
        best = runs.groupby("instance")["makespan"].min()
        return best.clip(upper=self.optima["makespan"].reindex(best.index))

    def equal_evaluations(self, evaluations: int) -> pd.DataFrame:
        """Score the four methods and random search, each with the same number of evaluations."""
        return self._on_a_budget(
            "equal_budget", [ACO(), GA(), PSO(), SA()], evaluations=evaluations
        )

    def equal_time(self, seconds: float) -> pd.DataFrame:
        """Score them with the same time. These runs depend on the clock."""
        return self._on_a_budget("equal_time", [ACO(), GA(), PSO(), SA()], time_limit=seconds)

    def after_tuning(self, evaluations: int) -> pd.DataFrame:
        """Score the settings of `lefs.tuned`, with the same number of evaluations."""
        methods = [tuned(name) for name in PAPER_METHODS]
        return self._on_a_budget("tuned", methods, evaluations=evaluations)

    def _on_a_budget(self, name: str, methods: list[Method], **budget: Any) -> pd.DataFrame:
        limited = {each.name: replace(each, **budget) for each in [*methods, RandomSearch()]}
        return self.scores(self.archive.results(name, Study(self.shops, limited)).runs)

    def other_shops(self, sizes: int | Sequence[int] = 50) -> dict[str, pd.DataFrame]:
        """Score the four methods on each family of `OTHER_SHOPS`, which changes one thing."""
        usual: dict[str, Any] = {"machines": self.machines, "learning": self.learning}
        families = {
            words: instances(sizes, count=self.count, prefix=f"family{number}/", **usual | change)
            for number, (words, change) in enumerate(OTHER_SHOPS.items())
            # Only indices that are drawn at random have a strength.
            if "strength" not in change or (self.learning in KINDS and self.learning != "none")
        }
        return self.on_families("other_shops", families, PAPER_METHODS)

    def on_families(
        self, name: str, families: Mapping[str, list[Instance]], methods: Any
    ) -> dict[str, pd.DataFrame]:
        """Score methods on new families of shops. A run of `auto` joins in finding the best."""
        shops = [shop for family in families.values() for shop in family]
        runs = self.archive.results(name, Study(shops, methods)).runs
        references = Study(shops, {"auto": method_from_text(_REFERENCE)}, runs=1)
        solved = self.archive.results("references", references).runs
        best = pd.concat([runs, solved]).groupby("instance")["makespan"].min()
        scores = gaps(summary(runs), reference=best)
        names = scores.index.get_level_values("instance")
        return {
            words: scores[names.isin([shop.name for shop in family])]
            for words, family in families.items()
        }
