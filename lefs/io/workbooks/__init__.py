"""Workbooks: their sheets, and which of those are shops, orders, learning or changeovers."""
