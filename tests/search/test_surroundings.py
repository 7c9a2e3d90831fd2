"""A solve leaves its process as it found it, and does not depend on the compile cache."""

import os
import shutil
import subprocess
import sys

import pytest
from oracle import ROOT

EVALUATE = "import lefs; print(lefs.solve(lefs.Instance([[1, 2], [3, 4]]), 'random').makespan)"


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_replaced(tmp_path, suffix):
    assert python(EVALUATE, NUMBA_CACHE_DIR=str(tmp_path)) == (0, "8.0\n", "")
    (file,) = tmp_path.rglob(f"*.{suffix}")
    whole = file.read_bytes()
    file.write_bytes(whole[: len(whole) // 2])
    assert python(EVALUATE, NUMBA_CACHE_DIR=str(tmp_path)) == (0, "8.0\n", "")
    assert file.stat().st_size > 0.9 * len(whole)


@pytest.mark.skipif(os.name != "posix", reason="it needs a limit on the size of files")
def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    found = python(full_disk + EVALUATE, NUMBA_CACHE_DIR=str(tmp_path), PYTHONDONTWRITEBYTECODE="1")
    assert found == (0, "8.0\n", "")


def test_a_users_highs_model_can_choose_its_threads_before_and_after_a_solve():
    code = """
import highspy, lefs
from lefs.solver.bounds import flow_lp
def own(threads):
    model = highspy.Highs()
    model.silent(), model.setOptionValue("threads", threads), model.addVar(1, 2)
    return model.run() == highspy.HighsStatus.kOk
models, new_highs = [], flow_lp.new_highs
flow_lp.new_highs = lambda rows: models.append(rows) or new_highs(rows)
for threads in (3, 5):
    assert lefs.solve(lefs.generate(20, 3, seed=1)).optimal and own(threads)
print(len(models))
"""
    assert python(code) == (0, "2\n", "")


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_during_the_commands_imports_prints_no_traceback(tmp_path):
    (tmp_path / "pandas.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")
    usual = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    (tmp_path / "sitecustomize.py").write_text(usual)  # a test in the background ignores Ctrl-C
    done = subprocess.run(
        [sys.executable, "-m", "lefs", "solve", "x"],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
    )
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
    assert "KeyboardInterrupt" in python("from lefs import read", PYTHONPATH=str(tmp_path))[2]


def test_an_edit_to_the_model_is_compiled_and_replaces_the_cached_code(tmp_path):
    shutil.copytree(ROOT / "lefs", tmp_path / "lefs", ignore=shutil.ignore_patterns("__pycache__"))
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); {EVALUATE}"
    cached = []
    for edited in ("io/notes.py", "io/notes.py", "model/laws/pieces.py"):
        with (tmp_path / "lefs" / edited).open("a") as file:
            file.write("# an edit\n")
        assert python(code, NUMBA_CACHE_DIR=str(tmp_path / "cache")) == (0, "8.0\n", "")
        (file,) = (tmp_path / "cache").rglob("*.nbi")
        cached.append(file.name)
    assert cached[0] == cached[1] != cached[2]
