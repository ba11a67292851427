"""Unpack the records of an Ansys results file.

A record is a length in 4-byte words, a word of flags, its data and a closing word. Sparse data
start with the full number of values; a bit mask or a list of windows then places those stored.
"""

import numpy as np
from numba import njit

from lifemap_kernels.compile import allocating

DAMAGED = -1
ZLIB = -2
"""Sizes that stand for a record that cannot be unpacked."""

_MASKED, _WINDOWED, _ZLIB, _HALF_SIZE, _INTEGERS = 0x08, 0x10, 0x20, 0x40, 0x80


@allocating
def successive(words: np.ndarray, start: int, count: int) -> np.ndarray:
    """The places of `count` records that follow one another; -1 past the end of the file."""
    places = np.full(count, -1, dtype=np.int64)
    for index in range(count):
        if not _fits(words, start):
            break
        places[index] = start
        start += words[start] + 3
    return places


@allocating
def unpack(words: np.ndarray, places: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """[records, width] the first values of these records, then zeros, and [records] their sizes."""
    values = np.zeros((len(places), width))
    sizes = np.full(len(places), DAMAGED, dtype=np.int64)
    for index, place in enumerate(places):
        if not _fits(words, place):
            continue
        flags = (words[place + 1] >> 24) & 0xFF
        start, end = place + 2, place + 2 + words[place]
        if flags & _ZLIB:
            sizes[index] = ZLIB
        elif not flags & (_MASKED | _WINDOWED):
            sizes[index] = 4 * (end - start) // _bytes(flags)
            for k in range(min(sizes[index], width)):
                values[index, k] = _value(words, start, k, flags)
        elif end - start >= 2 and words[start] >= 0:
            if flags & _MASKED:
                sizes[index] = _masked(words, start, end, flags, values[index])
            elif _bytes(flags) >= 4:
                sizes[index] = _windowed(words, start, end, flags, values[index])
    return values, sizes


@njit(inline="always")
def _fits(words: np.ndarray, place: int) -> bool:
    return 0 <= place < len(words) - 2 and 0 <= words[place] <= len(words) - place - 2


@njit(inline="always")
def _bytes(flags: int) -> int:
    return (4 if flags & _INTEGERS else 8) // (2 if flags & _HALF_SIZE else 1)


@allocating
def _value(words: np.ndarray, start: int, k: int, flags: int) -> float:
    """Value k of those packed from the word `start` on."""
    if flags & _INTEGERS:
        if flags & _HALF_SIZE:
            return float(np.int16(words[start + k // 2] >> (16 * (k % 2))))
        return float(words[start + k])
    if flags & _HALF_SIZE:
        return float(np.int32(words[start + k]).view(np.float32))
    low, high = np.int64(words[start + 2 * k]), np.int64(words[start + 2 * k + 1])
    return float(np.int64((high << 32) | (low & 0xFFFFFFFF)).view(np.float64))


@allocating
def _masked(words: np.ndarray, start: int, end: int, flags: int, out: np.ndarray) -> int:
    size, mask, stored = words[start], np.int64(words[start + 1]), 0
    if size > 32:
        return DAMAGED
    for k in range(min(size, len(out))):
        if (mask >> k) & 1:
            if (stored + 1) * _bytes(flags) > 4 * (end - start - 2):
                return DAMAGED
            out[k] = _value(words, start + 2, stored, flags)
            stored += 1
    return size


@allocating
def _windowed(words: np.ndarray, start: int, end: int, flags: int, out: np.ndarray) -> int:
    """A window is (place, value), (-place, count, values) or (-place, -count, repeated value)."""
    size, at, done = words[start], start + 2, 0
    for _ in range(words[start + 1]):
        if at + 2 > end:
            return DAMAGED
        alone = words[at] > 0
        first = abs(int(np.int64(words[at])))
        count = 1 if alone else int(np.int64(words[at + 1]))
        at += 1 if alone else 2
        after = at + max(count, 1) * (_bytes(flags) // 4)
        if after > end or first < done or first + abs(count) > size:
            return DAMAGED
        done = first + abs(count)
        for k in range(first, min(done, len(out))):
            out[k] = _value(words, at, k - first if count > 0 else 0, flags)
        at = after
    return size
