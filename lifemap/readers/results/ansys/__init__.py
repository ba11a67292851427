"""Ansys Mechanical and MAPDL results files (.rst)."""

from lifemap.readers.results.ansys.rst import read_rst

__all__ = ["read_rst"]
