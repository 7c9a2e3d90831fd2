"""Three jobs: reading a shop, making a plant of it, and exporting a plan."""

import lazy_loader

# The names are in __init__.pyi. Each job is loaded when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
