"""Sizes that VTK's readers act on unchecked. A wrong one would end the whole process."""

import base64
import mmap
import re
from pathlib import Path

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.validation import require_room

_LEGACY_SIZES = re.compile(
    rb"\n(?:(?:POINTS|CELLS|CELL_TYPES|POLYGONS|LINES|VERTICES|POINT_DATA|CELL_DATA)"
    rb" +(-?\d+)(?: +(-?\d+))?|[A-Za-z_]\S{0,255} (-?\d+) (-?\d+) +[a-z])"
)
_LEGACY_CELLS = re.compile(rb"\nCELLS +(\d+) +(\d+)[ \r]*\n(?!\s*OFFSETS)")
_LEGACY_BROKEN = re.compile(rb"\n(?:CELLS\W(?!\s*\d+ +\d+\s)|(?:POINTS|CELL_TYPES)\W(?!\s*\d+\s))")
_ATTRIBUTE = re.compile(rb"(\w+)\s*=\s*\"([^\"]*)\"")


def check_legacy(path: Path, binary: bool) -> None:
    """Refuse a legacy file whose counts are impossible, or whose cell list does not add up."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if not re.match(rb"# vtk DataFile Version +\d+\.\d+\s", data, re.IGNORECASE):
            raise InputError(f"{path} does not begin with its version of the VTK format.")
        if _LEGACY_BROKEN.search(data):
            raise InputError(f"{path} has a damaged count of nodes or cells. Write it again.")
        for words in _LEGACY_SIZES.findall(data):
            count, length, width, rows = (int(word or 0) for word in words)
            if min(count, length, width, rows) < 0:
                raise InputError(f"{path} announces a negative size. Write it again.")
            require_room(path, max(count, length, width * rows))
        if cells := _LEGACY_CELLS.search(data):
            end = cells.end() + 4 * int(cells[2]) if binary else data.find(b"CELL_T", cells.end())
            section = data[cells.end() : end]
            listed = (
                np.frombuffer(section, ">i4") if binary else np.fromstring(section, int, sep=" ")
            )
            if len(listed) != int(cells[2]) or not _adds_up(listed, int(cells[1])):
                raise InputError(f"{path} has a cut-off or damaged list of cells. Write it again.")


def check_offsets(path: Path, header_type: str, big_endian: bool) -> None:
    """Refuse an uncompressed XML file whose last cell ends beyond what the file can hold."""
    header = np.dtype(header_type.lower()).newbyteorder(">" if big_endian else "<")
    byte_order = header.byteorder
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        appended, at = data.find(b"<AppendedData"), 0
        while (at := data.find(b'Name="offsets"', at + 1, appended)) >= 0:
            end = data.find(b">", at) + 1
            tag = dict(_ATTRIBUTE.findall(data[data.rfind(b"<", 0, at) : end]))
            number = np.dtype(tag[b"type"].decode().lower()).newbyteorder(byte_order)
            text = data[end : data.find(b"<", end)]
            if tag[b"format"] == b"ascii":
                last = [float(word) for word in text.rsplit(None, 1)[-1:]]
            else:
                if tag[b"format"] == b"appended":
                    block = _appended(data, appended, int(tag[b"offset"]), header)
                else:
                    block = _decoded(text)
                size = int(np.frombuffer(block, header, 1)[0])
                require_room(path, size)
                offsets = np.frombuffer(block, number, size // number.itemsize, header.itemsize)
                last = offsets[-1:].tolist()
            require_room(path, int(max(map(abs, last), default=0)))


def _appended(data: mmap.mmap, tag: int, offset: int, header: np.dtype) -> bytes:
    """The block at this offset in the appended data, with the header that gives its size."""
    first = data.find(b"_", tag) + 1
    start, is_encoded = first + offset, b"base64" in data[tag:first]
    head = _decoded(data[start : start + 12]) if is_encoded else data[start : start + 8]
    size = header.itemsize + int(np.frombuffer(head, header, 1)[0])
    if is_encoded:
        text = data[start : start + 4 * (size // 3 + 2)].partition(b"<")[0]
        return _decoded(text)
    return data[start : start + size]


def _decoded(text: bytes) -> bytes:
    """Base64 in which the header may be padded on its own."""
    parts = b"".join(text.split()).split(b"=")
    return b"".join(base64.b64decode(part + b"A" * (len(part) % 4 == 1) + b"==") for part in parts)


def _adds_up(listed: np.ndarray, cells: int) -> bool:
    """Whether this many runs of a count and its nodes fill the list exactly."""
    if cells and len(listed) == cells * (step := int(listed[0]) + 1):
        return bool((listed[::step] == step - 1).all()) or _walk(listed, cells)
    return _walk(listed, cells)


def _walk(listed: np.ndarray, cells: int) -> bool:
    at = 0
    for _ in range(cells):
        if at >= len(listed) or (count := listed.item(at)) < 0:
            return False
        at += count + 1
    return at == len(listed)
