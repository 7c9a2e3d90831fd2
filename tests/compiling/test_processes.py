"""Compiling side by side with an empty cache, and what is said meanwhile."""

import os
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from oracle import needs_posix

from lefs.compiling.processes import processes
from lefs.model import InputError

# Three small kernels. It prints their results, and how many this process compiled itself.
THREE_KERNELS = """
import numpy as np, psutil
from lefs.compiling.processes import rehearsed
from lefs.fronts.local_search import neighbours
from lefs.compiling.numba_adapter import Build

def calls():
    places = np.array([0, 2])
    return [neighbours(np.arange(3, dtype=kind), places).tolist() for kind in "bhq"]

here, compile_here = [], Build.compile
Build.compile = lambda build: (here.append(build), compile_here(build))
{setup}
with rehearsed(calls):
    found = calls()
"""
FIRST_WAITS = """
import time, pathlib, os
compile = Build.compile
def when_the_others_are_done(build):
    end = time.monotonic() + 100
    cache = pathlib.Path(os.environ["NUMBA_CACHE_DIR"])
    while len(list(cache.rglob("*.nbc"))) < 2 and time.monotonic() < end:
        time.sleep(0.1)
    compile(build)
Build.compile = when_the_others_are_done
"""
REPORT = """
print(found[0] == found[1] == found[2], len(here), len(psutil.Process().children()))
"""


def environment(cache):
    own = {"NUMBA_CACHE_DIR": str(cache), "LEFS_COMPILE_PROCESSES": "2", "LEFS_QUIET": ""}
    return os.environ | own


def python(cache, setup="", stderr=subprocess.PIPE):
    code = THREE_KERNELS.format(setup=setup) + REPORT
    command, options = [sys.executable, "-c", code], {"env": environment(cache), "text": True}
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=stderr, check=True, **options)


def test_a_helper_compiles_its_share_and_a_pipe_is_told_only_the_first_time(tmp_path):
    first, second = python(tmp_path, FIRST_WAITS), python(tmp_path)
    assert first.stdout == "True 1 0\n"
    assert first.stderr.startswith("lefs: compiling for this kind of shop, once: 0 of 3 loops")
    assert (second.stdout, second.stderr) == ("True 0 0\n", "")
    assert len(list(tmp_path.rglob("*.nbi"))) == 3  # no two builds share a file


@needs_posix
@pytest.mark.parametrize("program", ["/no/such/python", "/bin/sh"])
def test_a_helper_that_fails_only_costs_time(tmp_path, program):
    assert python(tmp_path, f"import sys; sys.executable = {program!r}").stdout == "True 3 0\n"


@needs_posix
def test_ctrl_c_ends_the_helpers(tmp_path):
    setup = """
import atexit
atexit.register(lambda: print(len(psutil.Process().children())))
def interrupt(build):
    print(len(psutil.Process().children()))
    raise KeyboardInterrupt
Build.compile = interrupt
"""
    with pytest.raises(subprocess.CalledProcessError) as ended:
        python(tmp_path, setup)
    assert ended.value.stdout == "1\n0\n"


@needs_posix
def test_a_terminal_gets_one_line_that_counts_and_then_goes(tmp_path):
    screen, terminal = os.openpty()
    python(tmp_path, stderr=terminal)
    shown = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    lines = [line.strip().split(": ")[-1] for line in shown.split("\r") if line]
    assert lines == [*(f"{done} of 3 loops done" for done in range(4)), ""]


def test_a_notebook_gets_a_line_that_counts_and_then_goes(tmp_path):
    shown = []

    class Watching(NotebookClient):
        def process_message(self, message, cell, index):
            if message["msg_type"] == "update_display_data":
                shown.append(message["content"]["data"]["text/plain"].split(": ")[-1])
            return super().process_message(message, cell, index)

    cell = nbformat.v4.new_code_cell(THREE_KERNELS.format(setup=""))
    notebook = nbformat.v4.new_notebook(cells=[cell])
    Watching(notebook, kernel_name="python3").execute(env=environment(tmp_path))
    assert shown == [*(f"{done} of 3 loops done" for done in range(4)), ""]
    assert [output.get("data") for output in notebook.cells[0].outputs] == [{"text/plain": ""}]


@pytest.mark.parametrize("count", ["0", "two", "-1"])
def test_a_bad_count_of_processes_is_named(count, monkeypatch):
    monkeypatch.setenv("LEFS_COMPILE_PROCESSES", count)
    with pytest.raises(InputError, match="LEFS_COMPILE_PROCESSES must be a count"):
        processes()
