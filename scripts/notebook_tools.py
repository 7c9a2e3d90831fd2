"""Execute, export and clean notebooks."""

import logging
import re
import sys
import tempfile
import threading
from datetime import date
from pathlib import Path

import nbformat
import papermill
import yaml
from nbconvert import HTMLExporter
from papermill.engines import NBClientEngine, papermill_engines
from tqdm import tqdm

from lefs.store.files import write_whole

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = ROOT / "notebooks"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


class ParameterLoader(yaml.SafeLoader):
    """YAML in which 1e6 and 5e-3 are numbers; PyYAML's own rules take them for text."""


def scientific(loader, node):
    value = float(loader.construct_scalar(node))
    return int(value) if value.is_integer() else value


ParameterLoader.add_implicit_resolver(
    "!scientific", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)
ParameterLoader.add_constructor("!scientific", scientific)


def parameters_of(notebook):
    """Return the names set in a notebook's `parameters` cell."""
    cells = nbformat.read(notebook, 4).cells
    source = next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    return set(re.findall(r"^(\w+) = ", source, flags=re.MULTILINE))


def parsed_parameters(text, notebooks):
    """Refuse a name that no notebook has: papermill would only warn."""
    try:
        parameters = yaml.load(text, ParameterLoader) or {}
    except yaml.YAMLError:
        parameters = None
    if not isinstance(parameters, dict):
        raise ValueError(
            f"PARAMS must be YAML such as '{{sizes: [10, 20], runs: 2}}', not {text!r}"
        )
    known = sorted({name for notebook in notebooks for name in parameters_of(notebook)})
    for name in parameters:
        if name not in known:
            raise ValueError(f"unknown parameter {name!r}; choose from {', '.join(known)}")
    return _dates_as_text(parameters)


def _dates_as_text(value):
    """YAML reads 2027-03-22 as a date, which a notebook cannot store."""
    if isinstance(value, dict):
        return {name: _dates_as_text(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(each) for each in value]
    return str(value) if isinstance(value, date) else value


def _without_fields(path):
    """papermill would take a folder's `{name}` for a parameter to fill in."""
    return str(path).replace("{", "{{").replace("}", "}}")


class TellingEngine(NBClientEngine):
    """Repeats on the terminal what a notebook's line of progress says about compiling."""

    @classmethod
    def execute_managed_notebook(cls, manager, kernel_name, **options):
        over = threading.Event()

        def watch():
            while not over.wait(5):
                for cell in manager.nb.cells:
                    for output in list(cell.get("outputs", [])):
                        text = output.get("data", {}).get("text/plain", "")
                        if found := re.match(r"Working for .*(compiling for [^·]*)", text):
                            tqdm.write(f"lefs: {found[1].strip()}", sys.stderr)

        threading.Thread(target=watch, daemon=True).start()
        try:
            return super().execute_managed_notebook(manager, kernel_name, **options)
        finally:
            over.set()


papermill_engines.register("telling", TellingEngine)


def execute(notebook, target, parameters):
    """Run a notebook into `target`. A failure raises ValueError, and leaves a `.failed` copy."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # or Ctrl-C ends in a traceback
    failed = target.with_suffix(".failed.ipynb")
    for stale in (target, target.with_suffix(".html")):
        stale.unlink(missing_ok=True)
    try:
        executed = papermill.execute_notebook(
            _without_fields(notebook),
            _without_fields(failed),
            parameters,
            engine_name="telling",
            kernel_name="python3",
            cwd=NOTEBOOKS,
            progress_bar=False,
            request_save_on_cell_execute=False,
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        cause = error.evalue or f"{error.ename} in cell {error.exec_count}"
        raise ValueError(f"{notebook.stem}: {cause} (see {failed.name})") from None
    # papermill swallows Ctrl-C, and returns the notebook as far as it got.
    if any(cell.metadata.papermill.status != "completed" for cell in executed.cells):
        raise KeyboardInterrupt
    failed.replace(target)
    return executed


def export_html(notebook, **options):
    """Write an HTML copy beside an executed notebook, with links to the other copies."""
    content = nbformat.read(notebook, 4)
    for cell in content.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\((\w+)\.ipynb(#[\w-]+)?\)", r"(\1.html\2)", cell.source)
    logging.getLogger("traitlets").setLevel(logging.ERROR)
    resources = {"metadata": {"name": notebook.stem}}
    page, _ = HTMLExporter(**options).from_notebook_node(content, resources)
    write_whole(notebook.with_suffix(".html"), page)


def is_progress_line(output):
    """Whether an output is what is left of the line of progress of a slow cell."""
    return output.output_type == "display_data" and not any(output.data.values())


def store_clean(notebook):
    """Run a notebook in place at its defaults, and keep no timestamp or path."""
    with tempfile.TemporaryDirectory() as folder:
        execute(notebook, Path(folder) / notebook.name, {})
        content = nbformat.read(Path(folder) / notebook.name, 4)
    content.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in content.cells:
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
        if cell.cell_type == "code":
            cell.outputs = [each for each in cell.outputs if not is_progress_line(each)]
    write_whole(notebook, nbformat.writes(nbformat.from_dict(content)) + "\n")
