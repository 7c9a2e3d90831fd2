"""Schedules without a bound: dispatching rules, NEH, iterated greedy and annealing."""
