"""The smallest circle around a few points."""

from typing import NamedTuple

from lifemap_kernels.compile import inline

Point = tuple[float, float, int]
"""Two coordinates and the number of the point."""
Support = tuple[int, int, int]
"""The numbers of the points that a circle rests on. If there are two, the second is repeated."""


class Circle(NamedTuple):
    x: float
    y: float
    square: float
    """Of the radius."""
    support: Support


@inline
def _on_diameter(a: Point, b: Point) -> Circle:
    square = 0.25 * ((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)
    return Circle(0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1]), square, (a[2], b[2], b[2]))


@inline
def around_three(a: Point, b: Point, c: Point) -> Circle:
    """The circumcircle of an acute triangle, or else the circle on its longest side.

    Collinear and repeated points make no acute triangle, so nothing is divided by zero.
    """
    bx, by, cx, cy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
    bb, cc, bc = bx * bx + by * by, cx * cx + cy * cy, bx * cx + by * cy
    if b[2] == c[2] or bc >= cc:
        return _on_diameter(a, b)
    if bc >= bb:
        return _on_diameter(a, c)
    if bc <= 0.0:
        return _on_diameter(b, c)
    area = bx * cy - by * cx
    if area * area <= 1e-18 * bb * cc:  # b and c differ by rounding alone
        return _on_diameter(a, b if bb >= cc else c)
    half = 0.5 / area
    x, y = (cy * bb - by * cc) * half, (bx * cc - cx * bb) * half
    return Circle(a[0] + x, a[1] + y, x * x + y * y, (a[2], b[2], c[2]))


@inline
def grown(a: Point, b: Point, c: Point, new: Point) -> Circle:
    """The smallest circle around the support of a circle and a point outside it.

    It rests on the new point and on one or two others, and is the largest of those candidates.
    """
    circle = around_three(new, a, b)
    if b[2] != c[2]:
        second, third = around_three(new, a, c), around_three(new, b, c)
        if second.square > circle.square:
            circle = second
        if third.square > circle.square:
            circle = third
    return circle
