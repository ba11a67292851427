"""One stress that a file holds several times, at different places."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from lifemap.errors import listing
from lifemap.readers.results.arrays.tensors import Tensor

_ASTER_FIELD = re.compile(r"(.*)(SIGM|SIEF)_(ELNO|ELGA|NOEU)")
_ASTER_PLACES = ("ELNO", "ELGA", "NOEU")


def one_of_each(tensors: list[Tensor], asked: Collection[str], warnings: list[str]) -> list[Tensor]:
    """The best form of each stress, unless others were asked for by name."""
    groups: dict[str, list[Tensor]] = defaultdict(list)
    for tensor in tensors:
        groups[_identity(tensor, tensors)].append(tensor)
    kept: list[Tensor] = []
    for group in groups.values():
        group.sort(key=_preference)
        by_name = {tensor.name: tensor for tensor in reversed(group)}
        chosen = [tensor for name, tensor in by_name.items() if name in asked]
        kept += chosen or group[:1]
        if len(group) > 1 and not chosen:
            forms = listing(_title(tensor) for tensor in group)
            warnings.append(f"One stress is stored as {forms}. The first was used.")
    return kept


def _identity(tensor: Tensor, tensors: list[Tensor]) -> str:
    if aster := _ASTER_FIELD.fullmatch(tensor.name):
        return f"{aster[1]}SIGM_ELNO"
    # ODB2VTK writes the only integration point of an element under two names.
    centroid = tensor.name.replace("_IntegrationPoints", "_Centroid")
    twins = (other for other in tensors if other.name == centroid != tensor.name)
    if any(np.allclose(twin.values, tensor.values, 1e-6, 0) for twin in twins):
        return centroid
    return tensor.name


def _preference(tensor: Tensor) -> tuple[int, bool]:
    """Values at element nodes keep materials apart; those at nodes beat those at centres."""
    if aster := _ASTER_FIELD.fullmatch(tensor.name):
        return _ASTER_PLACES.index(aster[3]), aster[2] == "SIEF"
    return tensor.on_cells, tensor.name.endswith("_IntegrationPoints")


def _title(tensor: Tensor) -> str:
    return f"'{tensor.name}' on the {'cells' if tensor.on_cells else 'nodes'}"
