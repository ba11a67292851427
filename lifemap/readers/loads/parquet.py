"""Apache Parquet, through Arrow."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from lifemap.data.history import UNREAD, History, Keys
from lifemap.readers.loads.columns import to_history
from lifemap.readers.loads.entries import damaged, decoded
from lifemap.readers.loads.roles import needed
from lifemap.readers.tables.compiled import to_numbers
from lifemap.readers.tables.names import SECONDS_IN, name_and_unit
from lifemap.readers.tables.table import Column, Report, Table, column_label

_BATCH_ROWS = 1 << 19
_NUMBERS = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration)


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "row")
    with parquet.ParquetFile(path, page_checksum_verification=True, pre_buffer=False) as file:
        schema, rows = file.schema_arrow, file.metadata.num_rows
        columns = [c for n, field in enumerate(schema, 1) if (c := _column(field, n, report))]
        if not columns or not rows:
            raise report.error(None, "it holds no numbers.")
        wanted = needed(columns, keys)
        names = [schema.names[column.number - 1] for column in wanted]
        for column in wanted:
            column.values = np.empty(rows)
        done = 0
        for batch in file.iter_batches(_BATCH_ROWS, columns=names) if names else ():
            for column, name in zip(wanted, names, strict=True):
                column.values[done : done + len(batch)] = _numbers(batch.column(name))
            done += len(batch)
    if names and done != rows:
        raise damaged(report, f"it holds {done} of its {rows} rows")
    return to_history(Table(columns, path, report.at_row, report.warnings), keys)


def _column(field: pa.Field, number: int, report: Report) -> Column | None:
    name, unit = name_and_unit("index" if field.name.startswith("__index_level_") else field.name)
    stamped = pa.types.is_timestamp(field.type)
    if not stamped and not any(test(field.type) for test in _NUMBERS):
        report.warn(None, f"{column_label(number, name)} holds no numbers and was left out.")
        return None
    unit = unit or decoded((field.metadata or {}).get(b"unit", b""))
    return Column(name, "s" if pa.types.is_duration(field.type) else unit, number, UNREAD, stamped)


def _numbers(array: pa.Array) -> np.ndarray:
    """Dates and durations are given in seconds."""
    seconds = SECONDS_IN.get(getattr(array.type, "unit", ""))
    array = array.view(pa.int64()) if seconds else array
    values = to_numbers(pa.chunked_array([array.cast(pa.float64(), safe=False)]))
    return values * seconds if seconds else values
