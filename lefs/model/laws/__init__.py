"""How long an operation really takes. `law` is what all laws share, and `learning` their door."""
