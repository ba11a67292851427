"""Strain-life and stress-life on a signed equivalent stress: what both kinds of loading share."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from lifemap.analysis.equivalents import reduction
from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Fields, Solver, Stresses
from lifemap.analysis.threads import Tick, no_tick
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.life.tabulation import tabulated
from lifemap.methods.shared.recipe import strain_life, stress_life
from lifemap_kernels.damage.cycle import Method, responses


class LifeSolver(Solver):
    """Miner's sum of a rainflow count at each site."""

    def __init__(self, analysis: Analysis, material: Material, loading: Loading) -> None:
        super().__init__(analysis, material, loading)
        build = stress_life if analysis.method == "stress-life" else strain_life
        self.exact, self.strength, self.derived = build(analysis, material, self.warnings)
        self.reduction = reduction(str(analysis.equivalent), material, self.warnings)
        self.repeating = analysis.counting == "repeating"

    @cached_property
    def fast(self) -> Method:
        return tabulated(self.exact)

    @abstractmethod
    def count(self, stresses: Stresses, exact: bool, brief: bool, tick: Tick) -> Fields:
        """`damage`, `stress_min`, `stress_max`; unless brief, `_shares` and the other maps.

        Also `_peak`, if the largest stress need not be one of those two, as on a critical plane.
        """

    def solve(
        self, stresses: Stresses, *, exact: bool = False, brief: bool = False, tick: Tick = no_tick
    ) -> Fields:
        fields = self.count(stresses, exact, brief, tick)
        low, high = fields["stress_min"], fields["stress_max"]
        fields["peak_stress"] = fields.pop("_peak") if "_peak" in fields else np.maximum(high, -low)
        if brief:
            return fields
        fields["stress_range"] = high - low
        for name, share in zip(self.loading.event_names, fields.pop("_shares").T, strict=True):
            fields[f"damage_share_{name}"] = share
        method = self.exact if exact else self.fast
        low, high = (method.factor * end + method.residual for end in (low, high))
        if self.analysis.method == "strain-life":
            at_peak = local_responses(method, np.where(high >= -low, high, low))
            fields["local_stress"], fields["local_strain"] = at_peak.T
            fields["local_strain_amplitude"] = local_responses(method, (high - low) / 2)[:, 1]
        elif self.analysis.mean_stress == "linearized-gerber":
            fields["regime"] = np.where(high + low > method.mean.strength, 2.0, 1.0)
        return fields

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[str]:
        """Warn of results that lie outside what the material's curves were measured for."""
        warnings = []
        whole = np.isfinite(fields["damage"])
        material = self.material
        if "local_stress" in fields and material.ultimate:
            beyond = whole & (np.abs(fields["local_stress"]) > material.ultimate)
            if beyond.any():
                warnings.append(
                    f"The local stress passes the ultimate strength of {material.title} at "
                    f"{beyond.sum()} nodes. A notch rule holds only while yielding stays local."
                )
        if self.analysis.method == "stress-life":
            limit = material.yield_strength or self.strength
            if (beyond := whole & (fields["peak_stress"] > limit)).any():
                warnings.append(
                    f"The elastic stress passes {limit:g} MPa in magnitude at {beyond.sum()} "
                    "nodes, so they yield. Stress-life does not allow for that; strain-life does."
                )
            top = max(material.sn_amplitude or [np.inf])
            if (self.analysis.kf * fields["stress_range"][whole] > 2 * top).any():
                warnings.append(
                    f"Amplitudes pass the top of the S-N table, {top:g} MPa. "
                    "Its first piece was extended."
                )
        return warnings


def local_responses(method: Method, elastic: np.ndarray) -> np.ndarray:
    """[n, 2] local stress and strain on the cyclic curve for [n] elastic stresses."""
    out = np.empty((len(elastic), 2))
    responses(method, np.ascontiguousarray(elastic, dtype=float), out)
    return out


def hidden_plane_warning(damage: float, worst: float, cause: str) -> str:
    """Say that a plane which the signed equivalent passes over would be the worst spot."""
    result = "fail statically" if np.isinf(damage) else f"take a damage of {damage:.3g}"
    return (
        f"{cause}, so the signed equivalent hides a plane that would {result}, against {worst:.3g} "
        'at the worst spot found. Use equivalent = "critical-plane".'
    )
