"""Imports run one way, no two modules import each other, and no private name crosses a package."""

import ast
import graphlib
import importlib
import re
import subprocess
import sys
from collections import Counter

import pytest
from oracle import ROOT

MAY_IMPORT = {
    "progress": "",
    "paper": "",
    "headings": "",
    "model": "paper",
    "learning": "model",
    "objectives": "model",
    "store": "model learning",
    "parallel": "model",
    "compiling": "progress model",
    "kernels": "model compiling",
    "search": "paper progress model compiling kernels",
    "heuristics": "paper model compiling kernels search",
    "solver": "model compiling kernels search",
    "plant": "paper headings model compiling kernels search solver",
    "plots": "headings model parallel plant search",
    "io": "headings model learning store search plant plots",
    "solving": "paper model store search heuristics solver plant",
    "fitting": "headings model learning search plant plots io",
    "fronts": "progress model compiling kernels search solving",
    "notebook": "progress model plots io",
    "study": "__init__ paper progress compiling model learning store search heuristics io solving",
    "cli": "__init__ model compiling kernels store objectives search solver io fitting plant "
    "solving",
    "__main__": "cli",
    "__init__": "paper model learning objectives search heuristics solving "
    "parallel plant solver io fitting fronts",
}
# Within an extension, each folder imports only from those before it.
FOLDERS = {
    "io": [
        "cells",
        "layout",
        "progress",
        "tables",
        "workbooks",
        "benchmarks",
        "plans",
        "plants",
        "logs",
    ],
    "solver": ["local", "bounds", "labels", "guided", "proofs"],
}
EXTENSIONS = ("io", "fitting", "fronts", "solver", "plant", "parallel", "headings", "cli")
OTHERS = {"_replace", "_fields", "_asdict", "_exit"}  # of named tuples, and of `os`


def parsed(root):
    return {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for folder in ("lefs", "scripts", "benchmarks")
        for path in (root / folder).rglob("*.py")
    }


MODULES = parsed(ROOT)


def package(module):
    top, *rest = module.split(".")
    return [*rest, "__init__"][0] if top == "lefs" else top


def folder(module):
    """Return a module's folder within an extension, and otherwise its package."""
    within = module.split(".")[2:3]
    return within[0] if set(within) & set(FOLDERS.get(package(module), ())) else package(module)


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and name not in OTHERS


def imports(tree, modules):
    """Yield (module, name or "") for each import from lefs, also in functions or for types."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((each.name, "") for each in node.names if each.name in modules)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            for each in node.names if node.module in modules else ():
                whole = f"{node.module}.{each.name}"
                yield (whole, "") if whole in modules else (node.module, each.name)


def crossings(modules):
    """List each private module, name or attribute that is used outside its package."""
    own = {package(name): set() for name in modules}
    for name, tree in modules.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                own[package(name)].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                own[package(name)].add(node.id)
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                own[package(name)] |= {node.attr} if ast.unparse(node.value) == "self" else set()
    return [
        (name, used)
        for name, tree in modules.items()
        for used in [
            *(
                f"{module} {each}"
                for module, each in imports(tree, modules)
                if folder(module) != folder(name)
                and any(map(is_private, [*module.split("."), each]))
            ),
            *(
                node.attr
                for node in ast.walk(tree)
                if isinstance(node, ast.Attribute)
                and is_private(node.attr)
                and node.attr not in own[package(name)]
            ),
        ]
    ]


def sort_by_imports(modules):
    graph = {name: {each for each, _ in imports(tree, modules)} for name, tree in modules.items()}
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_imports_run_one_way():
    for name, tree in MODULES.items():
        if name.startswith("lefs"):
            used = {package(module) for module, _ in imports(tree, MODULES)} - {package(name)}
            assert used <= set(MAY_IMPORT[package(name)].split()), name


def test_the_folders_of_an_extension_import_one_way():
    for name, tree in MODULES.items():
        order = FOLDERS.get(package(name), [])
        if folder(name) in order:
            later = order[order.index(folder(name)) + 1 :]
            assert not {folder(module) for module, _ in imports(tree, MODULES)} & set(later), name


def test_no_modules_import_each_other():
    order = sort_by_imports(MODULES)
    assert order.index("lefs.model.instance") < order.index("lefs.cli")


def test_no_private_name_crosses_a_package():
    assert crossings(MODULES) == []


def test_no_class_overrides_a_private_method_of_another_package():
    library = [name for name in MODULES if name.startswith("lefs.")]
    values = [each for name in library for each in vars(importlib.import_module(name)).values()]
    classes = {each for each in values if isinstance(each, type) and each.__module__ in library}
    foreign = [
        (each, base)
        for each in classes
        for base in classes & set(each.__mro__)
        if package(base.__module__) != package(each.__module__)
    ]
    assert len(foreign) > 10
    assert not [
        (a, name) for a, b in foreign for name in vars(a).keys() & vars(b) if is_private(name)
    ]


def test_the_checks_see_a_breach():
    def breach(line):
        return MODULES | {"lefs.model.laws.law": ast.parse(line)}

    for line in (
        "from lefs.io.cells.values import _plain",
        "from lefs.solving import _PRESETS",
        "search._bound = 1",
    ):
        assert "lefs.model.laws.law" in dict(crossings(breach(line)))
    with pytest.raises(graphlib.CycleError):
        sort_by_imports(breach("if TYPE_CHECKING: from lefs.model.instance import Instance"))


def test_the_model_answers_without_numba():
    code = """
import sys, lefs
from lefs.learning import *
for law in (Power(-0.1), Experience(-0.1), RemainingWork(2), Deteriorating(1), Custom(lambda p: p)):
    shop = lefs.generate(4, 2, law, seed=0)
    lefs.makespan(shop, [range(4)] * 9), lefs.schedule(shop, range(4))
sys.exit("numba" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_study_of_the_papers_methods_loads_no_extension(tmp_path):
    code = """
import sys, lefs, lefs.notebook
from lefs.study import Archive, Study, describe, readings, replication, statistics, tables
methods = [f"{name}:iterations=2" for name in ("ga", "sa", "aco", "pso")]
study = describe(sizes=6, count=3, methods=methods, runs=2)
runs = lefs.study.run(study, "study", workers=1, progress=False).runs
Archive("stored", work="work").results("trial", study)
summary = tables.summary(lefs.study.load("study").runs)
tables.PaperTable(summary, 6).to_csv("table.csv"), statistics.pairs(tables.gaps(summary))
lefs.plots.gantt(lefs.solve(study.instances[0], "sa"))
print(*sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True, cwd=tmp_path
    )
    loaded = {package(name) for name in done.stdout.split() if name.startswith("lefs.")}
    assert {"model", "heuristics", "study"} <= loaded
    assert loaded.isdisjoint(EXTENSIONS)


def test_no_folder_has_more_than_twenty_files():
    sizes = Counter(path.parent for path in (ROOT / "lefs").rglob("*.py"))
    assert max(sizes.values()) <= 20, sizes.most_common(1)


@pytest.mark.parametrize("package", ["", ".io", ".study", ".solver", ".learning", ".objectives"])
def test_every_public_name_is_there(package):
    module = importlib.import_module(f"lefs{package}")
    assert all(hasattr(module, name) for name in module.__all__)


def test_numbas_private_parts_are_used_in_one_file():
    private = re.compile(r"numba\.core|llvmlite|_nrt|add_overload|\.overloads")
    using = [name for name, tree in MODULES.items() if private.search(ast.unparse(tree))]
    assert using == ["lefs.compiling.numba_adapter"]
