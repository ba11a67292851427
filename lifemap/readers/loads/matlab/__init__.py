"""MATLAB's files. Structs and cells are searched for arrays."""

from contextlib import ExitStack
from pathlib import Path

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.loads.matlab import v5
from lifemap.readers.loads.matlab.arrays import to_history
from lifemap.readers.tables.table import Report


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file, ExitStack() as stack:
        version = file.read(v5.HEADER)[-4:]
        if b"\2" not in version:
            order = "<" if version.endswith(b"IM") else ">"
            return to_history(v5.arrays_in(file, order, report, stack), keys, report)
        import h5py

        from lifemap.readers.loads.matlab import v73

        root = stack.enter_context(h5py.File(path, locking=False))
        return to_history(v73.arrays_in(root, report), keys, report)
