"""The mesh of an FRD file."""

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.errors import InputError
from lifemap.readers.blocks import positions, reorder_nodes
from lifemap.readers.results.frd.records import Contents, element_table, node_counts, node_table

_VTK_TYPES = np.array([0, 12, 13, 10, 25, 26, 24, 5, 22, 9, 23, 3, 21], dtype=np.uint8)
# The format lists the nodes on a prism's upright edges before those around its top.
_TO_VTK_ORDER = {
    25: [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    26: [*range(9), 12, 13, 14, 9, 10, 11],
}


def build_mesh(contents: Contents) -> Mesh:
    """The nodes and elements, with an element set for each material."""
    if contents.nodes is None or contents.elements is None or not contents.elements.records:
        raise InputError("it holds no mesh. Ask for `*EL FILE` with `S` and run the solver again.")
    node_ids, points = node_table(contents.nodes, 3)
    heads, nodes = element_table(contents.elements)
    cell_ids, types, _, materials = np.ascontiguousarray(heads.T)
    offsets = np.concatenate([[0], np.cumsum(node_counts(types))])
    if offsets[-1] != len(nodes):
        raise InputError(
            f"its elements need {offsets[-1]} node numbers and list {len(nodes)}. "
            "The file is damaged; run the solver again."
        )
    connectivity = positions(node_ids, nodes)
    if connectivity.min() < 0:
        raise InputError(
            f"an element has node {nodes[connectivity.argmin()]}, which is not among the nodes. "
            "Write the results for the whole model, without NSET."
        )
    mesh = Mesh(points, node_ids, _VTK_TYPES[types], offsets, connectivity, cell_ids)
    for cell_type, order in _TO_VTK_ORDER.items():
        reorder_nodes(mesh, mesh.cell_types == cell_type, order)
    mesh.cell_data["material_id"] = materials
    for number, name in contents.materials.items():
        if len(cells := np.flatnonzero(materials == number)):
            mesh.element_sets[name] = cells
    return mesh
