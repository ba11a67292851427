"""Loads that have been counted already."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np


@dataclass(eq=False)
class Spectrum:
    """Closed cycles, in no order."""

    ends: np.ndarray
    """[rows, 2] the lowest and the highest load of each."""
    counts: np.ndarray
    """[rows] above zero, and not always whole."""
    unit: str
    source: Path
    warnings: list[str] = field(default_factory=list)
