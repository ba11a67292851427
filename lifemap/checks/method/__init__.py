"""Checks of whether the method and the material data suit the stresses."""
