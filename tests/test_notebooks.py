"""What the notebooks promise besides their stored output, which nbval checks."""

import re

import nbformat
import papermill
import pytest
from nbclient import NotebookClient
from oracle import ROOT

from lefs.notebook import plan_paths

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def sources(path, kind):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def parameters(path):
    return re.findall(r"(?m)^(\w+) = ", sources(path, "code")[0])


@each_notebook
def test_papermill_sees_every_parameter(path):
    assert list(papermill.inspect_notebook(str(path))) == parameters(path)


@each_notebook
def test_a_notebook_that_runs_a_study_takes_other_shops(path):
    runs_a_study = "stored" in parameters(path)
    assert not runs_a_study or {"sizes", "machines", "learning"} <= set(parameters(path))


@each_notebook
def test_what_is_said_of_the_defaults_is_marked_so_that_it_can_be_left_out(path):
    for text in sources(path, "markdown"):
        unmarked = re.sub(r'(?s)<div class="about-the-defaults">.*?</div>', "", text)
        assert not re.search(r"At the defaults|(is|are) about the defaults[,.]", unmarked)


def test_the_start_leads_to_every_notebook():
    text = "\n".join(sources(NOTEBOOKS[0], "markdown"))
    assert [path.name for path in NOTEBOOKS[1:] if f"({path.name})" not in text] == []


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")

    def run(name, **given):
        execute = __import__("notebook_tools").execute
        cells = execute(ROOT / "notebooks" / f"{name}.ipynb", tmp_path / "out.ipynb", given).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        shown = (output.get("data", {}) for output in outputs)
        return "\n".join(data.get("text/markdown", data.get("text/plain", "")) for data in shown)

    return run


def test_a_conclusion_follows_its_table(run):
    shown = run("01_model", jobs=4, machines=2, shops=50)
    share = float(re.search(r"the best of them +\S+ +(\S+)", shown)[1])
    assert share < 0.5
    assert f"In {share:.0%} of the 50 shops of 4 jobs" in shown
    assert "You have changed the parameters" in shown


def test_too_many_jobs_are_refused_in_the_cell_that_would_enumerate_them():
    (cell,) = (each for each in sources(NOTEBOOKS[1], "code") if "range(jobs)" in each)
    with pytest.raises(ValueError, match="not 12"):
        exec(cell, {"jobs": 12})


def test_other_shops_are_not_set_beside_the_papers(run, tmp_path):
    design = {"sizes": [20], "machines": 5, "count": 2, "runs": 1, "methods": ["sa", "neh"]}
    shown = run("05_comparison", exports=str(tmp_path), **design)
    assert "ours stand alone" in shown
    assert "NaN" not in shown and "the paper's" not in shown
    assert [file.parent.parent for file in tmp_path.rglob("*.tex")] == [tmp_path]
    assert "ranking comes back" not in (tmp_path / "out.ipynb").read_text(encoding="utf-8")


def test_the_kernel_is_this_pythons_and_its_death_gets_one_sentence(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    (other := tmp_path / "kernels" / "python3").mkdir(parents=True)
    (other / "kernel.json").write_text('{"argv": ["no-such-python"], "display_name": "other"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    cells = [nbformat.v4.new_code_cell("import os; os._exit(9)")]
    metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), tmp_path / "a.ipynb")
    with pytest.raises(ValueError, match=r"^a: its kernel died, perhaps for lack of memory$"):
        __import__("notebook_tools").execute(tmp_path / "a.ipynb", tmp_path / "out.ipynb", {})


def test_a_bad_file_gives_one_sentence_that_names_the_folder(run, tmp_path):
    with pytest.raises(ValueError, match="no such file"):
        run("your_shop", file=str(tmp_path / "absent.csv"))
    cells = nbformat.read(tmp_path / "out.failed.ipynb", 4).cells
    (error,) = (each for cell in cells for each in cell.get("outputs", []) if "traceback" in each)
    assert len(error.traceback) == 1
    assert error.traceback[0].endswith(f"in the folder {tmp_path.resolve()}")


def test_a_faulty_file_after_a_good_one_shows_and_saves_nothing_of_it(tmp_path):
    (tmp_path / "good.csv").write_text("Order,Saw (h)\nGoodOrder,1\nB,2\n")
    (tmp_path / "bad.csv").write_text("Order,Qty,Saw (h)\nA,5,1\n")
    first, *rest = sources(ROOT / "notebooks" / "your_shop.ipynb", "code")
    cells = []
    for name in ("good", "bad"):
        given = f"\nfile, out = '{name}.csv', ['{name}.html', '{name}_plan.csv']"
        cells += map(nbformat.v4.new_code_cell, [first + given, *rest])
    both = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(both, allow_errors=True, resources={"metadata": {"path": tmp_path}}).execute()
    good, bad = both.cells[: len(rest) + 1], both.cells[len(rest) + 1 :]
    assert "GoodOrder" in str([cell.outputs for cell in good])
    assert "proved optimal" in good[-1].outputs[0].text
    assert not [output for cell in bad[:-1] for output in cell.outputs if any(output.data.values())]
    assert bad[-1].outputs[0].evalue.endswith("\nper_piece = True")
    saved = {path.name for path in tmp_path.iterdir()}
    assert saved == {"good.csv", "good.html", "good_plan.csv", "bad.csv"}


def test_a_plan_is_saved_under_a_name_that_is_free(tmp_path):
    (tmp_path / "week_plan.xlsx").touch()
    paths = plan_paths(True, "orders/week.csv", str(tmp_path))
    assert paths == [f"{tmp_path}/week_plan_2.html", f"{tmp_path}/week_plan_2.xlsx"]


def test_a_slow_cell_shows_its_progress_and_then_nothing():
    lines = []

    class Client(NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"] == "update_display_data":
                lines.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *rest)

    cells = [
        "import time; from lefs import notebook; notebook.begin(); notebook._QUIET_SECONDS = 0",
        "for _ in notebook.counted(range(2), 'shops'): time.sleep(1.5)",
    ]
    Client(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))).execute()
    assert any(re.fullmatch(r"Working for \d+ s · 1 of 2 shops", line) for line in lines)
    assert lines[-1] == ""


def test_the_next_paper_survives_new_names_and_a_law_by_work_done(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    text = (ROOT / "notebooks" / "13_your_next_paper.ipynb").read_text(encoding="utf-8")
    for old, new in (
        ('DeJong\\":', 'mine\\":'),
        ("lambda p, r: p * (0.4 + 0.6 * r**-0.32)", "lambda p, W: p / (1 + W / 99)"),
        ("def tabu(", "def wander("),
        ("for jobs in (8, 20)", "for jobs in (5,)"),
    ):
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "edited.ipynb").write_text(text, encoding="utf-8")
    given = {"sizes": [8], "count": 2, "evaluations": 500, "out": str(tmp_path)}
    done = __import__("notebook_tools").execute(tmp_path / "edited.ipynb", tmp_path / "out", given)
    shown = str([cell.get("outputs") for cell in done.cells])
    assert "we skip this" in shown and 'comparison.tex">' in shown
    assert "wander" in (tmp_path / "comparison.tex").read_text()


def test_a_variant_of_ones_own_is_tuned(run, tmp_path):
    method, ranges = "tests/variants.py:Tournament", {"Tournament": {"size": [2, 4, 8]}}
    small = {"jobs": 8, "evaluations": 1000, "candidates": 4, "training": 4, "testing": 3}
    shown = run("03_tuning", methods=[method], ranges=ranges, **small)
    assert re.search(r"Tournament +size +\[2, 4, 8\] +2 +[248]\n", shown)


def test_a_log_and_orders_of_ones_own_give_a_saved_plan(run, tmp_path):
    examples, plan = ROOT / "data" / "examples", tmp_path / "plan.html"
    files = {
        "log": str(examples / "garment_log.csv"),
        "orders": str(examples / "garment_orders.csv"),
    }
    shown = run("12_your_learning_curve", **files, steady=1000, start="2027-03-01", out=str(plan))
    assert shown.count("it needs the true rates") == 2
    assert "G-201" in plan.read_text(encoding="utf-8")


def test_a_bad_log_gives_one_message(run, tmp_path):
    with pytest.raises(ValueError, match="no column says that it has the time"):
        run("12_your_learning_curve", log=str(ROOT / "tests/fitting/logs/downtime.csv"))
    cells = nbformat.read(tmp_path / "out.failed.ipynb", 4).cells
    (error,) = (each for cell in cells for each in cell.get("outputs", []) if "traceback" in each)
    assert len(error.traceback) == 1
    assert "log_columns" in error.traceback[0]
