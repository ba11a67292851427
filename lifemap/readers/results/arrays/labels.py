"""The solver's numbers and material labels, where a file keeps them as ordinary arrays."""

import re
from collections.abc import Sequence

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.readers.results.arrays import names
from lifemap.readers.results.arrays.tensors import Field


def take_labels(mesh: Mesh, fields: Sequence[Field]) -> None:
    """Give the mesh the node and element numbers, and the whole-numbered cell arrays."""
    scalars = [array for array in fields if array.width == 1 and array.patches is None]
    on_nodes = [array for array in scalars if not array.on_cells]
    on_cells = [array for array in scalars if array.on_cells]
    if (ids := _labels(on_nodes, names.NODE_IDS, len(mesh.points))) is not None:
        mesh.node_ids = ids
    cells = len(mesh.cell_types)
    if (ids := _labels(on_cells, names.CELL_IDS, cells)) is not None:
        mesh.cell_ids = ids
    for array in on_cells:
        if array.name.startswith("vtk") or names.CELL_IDS.fullmatch(names.folded(array.name)):
            continue
        values = array.values()[:, 0]
        if values.dtype.kind in "iu" and len(values) == cells:
            mesh.cell_data[array.name] = values
    for name, pattern in (("material_id", names.MATERIALS), ("property_id", names.PROPERTIES)):
        if (labels := _labels(on_cells, pattern, cells)) is not None:
            mesh.cell_data[name] = labels


def _labels(fields: list[Field], pattern: re.Pattern[str], count: int) -> np.ndarray | None:
    """The whole-numbered array with the plainest of the names that match."""
    for array in sorted(fields, key=lambda array: len(array.name)):
        if pattern.fullmatch(names.folded(array.name)):
            values = array.values()[:, 0]
            whole = values.dtype.kind in "iu" or (
                np.isfinite(values).all() and not (values % 1).any()
            )
            if whole and len(values) == count:
                return values.astype(np.int64, copy=False)
    return None
