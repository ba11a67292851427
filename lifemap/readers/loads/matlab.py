"""MATLAB's files: v5 through SciPy, v7.3 as HDF5. Structs and cells are searched for arrays."""

import struct
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.loads.entries import Entry, damaged, from_entries
from lifemap.readers.tables.table import Report
from lifemap.readers.validation import MOST_COMPRESSION, require_room

_HEADER, _DEEPEST = 128, 8
_NUMBERS = ("double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)))
_NO_CHANNELS = ("char", "logical", "function_handle", "function", "canonical empty")


class _Array(NamedTuple):
    name: str
    """With the structs that hold it: `run.Fz`."""
    shape: tuple[int, ...]
    get: Callable[[], Any]
    """The array, or a dataset that is sliced like one."""


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        if b"\2" not in file.read(_HEADER)[124:126]:
            with warnings.catch_warnings():
                warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read
                return _history(list(_variables(file, report)), keys, report)
        import h5py

        with h5py.File(file) as root:
            return _history(list(_members("", root, report)), keys, report)


def _history(arrays: list[_Array], keys: Keys, report: Report) -> History:
    """The longer side of a matrix runs along time."""
    entries, sources = [], []
    for array in arrays:
        require_room(Path(report.source), int(np.prod(array.shape, dtype=float)), MOST_COMPRESSION)
        group, _, name = array.name.rpartition(".")
        sides = sorted(np.flatnonzero(np.array(array.shape) != 1), key=lambda i: -array.shape[i])
        if len(sides) > 2:
            report.warn(None, f"{array.name} has more than two dimensions and was left out.")
        elif sides:
            samples, width = (*(array.shape[side] for side in sides), 1)[:2]
            for column in range(width):
                index: list[Any] = [0] * len(array.shape)
                for side, part in zip(sides, (slice(None), column), strict=False):
                    index[side] = part
                title = name if width == 1 else f"{name}({column + 1})"
                entries.append(
                    Entry(title, "", samples, group=group, first=column == 0 < width - 1)
                )
                sources.append((array, tuple(index)))

    def load(picks: list[int]) -> Iterator[np.ndarray]:
        for array, index in (sources[pick] for pick in picks):
            if (values := array.get()[index]).dtype.kind not in "fiu":
                raise report.error(None, f"{array.name} is complex, so it is no load history.")
            yield values

    return from_entries(entries, load, keys, report)


def _left_out(name: str, kind: str, report: Report) -> None:
    if kind not in _NO_CHANNELS:
        report.warn(None, f"{name} is of the class {kind} and was left out. Save it as a struct.")


def _variables(file: BinaryIO, report: Report) -> Iterator[_Array]:
    """A variable is loaded whole, and one at a time."""
    from scipy.io import loadmat, whosmat

    @lru_cache(1)
    def variable(name: str) -> np.ndarray:
        return loadmat(file, variable_names=[name])[name]

    _require_whole(file, report)
    for name, shape, kind in whosmat(file):
        if kind in ("struct", "cell"):
            yield from _nested(name, partial(variable, name))
        elif kind in _NUMBERS and not name.startswith("__"):
            yield _Array(name, shape, partial(variable, name))
        elif not name.startswith("__"):
            _left_out(name, kind, report)


def _require_whole(file: BinaryIO, report: Report) -> None:
    file.seek(_HEADER - 2)
    order, size, at = "<" if file.read(2) == b"IM" else ">", file.seek(0, 2), _HEADER
    while at + 8 <= size:
        file.seek(at)
        at += 8 + struct.unpack(f"{order}II", file.read(8))[1]
    if at != size:
        raise damaged(report, f"its variables end at byte {at}, but it has {size}")


def _nested(name: str, get: Callable[[], Any]) -> Iterator[_Array]:
    def part(item: int, field: str | None) -> Any:
        return get().ravel("F")[item] if field is None else get().ravel("F")[item][field]

    if not isinstance(value := get(), np.ndarray) or name.count(".") + name.count("(") > _DEEPEST:
        return
    if value.dtype.kind in "fiu":
        yield _Array(name, value.shape, get)
    elif value.dtype.kind in "OV":
        for item in range(value.size):
            owner = name + f"({item + 1})" * (value.size > 1)
            for field in value.dtype.names or [None]:
                yield from _nested(
                    f"{owner}.{field}" if field else owner, partial(part, item, field)
                )


def _members(name: str, node: Any, report: Report) -> Iterator[_Array]:
    """HDF5 lists MATLAB's dimensions in reverse, which the rule of the longer side allows for."""
    import h5py

    kind = bytes(np.bytes_(node.attrs.get("MATLAB_class", ""))).decode()
    if name.count(".") + name.count("(") > _DEEPEST or "MATLAB_empty" in node.attrs:
        return
    if kind not in ("", "struct", "cell", *_NUMBERS) or "MATLAB_sparse" in node.attrs:
        _left_out(name, "sparse" if kind in _NUMBERS else kind, report)
    elif isinstance(node, h5py.Group):
        for key in node:
            if key[0] != "#" and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from _members(f"{name}.{key}".lstrip("."), node[key], report)
    elif node.external or node.is_virtual or (node.size and not node.id.get_storage_size()):
        raise damaged(report, f"the values of {name} are not in the file")
    elif h5py.check_dtype(ref=node.dtype):
        for item, reference in enumerate(node[()].ravel(), 1):
            yield from _members(f"{name}({item})", node.file[reference], report)
    elif node.dtype.kind in "fiuV":
        yield _Array(name, node.shape, lambda: node)
