"""Each site's damage by its normal stress and by a shear criterion, and the worse of the two."""

from typing import Self

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Fields, Solver, Stresses
from lifemap.analysis.threads import Tick, no_tick
from lifemap.data.life_map import Choice
from lifemap.data.notice import Notice
from lifemap.errors import listing
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.auto.shear import InPhaseShear, Shear
from lifemap.methods.shared.planes.principal import PrincipalPlanes
from lifemap.methods.shared.planes.solver import CriticalPlane
from lifemap.methods.strain_life.recipe import CONSTANTS, StrainLife

_OUT_OF_PHASE = 0.15
"""From this F on, the map gives that as the reason for a shear criterion."""


class Auto(Solver):
    """Both damages are continuous in the stresses, so the larger one is too."""

    searches, slack = True, CriticalPlane.slack

    def __init__(self, analysis: Analysis, material: Material, loading: Loading) -> None:
        super().__init__(analysis, material, loading)
        material.need('method = "auto"', *CONSTANTS)
        still = loading.proportional is not None
        normal = self.part(method="strain-life", equivalent="critical-plane")
        self.normal = (PrincipalPlanes if still else CriticalPlane)(
            normal, material, loading, StrainLife
        )
        self.normal.shows_planes = False
        self.warnings, self.strength = self.normal.warnings, self.normal.strength
        self.derived = dict(self.normal.derived)
        self.assumed: dict[str, float] = {}
        self.shear: Shear | None = None
        if not material.brittle:
            shear = self.part(method="multiaxial-life", criterion="fatemi-socie", mean_stress=None)
            kind = InPhaseShear if still and not analysis.residual_stress else Shear
            self.shear = kind(shear, material, loading)
            for notice in self.shear.warnings:
                if notice.code == "assumed-constant":
                    self.assumed |= notice.figures
                elif notice not in self.warnings:
                    self.warnings.append(notice)
            self.derived |= self.shear.derived | {"assumed_constants": self.assumed}
            self.needs_normals = bool(analysis.residual_stress)

    def part(self, **keys: str | None) -> Analysis:
        """The settings of another method, with the keys that it shares with this one."""
        return Analysis.checked(self.analysis.used() | keys, "settings")

    def solve(
        self, stresses: Stresses, *, exact: bool = False, brief: bool = False, tick: Tick = no_tick
    ) -> Fields:
        first = no_tick if self.shear else tick
        fields = self.normal.solve(stresses, exact=exact, brief=brief, tick=first)
        choice = Choice.NORMAL_STRESS if self.shear else Choice.BRITTLE
        fields["criterion"] = np.full(len(stresses), float(choice))
        fields["out_of_phase"] = np.zeros(len(stresses))
        if self.shear is None:
            return fields
        rival: Fields = {name: fields[name] for name in ("damage", "load_factor") if name in fields}
        shear = self.shear.count(stresses, exact, brief, tick, rival)
        worse = np.flatnonzero(shear["damage"] > fields["damage"])
        fields["damage"][worse], fields["criterion"][worse] = shear["damage"][worse], Choice.SHEAR
        if not brief:
            fields["out_of_phase"][worse] = shear["out_of_phase"][worse]
            fields["criterion"][fields["out_of_phase"] >= _OUT_OF_PHASE] = Choice.OUT_OF_PHASE
            for name, share in zip(self.loading.event_names, shear["_shares"].T, strict=True):
                fields[f"damage_share_{name}"][worse] = share[worse]
            if "load_factor" in fields:
                fields["load_factor"] = np.minimum(fields["load_factor"], shear["load_factor"])
        return fields

    def above(self, floor: float) -> Self:
        solver = super().above(floor)
        solver.normal, solver.shear = (
            self.normal.above(floor),
            self.shear and self.shear.above(floor),
        )
        return solver

    def screen(self) -> Solver | None:
        return self.shear.screen(self.normal.fast) if self.shear else self.normal.screen()

    def assumptions(self, fields: Fields, least: float) -> list[Notice]:
        sheared = np.isin(fields["criterion"], (Choice.SHEAR, Choice.OUT_OF_PHASE))
        if not self.assumed or not (fields["damage"][sheared] >= least).any():
            return []
        values = listing([f"`{key}` = {value:.4g}" for key, value in self.assumed.items()])
        message = f"The shear criterion took {values}, which {self.material.title} does not give."
        return [Notice("assumed-constant", message, self.assumed)]

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        notices = self.normal.review(stresses, fields, worst)
        if self.shear:
            notices = [notice for notice in notices if notice.code != "non-proportional-yield"]
            notices += self.shear.lacking_normals(stresses)
        least = min(worst / 2, self.analysis.allowed_damage or np.inf)
        return notices + self.assumptions(fields, least)
