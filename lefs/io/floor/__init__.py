"""Where the shop stands: an exported plan, and reports of progress, read back."""
