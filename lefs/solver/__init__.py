"""Beyond the paper: better schedules, and proofs of how good they are.

| folder   | job                                                       |
|----------|-----------------------------------------------------------|
| `local`  | schedules without a bound: dispatching rules, NEH and IG  |
| `bounds` | lower bounds                                              |
| `labels` | dynamic programming over prefixes, pruned by those bounds |
| `guided` | searches for a schedule that a bound guides               |
| `proofs` | exact searches, which close the gap                       |

`portfolio` says which of these parts run on which shop, and `exact` runs them, taking `turns`.
Several threads work as a `team`.
"""

from lefs.solver.exact import Auto, Exact
from lefs.solver.local.classical import RULES as RULES
from lefs.solver.local.ig import IG
from lefs.solver.local.neh import NEH

__all__ = ["IG", "NEH", "Auto", "Exact"]

SEARCHES = Auto, Exact, IG, NEH
