"""Searches for a good schedule that a bound guides: beams, and a population of annealers."""
