"""Comparisons with other solvers and with baselines. `lefs` never imports this."""
