"""Every tuning constant of the search for a limit criterion's plane, with its reason.

The search is bounded (see `bounds`), so these set its accuracy and its time, not its luck.
scripts/bench_multiaxial_limit.py measures both. Angles are in radians.
"""

import math

ACCURACY, SHEAR_ACCURACY = 2.5e-3, 4e-4
"""The most that the search can miss of Findley's value and of τa, away from the hot spots. τa needs
more, since the normal stress changes at first order where τa is level."""
TIE = 1e-4
"""Shear amplitudes this close to the largest are equal: result files hold few more digits."""
NEAR_TIE, NEAR_TIE_SITES = 0.01, 20
"""The worst sites are searched again with this tie, which a mesh's error could easily close."""

COARSEST, FINEST = 2, 7
"""How often an icosahedron's edges are halved for the grids: 81 planes, and 81,921."""
RADIUS_SLACK = 1.03
"""On the grids' radii, since the triangles are not quite equilateral."""
SINGLE_PRECISION = 4e-5
"""What rounding can hide on a grid, as a share of the amplitude."""
CIRCLE_TOLERANCE = 0.15
"""The circles on a grid are found to this share of the fall that the grid allows anyway."""

PROBE_ANGLE = 1e-4
"""Over which a climb takes slopes and curvatures: small, and yet far above rounding."""
LONGEST_STEP = 0.1
"""Of a climb, so that it stays on the peak that it started on."""
MOST_ROUNDS = 20
"""Newton's method needs a few. This ends a walk along a ridge."""

NEAR_PLANES = math.cos(math.radians(3))
"""Of peaks this close together, only the highest counts."""
SAME_PLANE = math.cos(math.radians(1.5))
"""Half of that angle, within which two planes belong to one peak."""
LEVEL_PEAKS = 1e-6
"""Peaks that differ by less than this share are equally high."""
CONE_STEPS = 48
"""Where a whole cone of planes ties in shear, it is searched from this many, 7.5° apart."""

MOST_BALL_ROUNDS = 500
"""Dang Van's sphere grows in each round. This only keeps rounding from making that endless."""
