"""Walks over a mesh's cells: free faces, peaks and nodal averages."""
