"""Checks of the FE run: what its deck and its other results show."""
