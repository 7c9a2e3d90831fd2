"""Objectives. One of `NAMES` is given as text; those with settings of their own are made here."""

from lefs.model.objectives import NAMES, TADC, CommonDueDate, Custom, Mix, Objective, as_objective

__all__ = ["NAMES", "TADC", "CommonDueDate", "Custom", "Mix", "Objective", "as_objective"]
