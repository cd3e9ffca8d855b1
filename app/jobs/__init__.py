"""Jobs: their submission, state, events and results."""
