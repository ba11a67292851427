"""MATLAB's files from version 5 to 7: nested elements, each with a tag of its type and size.

SciPy loads a struct or a matrix whole, and crashes on a damaged tag.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

import numpy as np

from lifemap.readers.loads.entries import damaged, decoded, interleaved
from lifemap.readers.loads.matlab.arrays import Array, left_out, too_deep
from lifemap.readers.tables.table import Report

HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL, _STRUCT, _NUMBERS, _OPAQUE = 1, 2, range(6, 16), 17
_OTHERS = {3: "an object", 5: "sparse"}
_COMPLEX, _LOGICAL = 0x800, 0x200
_HEAD, _CHUNK = 1024, 1 << 20


class _Element(NamedTuple):
    kind: int
    start: int
    stop: int


class _Stream:
    """The file, or a compressed variable, which is unpacked once more than its head is read."""

    def __init__(self, file: IO[bytes], order: str, report: Report, stack: ExitStack) -> None:
        self.file, self.order, self.report, self.stack = file, order, report, stack
        self.packed: _Element | None = None
        self.head = b""

    def inside(self, packed: _Element) -> "_Stream":
        inner = _Stream(self.file, self.order, self.report, self.stack)
        start = self.read(packed.start, min(packed.stop, packed.start + _HEAD))
        inner.packed, inner.head = packed, zlib.decompressobj().decompress(start, _HEAD)
        return inner

    def at(self, place: int) -> IO[bytes]:
        if self.packed:
            whole = self.stack.enter_context(SpooledTemporaryFile(_CHUNK))  # noqa: SIM115
            inflater, (_, start, stop) = zlib.decompressobj(), self.packed
            self.file.seek(start)
            for done in range(start, stop, _CHUNK // 16):
                whole.write(inflater.decompress(self.file.read(min(_CHUNK // 16, stop - done))))
            if not inflater.eof:
                raise damaged(self.report, "a compressed variable has no end")
            self.file, self.packed = whole, None
        self.file.seek(place)
        return self.file

    def read(self, start: int, stop: int) -> bytes:
        return (
            self.head[start:stop] if stop <= len(self.head) else self.at(start).read(stop - start)
        )

    def numbers(self, element: _Element) -> list[int]:
        return np.frombuffer(self.read(*element[1:]), f"{self.order}u4").tolist()

    def elements(self, at: int, stop: int) -> Iterator[_Element]:
        while at < stop:
            kind, size = struct.unpack(f"{self.order}II", self.read(at, at + 8).ljust(8, b"\xff"))
            small = kind >> 16
            if small > 4 or at + 8 + size * (not small) > stop:
                raise damaged(self.report, "a variable claims more bytes than there are")
            start = at + (4 if small else 8)
            yield _Element(kind & 0xFFFF, start, start + (small or size))
            at += 8 if small else 8 + size + (-size % 8) * (kind != _COMPRESSED)


def arrays_in(file: IO[bytes], order: str, report: Report, stack: ExitStack) -> Iterator[Array]:
    whole = _Stream(file, order, report, stack)
    for element in whole.elements(HEADER, file.seek(0, 2)):
        stream = whole.inside(element) if element.kind == _COMPRESSED else whole
        element = element if stream is whole else next(stream.elements(0, 1 << 33))
        yield from _arrays(stream, element, "")


def _arrays(stream: _Stream, matrix: _Element, name: str) -> Iterator[Array]:
    if matrix.kind != _MATRIX:
        raise damaged(stream.report, f"an element of type {matrix.kind} stands for a variable")
    if matrix.start == matrix.stop or too_deep(name):
        return
    parts = stream.elements(matrix.start, matrix.stop)
    flags = stream.numbers(next(parts))[0]
    kind = flags & 0xFF
    shape = () if kind == _OPAQUE else tuple(stream.numbers(next(parts)))
    own = decoded(stream.read(*next(parts)[1:]))
    if not (name := name or own):  # the workspace of the file's objects
        return
    if kind in (_CELL, _STRUCT):
        fields = [f".{field}" for field in _fields(stream, parts)] if kind == _STRUCT else [""]
        for number, part in enumerate(parts):
            item, field = divmod(number, len(fields))
            index = f"({item + 1})" * (math.prod(shape) > 1)
            yield from _arrays(stream, part, name + index + fields[field])
    elif flags & _COMPLEX or kind in (*_OTHERS, _OPAQUE):
        what = "complex" if flags & _COMPLEX else _OTHERS.get(kind, "a table or another object")
        left_out(name, what, stream.report)
    elif kind in _NUMBERS and not flags & _LOGICAL:
        data = next(parts)
        dtype = np.dtype(stream.order + _TYPES.get(data.kind, "V3"))
        if dtype.kind == "V" or data.stop - data.start != math.prod(shape) * dtype.itemsize:
            raise damaged(stream.report, f"the values of {name} do not fit its size")
        rows, width = (*(side for side in shape if side != 1), 1, 1)[:2]
        yield Array(name, shape, partial(_read, stream, data.start, dtype, rows, width))


def _fields(stream: _Stream, parts: Iterator[_Element]) -> list[str]:
    length, names = stream.numbers(next(parts))[0], stream.read(*next(parts)[1:])
    return [decoded(names[at : at + length]) for at in range(0, len(names), max(length, 1))]


def _read(
    stream: _Stream, at: int, dtype: np.dtype, rows: int, width: int, picks: list[int], across: bool
) -> Iterator[np.ndarray]:
    """A matrix is stored by columns."""
    if across:
        yield from interleaved(stream.at(at), dtype, (width, rows, 1), picks)
    for pick in () if across else picks:
        values = np.empty(rows, dtype)
        size = stream.at(at + pick * values.nbytes).readinto(values)  # type: ignore[attr-defined]
        yield values[: size // dtype.itemsize]
