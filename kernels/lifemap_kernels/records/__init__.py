"""Unpacking the records of solvers' binary files."""
