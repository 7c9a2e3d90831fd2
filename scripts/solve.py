"""Run the `your_shop` notebook on a file, and leave an HTML report in build/."""

import argparse
import os
from pathlib import Path

from notebook_tools import NOTEBOOKS, ROOT, execute, export_html, parsed_parameters

NOTEBOOK = NOTEBOOKS / "your_shop.ipynb"


def from_caller(path):
    """Count a relative path from where make was called: with `make -C` that is not here."""
    return Path(os.environ.get("PWD", ".")) / Path(path).expanduser()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", required=True)
    parser.add_argument("--params", default="", help="a YAML mapping")
    arguments = parser.parse_args()
    report = ROOT / "build" / NOTEBOOK.name
    report.parent.mkdir(exist_ok=True)
    try:
        if not arguments.file:
            raise ValueError("name the shop's file: make solve FILE=data/examples/workshop.xlsx")
        parameters = parsed_parameters(arguments.params, [NOTEBOOK])
        file = from_caller(arguments.file)
        parameters["file"] = str(file if file.exists() else Path(arguments.file).resolve())
        if parameters.get("out"):
            parameters["out"] = str(from_caller(parameters["out"]))
        for cell in execute(NOTEBOOK, report, parameters).cells:
            for output in cell.get("outputs", []):
                print(output.get("text", ""), end="")
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "Interrupted.\n")
    export_html(report, exclude_input=True, exclude_output_prompt=True)
    print("The report is build/your_shop.html")


if __name__ == "__main__":
    main()
