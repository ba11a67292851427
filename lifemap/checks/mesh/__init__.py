"""Checks of the mesh where it matters."""
