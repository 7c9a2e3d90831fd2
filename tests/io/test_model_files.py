"""A model's file is read back by HiGHS alone, and its optimum is compared with enumeration."""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest
from laws import NAMES as LAWS
from laws import cases
from oracle import ROOT

import lefs
from lefs import learning, objectives

OBJECTIVES = [
    *objectives.NAMES,
    "tadc",
    "common-due-date:earliness=3,tardiness=2,completion=0.1,due_date=0.2",
    "common-due-date:tardiness=2,due_date=0.5",
    "0.3*makespan + 2*total-tardiness + weighted-tardiness + 9*tardy-jobs + 0.1*tadc",
]
RULES = ["plain", "release", "fixed", "group setups", "pair setups", "blocking", "no-wait"]
RULES += [
    f"release, fixed, {setups} setups, {between}"
    for setups in ("group", "pair")
    for between in ("free", "blocking", "no-wait")
]
BY_POSITION = ["floor", "linear", "gain", "plateau", "table"]
SHOP = lefs.generate(4, 2, seed=1)


def drawn(rules, seed, jobs=4, machines=3):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 30, (jobs, machines)) * (rng.random((jobs, machines)) > 0.1)
    due = rng.uniform(-10, 110, jobs)
    due[0] = np.inf
    fields = {"due": due, "weights": rng.integers(0, 6, jobs), "groups": np.arange(jobs) % 3}
    groups = min(jobs, 3)
    choices = {
        "release": {"release": rng.uniform(0, 70, jobs)},
        "fixed": {"fixed": times * rng.random(times.shape)},
        "group setups": {"setups": rng.uniform(0, 30, (groups, machines))},
        "pair setups": {"setups": rng.uniform(0, 30, (machines, groups, groups))},
        "blocking": {"between": "blocking"},
        "no-wait": {"between": "no-wait"},
    }
    for rule in choices.keys() & set(rules.split(", ")):
        fields |= choices[rule]
    return lefs.Instance(times, rng.uniform(-0.5, 0.1, times.shape), **fields)


def read_back(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def check_optimum(shop, objective, path):
    lefs.write(shop, path, objective=objective)
    highs = read_back(path)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    chosen = [name.split("_")[1:] for name, value in values if name[0] == "x" and value > 0.5]
    order = [job - 1 for _, job in sorted((int(r), int(i)) for r, i in chosen)]

    orders = list(itertools.permutations(range(len(shop.jobs))))
    least = pytest.approx(lefs.evaluate(shop, orders, objective).min(), rel=1e-7, abs=1e-5)
    assert highs.getObjectiveValue() == least
    assert lefs.evaluate(shop, order, objective) == least


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_objective_under_each_rule(objective, rules, tmp_path):
    row, column = RULES.index(rules), OBJECTIVES.index(objective)
    suffix = ("mps", "lp")[(row + column) % 2]  # each objective and each rule meets both
    check_optimum(drawn(rules, 100 * row + column), objective, tmp_path / f"shop.{suffix}")


@pytest.mark.parametrize("objective", [*OBJECTIVES, "common-due-date"])
def test_the_edges_of_a_shop(objective, tmp_path):
    shops = [
        lefs.Instance([[3, 4]], due=2, setups=[[1, 9]]),
        lefs.Instance([[3], [4], [1]], due=[2, np.inf, -5], between="blocking"),
        lefs.Instance(np.zeros((2, 2)), due=[0, np.inf], weights=[1, 2]),
        # The jobs that have deadlines are early by more than the whole schedule lasts.
        lefs.Instance([[3, 4], [5, 1], [2, 2]], due=[500, np.inf, 1e12], weights=[1, 2, 3]),
    ]
    for shop, name in itertools.product(shops, ["shop.mps", "shop.LP"]):
        check_optimum(shop, objective, tmp_path / name)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("program", ["cbc", "glpsol"])
@pytest.mark.parametrize("objective", ["makespan", "total-tardiness", "tardy-jobs"])
def test_other_solvers_find_the_optimum_and_not_its_relaxation(
    objective, program, suffix, tmp_path
):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    shop, path = drawn("release, fixed, group setups, free", 3), tmp_path / f"shop.{suffix}"
    lefs.write(shop, path, objective=objective)
    answer = tmp_path / "answer.txt"
    if program == "cbc":
        command, pattern = [path, "solve", "solution", answer], r"Optimal - objective value (\S+)"
    else:
        form = {"mps": "--freemps", "lp": "--lp"}[suffix]
        command, pattern = [form, path, "-o", answer], r"INTEGER OPTIMAL\s+Objective:.*= (\S+)"
    subprocess.run([program, *command], check=True, capture_output=True)
    least = lefs.evaluate(shop, list(itertools.permutations(range(4))), objective).min()
    assert float(re.search(pattern, answer.read_text())[1]) == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("name", LAWS)
def test_a_law_is_stated_or_refused(name, tmp_path):
    times, laws = cases(seed=2, jobs=5)
    shop = lefs.Instance(times, laws[name][0])
    if name in BY_POSITION:
        check_optimum(shop, "makespan", tmp_path / "shop.mps")
    else:
        with pytest.raises(ValueError, match="depend on the position alone"):
            lefs.write(shop, tmp_path / "shop.mps")


@pytest.mark.parametrize("objective", ["makespan", "tadc"])
def test_a_function_of_the_position_is_stated(objective, tmp_path):
    law = learning.Custom(lambda p, r, machine: p / r + machine)
    check_optimum(drawn("fixed, blocking", 5).with_learning(law), objective, tmp_path / "shop.lp")


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_times_keep_every_bit_whatever_the_labels(suffix, tmp_path):
    labels = ["end", "a b", "e1 + <= 3", "Größe\n"]
    shop = SHOP.replace(jobs=labels, machines=["st", "\\*"], name="ENDATA", learning=-0.3)
    lefs.write(shop, path := tmp_path / f"shop.{suffix}")
    highs = read_back(path)
    assert highs.getNumCol() == 4 * 4 + 4 * 2
    for (r, i, j), time in np.ndenumerate(shop.extreme_times()):
        _, row = highs.getRowByName(f"route_{r + 1}_2" if j else f"machine_{r + 1}_1")
        _, column = highs.getColByName(f"x_{r + 1}_{i + 1}")
        _, columns, values = highs.getRowEntries(row)
        assert abs(values[list(columns).index(column)]) == time


@pytest.mark.parametrize(
    ("shop", "name", "objective", "cause"),
    [
        (SHOP, "a.json", "makespan", "holds no objective"),
        (SHOP, "a.csv", "tadc", "holds no objective"),
        (SHOP, "a.txt", None, r"\.mps or \.lp"),
        (SHOP, "a.lp", "tardy-jobs", "needs due dates"),
        (SHOP, "a.lp", "speed", "speed"),
        (SHOP, "a.lp", objectives.Custom(max), "only built-in objectives"),
        (SHOP, "a.lp", objectives.Mix({objectives.Custom(max): 1}), "only built-in objectives"),
        (SHOP.with_learning(learning.Power(-0.2, within_group=True)), "a.mps", None, "restarts"),
        (SHOP.replace(quantities=3, learning=learning.Pieces("80%")), "a.mps", None, "Pieces"),
        (lefs.Instance([[1e-10, 1]]), "a.mps", None, "number 1e-10"),
        (lefs.Instance([[1e16, 1]]), "a.mps", None, r"number 1e\+16"),
        (SHOP, "a.mps", "1e21*makespan", r"number 1e\+21"),
        (lefs.Instance(np.ones((1000, 20))), "a.mps", None, "too large"),
        (
            lefs.Instance(np.ones((200, 1)), setups=np.ones((1, 200, 200))),
            "a.lp",
            None,
            "too large",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_no_file(shop, name, objective, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        lefs.write(shop, tmp_path / name, objective=objective)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("written", "error", "cause"),
    [("NAME\nROWS\n", OSError, "could not write"), ("x 0.3\nENDATA\n", ValueError, "would round")],
)
def test_a_faulty_writer_does_not_replace_the_file(written, error, cause, tmp_path, monkeypatch):
    def write_badly(_, path):
        Path(path).write_text(written)
        return highspy.HighsStatus.kOk

    (path := tmp_path / "shop.mps").write_text("as it was")
    monkeypatch.setattr(highspy.Highs, "writeModel", write_badly)
    with pytest.raises(error, match=cause):
        lefs.write(SHOP, path)
    assert path.read_text() == "as it was"


def test_the_docs_confirm_a_stored_optimum(tmp_path):
    page = (ROOT / "docs" / "other-solvers.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"(?s)```python\n(.*?)```", page))
    assert "assert " in code
    code = code.replace('"data/', f'"{ROOT.as_posix()}/data/')
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
