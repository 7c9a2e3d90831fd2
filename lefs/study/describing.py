"""Studies from plain values, as a command line or a notebook's parameters give them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from lefs.model import InputError, Instance, as_objective
from lefs.model.evaluation import as_line
from lefs.model.generators import KINDS
from lefs.paper.experiment import SEED
from lefs.solving import method_from_text
from lefs.store.files import PathLike
from lefs.study.protocol import (
    PAPER_METHODS,
    PAPER_SIZES,
    Study,
    dated,
    instances,
    law_of_study,
)


def read_folder(folder: PathLike) -> list[Instance]:
    """Read every shop of every file in a folder, hidden ones apart; or those of one file."""
    from lefs.io.readers import read_all  # an extension, which generated shops do without

    path = Path(folder)
    found = sorted(path.iterdir()) if path.is_dir() else [path]
    files = [file for file in found if not (file.name.startswith((".", "~$")) or file.is_dir())]
    if not files:
        raise InputError(f"there are no files in {folder}")
    pairs = [(file, as_line(shop, "a study")) for file in files for shop in read_all(file)]
    if len({shop.name for _, shop in pairs}) == len(pairs):
        return [shop for _, shop in pairs]
    return [shop.with_name(f"{file.name}/{shop.name}") for file, shop in pairs]


def describe(
    *,
    sizes: int | Iterable[int] = PAPER_SIZES,
    machines: int = 3,
    count: int = 20,
    learning: str = "cell",
    folder: PathLike | None = None,
    methods: str | Iterable[Any] | Mapping[str, Any] = PAPER_METHODS,
    runs: int = 5,
    seed: int = SEED,
    objective: Any = "makespan",
    between: str | None = None,
    relative_to: PathLike = ".",
) -> Study:
    """Build a study; the defaults give the paper's.

    Parameters
    ----------
    learning
        A kind that `lefs.generate` draws, or a law such as "experience:index=-0.1".
        A law also replaces the learning of the shops in `folder`.
    folder
        The user's shops, in place of generated ones.
    methods
        Texts such as "ga", "ga:population=100", "ga:tuned" or "file.py:function", or settings
        objects; in a list, or as a mapping from labels.
    objective
        What to minimise. If it uses due dates or weights, generated shops get them from
        `dated`.
    between
        "free", "blocking" or "no-wait", in place of each shop's own rule between machines.
    relative_to
        Where relative paths count from.
    """
    base, law = Path(relative_to), None if learning in KINDS else law_of_study(learning)
    if folder is None:
        shops = instances(sizes, machines, count, law or learning, seed=seed)
        if as_objective(objective).uses:
            shops = dated(shops, seed)
    elif law is None and learning not in ("cell", "none"):
        raise InputError(f"{learning!r} learning is drawn at random; give a law for your own shops")
    else:
        shops = read_folder(base / Path(folder).expanduser())
        shops = shops if learning == "cell" else [shop.with_learning(law) for shop in shops]
    if between is not None:
        shops = [shop.replace(between=between) for shop in shops]

    def build(method: Any) -> Any:
        return method_from_text(method, base) if isinstance(method, str) else method

    if isinstance(methods, Mapping):
        built: Any = {label: build(each) for label, each in methods.items()}
    else:
        built = map(build, [methods] if isinstance(methods, str) else methods)
    return Study(shops, built, runs, seed, objective)
