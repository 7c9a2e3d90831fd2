"""From a file's bytes to a grid of cells, and what one cell can hold."""
