"""Gmsh meshes: meshio's cells, with the node numbers that meshio leaves out."""

import re
from pathlib import Path

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.errors import InputError
from lifemap.readers.results.meshes import read_meshio


def read_msh(path: Path) -> Mesh:
    """A mesh in version 2.2 or 4.1, as text or binary. Other .msh files go to meshio alone."""
    data = path.read_bytes()
    header = re.search(rb"\$MeshFormat\s+(\S+) (\d)", data[:4096])
    if header is None:
        return read_meshio(path)
    if not header[1].startswith((b"2", b"4.1")):
        raise InputError("its version of Gmsh's format is not read. Save it as MSH 4.1 or 2.2.")
    mesh = read_meshio(path, "gmsh")
    start = data.index(b"\n", data.index(b"$Nodes")) + 1
    section = data[start : data.index(b"$EndNodes", start)]
    tags = _tags_v2 if header[1].startswith(b"2") else _tags_v4
    mesh.node_ids = tags(section, binary=header[2] == b"1").astype(np.int64)
    return mesh


def _tags_v2(section: bytes, binary: bool) -> np.ndarray:
    count, _, records = section.partition(b"\n")
    if binary:
        return np.frombuffer(records, [("tag", "<i4"), ("point", "<f8", 3)], int(count))["tag"]
    return np.fromstring(records, sep=" ")[::4]


def _tags_v4(section: bytes, binary: bool) -> np.ndarray:
    """Each entity lists its size, its tags and then its coordinates."""
    words = np.empty(0) if binary else np.fromstring(section, sep=" ")
    entities = int(np.frombuffer(section, "<u8", 1)[0] if binary else words[0])
    tags, at = [], 32 if binary else 4
    for _ in range(entities):
        if binary:
            count = int(np.frombuffer(section, "<u8", 1, at + 12)[0])
            tags.append(np.frombuffer(section, "<u8", count, at + 20))
            at += 20 + 32 * count
        else:
            count = int(words[at + 3])
            tags.append(words[at + 4 : at + 4 + count])
            at += 4 + 4 * count
    return np.concatenate(tags)
