"""Peak picking without branches, and weeding out cycles that are too small to matter."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
_PLACES = np.argsort(1 - _BITS, axis=1, kind="stable").astype(np.uint32).ravel()
"""For each byte, eight places that start with those of its set bits."""
_SET_BITS = _BITS.sum(axis=1).astype(np.uint8)
_LOW_BITS_TO_TOP_BYTE = np.uint64(0x0102040810204080)


class Marks(NamedTuple):
    """Room to mark and list places in a signal."""

    flags: np.ndarray
    words: np.ndarray
    """The same memory as `flags`, eight at a time."""
    kept: np.ndarray
    values: np.ndarray


def allocate_marks(samples: int, weeds: bool) -> Marks:
    words, room = np.zeros(samples // 8 + 2, np.uint64), samples * weeds
    return Marks(words.view(np.uint8), words, np.empty(room + 8, np.uint32), np.empty(room))


@inline
def _list_flagged(marks: Marks, size: int, first: int, out: np.ndarray) -> int:
    """List the places of the flags that are set, from `first`. `out` needs eight to spare."""
    for i in range(8):
        marks.flags[size + i] = 0
    found, eight = np.uint64(0), np.uint64(8)
    for word in range((size + 7) // 8):
        byte = (marks.words[word] * _LOW_BITS_TO_TOP_BYTE) >> np.uint64(56)
        base = np.uint32(first + 8 * word)
        for i in range(eight):
            out[found + np.uint64(i)] = base + _PLACES[eight * byte + np.uint64(i)]
        found += _SET_BITS[byte]
    return np.intp(found)  # type: ignore[return-value]


@part
def turning_points(signal: np.ndarray, first: int, marks: Marks, points: np.ndarray) -> int:
    """List the ends and the peaks and valleys of a signal, numbered from `first`.

    A plateau on a rising flank is listed too; the counter passes over it.
    """
    before, here, after, turns = signal[:-2], signal[1:-1], signal[2:], marks.flags[1:]
    for i in range(len(here)):
        turns[i] = (here[i] > before[i]) != (after[i] > here[i])
    marks.flags[0] = marks.flags[len(signal) - 1] = 1
    return _list_flagged(marks, len(signal), first, points)


@part
def weed(signal: np.ndarray, points: np.ndarray, gate: float, marks: Marks) -> int:
    """Drop closed cycles with a range below `gate` from turning points; return how many are left.

    A range between two larger ones is a closed cycle, and taking it out changes no other cycle.
    Sweeps repeat while they pay.
    """
    size, values, keep = len(points), marks.values, marks.flags
    for i in range(size):
        values[i] = signal[points[i]]
    while size > 16:
        a, b, c, d = values[: size - 3], values[1:], values[2:], values[3:]
        opens = keep[1:]
        for i in range(len(a)):
            inner = abs(c[i] - b[i])
            opens[i] = (inner < gate) & (inner <= abs(b[i] - a[i])) & (inner < abs(d[i] - c[i]))
        keep[0] = keep[size - 2] = keep[size - 1] = 0
        carry = np.uint64(0)
        for word in range((size + 7) // 8):  # keep what neither opens a cycle nor follows one
            opening = marks.words[word]
            dropped = opening | (opening << np.uint64(8)) | carry
            marks.words[word] = dropped ^ np.uint64(0x0101010101010101)
            carry = opening >> np.uint64(56)
        left = _list_flagged(marks, size, 0, marks.kept)
        for i in range(left):
            points[i], values[i] = points[marks.kept[i]], values[marks.kept[i]]
        size, before = left, size
        if 8 * size > 7 * before:
            break
    return size
