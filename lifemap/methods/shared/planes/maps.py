"""The maps that go beside the damage on a critical plane."""

import numpy as np

from lifemap.analysis.counting import loads_at, spread_samples, starts_of
from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Fields
from lifemap.methods.shared.life.nonproportional import yield_fields
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.stress.signal import allocate_signal
from lifemap_kernels.stress.stress_state import stress_states
from lifemap_kernels.stress.superposition import BLOCK, Blocks


class StateMaps:
    """How multiaxial and how non-proportional the stress is, from a few samples of a loading.

    Tensors are [n, cases, 6] at the loads' peaks, and samples count through all the events.
    """

    def __init__(self, loading: Loading, blocks: Blocks) -> None:
        self.loading, self.blocks = loading, blocks
        self.spread = spread_samples(loading, 1)

    def _in_blocks(self, samples: np.ndarray) -> np.ndarray:
        starts = starts_of(self.loading)
        shifts = starts_of(self.loading, BLOCK) - starts
        return samples + shifts[np.searchsorted(starts, samples, side="right") - 1]

    def _loads(self, samples: np.ndarray) -> np.ndarray:
        return loads_at(self.loading, 1, samples) / self.loading.peaks.clip(1e-300)

    def stress(self, units: np.ndarray, peak_sample: np.ndarray) -> Fields:
        states = np.empty((len(units), 3))
        samples = self._in_blocks(peak_sample), self._in_blocks(self.spread)
        signal = allocate_signal(self.blocks, self.loading.cases)
        stress_states(units, self.blocks, *samples, signal, states)
        return {"biaxiality": states[:, 0], "axis_rotation": states[:, 1]}

    def yielding(self, method: Method, units: np.ndarray, peak_sample: np.ndarray) -> Fields:
        return yield_fields(method, units, self._loads(self.spread), self._loads(peak_sample))
