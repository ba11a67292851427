"""The utilisation of the fatigue limit under a critical-plane criterion."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Fields, Solver, Stresses
from lifemap.analysis.threads import Tick, in_threads, no_tick
from lifemap.data.notice import Notice
from lifemap.data.tensors import COLUMNS, ROWS
from lifemap.errors import InputError
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.multiaxial_limit.criteria import criterion_for
from lifemap.methods.multiaxial_limit.grid import plane_grid
from lifemap.methods.multiaxial_limit.load_points import load_points, workspace_for
from lifemap.methods.multiaxial_limit.plane import CriticalPlane, plane_over_time
from lifemap.methods.shared.marin import marin_factors
from lifemap.methods.shared.recipe import checked_residual
from lifemap_kernels.planes.limit.ball import MOST, Hull
from lifemap_kernels.planes.limit.bounds import Grid, LimitParameter, Shortlist
from lifemap_kernels.planes.limit.dang_van import dang_van
from lifemap_kernels.planes.limit.largest_shear import PEAK_COLUMNS
from lifemap_kernels.planes.limit.site_path import Loads
from lifemap_kernels.planes.limit.sites import critical_planes
from lifemap_kernels.planes.limit.stresses import Column
from lifemap_kernels.planes.limit.tuning import (
    ACCURACY,
    NEAR_TIE,
    NEAR_TIE_SITES,
    SHEAR_ACCURACY,
    TIE,
)

_UNIT = np.array([1.0, 1, 1, 0, 0, 0])


class MultiaxialLimit(Solver):
    """A shear stress and a normal stress, combined and set against the fatigue limit."""

    result = "utilisation"

    def __init__(self, analysis: Analysis, material: Material, loading: Loading) -> None:
        super().__init__(analysis, material, loading)
        factors = marin_factors(analysis, material, self.warnings)
        marin = math.prod(factors.values())
        self.criterion = criterion_for(analysis.criterion or "findley", material, marin)
        limit = marin * max(material.endurance_limit or 0, material.torsion_limit or 0)
        if limit >= (material.ultimate or math.inf):
            raise InputError(
                f"The Marin factors raise the endurance limit of {material.title} too far."
            )
        self.strength = material.ultimate or 3 * limit / marin
        self.residual = checked_residual(analysis, self.strength)
        self.needs_normals = self.residual != 0
        self.steady_kf = analysis.kf if material.brittle else 1.0
        self.kf = analysis.kf / self.steady_kf
        """On alternating stresses, after every stress has been multiplied by `steady_kf`."""
        self.cloud = load_points(loading)
        self.derived |= {
            "formula": self.criterion.formula,
            "slope": self.criterion.slope,
            "limit": self.criterion.limit,
            "marin_factors": factors,
        }

    def solve(
        self, stresses: Stresses, *, exact: bool = False, brief: bool = False, tick: Tick = no_tick
    ) -> Fields:
        return self._fields(self._search(stresses, self._parameter(exact), tick))

    def critical_plane(self, stresses: Stresses) -> CriticalPlane:
        """The critical plane of the first site, and the stresses on it over time."""
        site = stresses.subset(slice(1))
        row = self._search(site, self._parameter(exact=True))[0]
        stress = self.steady_kf * self.loading.matrix() @ site.tensors()[0] + self._residuals(site)
        return plane_over_time(stress, row, self.kf, self.criterion.name == "dang-van")

    def _parameter(self, exact: bool) -> LimitParameter:
        name, slope = self.criterion.name, self.criterion.slope
        if name == "dang-van" or (name == "findley" and slope > 0):
            return LimitParameter(self.kf, slope, 1.0, 0.0, 0.0 if exact else ACCURACY)
        # Where the normal amplitude decides a tie, the mean only settles a second one.
        mean_weight = 1e-6 if name == "mcdiarmid-power" else 1.0
        return LimitParameter(self.kf, 0.0, mean_weight, TIE, 0.0 if exact else SHEAR_ACCURACY)

    def _residuals(self, stresses: Stresses) -> np.ndarray:
        """[sites, 6] the same stress in every direction along the surface.

        Where the surface is not known, every plane gets the worse of what one across the surface
        and one at 45° to it would get.
        """
        normals = _normals(stresses)
        along = _UNIT - normals[:, ROWS] * normals[:, COLUMNS]
        if self.residual < 0:
            along[~normals.any(axis=1)] /= 2
        return self.residual * along

    def _search(
        self, stresses: Stresses, parameter: LimitParameter, tick: Tick = no_tick
    ) -> np.ndarray:
        """[sites, Column]."""
        out = np.zeros((len(stresses), Column.COUNT))
        loads, to_cases = self.cloud.packed(), self.steady_kf * self.cloud.to_cases
        grid = None if self.criterion.name == "dang-van" else plane_grid()

        def work(slices: Iterator[slice]) -> None:
            search = _searcher(loads, parameter, grid)
            for rows in slices:
                some = stresses.subset(rows)
                units = to_cases @ some.tensors()
                search(np.concatenate([units, self._residuals(some)[:, None]], axis=1), out[rows])

        in_threads(len(stresses), 1_000_000 // (len(self.cloud.points) + 200), work, tick)
        return out

    def _fields(self, found: np.ndarray) -> Fields:
        criterion, ultimate = self.criterion, self.material.ultimate or math.inf
        low, high = found[:, Column.NORMAL_LOW], found[:, Column.NORMAL_HIGH]
        amplitude = self.kf * (high - low) / 2
        fields = {
            "plane_normal": found[:, Column.NORMAL : Column.NORMAL + 3].copy(),
            "shear_amplitude": self.kf * found[:, Column.RADIUS],
            "shear_mean": np.linalg.norm(found[:, Column.CENTRE : Column.CENTRE + 3], axis=1),
            "normal_stress_max": (high + low) / 2 + amplitude,
            "normal_stress_amplitude": amplitude,
        }
        if criterion.name == "dang-van":
            fields["mesoscopic_shear"] = found[:, Column.MESOSCOPIC_SHEAR].copy()
            fields["hydrostatic_stress"] = found[:, Column.HYDROSTATIC].copy()
        utilisation = criterion.utilisation(fields[criterion.shear], fields[criterion.stress])
        highest, lowest = found[:, Column.PRINCIPAL_HIGH], found[:, Column.PRINCIPAL_LOW]
        breaking = (highest + self.residual) / ultimate
        static = breaking >= 1  # whatever the criterion says, a part that breaks is not safe
        return {
            "utilisation": np.maximum(utilisation, np.where(static, breaking, 0.0)),
            **fields,
            "peak_stress": np.maximum(highest, -lowest) / self.steady_kf,
            "static": static,
        }

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        warnings = []
        if self.residual and (count := int((~_normals(stresses).any(axis=1)).sum())):
            fact = (
                "no surface normal, as on edges and inside, so the direction of `residual_stress` "
                f"is unknown there. Every plane got {'half' if self.residual < 0 else 'all'} of it."
            )
            message = f"{count} nodes have {fact}"
            warnings.append(Notice("no-normal", message, {"nodes": count}, f"It has {fact}"))
        strength = self.material.yield_strength or math.inf
        if count := int((self.steady_kf * fields["peak_stress"] > strength).sum()):
            fact = "A principal stress exceeds `yield_strength`"
            limit = "The criterion assumes elastic stresses, and does not check for yield."
            message, alone = f"{fact} at {count} nodes. {limit}", f"{fact} here. {limit}"
            warnings.append(Notice("yielding", message, {"nodes": count}, alone))
        if self.criterion.name == "mcdiarmid-power":
            mean = fields["normal_stress_max"] - fields["normal_stress_amplitude"]
            if (highest := mean.max()) > 0.1 * self.criterion.limit:
                message = (
                    "mcdiarmid-power takes no account of mean stress, and the mean normal stress "
                    f"on a critical plane reaches {highest:.3g} MPa. The other criteria do."
                )
                warnings.append(Notice("mean-ignored", message, {"mean": float(highest)}))
        return warnings + self._near_ties(stresses, fields, worst)

    def _near_ties(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        """The plane of largest shear can jump with a slight change of stress."""
        parameter = self._parameter(exact=True)
        if not parameter.tie:
            return []
        sites = np.argsort(-fields["utilisation"], kind="stable")[:NEAR_TIE_SITES]
        found = self._search(
            stresses.subset(sites), parameter._replace(tie=NEAR_TIE, accuracy=ACCURACY)
        )
        if (rival := self._fields(found)["utilisation"].max()) <= 1.03 * worst:
            return []
        message = (
            f"A plane whose shear amplitude is within {NEAR_TIE:.0%} of the largest gives a "
            f"utilisation of {rival:.3g}, against the {worst:.3g} reported. {self.criterion.name} "
            "jumps where planes nearly tie; findley does not."
        )
        return [Notice("near-tie", message, {"utilisation": float(rival)})]


def _normals(stresses: Stresses) -> np.ndarray:
    return np.zeros((len(stresses), 3)) if stresses.normals is None else stresses.normals


def _searcher(
    loads: Loads, parameter: LimitParameter, grid: Grid | None
) -> Callable[[np.ndarray, np.ndarray], None]:
    """The kernel, with scratch space for one thread. Dang Van's needs no grid."""
    workspace = workspace_for(loads)
    if grid is None:
        hull = Hull(np.zeros((MOST, 6)), np.zeros(MOST), np.zeros((MOST, MOST + 1)))
        return lambda units, out: dang_van(units, loads, parameter, workspace, hull, out)
    rows = len(grid.normals) + 1
    listed = Shortlist(np.empty((rows, 4), np.int64), np.empty((rows, 2)), np.full(rows, np.inf))
    peaks = np.empty((2 * rows, PEAK_COLUMNS))
    return lambda units, out: critical_planes(
        units, loads, parameter, grid, workspace, listed, peaks, out
    )
