"""The peers: HiGHS and CP-SAT on the positional model, PyJobShop and pymoo. Each gets one thread.

HiGHS gets the model that `lefs.write` saves, which `lefs.io.mip` states. CP-SAT gets the
same constraints in whole numbers. Every sequence returned is evaluated by lefs.
"""

import math
import time
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import lefs
from lefs.kernels import evaluate, timing_of


class Outcome(NamedTuple):
    value: float
    lower_bound: float
    optimal: bool
    seconds: float
    evaluations: float = math.nan


COLUMNS = ["makespan", *Outcome._fields[1:]]


def _table(shop):
    jobs, machines = shop.times.shape
    return np.broadcast_to(timing_of(shop).table, (jobs, jobs, machines))


def ours(shop, seconds, method="auto", objective="makespan"):
    result = lefs.solve(shop, method, objective=objective, time_limit=seconds)
    if result.interrupted:
        raise KeyboardInterrupt
    bound = math.nan if result.lower_bound is None else result.lower_bound
    return Outcome(result.value, bound, result.optimal, result.seconds, result.evaluations)


def highs(shop, seconds, objective="makespan"):
    import highspy

    from lefs.io.mip import positional_model

    highspy.Highs.resetGlobalScheduler(True)  # or the count of threads could not be set
    program, x = positional_model(shop, objective)
    model = program.highs
    options = {"threads": 1, "mip_rel_gap": 1e-9, "mip_abs_gap": 0.0}
    for option, value in (options | {"time_limit": float(seconds)}).items():
        model.setOptionValue(option, value)
    began = time.perf_counter()  # building the model is not charged
    model.solve()
    took, info = time.perf_counter() - began, model.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    value = lefs.evaluate(shop, model.vals(x).argmax(axis=1), objective) if found else math.nan
    proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    bound = info.mip_dual_bound if objective == "max-lateness" else max(info.mip_dual_bound, 0)
    return Outcome(value, bound, proved, took)


def cp_sat(shop, seconds):
    from ortools.sat.python import cp_model

    jobs, machines = shop.times.shape
    scale = 1 if shop.learning is None else 10**7  # whole numbers, exact to about 1e-9 in all
    table = np.rint(_table(shop) * scale).astype(np.int64).tolist()
    model, horizon = cp_model.CpModel(), int(np.sum(np.max(table, axis=0)))
    x = np.array([[model.new_bool_var("") for _ in range(jobs)] for _ in range(jobs)])
    finish = [[model.new_int_var(0, horizon, "") for _ in range(machines)] for _ in range(jobs)]
    for r in range(jobs):
        model.add_exactly_one(x[r].tolist())
        model.add_exactly_one(x[:, r].tolist())
        for j in range(machines):
            took = cp_model.LinearExpr.weighted_sum(x[r].tolist(), [row[j] for row in table[r]])
            for before in [finish[r - 1][j]] * (r > 0) + [finish[r][j - 1]] * (j > 0) or [0]:
                model.add(finish[r][j] >= before + took)
    model.minimize(finish[-1][-1])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    solver.parameters.linearization_level = 2  # this model lives by its LP
    status, makespan = solver.solve(model), math.nan
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        makespan = lefs.makespan(shop, [np.argmax([solver.value(v) for v in row]) for row in x])
    return Outcome(
        makespan, solver.best_objective_bound / scale, status == cp_model.OPTIMAL, solver.wall_time
    )


def pyjobshop(shop, seconds, objective):
    """PyJobShop's interval model of a shop with whole times and no learning, solved by CP-SAT.

    It gets NEH's starting order and no probing, or on one thread it often has no schedule at all.
    Setups must be by pair of jobs.
    """
    from pyjobshop import Model, ScheduledTask, Solution, SolveStatus

    model, (jobs, count) = Model(), shop.times.shape
    machines, tasks = [model.add_machine() for _ in range(count)], []
    for i in range(jobs):
        job = model.add_job(
            weight=int(shop.weights[i]) if objective.startswith("weighted") else 1,
            due_date=None if shop.due is None else int(shop.due[i]),
        )
        blocks = [shop.between == "blocking"] * (count - 1) + [False]
        tasks.append([model.add_task(job, allow_idle=each) for each in blocks])
        for task, machine, took in zip(tasks[i], machines, shop.times[i], strict=True):
            model.add_mode(task, machine, int(took))
        link = model.add_end_before_start if shop.between == "free" else model.add_end_at_start
        for first, second in pairwise(tasks[i]):
            link(first, second)
    for (j, i, k), setup in np.ndenumerate([] if shop.setups is None else shop.setups):
        model.add_setup_time(machines[j], tasks[i][j], tasks[k][j], int(setup))
    for j in range(count - 1):
        columns = ([row[each] for row in tasks] for each in (j, j + 1))
        model.add_same_sequence(machines[j], machines[j + 1], *columns)
    aim = {"makespan": "makespan", "total-completion": "total_flow_time"}
    model.set_objective(**{f"weight_{aim.get(objective, 'total_tardiness')}": 1})
    time = shop.times.sum(axis=1) * (-1 if objective == "makespan" else 1)
    order = np.argsort(time if shop.due is None else shop.due, kind="stable")
    table = lefs.schedule(shop, order)
    leaves = table.get("leaves", table["finish"])
    spans = np.column_stack([table["start"], leaves, leaves - table["finish"]]).astype(int)
    spans = spans.reshape(jobs, count, 3)[order.argsort()].reshape(-1, 3).tolist()
    first = [ScheduledTask(task, [task % count], *span) for task, span in enumerate(spans)]
    options = {
        "display": False,
        "num_workers": 1,
        "initial_solution": Solution(model.data(), first),
    }
    found, value = model.solve(time_limit=seconds, cp_model_probing_level=0, **options), math.nan
    if found.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        starts = np.reshape([task.start for task in found.best.tasks], (jobs, count))
        value = lefs.evaluate(shop, starts.sum(axis=1).argsort(), objective)
    return Outcome(value, found.lower_bound, found.status == SolveStatus.OPTIMAL, found.runtime)


def pymoo_ga(shop, seconds):
    """pymoo's GA on random keys, with our population size, decoder and batch evaluator."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    from lefs.heuristics import decode

    class Keys(Problem):
        def _evaluate(self, keys, out, *_, **__):
            out["F"] = evaluate(timing_of(shop), decode(keys))

    problem = Keys(n_var=len(shop.jobs), n_obj=1, xl=0.0, xu=1.0)
    algorithm = GA(pop_size=500, eliminate_duplicates=False)  # the check would slow pymoo down
    lefs.makespan(shop, range(len(shop.jobs)))  # compiles
    found = minimize(problem, algorithm, TimeBasedTermination(seconds), seed=0)
    return Outcome(
        float(found.F[0]), math.nan, False, found.exec_time, found.algorithm.evaluator.n_eval
    )
