"""Life from the local strains and stresses on the critical plane."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lifemap.analysis.counting import starts_of
from lifemap.analysis.equivalents import poisson
from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Fields, Stresses
from lifemap.data.notice import Notice
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.multiaxial_life.criteria import Calibration
from lifemap.methods.shared.planes.count import PlaneCount
from lifemap.methods.shared.planes.frames import in_global_axes
from lifemap.methods.shared.planes.solver import CriticalPlane
from lifemap.methods.shared.planes.workspace import Layout, local_layout
from lifemap.methods.strain_life.recipe import StrainLife
from lifemap.signals.cycles import counted, once
from lifemap_kernels.damage.cycle import Method, cycle_damages
from lifemap_kernels.notch.hoffmann_seeger import Flow
from lifemap_kernels.planes.life.nodes import Results
from lifemap_kernels.table import EMPTY, Table, grid


class _OnPlanes(StrainLife):
    def maps(self, method: Method, low: np.ndarray, high: np.ndarray) -> Fields:
        """None: the notch rule is solved on the tensor, not on a plane's extremes."""
        return {}


class MultiaxialLife(CriticalPlane):
    """Counts a local strain on each plane, and takes its companion over each cycle."""

    needs_normals = True
    fades = False
    """As `Criterion.fades`."""

    def __init__(self, analysis: Analysis, material: Material, loading: Loading) -> None:
        name = str(analysis.criterion)
        # Fatemi and Socie's parameter holds the mean stress itself, so its curve needs no rule.
        rule = {"swt": "swt", "fatemi-socie": None}.get(name, analysis.mean_stress)
        uniaxial = analysis.model_copy(update={"mean_stress": rule})
        super().__init__(uniaxial, material, loading, _OnPlanes)
        self.analysis = analysis
        nu = poisson(material, self.warnings)
        self.flow = Flow(nu, analysis.notch == "hoffmann-seeger")
        calibration = Calibration(material, self.exact.cyclic, nu, self.warnings)
        self.criterion = calibration.criterion(name, self.fades)
        self.derived |= calibration.derived

    @cached_property
    def shortcut(self) -> Table:
        if self.analysis.criterion != "fatemi-socie":
            return self.fast.life_table if self.analysis.criterion == "swt" else EMPTY
        knots, table = grid(1e-9, 1e4, 10)
        ratios = self.criterion.calibration.values[:, 0]  # on the same knots, as far as they go
        strains = knots * np.pad(ratios, (0, len(knots) - len(ratios)), "edge")
        damage = np.empty(len(knots))
        cycle_damages(self.fast, np.c_[0 * knots, strains, 0 * knots], damage)
        table.values[:, 0] = damage
        return table

    @cached_property
    def _turns(self) -> list[np.ndarray]:
        """The turning points of each stretch of a proportional loading."""
        pairs = zip(self.loading.stretches, self._signals(), strict=True)
        return [
            counted(signal, once(len(signal), False)).sample.astype(np.int64)
            if stretch.counts is None
            else np.arange(len(signal))
            for stretch, signal in pairs
        ]

    def _signals(self) -> list[np.ndarray]:
        assert self.loading.proportional is not None
        return np.split(self.loading.proportional[1], starts_of(self.loading)[1:])

    @cached_property
    def played(self) -> Loading:
        if self.loading.proportional is None:
            return self.loading
        parts = zip(self.loading.stretches, self._signals(), self._turns, strict=True)
        one = np.zeros(1, np.int64)
        turns = [replace(s, cases=one, factors=signal[None, at]) for s, signal, at in parts]
        return Loading(turns, np.zeros(1), turns)

    def unit_tensors(self, tensors: np.ndarray) -> np.ndarray:
        if self.loading.proportional is None:
            return tensors
        return np.einsum("nck,c->nk", tensors, self.loading.proportional[0])[:, None]

    @cached_property
    def layout(self) -> Layout:
        return local_layout(self.played, self.repeating)

    def described(self, axes: np.ndarray, units: np.ndarray, out: Results) -> Fields:
        fields = super().described(axes, units, out)
        if self.criterion.alpha:
            fields["out_of_phase"] = out.out_of_phase
        if self.analysis.criterion != "swt":
            fields["shear_direction"] = in_global_axes(out.planes[:, 3:], axes)
            depth = np.hypot(out.planes[:, 2], out.planes[:, 5])
            fields["crack_case"] = np.where(depth < 0.5**0.5, 1.0, 2.0)
        return fields

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        local = {"local_stress": fields["_local_von_mises"]}
        warnings = super().review(stresses, fields | local, worst)
        if self.criterion.alpha:
            warnings = [notice for notice in warnings if notice.code != "non-proportional-yield"]
        return warnings + self.lacking_normals(stresses)

    def lacking_normals(self, stresses: Stresses) -> list[Notice]:
        users = ["`residual_stress`"] * bool(self.analysis.residual_stress)
        users += ["hoffmann-seeger"] * self.flow.hoffmann_seeger
        if (
            users
            and stresses.normals is not None
            and (lacking := ~stresses.normals.any(axis=1)).any()
        ):
            nodes, lack = int(lacking.sum()), f"no normal for {' and '.join(users)}."
            message = (
                f"{nodes} nodes lie on a sharp edge or inside the part, and have {lack} "
                "Their least loaded direction stood in for it."
            )
            alone = f"It has {lack} Its least loaded direction stood in for that."
            return [Notice("no-normal", message, {"nodes": nodes}, alone)]
        return []

    def on_plane(self, site: Stresses) -> PlaneCount:
        count = super().on_plane(site)
        if self.loading.proportional is None:
            return count
        starts = starts_of(self.loading)
        places = np.concatenate([s + at for s, at in zip(starts, self._turns, strict=True)])
        return count._replace(source=places[count.source])
