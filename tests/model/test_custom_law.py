"""A researcher's own law: tabulated, compiled or left in Python, against a plain loop."""

import itertools
import math
import numbers
import warnings
from functools import partial

import numpy as np
import pytest
from effort import sparing_the_compiler

import lefs
from lefs.kernels import cost_of, evaluate, timing_of
from lefs.kernels.custom import least_times
from lefs.learning import Custom, Power
from lefs.model.laws.position_laws import PositionLaw
from lefs.study import Study, run

INDEX = -0.3
BY_MACHINE = [-0.1, -0.2, -0.3]
ORDERS = np.array(list(itertools.permutations(range(5))))


def loop(shop, order, law, adds=float):
    """Return the makespan of a shop with free buffers, and every time by (position, job)."""
    machines, times = len(shop.machines), {}
    ended, work, busy = ([0.0] * machines for _ in range(3))
    for r, job in enumerate(order, 1):
        t = 0 if shop.release is None else shop.release[job]
        for j, p in enumerate(shop.run_times[job]):
            changes = r == 1 or shop.groups is None or shop.groups[job] != shop.groups[order[r - 2]]
            setup = shop.setups[0, j] if shop.setups is not None and changes else 0
            t = max(t, ended[j] + setup)
            idle = t - ended[j] if r > 1 else 0
            time = law(p=p, job=job, machine=j, r=r, W=work[j], t=t, busy=busy[j], idle=idle)
            times[r - 1, job, j] = time = time + shop.times[job, j] - p
            ended[j] = t = t + time
            work[j], busy[j] = work[j] + adds(p), busy[j] + time
    return ended[-1], times


def factor(W, index):
    return (1 + W) ** index


def truncated(p, floor=0.4, W=0, *, machine):
    return p * max(factor(W, BY_MACHINE[machine]), floor)


LAWS = {  # the law, and the same for the loop
    "late r": (Custom(lambda p, a=-0.3, r=1: p * r**a), lambda p, r, **_: p * r**-0.3),
    "whole power": (
        Custom(lambda p, r, W: p * r**-1 + W / 50),
        lambda p, r, W, **_: p / r + W / 50,
    ),
    "truncated": (
        Custom(truncated, falls=True),
        lambda p, W, machine, **_: p * max((1 + W) ** BY_MACHINE[machine], 0.4),
    ),
    "partial": (
        Custom(partial(truncated, floor=0.7)),
        lambda p, W, machine, **_: p * max((1 + W) ** BY_MACHINE[machine], 0.7),
    ),
    "step": (
        Custom(lambda p, W, r: p * (0.3 if W > 15 else 1) * BY_MACHINE[r % 3] ** 2, falls=True),
        lambda p, W, r, **_: p * (0.3 if W > 15 else 1) * BY_MACHINE[r % 3] ** 2,
    ),
    "logarithms": (
        Custom(lambda p, W: p * math.exp(-W / 9), adds=math.log, falls=True),
        lambda p, W, **_: p * math.exp(-W / 9),
    ),
    "forgetting": (
        Custom(lambda p, busy, idle: p * (1 + busy * math.exp(-idle / 5)) ** -0.2),
        lambda p, busy, idle, **_: p * (1 + busy * math.exp(-idle / 5)) ** -0.2,
    ),
}


def shop_of(law, seed):
    rng = np.random.default_rng(seed)
    times, fields = rng.uniform(0.5, 12, (5, 3)), {}
    if seed % 2:
        fields = {"release": rng.integers(0, 9, 5), "groups": list("ababb"), "fixed": 0.25}
        fields["setups"] = [[1, 3, 2]] * 2
    return lefs.Instance(times, law, **fields)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("seed", range(4))
def test_the_model_the_kernels_the_bounds_and_the_proof_agree_with_a_loop(name, seed):
    law, plain = LAWS[name]
    shop = shop_of(law, seed)
    loops = [loop(shop, order, plain, law.adds or float) for order in ORDERS]
    truth = np.array([makespan for makespan, _ in loops])
    assert lefs.makespan(shop, ORDERS) == pytest.approx(truth)
    assert evaluate(timing_of(shop), ORDERS) == pytest.approx(truth)
    if law.falls or law.is_by_position:
        least = np.full((5, 5, 3), np.inf)
        for _, times in loops:
            for place, time in times.items():
                least[place] = min(least[place], time)
        assert least_times(shop) == pytest.approx(least) == shop.extreme_times()
    if seed % 2 == 0:
        result = lefs.solve(shop, "exact")
        assert result.optimal and result.makespan == pytest.approx(truth.min())


def test_least_times_hold_under_weights_of_either_sign():
    law = Custom(lambda p, W: p * math.exp(-W / 20), [2, -1, 0.5, 3], falls=True)
    shop = shop_of(law, 0)
    least = least_times(shop)
    for order in ORDERS:
        actual = lefs.schedule(shop, order).eval("finish - start").to_numpy().reshape(5, 3)
        assert (least[range(5), order] > 0).all() and (least[range(5), order] < actual + 1e-9).all()


@pytest.mark.parametrize("jobs", [12, 200])  # the larger table is filled by compiled code
def test_a_law_by_position_is_searched_and_bounded_as_power_is(jobs):
    shop = lefs.generate(jobs, 3, Power(-0.3), seed=0)
    own = shop.with_learning(Custom(lambda p, r: p * r**-0.3))
    assert cost_of(timing_of(own)) == 1
    ours, theirs = (lefs.solve(each, evaluations=20_000) for each in (shop, own))
    assert theirs.makespan == pytest.approx(ours.makespan)
    assert theirs.lower_bound == pytest.approx(ours.lower_bound)


def test_only_the_users_word_gives_a_bound_and_a_false_one_is_refused():
    def bound(law):
        return lefs.solve(lefs.generate(30, 3, law, seed=0), evaluations=5000).lower_bound

    assert bound(Custom(truncated, falls=True)) > 0
    assert bound(Custom(truncated)) is None
    assert bound(Custom(lambda p, W, t: p / (1 + W + t), falls=True)) is None
    with pytest.raises(ValueError, match="said to fall with W, but job"):
        bound(Custom(lambda p, W: p * (2 if 200 < W < 230 else 1), falls=True))


@pytest.mark.parametrize(
    "function", [lambda p, r: p * r**INDEX, lambda p, W: p * factor(W, INDEX + BY_MACHINE[0])]
)
def test_a_changed_global_is_seen(function, monkeypatch):
    shop, found = shop_of(Custom(function), 0), []
    for index, first in ((-0.3, -0.1), (-0.1, -0.1), (-0.1, -0.2)):
        monkeypatch.setitem(globals(), "INDEX", index)
        monkeypatch.setitem(globals(), "BY_MACHINE", [first])
        found.append(lefs.solve(shop).makespan)
        assert found[-1] == pytest.approx(min(lefs.makespan(shop, order) for order in ORDERS))
    assert found[0] < found[1]


def raising(p, W):
    if W > 3:
        raise ValueError("too much")
    return p


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda p, W: p - W, "job B on machine M1 in position 2 the time -2"),
        (lambda p, W: p * math.sqrt(3 - W), "job B on machine M1 in position 2 no time"),
        (lambda p, W: p / (1 + 1 / W), "job A on machine M1 in position 1 no time"),
        (raising, r"job B on machine M1 in position 2 no time \(too much\)"),
    ],
)
def test_a_bad_time_is_refused_by_name_though_compiled(function, fault):
    shop = lefs.Instance([[4], [2]], Custom(function), jobs=["A", "B"])
    assert cost_of(timing_of(shop)) < 100
    with pytest.raises(ValueError, match=fault):
        evaluate(timing_of(shop), np.array([[0, 1]]))


def test_adds_must_give_a_number():
    with pytest.raises(ValueError, match="no number for job 2 on machine M1"):
        lefs.Instance([[4], [0]], Custom(truncated, adds=math.log))


@pytest.mark.parametrize(
    ("function", "why"),
    [
        (lambda p, busy: p / math.gamma(1 + busy / 99), "calls a function that lefs does not know"),
        (lambda p, W: p * BY_MACHINE[int(W) % 3] ** 2, "uses a time as an index"),
        (lambda p, W, job: p / (1 + W) * ((job + 7) ** 40 % 5 + 1), "other times once compiled"),
        (lambda p, W: round(np.float64(0.35) * p + W, 1), "rounds one of numpy's numbers"),
        (lambda p, W: p + math.ceil(np.log(1 + W)), "rounds or compares what `sum` or numpy gave"),
        (lambda p, W: p + (W if isinstance(W, numbers.Real) else 0), "asks for a number's type"),
    ],
)
def test_what_cannot_be_compiled_runs_as_python_with_one_warning(function, why):
    shop = shop_of(Custom(function), 0)
    with warnings.catch_warnings(record=True, action="always") as said:
        results = [lefs.solve(shop, "exact") for _ in range(2)]
    (only,) = (str(each.message) for each in said)
    assert "runs as Python" in only and why in only
    assert results[1].optimal
    assert results[1].makespan == pytest.approx(lefs.makespan(shop, ORDERS).min())


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize("objective", ["makespan", "total-tardiness"])
def test_ten_jobs_are_proved_under_forgetting(method, objective):
    shop = lefs.with_due_dates(lefs.generate(10, 3, LAWS["forgetting"][0], seed=1), seed=0)
    result = lefs.solve(shop, method, objective=objective)
    assert result.optimal
    if method == "exact" and objective == "makespan":
        front = lefs.pareto(shop, ["makespan", "total-completion"])
        assert front.attrs["complete"] and result.makespan == front["makespan"].min()


def slow_law(p, r):
    slow_law.calls += 1
    return p / math.gamma(1 + r / 400)


def test_a_time_limit_leaves_out_a_table_that_python_would_have_to_fill():
    shop, slow_law.calls = lefs.generate(400, 20, Custom(slow_law), seed=0), 0
    with pytest.warns(UserWarning, match="runs as Python|does without the table") as said:
        result = lefs.solve(shop, time_limit=0.1)
    assert any("does without the table" in str(each.message) for each in said)
    assert slow_law.calls < 400 * shop.times.size / 4
    assert result.shop is shop and result.makespan == lefs.makespan(shop, result.sequence)
    with pytest.raises(ValueError, match="A plant needs the table"):
        lefs.solve(lefs.Plant(shop), time_limit=0.1)


class Sweeping(PositionLaw):
    name = "sweeping"

    @staticmethod
    def formula(p, r):
        return p * r**INDEX + 0 * r


@pytest.mark.parametrize(
    "law",
    [Custom(lambda p, r: p * r**INDEX), Custom(lambda p, W: p * (1 + W) ** INDEX), Sweeping()],
)
@sparing_the_compiler()
def test_a_result_keeps_its_values_through_a_sweep(law, monkeypatch):
    def facts(result):
        return result.value, result.schedule.to_dict(), result.jobs.to_dict(), repr(result)

    def results(shop):
        aim = lefs.objectives.Custom(lambda C: C.max() * (2 + INDEX))
        return [lefs.solve(shop, objective=each) for each in ("total-completion", aim)]

    shop, kept, expected = shop_of(law, 0), [], []
    for index in (-0.3, -0.1):
        monkeypatch.setitem(globals(), "INDEX", index)
        kept += results(shop)
        expected += map(facts, results(shop_of(law, 0)))
        assert kept[-2].value == pytest.approx(
            lefs.evaluate(shop, ORDERS, "total-completion").min()
        )
    monkeypatch.setitem(globals(), "INDEX", 0)
    assert list(map(facts, kept)) == expected
    with pytest.raises(ValueError, match="law has changed"):
        lefs.finish_sooner(kept[0])


def test_a_plan_for_parallel_machines_keeps_its_value(monkeypatch):
    shop = shop_of(Custom(lambda p, r: p * r**INDEX), 0)
    plan, value = lefs.parallel.solve(shop), lefs.parallel.solve(shop).value
    monkeypatch.setitem(globals(), "INDEX", 0)
    assert plan.value == value != lefs.parallel.solve(shop).value


def test_a_study_takes_the_law_on_two_workers_resumes_and_notices_an_edit(tmp_path):
    def law(p, W):
        return p * (1 + W) ** -0.2

    def edited(p, W):
        return p * (1 + W) ** -0.2 if W < 1e9 else 0

    def study(function):
        shops = [lefs.generate(6, 2, Custom(function), seed=seed) for seed in range(2)]
        return Study(shops, [lefs.SA(iterations=50)], runs=2)

    first = run(study(law), tmp_path, workers=2, progress=False).runs
    assert run(study(law), tmp_path, progress=False).runs.equals(first)
    alone = run(study(law), workers=1, progress=False).runs
    assert alone["makespan"].tolist() == first["makespan"].tolist()
    with pytest.raises(ValueError, match="has been edited"):
        run(study(edited), tmp_path, progress=False)


def test_a_front_sees_a_changed_global(monkeypatch):
    shop = shop_of(Custom(lambda p, r: p * r**INDEX), 0)
    for index in (-0.5, 0.2):
        monkeypatch.setitem(globals(), "INDEX", index)
        front = lefs.pareto(shop, ["makespan", "total-completion"])
        assert front["makespan"].min() == pytest.approx(lefs.makespan(shop, ORDERS).min())
