"""MATLAB's files of version 7.3, which are HDF5 with the dimensions in reverse."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np

from lifemap.readers.loads.entries import damaged
from lifemap.readers.loads.matlab.arrays import Array, left_out, too_deep
from lifemap.readers.tables.table import Report

_NUMBERS = ("double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)))
_NO_CHANNELS = ("char", "logical", "function_handle", "canonical empty")


def arrays_in(node: Any, report: Report, name: str = "") -> Iterator[Array]:
    kind = bytes(np.bytes_(node.attrs.get("MATLAB_class", ""))).decode()
    if too_deep(name) or "MATLAB_empty" in node.attrs or kind in _NO_CHANNELS:
        return
    if kind not in ("", "struct", "cell", *_NUMBERS) or "MATLAB_sparse" in node.attrs:
        left_out(name, "sparse" if kind in _NUMBERS else f"a {kind}", report)
    elif isinstance(node, h5py.Group):
        for key in node:
            if key[0] != "#" and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from arrays_in(node[key], report, f"{name}.{key}".lstrip("."))
    elif node.external or node.is_virtual or (node.size and not node.id.get_storage_size()):
        raise damaged(report, f"the values of {name} are not in the file")
    elif h5py.check_dtype(ref=node.dtype):
        for item, reference in enumerate(node[()].ravel(), 1):
            yield from arrays_in(node.file[reference], report, f"{name}({item})")
    elif node.dtype.kind in "fiu":
        yield Array(name, node.shape[::-1], partial(_read, node))
    else:
        left_out(name, "complex", report)


def _read(node: h5py.Dataset, picks: list[int], across: bool) -> np.ndarray:
    sides = [axis for axis, side in enumerate(node.shape) if side != 1]
    if len(sides) == 1:
        return node[()].reshape(1, -1)
    index: list[Any] = [slice(None) if side != 1 else 0 for side in node.shape]
    index[sides[across]] = picks
    return node[tuple(index)].T if across else node[tuple(index)]
