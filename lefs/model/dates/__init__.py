"""Dates: when a shop works, and the map between its working time and the calendar."""
