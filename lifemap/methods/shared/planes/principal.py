"""The critical plane under proportional loading, in closed form.

The normal stress on any plane is the history times a number between the lowest and the highest
principal stress. So the damage is read off the one-channel curve at those two.
"""

from functools import cached_property

import numpy as np

from lifemap.analysis.solver import Fields, Stresses
from lifemap.analysis.threads import Tick
from lifemap.data.notice import Notice
from lifemap.data.tensors import matrices
from lifemap.methods.shared.life.one_channel import OneChannel
from lifemap.methods.shared.planes.count import PlaneCount
from lifemap.methods.shared.planes.frames import upright
from lifemap.methods.shared.planes.solver import CriticalPlane


class PrincipalPlanes(OneChannel):
    """For a loading whose `proportional` is not None."""

    searches = True
    shows_planes = True

    @cached_property
    def humps(self) -> np.ndarray:
        """Scales past which damage falls, as where compression outgrows a residual tension."""
        peak = np.abs(self.curve.branches.load).max()
        if self.exact.residual <= 0 or peak == 0:
            return np.zeros(0)
        sizes = np.geomspace(1e-3, 1, 1500) * self.exact.static_high / peak
        scales = np.r_[-sizes[::-1], sizes]
        before, here, after = np.lib.stride_tricks.sliding_window_view(
            self.curve.at(scales)[0], 3
        ).T
        return scales[1:-1][(here > before) & (here > after)]

    def unit_matrices(self, stresses: Stresses, rows: slice) -> np.ndarray:
        assert self.loading.proportional is not None
        return matrices(
            np.einsum("nck,c->nk", stresses.tensors(rows), self.loading.proportional[0])
        )

    def _ends(self, stresses: Stresses, planes: bool) -> tuple[np.ndarray, np.ndarray]:
        """[n, 2] highest and lowest principal stresses, and with `planes` [n, 3, 2] axes."""
        n = len(stresses)
        ends, axes = np.empty((n, 2)), np.empty((n if planes else 0, 3, 2))
        for start in range(0, n, 16_000):
            rows = slice(start, start + 16_000)
            values, vectors = np.linalg.eigh(self.unit_matrices(stresses, rows))
            ends[rows] = values[:, ::-2]
            if planes:
                axes[rows] = vectors[:, :, ::-2]
        return ends, axes

    def count(self, stresses: Stresses, exact: bool, brief: bool, tick: Tick) -> Fields:
        n, planes = len(stresses), self.shows_planes and not brief
        *pair, biaxiality = self.scales(stresses)  # the second is zero if both have one sign
        high, low = np.max(pair, axis=0), np.min(pair, axis=0)
        if planes or self.exact.residual > 0:
            ends, axes = self._ends(stresses, planes)
            high, low = ends.T
        major = np.where(high >= -low, high, low)
        scale, (damage, shares) = major.copy(), self.curve.at(major, exact)
        for rival in (
            np.where(high >= -low, low, high),
            *(np.clip(h, low, high) for h in self.humps),
        ):
            other, other_shares = self.curve.at(rival, exact)
            worse = other > damage
            scale[worse], damage[worse], shares[worse] = (
                rival[worse],
                other[worse],
                other_shares[worse],
            )
        loads = self.curve.branches.load
        one, two = scale * loads.min(), scale * loads.max()
        fields = {"damage": damage, "stress_min": np.minimum(one, two)}
        fields |= {"stress_max": np.maximum(one, two), "_peak": np.abs(major) * np.abs(loads).max()}
        tick(n)
        if brief:
            return fields
        if planes:
            share = np.divide(scale - low, high - low, np.ones(n), where=high > low).clip(0, 1)
            normal = np.einsum("nik,kn->ni", axes, np.sqrt([share, 1 - share]))
            fields["plane_normal"] = upright(normal)
        fields |= {"biaxiality": biaxiality, "axis_rotation": np.zeros(n)}
        if self.recipe.yields:
            fields |= {"nonproportionality": np.zeros(n), "nonproportional_yield": np.zeros(n)}
        if self.analysis.allowed_damage is not None:
            fields["load_factor"] = np.minimum(self.reserve(high, 1.0), self.reserve(-low, -1.0))
        return fields | {"_shares": shares}

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        """No plane is hidden."""
        return self.recipe.review(fields)

    def reserve(self, sizes: np.ndarray, sign: float) -> np.ndarray:
        """The factors on load that principal stresses of one sign allow."""
        target = self.analysis.allowed_damage or 0.0
        allowed = self.curve.scale_for(target, sign)
        for hump in self.humps[(sign * self.humps > 0) & (sign * self.humps < allowed)]:
            rising = hump * np.geomspace(1e-3, 1, 20_000)
            if (over := np.flatnonzero(self.curve.at(rising)[0] > target)).size:
                allowed = min(allowed, abs(rising[max(over[0] - 1, 0)]))
        return np.divide(allowed, sizes, np.full(len(sizes), np.inf), where=sizes > 0)

    def on_plane(self, site: Stresses) -> PlaneCount:
        """The exact count on the critical plane of one site."""
        normal = self.solve(site, exact=True)["plane_normal"][0]
        return CriticalPlane(
            self.analysis, self.material, self.loading, type(self.recipe)
        ).on_given_plane(site, normal)
