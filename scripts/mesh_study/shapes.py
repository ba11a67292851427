"""The parts: profiles in the x-y plane, with their supports and loads. Lengths are in mm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Field = Callable[[np.ndarray], np.ndarray]
"""From [n, 3] points to [n] or [n, 3] values."""


class Part(NamedTuple):
    name: str
    outline: list[tuple[float, ...]]
    """Corners (x, y). One with (x, y, cx, cy) is reached by an arc about (cx, cy)."""
    notch: tuple[float, float]
    """Near the peak. Elements are smallest on the edge or corner that passes through it."""
    radius: float
    """The length against which element sizes are set."""
    held: list[tuple[Field, str]]
    """Where, and in which of the directions 1, 2 and 3."""
    loaded: Field
    traction: Field
    depth: float = 6.0
    """Of an extrusion."""
    round: bool = False
    """Whether it is turned about y, and not extruded."""
    singular: bool = False
    point_force: bool = False
    sideways: bool = False
    """Whether it is loaded out of its plane, so that no plane model stands for it."""


def at(x: float | None = None, y: float | None = None) -> Field:
    def where(points: np.ndarray) -> np.ndarray:
        near = [np.abs(points[:, k] - v) < 1e-6 for k, v in enumerate((x, y)) if v is not None]
        return np.all(near, axis=0)

    return where


def along(*direction: float, size: Field = lambda p: np.ones(len(p))) -> Field:
    return lambda points: np.outer(size(points), direction)


def hole(r: float, width: float) -> Part:
    """A quarter of a plate."""
    outline = [(r, 0), (width, 0), (width, 2 * width), (0, 2 * width), (0, r), (r, 0, 0, 0)]
    held = [(at(x=0), "1"), (at(y=0), "2")]
    load = at(y=2 * width), along(0, 1, 0)
    return Part(f"hole-{r}-{width}", outline, (r, 0), r, held, *load, depth=0.6 * r)


def bent_hole(r: float, width: float) -> Part:
    """The same under a moment out of its plane."""
    part = hole(r, width)
    bending = along(0, 1, 0, size=lambda p: 2 * p[:, 2] / part.depth - 1)
    return part._replace(name=f"bent-{part.name}", traction=bending, sideways=True)


def notch(r: float, depth: float, width: float, bent: bool) -> Part:
    """Half of a strip with a U-notch in one edge."""
    top, root = 2.5 * width, width - depth
    flank = [(width, r)] * (depth > r)
    outline = [(0, 0), (root, 0), (root + r, r, root + r, 0), *flank, (width, top), (0, top)]
    held = [(at(y=0), "2"), (at(0, 0), "1")]
    load = along(0, 1, 0, size=lambda p: 2 * p[:, 0] / width - 1) if bent else along(0, 1, 0)
    name = f"notch-{r}-{depth}-{width}-{'bent' if bent else 'pulled'}"
    return Part(name, outline, (root, 0), r, held, at(y=top), load, depth=2 * r)


def shoulder(r: float, thin: float, thick: float) -> Part:
    """Half of a stepped bar in tension. With no radius it is singular."""
    low, top = 2 * thick, 2 * thick + 4 * thin
    fillet = [(thin + r, low), (thin, low + r, thin + r, low + r)] if r else [(thin, low)]
    outline = [(0, 0), (thick, 0), (thick, low), *fillet, (thin, top), (0, top)]
    held = [(at(x=0), "1"), (at(y=0), "2")]
    spot = thin + 0.134 * r, low + 0.5 * r
    name = f"shoulder-{r}-{thin}-{thick}"
    return Part(name, outline, spot, r or 3, held, at(y=top), along(0, 1, 0), singular=not r)


def bracket(r: float, wall: float, arm: float) -> Part:
    """An angle, opened by a moment on one arm. The other stands on rollers."""
    inner = [(wall + r, wall), (wall, wall + r, wall + r, wall + r)] if r else [(wall, wall)]
    outline = [(0, 0), (arm, 0), (arm, wall), *inner, (wall, arm), (0, arm)]
    held = [(at(x=arm), "1"), (at(arm, 0), "2")]
    moment = along(0, 1, 0, size=lambda p: 2 * p[:, 0] / wall - 1)
    spot = wall + 0.293 * r, wall + 0.293 * r
    name = f"bracket-{r}-{wall}-{arm}"
    return Part(name, outline, spot, r or 3, held, at(y=arm), moment, singular=not r)


def beam(height: float, length: float) -> Part:
    """Pure bending."""
    outline = [(0, 0), (height, 0), (height, length), (0, length)]
    held = [(at(y=0), "2"), (at(0, 0), "1")]
    moment = along(0, 1, 0, size=lambda p: 2 * p[:, 0] / height - 1)
    spot = height, length / 2
    return Part(f"beam-{height}-{length}", outline, spot, height, held, at(y=length), moment)


def pipe(inner: float, outer: float) -> Part:
    """A quarter of a thick ring under pressure."""
    outline = [(inner, 0), (outer, 0), (0, outer, 0, 0), (0, inner), (inner, 0, 0, 0)]
    held = [(at(x=0), "1"), (at(y=0), "2")]

    def bore(points: np.ndarray) -> np.ndarray:
        return np.abs(np.hypot(points[:, 0], points[:, 1]) - inner) < 1e-5

    def pressure(points: np.ndarray) -> np.ndarray:
        return points * [1, 1, 0] / np.hypot(points[:, :1], points[:, 1:2])

    return Part(f"pipe-{inner}-{outer}", outline, (inner, 0), inner, held, bore, pressure)


def shaft(profile: Part, load: str) -> Part:
    """A profile turned about y, in tension, bending or torsion."""
    traction = {
        "pulled": along(0, 1, 0),
        "bent": along(0, 1, 0, size=lambda p: p[:, 0] / 10),
        "twisted": lambda p: np.cross([0, 0.1, 0], p),
    }[load]
    name = f"{load}-shaft-{profile.name.removesuffix('-pulled')}"
    held = [(at(y=0), "123" if load == "twisted" else "2")]
    return profile._replace(
        name=name, held=held, traction=traction, round=True, sideways=load != "pulled"
    )


def clamp(width: float, bent: bool) -> Part:
    """A bar with a built-in end."""
    part = beam(width, 4 * width)
    load = along(1, 0, 0) if bent else along(0, 1, 0)
    name = f"clamp-{width}-{'bent' if bent else 'pulled'}"
    held = [(at(y=0), "123")]
    return part._replace(
        name=name, notch=(width, 0), radius=width / 3, held=held, traction=load, singular=True
    )


def punch(size: float) -> Part:
    """A block with a force on one node."""
    outline = [(0, 0), (2 * size, 0), (2 * size, size), (size, size), (0, size)]
    held = [(at(y=0), "2"), (at(0, 0), "1")]
    spot = size, size
    part = Part(f"point-{size}", outline, spot, size / 4, held, at(*spot), along(0, -1, 0))
    return part._replace(depth=size, singular=True, point_force=True)


FITTED = [
    hole(5, 50),
    hole(8, 20),
    bent_hole(6, 24),
    notch(2, 5, 20, bent=False),
    notch(4, 4, 24, bent=True),
    shoulder(2, 10, 16),
    bracket(3, 10, 50),
    beam(10, 60),
    pipe(10, 20),
    shaft(shoulder(2, 8, 12), "pulled"),
    shaft(shoulder(3, 8, 13), "twisted"),
    shoulder(0, 10, 16),
    clamp(12, bent=False),
    punch(20),
]
"""The estimate's constants were fitted to these."""
HELD_OUT = [
    hole(4, 16),
    bent_hole(4, 30),
    notch(1, 4, 16, bent=True),
    notch(6, 6, 18, bent=False),
    shoulder(5, 8, 18),
    shoulder(1, 9, 12),
    bracket(1.5, 6, 40),
    bracket(8, 8, 45),
    beam(6, 50),
    pipe(6, 21),
    shaft(notch(2, 3, 11, bent=False), "pulled"),
    shaft(shoulder(2.5, 9, 13), "bent"),
    bracket(0, 8, 40),
    shaft(shoulder(0, 8, 12), "pulled"),
    clamp(9, bent=True),
    punch(12),
]
"""And not to these."""
