"""Execute, export and clean notebooks."""

import logging
import re
import sys
import tempfile
import threading
from pathlib import Path
from typing import ClassVar

import nbformat
import papermill
import yaml
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import DeadKernelError
from nbconvert import HTMLExporter
from papermill.engines import NBClientEngine, papermill_engines
from tqdm import tqdm

from lefs.io.notes import ON_OR_OFF
from lefs.store.files import write_whole

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = ROOT / "notebooks"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
OTHER_PARAMETERS = "You have changed the parameters"
ABOUT_THE_DEFAULTS = r'(?s)<div class="about-the-defaults">.*?</div>'


class ParameterLoader(yaml.SafeLoader):
    """YAML that reads a value as it is typed.

    PyYAML's own rules take 1e6 for text, but No for false, 4:00 for 240 and 010 for 8.
    """

    yaml_implicit_resolvers: ClassVar = {}


def number(loader, node):
    text = loader.construct_scalar(node)
    if re.fullmatch(r"[-+\d_]+", text):
        return int(text)
    value = float(text)
    return int(value) if "e" in text.lower() and value.is_integer() else value


for tag, pattern in {
    "tag:yaml.org,2002:null": r"~|null|Null|NULL|",
    "tag:yaml.org,2002:bool": r"true|True|TRUE|false|False|FALSE",
    "!number": r"[-+]?((0|[1-9]\d*(_\d+)*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?",
}.items():
    ParameterLoader.add_implicit_resolver(tag, re.compile(f"(?:{pattern})$"), None)
ParameterLoader.add_constructor("!number", number)


def parameters_of(notebook):
    """Return the names set in a notebook's `parameters` cell, each with its default as text."""
    cells = nbformat.read(notebook, 4).cells
    source = next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    return dict(re.findall(r"^(\w+) = (\S+)", source, flags=re.MULTILINE))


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
    defaults = {name: text for each in notebooks for name, text in parameters_of(each).items()}
    for name, value in parameters.items():
        if name not in defaults:
            known = ", ".join(sorted(defaults))
            raise ValueError(f"unknown parameter {name!r}; choose from {known}")
        is_switch = name in ON_OR_OFF or defaults[name] == "False"
        if (is_switch or defaults[name] == "True") and isinstance(value, str):
            parameters[name] = yaml.SafeLoader.bool_values.get(value.lower(), value)
        if is_switch and isinstance(parameters[name], str):
            raise ValueError(f"{name} is true or false, not {value!r}")
    return parameters


def _without_fields(path):
    """papermill would take a folder's `{name}` for a parameter to fill in."""
    return str(path).replace("{", "{{").replace("}", "}}")


class OwnKernel(AsyncKernelManager):
    """Starts this Python's kernel, even if Jupyter's paths hold another that is called python3."""

    def __init__(self, **options):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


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
            kernel_manager_class=OwnKernel,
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
    except DeadKernelError:
        raise ValueError(f"{notebook.stem}: its kernel died, perhaps for lack of memory") from None
    # papermill swallows Ctrl-C, and returns the notebook as far as it got.
    if any(cell.metadata.papermill.status != "completed" for cell in executed.cells):
        raise KeyboardInterrupt
    if OTHER_PARAMETERS in str(executed.cells):
        for cell in executed.cells:
            cell.source = re.sub(ABOUT_THE_DEFAULTS, "", cell.source)
        nbformat.write(executed, failed)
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
