"""Benchmark files: a line of sizes and a matrix, in the layouts of the literature."""
