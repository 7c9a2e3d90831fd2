"""Figures. Each function draws on `ax`, or on new axes, and returns the axes."""

import lazy_loader

# The names are in __init__.pyi. A plan's tables use `amounts` without waiting for matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
