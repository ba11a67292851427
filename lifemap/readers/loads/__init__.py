"""History files to `History`: text tables, .xlsx, .npy and RPC III."""

from pathlib import Path

from lifemap.base.text import StrPath, open_binary
from lifemap.data.history import History
from lifemap.errors import InputError
from lifemap.readers.loads import npy, rpc
from lifemap.readers.loads.time_axis import to_history
from lifemap.readers.tables import read_table
from lifemap.readers.tables.delimited import delimited_names

__all__ = ["is_history", "read_history"]

_SUFFIXES = frozenset({".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".npy", *rpc.SUFFIXES})


def read_history(path: StrPath) -> History:
    """The load channels of a file, whose format is told by its content."""
    path = Path(path)
    start = _start(path)
    if not start:
        raise InputError(f"{path} is empty. Export the history again.")
    if rpc.is_rpc(start):
        return rpc.read_rpc(path)
    return to_history(npy.read_npy(path) if start.startswith(npy.MAGIC) else read_table(path))


def is_history(path: StrPath) -> bool:
    """Whether a file is meant as a history, sound or not. Never raises.

    A table of nodal stresses is a table of numbers too, so rule out result files first.
    """
    path = Path(path)
    try:
        start = _start(path)
        known = path.suffix.lower() in _SUFFIXES or rpc.is_rpc(start) or start.startswith(npy.MAGIC)
        return known or bool(delimited_names(path))
    except InputError:
        return False


def _start(path: Path) -> bytes:
    with open_binary(path) as file:
        return file.read(512)
