"""The version of the program. It is raised with each release."""

__version__ = "0.6.1"

FORMAT_VERSION = 1
"""Of job files and of summary.json."""
