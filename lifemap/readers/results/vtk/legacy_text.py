"""Counting the numbers of a legacy text file. VTK fills an array that ends early with garbage."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lifemap.errors import InputError

_WIDTHS = {b"VECTORS": 3, b"NORMALS": 3, b"TENSORS": 9, b"TENSORS6": 6, b"GLOBAL_IDS": 1}
_CELL_LISTS = (b"CELLS", b"POLYGONS", b"LINES", b"VERTICES")
_WORD_SIGNS = bytes(sign not in b"0123456789+-.eE \t\r\n" for sign in range(256))
_NOT_FINITE = re.compile(rb"(?:\s|[-+.\deE]|nan|inf(?:inity)?)*", re.IGNORECASE)


def check_counts(path: Path) -> None:
    """Refuse a file in which a heading is not followed by as many numbers as it announces."""
    rows, width, cells = 0, 1, [0, 0]
    for words, found in _sections(path.read_bytes()):
        key, expected, own = words[0].upper(), None, len(words)
        sizes = [int(word) for word in words[1:] if word.isdigit()]
        if len(words) == 4 and len(sizes) == 2 and words[3][:1].isalpha():  # an array of a FIELD
            expected = None if b"string" in words[3] else sizes[0] * sizes[1]
        elif key in (b"POINT_DATA", b"CELL_DATA") and sizes:
            rows = sizes[0]
        elif key == b"POINTS" and sizes:
            expected, own = 3 * sizes[0], 3
        elif key in _CELL_LISTS and len(sizes) >= 2:
            cells, expected, own = sizes, sizes[1] if found else None, 3
        elif key in (b"OFFSETS", b"CONNECTIVITY"):
            expected, own = cells[key == b"CONNECTIVITY"], 2
        elif key == b"CELL_TYPES" and sizes:
            expected, own = sizes[0], 2
        elif key == b"SCALARS":
            width = int(words[3]) if len(words) > 3 else 1
        elif key == b"LOOKUP_TABLE" and len(words) == 2:
            expected = rows * width
        elif key in _WIDTHS:
            expected, own = rows * _WIDTHS[key], 3
        if expected is not None and found + len(words) - own != expected:
            heading = b" ".join(words[:own]).decode(errors="replace")
            raise InputError(
                f"{path} is cut off or damaged: {heading!r} needs {expected} numbers and is "
                f"followed by {found}. Write it again."
            )


def _sections(data: bytes) -> Iterator[tuple[list[bytes], int]]:
    """The words of each heading after the title, and the count of the numbers below it."""
    lines = _headings(data, data.find(b"\n", data.find(b"\n") + 1) + 1)
    for (start, end), (following, _) in zip(lines, [*lines[1:], (len(data), 0)], strict=True):
        filled = np.frombuffer(data, np.uint8)[end:following] > ord(" ")
        yield data[start:end].split(), int(np.count_nonzero(filled[1:] > filled[:-1]))


def _headings(data: bytes, at: int) -> list[tuple[int, int]]:
    """Where each line that holds a word starts and ends."""
    marks, lines = data.translate(_WORD_SIGNS), []
    while (at := marks.find(1, at)) >= 0:
        start, end = data.rfind(b"\n", 0, at) + 1, data.find(b"\n", at)
        at = len(data) if end < 0 else end
        if not _NOT_FINITE.fullmatch(data, start, at) and data[start:at].split():
            lines.append((start, at))
    return lines
