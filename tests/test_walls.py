"""Imports run one way, no two modules import each other, and no private name crosses a package."""

import ast
import graphlib
import importlib
import subprocess
import sys

import pytest
from oracle import ROOT

MAY_IMPORT = {
    "progress": "",
    "headings": "",
    "model": "headings",
    "learning": "model",
    "objectives": "model",
    "parallel": "model",
    "kernels": "progress model",
    "search": "progress model kernels",
    "heuristics": "model kernels search",
    "solver": "model kernels search",
    "plots": "model parallel search",
    "io": "headings model learning search plots",
    "solve": "model search heuristics solver io",
    "notebook": "progress plots",
    "study": "__init__ progress model learning search heuristics solver io solve",
    "cli": "__init__ model objectives io solve",
    "__main__": "cli",
    "__init__": "model learning objectives parallel search heuristics solver io solve",
}
OTHERS = {"_replace", "_fields", "_exit"}  # of named tuples, and of `os`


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
                if package(module) != package(name)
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
        return MODULES | {"lefs.model.law": ast.parse(line)}

    for line in (
        "import lefs.io.cells.grid",
        "from lefs.solve import _METHODS",
        "search._bound = 1",
    ):
        assert "lefs.model.law" in dict(crossings(breach(line)))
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
