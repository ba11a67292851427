"""Synthetic CalculiX models with known peak stresses, on which the mesh checks are measured."""
