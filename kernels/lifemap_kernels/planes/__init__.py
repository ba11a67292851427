"""The two searches for a critical plane, which share no code: for life, and for a limit."""
