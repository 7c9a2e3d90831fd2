"""From a grid of cells to a shop: find the table, give each column a role, and read it."""
