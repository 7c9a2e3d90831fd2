"""Experiments: their protocol, the runner, stored results, tables and statistics."""

import importlib
from typing import TYPE_CHECKING, Any

from lefs.study._folder import load
from lefs.study.archive import Archive
from lefs.study.describing import describe, read_folder
from lefs.study.protocol import PAPER_METHODS, PAPER_SIZES, Study, dated, instances, paper
from lefs.study.published import best_known, wide_instances
from lefs.study.records import Results
from lefs.study.runner import run

if TYPE_CHECKING:
    from lefs.study import readings, replication, review, statistics, tables, tuning
    from lefs.study.comparing import Comparison, comparison

__all__ = [
    "PAPER_METHODS", "PAPER_SIZES", "Archive", "Comparison", "Results", "Study", "best_known",
    "comparison", "dated", "describe", "instances", "load", "paper", "read_folder", "readings",
    "replication", "review", "run", "statistics", "tables", "tuning", "wide_instances",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Spare every worker the import of scipy's statistics and pandas' styling."""
    if name in ("readings", "replication", "review", "statistics", "tables", "tuning"):
        return importlib.import_module(f"lefs.study.{name}")
    if name in ("Comparison", "comparison"):
        return getattr(importlib.import_module("lefs.study.comparing"), name)
    raise AttributeError(f"module 'lefs.study' has no attribute {name!r}")
