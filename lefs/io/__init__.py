"""Three jobs: reading a shop, making a plant of it, and exporting a plan.

A table goes through these folders in turn:

- `cells` and `workbooks` give rows of numbers and text.
- `layout` finds one header and a body.
- `tables` gives each column a role, and makes the shop. Its `accounting` raises a doubt for each
  cell that is neither in the shop nor in a note.
- `progress` and `plants` add how far the work has come, and an earlier plan.

`benchmarks` reads the literature's files, and `logs` a log of lots. `plans` and `mip` write.
"""

import lazy_loader

# The names are in __init__.pyi. Each job is loaded when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
