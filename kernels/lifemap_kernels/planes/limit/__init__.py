"""The critical plane of a fatigue-limit criterion. Start with `sites`, and then `bounds`."""
