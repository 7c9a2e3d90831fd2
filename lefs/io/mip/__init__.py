"""The positional mixed-integer model of a shop, for other solvers. Importing this loads HiGHS.

There are n jobs and m machines. p[r, i, j] is the time of job i on machine j in position r, with
any fixed part. x[r, i] is 1 if job i is in position r, and C[r, j] is when that position ends on
machine j. The start S is an abbreviation, and not a variable.

    S[r, j] = C[r, j] − Σi p[r, i, j] · x[r, i]
    minimise    C[n, m]
    subject to  Σi x[r, i] = 1          position_r
                Σr x[r, i] = 1          job_i
                S[r, j] ≥ C[r−1, j]     machine_r_j, for r > 1; and S[1, 1] ≥ 0
                S[r, j] ≥ C[r, j−1]     route_r_j, for j > 1
                x binary, C ≥ 0

The shop's rules change this, in any combination:

- Release dates add S[r, 1] ≥ Σi release[i] · x[r, i].
- Under blocking, S[r−1, j+1] replaces C[r−1, j], for j < m. Under no-wait, S[r, j] = C[r, j−1].
- `machine_r_j` adds any setup. `change_r_g` is 1 if position r starts a run of group g, and
  `pair_r_g_h` is 1 if it has group h after group g.

Below, L[r] = C[r, m] − Σi due[i] · x[r, i] is the lateness of position r. M is a time by which
every sequence has ended, plus the largest absolute due date. A due date that no sequence can reach
is cut to a finite one. A mix is the weighted sum of its parts, whose names carry their number.

    objective            minimise               subject to
    total-completion     Σ C[r, m]
    total-tardiness      Σ T[r]                 T[r] ≥ L[r], and T ≥ 0
    max-lateness         Lmax                   Lmax ≥ L[r]
    max-tardiness        Tmax                   Tmax ≥ L[r], and Tmax ≥ 0
    tardy-jobs           Σ U[r]                 M · U[r] ≥ L[r], with U binary
    weighted-tardiness   Σ weight[i] · F[i]     F[i] ≥ C[r, m] − due[i] − M · (1 − x[r, i]), F ≥ 0
    weighted-completion  Σ weight[i] · F[i]     the same, without due[i]
    tadc                 2 Σ (2r−n−1) · C[r, m]
    common-due-date      the priced A, T, C, d  C[r, m] + A[r] − T[r] = d, and A, T, d ≥ 0

lefs starts every operation as early as it can, but TADC and a price of earliness can gain by a
delay. For those, binary `binding` variables make each start equal to one of its lower bounds.

Numbers are written with 17 digits. A coefficient of 1e15 or more is refused, and so is a nonzero
one of 1e-9 or less in a constraint: HiGHS would reject the first and drop the second.
"""

from lefs.io.mip.positional import positional_model

__all__ = ["positional_model"]
