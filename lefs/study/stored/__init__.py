"""The experiments that the repository stores, and their check against runs computed here."""
