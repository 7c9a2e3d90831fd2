"""A method from the user's own file."""

import runpy
import sys
from pathlib import Path
from typing import Any

from lefs.model import InputError
from lefs.search.reach import is_users

_imported: set[str] = set()  # the user's modules, by the last file that we ran


def defined_in(path: Path, name: str) -> Any:
    """Run a file as Python runs a script, and return the function, class or method of this name."""
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    while _imported:  # they may have been edited since, or be another folder's
        sys.modules.pop(_imported.pop(), None)
    folder, before = str(path.resolve().parent), set(sys.modules)
    sys.path.insert(0, folder)
    try:
        names = runpy.run_path(str(path))
    finally:
        sys.path.remove(folder)
        if folder not in sys.path:  # a function may import when it is called
            sys.path.append(folder)
        for module in {*sys.modules} - before:
            file = getattr(sys.modules[module], "__file__", None) or ""
            if is_users(module) and Path(file).is_relative_to(folder):
                _imported.add(module)
    if name not in names:
        raise InputError(f"{path.name} has no function or class called {name}")
    return names[name]
