"""The equivalent stresses of the job file, in the kernels' terms."""

from typing import NamedTuple

import numpy as np

from lifemap.data.model import COMPONENTS
from lifemap.data.notice import Notice
from lifemap.materials.material import Material
from lifemap_kernels.stress.equivalent import Equivalent, equivalents

_KINDS = {
    "abs-max-principal": Equivalent.PRINCIPAL,
    "signed-von-mises": Equivalent.VON_MISES,
    "signed-tresca": Equivalent.TRESCA,
}


class Reduction(NamedTuple):
    """An equivalent stress: a linear map of the tensor, and then one of the kernels' kinds."""

    kind: int
    matrix: np.ndarray | None = None
    """[6, 6], by which a tensor in a row is multiplied."""

    def mapped(self, tensors: np.ndarray) -> np.ndarray:
        return tensors if self.matrix is None else np.einsum("...i,ij->...j", tensors, self.matrix)

    def of(self, tensors: np.ndarray) -> np.ndarray:
        """[3, n] for [n, 6] tensors: the signed equivalent, its rival and the biaxiality."""
        out = np.empty((3, len(tensors)))
        equivalents(self.kind, np.ascontiguousarray(self.mapped(tensors)), *out)
        if self.matrix is not None:
            out[2] = PRINCIPAL.of(tensors)[2]
        return out


PRINCIPAL = Reduction(int(Equivalent.PRINCIPAL))


def poisson(material: Material, warnings: list[Notice]) -> float:
    """Poisson's ratio, with a warning if it has to be assumed."""
    if material.nu is None:
        message = f"Poisson's ratio `nu` is not given for {material.title}: 0.3 was used."
        warnings.append(Notice("assumed-constant", message, {"nu": 0.3}))
        return 0.3
    return material.nu


def reduction(name: str, material: Material, warnings: list[Notice]) -> Reduction:
    """The reduction of this name. A principal strain is multiplied by E, to make it a stress."""
    if name in _KINDS:
        return Reduction(int(_KINDS[name]))
    if name in COMPONENTS:
        matrix = np.zeros((6, 6))
        matrix[COMPONENTS.index(name), 0] = 1.0
        return Reduction(int(Equivalent.COMPONENT), matrix)
    nu = poisson(material, warnings)
    hooke = (1 + nu) * np.eye(6)
    hooke[:3, :3] -= nu
    return Reduction(int(Equivalent.PRINCIPAL), hooke)
