"""What every method shares: the loading, regions, the free surface, the run and hot spots.

`solver.Solver` is the contract that a method meets. Nothing here knows any one method.
"""
