"""A study notices an edit to the user's heuristic, and nothing else."""

import json
import runpy
import shutil
import subprocess
import sys

import pytest
from oracle import ROOT

import lefs
from lefs.search.source_digest import bytecode_digest
from lefs.study import Study, instances, run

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


def test_the_digest_is_the_same_under_other_pythons(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE)
    code = "import runpy, sys; digest, own = map(runpy.run_path, sys.argv[1:]); "
    code += "print(sys.version_info[1], digest['digest'](own['mine']))"
    files = [ROOT / "lefs" / "heuristics" / "_digest.py", tmp_path / "own.py"]
    pythons = [sys.executable, *filter(None, (shutil.which(f"python3.{n}") for n in range(11, 16)))]
    done = [subprocess.run([each, "-c", code, *files], capture_output=True) for each in pythons]
    digests = dict(each.stdout.split(maxsplit=1) for each in done if b"source" in each.stdout)
    if len(digests) < 2:
        pytest.skip("there is no second Python on the PATH")
    assert len(set(digests.values())) == 1


def test_a_study_that_stored_a_digest_of_bytecode_carries_on(tmp_path):
    mine = function(tmp_path, SOURCE)
    study, path = Study(instances([4], count=1), [mine], runs=1), tmp_path / "out" / "manifest.json"
    first = run(study, path.parent, progress=False).runs

    def resumed(digest, python):
        manifest = json.loads(path.read_text())
        manifest["settings"]["methods"]["mine"] = f"Heuristic(mine, {digest})"
        manifest["packages"]["python"] = python
        path.write_text(json.dumps(manifest))
        return run(study, path.parent, progress=False).runs

    here = sys.version.split()[0]
    assert resumed(bytecode_digest(mine), here).equals(first)
    with pytest.warns(UserWarning, match="another Python"):
        assert resumed("code 0123abcd", "3.99.0").equals(first)
    with pytest.raises(ValueError, match="method mine is"):
        resumed("code 0123abcd", here)
