"""Tables of numbers as loggers and spreadsheets save them: delimited text and .xlsx."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lifemap.base.text import StrPath, open_binary
from lifemap.errors import InputError
from lifemap.readers.tables.delimited import delimited_names, read_delimited
from lifemap.readers.tables.table import Choose, Column, Table

__all__ = ["Column", "Table", "column_names", "read_table"]

_ZIP, _COMPOUND_DOCUMENT = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(path: StrPath, choose: Choose | None = None) -> Table:
    """Every column of numbers in a file. A gap or a stray word raises InputError with its line.

    With `choose` it is a history: only some columns are read, and they may have gaps.
    """
    path = Path(path)
    if is_workbook(path):
        from lifemap.readers.tables.workbook import read_workbook

        return read_workbook(path, choose)
    with _collector_paused():
        return read_delimited(path, choose)


def column_names(path: StrPath) -> list[str]:
    """The names in a table's header, without units; empty if there is no table or no header."""
    path = Path(path)
    try:
        if is_workbook(path):
            names = [column.name for column in read_table(path).columns]
        else:
            names = delimited_names(path)
    except InputError:
        return []
    return names if any(names) else []


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching them for some takes longer than parsing them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def is_workbook(path: Path) -> bool:
    with open_binary(path) as file:
        signature = file.read(4)
    if signature == _COMPOUND_DOCUMENT:
        raise InputError(
            f"{path} is an old .xls workbook or one locked with a password. "
            "Save it as a plain .xlsx or as CSV."
        )
    return signature == _ZIP
