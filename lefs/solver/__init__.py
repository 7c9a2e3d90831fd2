"""Beyond the paper: better schedules, and proofs of how good they are.

`classical` holds the textbook's rules.

`neh`, `ig`, `_population` and `_stretches` find schedules. `exact` adds the proof: `_flow_bound`
gives lower bounds, `_flow_lp` finds the best of them, and `_label_search`, `_branch_and_bound` and
`_two_sided_beam` close the gap that is left. On three machines, `_lag_bound` sharpens the bound
with `_lag_table` and `_lag_prices`. `_proof_plan` orders these parts, and `_turns` lets them share
one core. A file named `_loops` holds the compiled part of its search.

`_cost_bound` and `_time_bound` carry the bounds over to other objectives. `_setups`, `_pair_bound`
and `_tour_search` add what setups, blocking and no-wait cost.
"""

from lefs.solver.exact import Auto, Exact
from lefs.solver.ig import IG
from lefs.solver.neh import NEH

__all__ = ["IG", "NEH", "Auto", "Exact"]
