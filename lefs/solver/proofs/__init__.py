"""The exact searches that close the gap between a bound and a schedule, and their order."""
