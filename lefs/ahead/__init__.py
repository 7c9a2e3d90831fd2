"""Compiling ahead of need, on every core.

| module | job |
|---|---|
| `rehearsal` | find the kernels that a run will need, by trying it on a few jobs as Python |
| `processes` | compile them side by side |
| `helper` | one of those processes |
"""
