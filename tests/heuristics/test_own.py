"""A study notices an edit to the user's heuristic, and nothing else."""

import runpy
import shutil
import subprocess
import sys

import pytest
from oracle import ROOT

import lefs

SOURCE = """
TRIES = 3
def mine(shop, search, *, label=f"{1.5:>{TRIES}}"):
    orders = [search.rng.permutation(len(shop.jobs)) for _ in range(TRIES)]
    return min(orders, key=lambda order: search.evaluate(order))
"""


def function(folder, source):
    path = folder / f"version{len(list(folder.glob('*.py')))}.py"
    path.write_text(source)
    return runpy.run_path(str(path))["mine"]


def test_the_digest_follows_the_meaning_and_not_the_layout(tmp_path):
    sources = [
        SOURCE,
        "\n\n" + SOURCE.replace("    return", "    # a remark\n\n    return"),
        SOURCE.replace("TRIES = 3", "TRIES = 4"),
        SOURCE.replace("min(", "max("),
    ]
    texts = [repr(lefs.Heuristic(function(tmp_path, source))) for source in sources]
    assert [texts.index(text) for text in texts] == [0, 0, 2, 3]


def test_the_outline_is_the_same_under_other_pythons(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE)
    code = "import runpy, sys; ours, own = map(runpy.run_path, sys.argv[1:]); "
    code += "print(ours['outline'](ours['definition'](own['mine'])[1]))"
    files = [ROOT / "lefs" / "search" / "sources.py", tmp_path / "own.py"]
    others = filter(None, (shutil.which(f"python3.{n}") for n in range(11, 16)))
    pythons = [each for each in others if not each.endswith(f"3.{sys.version_info[1]}")]
    pythons = [each for each in pythons if not subprocess.run([each, "-V"]).returncode]
    if not pythons:
        pytest.skip("there is no second Python on the PATH")
    outlines = {
        subprocess.check_output([p, "-c", code, *files]) for p in [sys.executable, *pythons]
    }
    assert len(outlines) == 1 and b"FunctionDef" in outlines.pop()


def test_lambdas_on_one_line_are_told_apart():
    pair = lambda shop, search: 1 + 2 * len(shop), lambda shop, search: 1 - 2 * len(shop)
    first, second = (repr(lefs.Heuristic(each)) for each in pair)
    assert first != second and "source" in first
