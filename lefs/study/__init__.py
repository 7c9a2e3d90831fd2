"""Experiments: their protocol, the runner, stored results, tables and statistics."""

import lazy_loader

# The names are in __init__.pyi. A worker is spared scipy's statistics and pandas' styling.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
