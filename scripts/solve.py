"""Run the `your_shop` notebook on a file, and leave an HTML report in build/."""

import argparse
import os
from pathlib import Path

from notebook_tools import NOTEBOOKS, ROOT, execute, export_html, parsed_parameters

from lefs.notebook import plan_paths

NOTEBOOK = NOTEBOOKS / "your_shop.ipynb"


def base_folder(file):
    """Return where relative paths count from: where make was called, if the file is found there.

    With `make -C` that is not the project's folder, which is the second place to look.
    """
    caller = Path(os.environ.get("LEFS_CALLER", ".")).resolve()
    only_here = file.exists() and not (caller / file).exists()
    return Path.cwd() if only_here else caller


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", required=True)
    parser.add_argument("--params", default="", help="a YAML mapping")
    arguments = parser.parse_args()
    report = ROOT / "build" / NOTEBOOK.name
    report.parent.mkdir(exist_ok=True)
    try:
        if not arguments.file:
            raise ValueError("name the shop's file: make solve FILE=data/examples/orders.xlsx")
        parameters = parsed_parameters(arguments.params, [NOTEBOOK])
        file = Path(arguments.file).expanduser()
        parameters["file"] = str(base_folder(file) / file)
        paths = plan_paths(parameters.get("out", True), file.name, str(report.parent))
        parameters["out"] = [str(base_folder(file) / Path(path).expanduser()) for path in paths]
        for name in ("log", "previous", "progress"):
            if isinstance(parameters.get(name), str):
                parameters[name] = str(base_folder(file) / Path(parameters[name]).expanduser())
        if (setups := base_folder(file) / str(parameters.get("setups"))).is_file():
            parameters["setups"] = str(setups)  # otherwise it names a sheet
        for cell in execute(NOTEBOOK, report, parameters).cells:
            for output in cell.get("outputs", []):
                print(output.get("text", ""), end="")
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "Interrupted.\n")
    export_html(report, exclude_input=True, exclude_output_prompt=True)
    for path in map(Path, parameters["out"]):
        print(f"The plan is {path.relative_to(ROOT) if path.is_relative_to(ROOT) else path}")
    print("The report is build/your_shop.html")


if __name__ == "__main__":
    main()
