"""Basin stability: many short trials of one grid, side by side."""
