"""What every method provides, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.analysis.threads import Tick, no_tick
from lifemap.data.notice import Notice
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.materials.support import Rule

Fields = dict[str, np.ndarray]
"""Results by name, with a row for each site."""
MOST_TURN = 15.0
"""Degrees of `axis_rotation` at the worst nodes, beyond which a loading is non-proportional."""


@dataclass(eq=False)
class Stresses:
    """The unit stresses of some sites. They are gathered a slice at a time, never all at once."""

    cases: list[np.ndarray]
    """For each case of the loading, [all sites, 6]."""
    sites: np.ndarray
    """[n] the sites that are meant."""
    normals: np.ndarray | None = None
    """[n, 3] unit surface normals, zero where there is none; given if the solver asks."""
    maps: Fields = field(default_factory=dict)
    """[n] what `analysis.support` found at each, such as `support_factor`."""
    rows: np.ndarray | None = None
    """[n] their rows in `cases`, if those are not of all sites."""

    def __len__(self) -> int:
        return len(self.sites)

    def tensors(self, rows: slice = slice(None)) -> np.ndarray:
        """[rows, cases, 6] float64."""
        sites = (self.sites if self.rows is None else self.rows)[rows]
        if len(self.cases) == 1 and self.cases[0].flags.c_contiguous:
            return self.cases[0].take(sites, axis=0).astype(float, copy=False)[:, None]
        tensors = np.empty((len(sites), len(self.cases), 6))
        for index, case in enumerate(self.cases):
            tensors[:, index] = case.take(sites, axis=0) if case.flags.c_contiguous else case[sites]
        return tensors

    def subset(self, rows: slice | np.ndarray) -> "Stresses":
        normals, own = (None if a is None else a[rows] for a in (self.normals, self.rows))
        maps = {name: values[rows] for name, values in self.maps.items()}
        return Stresses(self.cases, self.sites[rows], normals, maps, own)

    def holding(self, cases: Iterable[np.ndarray]) -> "Stresses":
        """The same sites with other stresses, [n, 6] for each case."""
        return replace(self, cases=list(cases), rows=np.arange(len(self)))

    def times(self, factors: np.ndarray) -> "Stresses":
        """With the stresses multiplied by [n, 1 or cases] factors."""
        return self.holding((self.tensors() * factors[..., None]).swapaxes(0, 1))

    def alone(self) -> "Stresses":
        """Without the rest of the model."""
        return self.holding(c[self.sites if self.rows is None else self.rows] for c in self.cases)


class Solver(ABC):
    """One method with one material, surface and loading. It can be pickled.

    A site's results depend on that site alone, so sites can be shared out in any way.
    """

    result = "damage"
    """The field that ranks the sites: damage, safety_factor or utilisation."""
    needs_normals = False
    searches = False
    """Whether it searches planes, so that an exact result costs many quick ones."""
    slack = 0.01
    """By what share a quick result may be too good. Sites this near the worst are made exact."""
    floor = 0.0
    """A damage that is far under this may be too low."""
    support: Rule | None = None
    """What the stress below the surface does for it. The plan applies this to the stresses."""

    def __init__(self, analysis: Analysis, material: Material, loading: Loading) -> None:
        """Check that the method can run, before any long work."""
        self.analysis, self.material, self.loading = analysis, material, loading
        self.warnings: list[Notice] = []
        self.derived: dict[str, object] = {}
        """Constants that were worked out from the settings, for the summary."""
        self.strength = material.ultimate or 1000.0
        """A stress in MPa against which the model's stresses can be judged plausible."""

    @abstractmethod
    def solve(
        self, stresses: Stresses, *, exact: bool = False, brief: bool = False, tick: Tick = no_tick
    ) -> Fields:
        """The results of each site.

        They hold `result`, and `peak_stress`, the largest elastic stress magnitude in MPa.
        A static failure is an infinite damage, or true in a field `static`. Fields whose names
        start with _ are for `review`, and are not written. `exact` takes no shortcuts; `brief`
        may leave out all other fields.
        """

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        """Warnings about the results, given the worst value of `result` in the whole model."""
        return []

    def assumptions(self, fields: Fields, least: float) -> list[Notice]:
        """What it assumed for some sites only, if one of those has this damage or more."""
        return []

    def above(self, floor: float) -> Self:
        """The same with a `floor`."""
        solver = copy(self)
        solver.floor = floor
        return solver

    def screen(self) -> "Solver | None":
        """A quicker solver whose `damage` is never lower, if there is one."""
        return None


Solve = Callable[[Solver, Stresses, Tick], Fields]
"""A way to get a solver's fields: in this process, or elsewhere."""
