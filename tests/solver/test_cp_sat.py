"""Proofs for shops with rules and no learning, against another solver on a model of its own."""

from itertools import permutations

import pytest
from simulation import mixed_shop, setup_time

import lefs

cp_model = pytest.importorskip("ortools.sat.python.cp_model", reason="it needs the extra [peers]")


def cp_sat_optimum(shop, objective):
    """Arcs say which job follows which. Times are in tenths, and any operation may be put off."""
    (jobs, machines), p = shop.times.shape, (10 * shop.times).astype(int).tolist()
    model, most = cp_model.CpModel(), 10**9
    start = [[model.new_int_var(0, most, "") for _ in range(machines)] for _ in range(jobs)]
    finish = [[start[i][j] + p[i][j] for j in range(machines)] for i in range(jobs)]
    blocking = shop.between == "blocking"
    leaves = [start[i][1:] + finish[i][-1:] if blocking else finish[i] for i in range(jobs)]
    for i in range(jobs):
        model.add(start[i][0] >= (0 if shop.release is None else int(10 * shop.release[i])))
        for j in range(1, machines):
            wait = start[i][j] - finish[i][j - 1]
            model.add(wait == 0 if shop.between == "no-wait" else wait >= 0)
    arcs = [(i, k, model.new_bool_var("")) for i, k in permutations(range(jobs + 1), 2)]
    model.add_circuit(arcs)
    for i, k, used in arcs:
        for j in range(machines if k < jobs else 0):
            setup = round(10 * setup_time(shop, j, i if i < jobs else None, k))
            model.add(start[k][j] >= setup + (leaves[i][j] if i < jobs else 0)).only_enforce_if(
                used
            )
    costs = [model.new_int_var(0, most, "") for _ in range(jobs)]
    for i in range(jobs):
        if objective == "makespan":
            model.add(costs[0] >= finish[i][-1])
        else:
            model.add(costs[i] >= finish[i][-1] - int(10 * shop.due[i]))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value / 10


@pytest.mark.parametrize("seed", range(100, 112))
def test_proofs_agree_with_cp_sat(seed):
    shop, objective = mixed_shop("none", seed, jobs=7)[0], ["makespan", "total-tardiness"][seed % 2]
    result = lefs.solve(shop, objective=objective)
    assert result.optimal
    assert result.value == pytest.approx(cp_sat_optimum(shop, objective))
