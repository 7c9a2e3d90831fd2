"""The paper's equations, each written out again as a plain loop; and the map that leads here."""

import importlib
import itertools
import re
from functools import reduce

import numpy as np
import pytest
from effort import sparing_the_compiler
from oracle import ROOT, loop_completions

import lefs
from lefs.learning import (
    Custom,
    Deteriorating,
    Experience,
    FixedGain,
    Linear,
    Power,
    Proportional,
    RemainingWork,
    by_group,
    by_job,
)
from lefs.objectives import CommonDueDate

RNG = np.random.default_rng(0)
p = RNG.integers(5, 30, (4, 2)).astype(float)
by_cell, of_job, of_machine = (-RNG.random(size) / 3 for size in (p.shape, 4, 2))
q = 1 + RNG.random(4)
ORDERS = [list(order) for order in itertools.permutations(range(4))]


def W(j, before):
    return sum(p[k, j] for k in before)


@sparing_the_compiler()
def assert_law(law, actual, **fields):
    """`actual` takes the job, the machine, the position, the earlier jobs and the start."""
    shop = lefs.Instance(p, law, **fields)
    totals = [sum(loop_completions(p, order, actual)) for order in ORDERS]
    assert lefs.evaluate(shop, ORDERS, "total-completion") == pytest.approx(totals)
    assert lefs.solve(shop, objective="total-completion").value == pytest.approx(min(totals))


def test_one_index():
    assert_law(Power(-0.3), lambda i, j, r, *_: p[i, j] * r**-0.3)


def test_linear():
    assert_law(Linear(2, 0.3), lambda i, j, r, *_: p[i, j] * (2 - 0.3 * r))


def test_remaining_work():
    def left(j, before):
        return 1 - W(j, before) / p[:, j].sum()

    assert_law(RemainingWork(2), lambda i, j, r, b, t: p[i, j] * left(j, b) ** 2)
    assert_law(RemainingWork(2, -0.3), lambda i, j, r, b, t: p[i, j] * left(j, b) ** 2 * r**-0.3)


def test_fixed_gain():
    limit = [0, 1, 2, 3]
    assert_law(FixedGain(by_job(q / 2)), lambda i, j, r, *_: p[i, j] - q[i] / 2 * r)
    plateau = FixedGain(by_job(q / 2), by_job(limit))
    assert_law(plateau, lambda i, j, r, *_: p[i, j] - q[i] / 2 * min(r - 1, limit[i]))


def test_experience():
    assert_law(Experience(-0.3, 0), lambda i, j, r, b, t: p[i, j] * (W(j, b) ** -0.3 if b else 1))
    assert_law(Experience(-0.3), lambda i, j, r, b, t: p[i, j] * (1 + W(j, b)) ** -0.3)
    assert_law(Experience(-0.3, q), lambda i, j, r, b, t: p[i, j] * (q[r - 1] + W(j, b)) ** -0.3)


def test_index_by_job():
    assert_law(Power(job=of_job), lambda i, j, r, *_: p[i, j] * r ** of_job[i])


def test_index_by_machine():
    assert_law(Power(machine=of_machine), lambda i, j, r, *_: p[i, j] * r ** of_machine[j])


def test_index_by_both():
    assert_law(Power(by_cell), lambda i, j, r, *_: p[i, j] * r ** by_cell[i, j])
    summed = Power(job=of_job, machine=of_machine)
    assert_law(summed, lambda i, j, r, *_: p[i, j] * r ** (of_job[i] + of_machine[j]))


def test_any_functions():
    assert_law(
        Custom(lambda p, W, r: p / (1 + W) * 0.9**r),
        lambda i, j, r, b, t: p[i, j] / (1 + W(j, b)) * 0.9**r,
    )
    assert_law(
        Custom(lambda p, W, r: p / (r + W), q),
        lambda i, j, r, b, t: p[i, j] / (r + sum(q[k] * p[job, j] for k, job in enumerate(b))),
    )
    assert_law(
        Custom(lambda p, job, machine, W, r: p * (1 + W) ** by_cell[job, machine] / r ** q[job]),
        lambda i, j, r, b, t: p[i, j] * (1 + W(j, b)) ** by_cell[i, j] / r ** q[i],
    )


def test_common_due_date():
    shop = lefs.Instance(p, -0.3)
    for order in ORDERS:
        C = np.array(loop_completions(p, order, lambda i, j, r, *_: p[i, j] * r**-0.3))
        d = np.concatenate([np.arange(200), C])[:, None]
        E, T = np.maximum(0, d - C), np.maximum(0, C - d)
        costs = {
            CommonDueDate(2, 3, completion=1): 2 * E + 3 * T + C,
            CommonDueDate(2, 3, due_date=1): d + 2 * E + 3 * T,
        }
        for objective, cost in costs.items():
            assert lefs.evaluate(shop, order, objective) == pytest.approx(cost.sum(axis=1).min())


def test_groups():
    group, index = [0, 0, 1, 0], [-0.2, -0.4]

    def actual(i, j, r, before, t):
        run = itertools.takewhile(lambda k: group[k] == group[i], before[::-1])
        return p[i, j] * (1 + W(j, run)) ** index[group[i]]

    assert_law(Experience(by_group(index), within_group=True), actual, groups=group)


def test_deterioration():
    assert_law(Deteriorating(by_job(q), -0.3), lambda i, j, r, b, t: (p[i, j] + q[i] * t) * r**-0.3)
    assert_law(
        Proportional(0.01, -0.3, 2), lambda i, j, r, b, t: p[i, j] * (0.01 * t + 2 * r**-0.3)
    )


def test_two_machines():
    shop = lefs.Instance(p, -0.3)
    for order in ORDERS:
        (a, b), C = p[order].T * np.arange(1, 5) ** -0.3, [0]
        for r in range(4):
            C.append(max(a[: r + 1].sum(), C[-1]) + b[r])
        assert lefs.schedule(shop, order)["finish"][1::2].tolist() == pytest.approx(C[1:])


def test_the_map_leads_from_every_equation_to_its_code_and_its_test():
    text = (ROOT / "docs" / "paper-map.md").read_text("utf-8")
    rows = re.findall(r"^\| (?:the \w+ )?eq (\d+)\b.*\| (.*) \| (.*) \|$", text, re.MULTILINE)
    assert sorted(int(number) for number, *_ in rows) == sorted([*range(1, 30), 9, 17])
    for _, code, test in rows:
        for link in (code, test):
            name, path = re.fullmatch(r"\[`([\w.]+)`\]\(\.\./(.*)\)", link).groups()
            if link is code:
                module = importlib.import_module(path.removesuffix(".py").replace("/", "."))
                assert reduce(getattr, name.split("."), module)
            else:
                assert f"def {name}(" in (ROOT / path).read_text("utf-8")
