"""Result files to `Model`, history files to `History`."""

from lifemap.readers.results.dispatch import read

__all__ = ["read"]
