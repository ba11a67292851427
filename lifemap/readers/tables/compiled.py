"""Blocks of regular lines through Arrow's CSV reader. Anything irregular is handed back."""

import numpy as np
import pyarrow as pa
from pyarrow import csv

from lifemap.readers.tables.cells import Kind
from lifemap.readers.tables.dialect import COMMENT_MARKS, ONE_COLUMN, SPACES
from lifemap.readers.tables.stamps import ISO_STAMP, to_seconds
from lifemap.readers.tables.values import Converter

_ABSENT = "\x01"  # stands for a separator or decimal mark that must not occur
_GAPS = ["", "NaN", "nan", "NAN", "NA", "#N/A"]
_MINUS = "−".encode()
_FORTRAN = bytes.maketrans(b"dD", b"ee")


def parse_block(block: bytes, converter: Converter, example: list[str]) -> list[np.ndarray] | None:
    """What `converter` would make of these whole lines, or None if that takes a closer look.

    `example` is a row of the file's data.
    """
    kinds = [heading.kind for heading in converter.headings][: len(example)]
    kinds += [Kind.EMPTY] * (len(example) - len(kinds))
    loose = Kind.TEXT in kinds or len(converter.used) < len(converter.columns)
    if converter.columns[-1].number > len(kinds) or (loose and _could_mislead(block)):
        return None
    if Kind.STAMP not in kinds and (b"D" in block or b"d" in block):
        block = block.translate(_FORTRAN)
    if _MINUS[:1] in block:
        block = block.replace(_MINUS, b"-")
    types = [_arrow_type(kind, cell) for kind, cell in zip(kinds, example, strict=True)]
    table = _read(block, types, converter)
    if table is None and converter.separator == SPACES:
        table = _read(_single_spaced(block), types, converter)
    if table is None:
        return None
    if b'"' in block and table.num_rows != block.count(b"\n") + (not block.endswith(b"\n")):
        return None  # an unmatched quote has swallowed lines
    arrays = [to_numbers(table.column(str(index))) for index in converter.used]
    finite = [np.isfinite(array) for array in arrays]
    if all(each.all() for each in finite):
        return arrays
    # A row of gaps alone may be an empty one, and an infinity a number too large.
    nulls = sum(table.column(str(index)).null_count for index in converter.used)
    gaps = converter.choose and nulls == sum(np.count_nonzero(~each) for each in finite)
    return arrays if gaps and np.any(finite, axis=0).all() else None


def _could_mislead(block: bytes) -> bool:
    """A column of text would accept the start of a comment, and the zero bytes of a bad copy."""
    return b"\0" in block or any(
        mark[:1] in block
        and (block.startswith(mark) or b"\n" + mark in block or b" " + mark in block)
        for mark in map(str.encode, COMMENT_MARKS)
    )


def _arrow_type(kind: Kind, example: str) -> pa.DataType:
    if kind is Kind.STAMP:
        return pa.timestamp("us") if ISO_STAMP.fullmatch(example) else pa.string()
    return {Kind.NUMBER: pa.float64(), Kind.TEXT: pa.binary(), Kind.EMPTY: pa.null()}[kind]


def _read(block: bytes, types: list[pa.DataType], converter: Converter) -> pa.Table | None:
    names = [str(index) for index in range(len(types))]
    empty = [index for index, kind in enumerate(types) if kind == pa.null()]
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            csv.ParseOptions(
                delimiter=converter.separator or _ABSENT,
                ignore_empty_lines=converter.separator != ONE_COLUMN,
            ),
            csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)),
                include_columns=[names[i] for i in sorted({*converter.used, *empty})],
                null_values=_GAPS,
                decimal_point=converter.mark or _ABSENT,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return table if table.num_rows else None


def _single_spaced(block: bytes) -> bytes:
    """The lines with one space between their cells, and none at either end."""
    text = np.frombuffer(block.replace(b"\t", b" ") + b"\n", np.uint8)
    keep = (text[:-1] != ord(" ")) | (text[1:] > ord(" "))
    return text[:-1][keep].tobytes().replace(b"\n ", b"\n").removeprefix(b" ")


def to_numbers(column: pa.ChunkedArray) -> np.ndarray:
    """A column of doubles, of microseconds or of dates as text, with NaN for a gap."""
    if column.type == pa.string():
        return to_seconds(column.to_pylist())
    # Arrow's own `to_numpy` imports pandas where that is installed, which takes longer than this.
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    values = np.frombuffer(array.buffers()[1], np.float64, len(array), 8 * array.offset)
    values = values if column.type == pa.float64() else values.view(np.int64) / 1e6
    if not array.null_count:
        return values
    there = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return np.where(there[array.offset : array.offset + len(array)], values, np.nan)
