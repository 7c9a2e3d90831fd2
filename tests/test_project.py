"""The pins, the docs' examples, and the guards of `make`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections import Counter

import nbformat
import pandas as pd
import pytest
import yaml
from oracle import PUBLIC, ROOT, loop_completions, needs_posix, needs_public_data

import lefs
from lefs.cli import main


def test_there_is_one_list_of_pins():
    pins = dict(re.findall(r"(?m)^([\w-]+)==([\w.]+)", (ROOT / "requirements.txt").read_text()))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = project["dependencies"] + extras["notebooks"] + extras["dask"]
    assert {re.split("[<>=]", name)[0] for name in needed} <= pins.keys()
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda[-1] == {"pip": ["-r requirements.txt", "-e ."]}
    assert "-r requirements.txt -e ." in (ROOT / "Makefile").read_text()
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == lefs.__version__


def blocks(page, *languages):
    text = (ROOT / page).read_text(encoding="utf-8")
    return [code for kind, code in re.findall(r"(?s)```(\w+)\n(.*?)```", text) if kind in languages]


def test_each_file_in_the_docs_is_read(tmp_path):
    examples = blocks("docs/your-files.md", "csv", "text", "json")
    assert len(examples) == 6
    for text in examples:
        (tmp_path / "shop").write_text(text, encoding="utf-8")
        shop = lefs.io.reading(tmp_path / "shop").shop
        assert shop.times.tolist() == [[5, 8], [7, 2], [4, 6]]
        assert (shop.learning is not None) == ("rate" in text)
        assert shop.learning is None or shop.learning.index == pytest.approx(-0.152, abs=1e-3)


PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]


# The page on other solvers reads stored files, and is run in io/test_model_files.py.
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python") and "other-solvers" not in page]
)
def test_the_python_in_the_docs_runs(page, tmp_path):
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code
    subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        check=True,
        env=os.environ | {"MPLBACKEND": "Agg"},
    )


def markdown_of(page):
    if page.suffix == ".md":
        return page.read_text(encoding="utf-8")
    cells = nbformat.read(page, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def test_links_lead_somewhere():
    """JupyterLab keeps a heading's capitals in its anchor, and GitHub ignores the case."""
    patterns = "*.md", "data/*.md", "docs/*.md", "notebooks/*.ipynb"
    for page in (each for pattern in patterns for each in ROOT.glob(pattern)):
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", markdown_of(page)):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ ([\w -]+)$", markdown_of(target))
                assert anchor in [each.replace(" ", "-") for each in headings], (page.name, anchor)


def test_the_readme_shows_what_the_command_prints(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    _, command, *shown = blocks("README.md", "console")[0].replace("\\\n", "").splitlines()
    assert main(shlex.split(command)[2:-2]) == 0  # without --out
    assert set(shown) - {"..."} <= set(capsys.readouterr().out.splitlines())


def test_the_week_in_the_docs_goes_as_it_is_shown(capsys, monkeypatch, tmp_path):
    week = shutil.copytree(ROOT / "data" / "examples", tmp_path / "examples") / "week"
    monkeypatch.chdir(week)
    files = [(week / name).read_text() for name in ("week.txt", "progress.csv")]
    assert blocks("docs/plans.md", "ini", "csv") == files
    days = blocks("docs/plans.md", "console")
    assert len(days) == 4
    for day in days:
        command, *shown = day.replace("\\\n", "").splitlines()
        assert main([*shlex.split(command)[2:], "--strict"]) == 0
        assert set(shown) - {"..."} <= set(capsys.readouterr().out.splitlines())


def test_the_commands_on_learning_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in blocks("docs/learning.md", "sh")[0].replace("\\\n", "").splitlines():
        words = [str(ROOT / each) if "data/" in each else each for each in shlex.split(command)]
        assert main(words[1:]) == 0 and (tmp_path / words[-1]).exists()


def test_the_readme_gives_the_stored_results():
    readme, results = (ROOT / "README.md").read_text(encoding="utf-8"), ROOT / "data" / "results"
    verdicts = lefs.study.readings.verdict_table(pd.read_csv(results / "verdicts.csv"))
    cases = verdicts.filter(like="supported", axis=0).iloc[:, :3]
    yes, no, untold = "holds", "does not hold", "cannot be told"
    usual = cases.map(lambda text: text.split(" in ")[0]).to_numpy().tolist()
    assert usual == [[yes] * 3, [untold, yes, untold], [no] * 3, [untold, untold, no]]
    for row in (
        "| **Yes, at every size.** | Yes at 50 jobs. At 20 and 100 it cannot be told. |",
        "| No, at every size. | No at 100 jobs. At 20 and 50 it mostly cannot be told. |",
    ):
        assert row in readme
    tables, optima = lefs.study.tables, pd.read_csv(results / "optima.csv", index_col="instance")
    assert f"proved for {optima['optimal'].sum()} of the 60" in readme
    assert 0.02 < tables.percent_above(optima["makespan"], optima["lower_bound"]).max() < 0.03
    assert "within 0.03% of it" in readme
    summaries = (
        tables.printed_summary(ROOT / "data/paper"),
        tables.summary(lefs.study.load(results).runs),
    )
    runs = summaries[1].join(optima["makespan"], on="instance").query("method in ('ga', 'sa')")
    distances = tables.percent_above(runs["mean"], runs["makespan"])
    assert 0.3 < distances.groupby([runs["jobs"], runs["method"]]).mean().max() < 0.4
    assert "within 0.4% of the optimum" in readme
    means = [each.query("jobs == 20 and method == 'sa'")["mean"].mean() for each in summaries]
    assert "average {:.0f} and ours {:.0f}".format(*means) in readme


def test_the_readme_and_the_benchmarks_give_the_stored_figures_of_the_solver():
    readme, page = (
        (ROOT / each).read_text("utf-8") for each in ("README.md", "docs/benchmarks.md")
    )
    peers = pd.read_csv(ROOT / "data/results/benchmarks/peers.csv")
    ours = peers.query("case == '20x3' and solver == 'lefs'")
    median = ours["seconds"].median()
    assert ours["optimal"].all()
    assert f"in a median of {median:.2f} s" in readme and f"| {median:.3f} |" in page
    taillard = pd.read_csv(ROOT / "data/results/benchmarks/taillard.csv")
    above = 100 * (taillard["makespan"] / taillard["best_known"] - 1)
    worst = above.groupby([taillard["jobs"], taillard["machines"]]).mean().max()
    assert f"{above.mean():.2f}% above the best makespans known, and {worst:.2f}% above" in readme
    assert f"{above.mean():.3f}% above" in page and f"| {worst:.3f} |" in page


def test_the_readme_gives_the_time_of_a_first_reproduction_as_its_page_does():
    minutes = re.search(r"takes about (\d+) minutes", (ROOT / "README.md").read_text("utf-8"))[1]
    assert f"| {minutes} minutes in a fresh clone" in (ROOT / "docs/reproducing.md").read_text(
        "utf-8"
    )


@needs_posix
def test_make_uses_the_active_conda_environment_only_if_it_is_ours():
    def commands(prefix):
        environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
        environment["CONDA_PREFIX"] = prefix
        return subprocess.check_output(
            ["make", "-nB", "lint"], cwd=ROOT, env=environment, text=True
        )

    assert ".venv" not in commands("/envs/lefs")
    assert '"/envs/lefs/bin/python" -m mypy' in commands("/envs/lefs")
    assert "/envs" not in commands("/envs/other")


@pytest.mark.parametrize(("minor", "refused"), [(10, True), (11, False), (14, False), (15, True)])
def test_a_python_without_wheels_is_refused_before_pip_starts(minor, refused):
    code = f"import sys, runpy; sys.version_info = (3, {minor}); runpy.run_path(sys.argv[1])"
    done = subprocess.run(
        [sys.executable, "-c", code, ROOT / "scripts/check_python.py"],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, f"this is 3.{minor}." in done.stderr) == (refused, refused)


def test_the_long_proofs_are_stored_as_they_come_and_carry_on(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    proofs, optima = __import__("proofs"), tmp_path / "optima.csv"
    shops, write = lefs.study.instances()[:3], proofs.write

    def stop_after_two(path, records, shops):
        write(path, records, shops)
        if path == optima and len(records) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(proofs, "write", stop_after_two)
        proofs.prove(shops, tmp_path / "out", optima, workers=1)
    before = pd.read_csv(optima)
    assert proofs.prove(shops, tmp_path / "out", optima, workers=1) == {"agree": 2, "new": 1}
    after = pd.read_csv(optima)
    assert after["optimal"].all()
    assert after[:2].equals(before)  # their seconds too, so they did not run again
    after.assign(makespan=after["makespan"] + [1, -1, 0]).to_csv(optima, index=False)
    counts = proofs.prove(shops, tmp_path / "out", optima, workers=1)
    assert counts == {"improved": 1, "contradict": 1, "agree": 1}
    assert (pd.read_csv(optima)["makespan"] - after["makespan"]).round().tolist() == [0, -1, 0]


def test_the_stored_optima_are_the_best_of_the_two_tries(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    proofs = __import__("proofs")
    first, second = proofs.read(proofs.FIRST_TRY), proofs.read(proofs.SECOND_TRY)
    assert proofs.read(proofs.STORED) == proofs.combined(first, second)
    shops = proofs.still_open(lefs.study.instances(), first)
    assert [shop.name for shop in shops] == list(second)
    for shop in shops:
        one, two = first[shop.name], second[shop.name]
        assert lefs.makespan(shop, two.sequence.split()) == pytest.approx(two.value, rel=1e-12)
        best = proofs.best_of(one, two)
        assert best.value == min(one.value, two.value)
        assert best.lower_bound == pytest.approx(max(one.lower_bound, two.lower_bound), rel=1e-9)
    with pytest.raises(RuntimeError, match="above a schedule"):
        proofs.best_of(one, two._replace(lower_bound=one.value + 1))


@pytest.fixture
def reproduce(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return __import__("reproduce")


def test_a_reproduction_fails_on_a_difference_a_gap_or_nothing_compared(reproduce):
    def faults(own_parameters=False, **counts):
        return " ".join(reproduce.faults({"x": Counter(counts)}, True, own_parameters))

    assert faults(agreed=3, loaded=9) == faults(diverged=3) == faults(True, new=4) == ""
    assert "1 runs differ" in faults(True, agreed=3, differed=1)
    assert "missing" in faults(agreed=3, new=1)
    assert "nothing was compared" in faults(loaded=9)
    assert "nothing was compared" in faults(clock=9)


def test_a_reproduction_carries_on_only_for_the_same_request(
    reproduce, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr(reproduce, "WORK", tmp_path)
    monkeypatch.setattr(reproduce, "UNFINISHED", tmp_path / "unfinished")
    reproduce.prepare_work("paper")
    (tmp_path / "x").mkdir()
    (tmp_path / "x" / "runs.csv").write_text("header\nrun\n")
    reproduce.prepare_work("paper")
    assert "Carrying on an interrupted run: 1 runs are kept" in capsys.readouterr().out
    reproduce.prepare_work("full")
    assert not (tmp_path / "x").exists()


def test_scientific_notation_is_a_number(reproduce):
    given = "{evaluations: 1e6, seconds: 2e-1, stored: '1e6'}"
    found = reproduce.parsed_parameters(given, reproduce.chosen_notebooks([]))
    assert repr(found) == repr({"evaluations": 1_000_000, "seconds": 0.2, "stored": "1e6"})
    assert repr(lefs.GA(evaluations=1e6)) == "GA(evaluations=1000000)"


@needs_posix
@pytest.mark.skipif(not (ROOT / ".venv" / "ready").exists(), reason="make would install first")
def test_make_finds_a_file_from_where_it_was_called(tmp_path):
    (tmp_path / "my shop.csv").write_text("job,Saw,Drill\nA,5,8\nB,7,2\n")
    line = f"make -C {shlex.quote(str(ROOT))} solve FILE='my shop.csv' PARAMS='{{out: plan.csv}}'"
    environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
    subprocess.run(line, shell=True, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "plan.csv").read_text().split()[-1] == "2,B,Drill,13.0,15.0"


@needs_posix
def test_misspelt_names_stop_make_at_once(reproduce):
    with pytest.raises(ValueError, match="unknown parameter 'sises'"):
        reproduce.parsed_parameters("{sises: [5]}", reproduce.chosen_notebooks([]))
    with pytest.raises(ValueError, match="unknown notebook"):
        reproduce.chosen_notebooks(["09_more"])
    done = subprocess.run(
        ["make", "-n", "reproduce", "PROFLE=full"], cwd=ROOT, capture_output=True, text=True
    )
    assert (done.returncode, "unknown setting PROFLE" in done.stderr) == (2, True)


def test_each_stored_benchmark_sequence_has_its_value_by_a_plain_loop():
    """Some of these beat a published record, which is more often a fault than a feat."""
    rows = pd.read_csv(ROOT / "data/results/benchmarks/records.csv")
    rows = rows.query("suite == 'total-completion' and solver == 'lefs'")
    assert len(rows) == 36
    for row in rows.itertuples():
        times = lefs.taillard(int(row.instance[2:])).times.tolist()
        order = [int(job) - 1 for job in row.sequence.split()]
        assert sorted(order) == list(range(len(times)))
        assert sum(loop_completions(times, order, lambda i, j, *_, p=times: p[i][j])) == row.value


@needs_public_data
def test_each_stored_tardiness_has_its_value_by_a_plain_loop():
    rows = pd.read_csv(ROOT / "data/results/benchmarks/records.csv")
    rows = rows.query("suite == 'total-tardiness' and solver == 'lefs'")
    assert len(rows) == 24
    for row in rows.itertuples():
        table = pd.read_csv(PUBLIC / "records" / "vallada_tardiness" / f"{row.instance}.csv")
        due, times = table.pop("due"), table.to_numpy().tolist()
        order = [int(job) - 1 for job in row.sequence.split()]
        done = loop_completions(times, order, lambda i, j, *_, p=times: p[i][j])
        assert (done - due).clip(lower=0).sum() == row.value


def test_no_notebook_shows_a_warning_from_a_kernel_of_some_machine():
    for notebook in (ROOT / "notebooks").glob("*.ipynb"):
        assert "ipykernel_" not in notebook.read_text(encoding="utf-8"), notebook.name


def test_parameters_are_read_as_they_are_typed(reproduce):
    def parsed(text):
        return reproduce.parsed_parameters(text, reproduce.chosen_notebooks([]))

    found = parsed(
        "{start: 2027-03-22, ignore: [No, 010, on], freeze: 4:00, strict: No, out: null}"
    )
    assert list(found.values()) == ["2027-03-22", ["No", "010", "on"], "4:00", False, None]
    assert repr(parsed("{sizes: [0, -2, 60_000, 1.0, .5], hidden: true}")) == (
        "{'sizes': [0, -2, 60000, 1.0, 0.5], 'hidden': True}"
    )
    with pytest.raises(ValueError, match="strict is true or false"):
        parsed("{strict: nope}")
