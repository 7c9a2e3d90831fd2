"""How far the work has come: orders that need no plan, and reports on those that are begun."""
