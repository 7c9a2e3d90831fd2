"""The label search: dynamic programming over prefixes, pruned by bounds and dominance."""
