"""What every method shares: settings, budget, history and result."""
