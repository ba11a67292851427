"""The cycles behind a site's damage, as a method hands them to an explanation."""

from dataclasses import dataclass

import numpy as np


@dataclass(eq=False)
class Cycles:
    """A counted signal. The arrays after `signal` have a row for each loop, the worst first."""

    signal: np.ndarray
    """[samples] what was counted, without Kf."""
    ends: np.ndarray
    """[loops, 2] the samples of the two reversals."""
    tips: np.ndarray
    """[loops, 2] the values there."""
    count: np.ndarray
    """How often the loop occurs in one repeat."""
    damage: np.ndarray
    """Of all those occurrences."""
    life: np.ndarray
    """Cycles to a crack under this loop alone, before any cut-off."""
    local: dict[str, np.ndarray]
    """The loop's stresses and strains, by their names in the table."""
    quantity: str = "Stress"
    unit: str = "MPa"

    @property
    def range(self) -> np.ndarray:
        return np.ptp(self.tips, axis=1)

    @property
    def mean(self) -> np.ndarray:
        return self.tips.mean(axis=1)

    @property
    def share(self) -> np.ndarray:
        return self.damage / (self.damage.sum() or 1.0)

    def worst_first(self) -> "Cycles":
        """In order, and with one row for a loop that is alike in every pass of its event."""
        keys = np.column_stack([self.life, -self.range, np.sort(self.ends), *self.local.values()])
        _, rows, merged = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        count, damage = (np.bincount(merged.ravel(), a) for a in (self.count, self.damage))
        order = np.argsort(-damage, kind="stable")
        rows = rows[order]
        local = {name: values[rows] for name, values in self.local.items()}
        arrays = self.ends[rows], self.tips[rows], count[order], damage[order], self.life[rows]
        return Cycles(self.signal, *arrays, local, self.quantity, self.unit)
