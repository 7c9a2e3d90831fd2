"""A log of finished work, which has a row for each lot or piece on each machine."""
