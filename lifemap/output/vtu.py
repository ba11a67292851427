"""Writing VTU files, and reading single arrays back from the files written here.

VTK's own writer compresses on one core, spends most of its time on numbers that do not shrink,
and cannot reuse the mesh for the next file. The layout is VTK's: inline base64 of zlib blocks.
"""

import mmap
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.data.model import COMPONENTS

Arrays = Mapping[str, np.ndarray]

_BLOCK = 1 << 20
_PROBE = 1 << 12
_WORTHWHILE = 0.6
"""A block is compressed if a probe of it shrinks to this share. Otherwise it is only wrapped."""
_THREADS = 4
_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}
_START = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="UnstructuredGrid" version="1.0" '
    b'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">\n'
    b"<UnstructuredGrid>\n"
)
_DATA = b"<PointData"
_END = b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"


class Geometry(NamedTuple):
    """A mesh as the text of a VTU file, which every file on that mesh can share."""

    parts: list[bytes]
    """From the start of the piece to the start of its point data."""


def encode_mesh(mesh: Mesh) -> Geometry:
    small = max(len(mesh.connectivity), len(mesh.points)) < 2**31
    index = np.int32 if small else np.int64
    cells = {
        "connectivity": mesh.connectivity.astype(index),
        "offsets": mesh.offsets[1:].astype(index),
        "types": mesh.cell_types.astype(np.uint8, copy=False),
    }
    piece = f'<Piece NumberOfPoints="{len(mesh.points)}" NumberOfCells="{len(mesh.cell_types)}">\n'
    return Geometry(
        [
            piece.encode(),
            *_section("Points", {"Points": mesh.points}),
            *_section("Cells", cells),
            *_section("CellData", cell_labels(mesh)),
        ]
    )


def cell_labels(mesh: Mesh) -> Arrays:
    """The cell arrays that a result carries."""
    return mesh.cell_data | ({} if mesh.cell_ids is None else {"element_id": mesh.cell_ids})


def write_vtu(
    path: Path,
    mesh: Mesh | Geometry,
    arrays: Arrays,
    active: str | None = None,
    field_data: Arrays | None = None,
) -> None:
    """Write a VTU file that ParaView and meshio both read. Raises OSError if it fails."""
    geometry = mesh if isinstance(mesh, Geometry) else encode_mesh(mesh)
    scalars = "" if active is None else f' Scalars="{_for_xml(active)}"'
    with path.open("wb") as file:
        file.write(_START)
        if field_data:
            file.writelines(_section("FieldData", field_data))
        file.writelines(geometry.parts)
        file.writelines(_section("PointData", arrays, scalars))
        file.write(_END)


def _for_xml(name: str) -> str:
    return escape("".join(c if c.isprintable() else " " for c in name))


def _opening(name: str) -> str:
    return f'<DataArray Name="{_for_xml(name)}"'


def _section(tag: str, arrays: Arrays, attributes: str = "") -> Iterator[bytes]:
    yield f"<{tag}{attributes}>\n".encode()
    with ThreadPoolExecutor(_THREADS) as pool:
        for name, values in arrays.items():
            yield from _array(name, np.asarray(values), pool)
    yield f"</{tag}>\n".encode()


def _array(name: str, values: np.ndarray, pool: ThreadPoolExecutor) -> Iterator[bytes]:
    kind = np.dtype(np.uint8) if values.dtype == bool else values.dtype.newbyteorder("<")
    data = np.ascontiguousarray(values, kind).reshape(-1).view(np.uint8).data
    blocks = [data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK)]
    packed = list(pool.map(_packed, blocks) if len(blocks) > 1 else map(_packed, blocks))
    sizes = np.array([len(blocks), _BLOCK, len(data) % _BLOCK, *map(len, packed)], "<u8")
    tag = f'{_opening(name)} type="{_KINDS[kind.kind]}{8 * kind.itemsize}"'
    if values.ndim > 1:
        tag += f' NumberOfComponents="{np.prod(values.shape[1:])}"'
    if values.shape[1:] == (6,):
        tag += "".join(f' ComponentName{i}="{c.upper()}"' for i, c in enumerate(COMPONENTS))
    yield f'{tag} NumberOfTuples="{len(values)}" format="binary">\n'.encode()
    yield b64encode(sizes.tobytes())
    yield b64encode(b"".join(packed))
    yield b"\n</DataArray>\n"


def _packed(block: memoryview) -> bytes:
    probe = block[len(block) // 2 :][:_PROBE]
    shrinks = len(zlib.compress(probe, 1)) < _WORTHWHILE * len(probe)
    return zlib.compress(block, int(shrinks))


class WrittenVtu:
    """A file that `write_vtu` wrote. Only what is asked for is decoded."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._arrays: dict[bytes, int] = {}
        """Where each point array starts, by its opening."""
        start = len(self._text)
        while not (tag := self._tag(start := self._text.rfind(b"<", 0, start))).startswith(_DATA):
            if start <= 0:
                raise ValueError(f"{path} has no point data")
            self._arrays[tag.rpartition(b' type="')[0]] = start
        self._point_data = start

    @property
    def geometry(self) -> Geometry:
        return Geometry([self._text[self._text.find(b"<Piece", 0) : self._point_data]])

    @property
    def points(self) -> np.ndarray:
        start = self._text.find(_opening("Points").encode(), self._text.find(b"<Piece", 0))
        return self._decoded(start).reshape(-1, 3)

    def __contains__(self, name: str) -> bool:
        return _opening(name).encode() in self._arrays

    def scalars(self, name: str) -> np.ndarray:
        """[nodes] the point array of this name."""
        return self._decoded(self._arrays[_opening(name).encode()])

    def _tag(self, start: int) -> bytes:
        return self._text[start : self._text.find(b">", start) + 1]

    def _decoded(self, start: int) -> np.ndarray:
        tag = self._tag(start)
        text = self._text[start + len(tag) + 1 : self._text.find(b"<", start + 1)]
        kind = np.dtype(re.findall(r' type="(\w+)"', tag.decode())[0].lower()).newbyteorder("<")
        blocks = int.from_bytes(b64decode(text[:12])[:8], "little")
        header = -(-8 * (3 + blocks) // 3) * 4
        sizes = np.frombuffer(b64decode(text[:header]), "<u8")[3:]
        packed = np.split(np.frombuffer(b64decode(text[header:]), np.uint8), np.cumsum(sizes)[:-1])
        return np.frombuffer(b"".join(zlib.decompress(block.data) for block in packed), kind)
