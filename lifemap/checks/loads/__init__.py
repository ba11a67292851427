"""Checks of the load histories."""
