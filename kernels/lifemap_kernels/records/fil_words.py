"""Walk the records of an Abaqus results file: a length, a key and attributes, in 8-byte words."""

import numpy as np
from numba import njit

from lifemap_kernels.compile import allocating

_STAR, _BLANK, _MINUS, _PLUS, _POINT, _ZERO = (ord(letter) for letter in "* -+.0")
_INTEGER, _REAL, _SINGLE, _LETTERS = (ord(letter) for letter in "IDEA")
_REAL_WIDTH = 22
_POWERS_OF_TEN = 10.0 ** np.arange(301)


@allocating
def record_starts(words: np.ndarray) -> tuple[np.ndarray, int]:
    """The first word of each record, and where the walk ended: at `len(words)` if all is well.

    `words` holds each word as an integer. Zeros between records are padding.
    """
    starts = np.empty(len(words) // 2, dtype=np.int64)
    count = at = 0
    while at < len(words):
        length = words[at]
        if length == 0:
            at += 1
            continue
        if length < 2 or length > len(words) - at:
            break
        starts[count] = at
        count += 1
        at += length
    return starts[:count], at


@allocating
def decode_ascii(codes: np.ndarray) -> tuple[np.ndarray, int]:
    """The words of the binary form from the uint8 codes of the ASCII form, without line ends.

    Also where decoding ended: at `len(codes)` if all is well, else at the start of a bad record.
    """
    words = np.empty(len(codes) // 4 + 1, dtype=np.int64)
    as_reals, as_letters = words.view(np.float64), words.view(np.uint8)
    count = at = 0
    while at < len(codes):
        if codes[at] == _BLANK:
            at += 1
            continue
        start, first, good = at, count, codes[at] == _STAR
        at += 1
        while good and (count == first or count - first < words[first]):
            left = len(codes) - at - 1
            tag = codes[at] if left > 0 else _BLANK
            if tag == _INTEGER and left > 2:
                width, good = _integer(codes, at + 1, at + 3)
                good = good and 0 < width <= min(18, left - 2)
                if good:
                    words[count], good = _integer(codes, at + 3, at + 3 + width)
                at += 3 + width
            elif (tag == _REAL or tag == _SINGLE) and left >= _REAL_WIDTH:  # noqa: SIM109
                as_reals[count], good = _real(codes, at + 1, at + 1 + _REAL_WIDTH)
                at += 1 + _REAL_WIDTH
            elif tag == _LETTERS and left >= 8:
                for k in range(8):
                    as_letters[8 * count + k] = codes[at + 1 + k]
                at += 9
            else:
                good = False
            count += 1
        if not good:
            return words[:first], start
    return words[:count], at


@njit(inline="always")
def _signed(codes: np.ndarray, at: int, end: int) -> tuple[int, int]:
    """The sign of a number, and where its digits start."""
    while at < end - 1 and codes[at] == _BLANK:
        at += 1
    sign = -1 if codes[at] == _MINUS else 1
    return sign, at + (1 if sign < 0 or codes[at] == _PLUS else 0)


@njit(inline="always")
def _digits(codes: np.ndarray, at: int, end: int, value: int) -> tuple[int, int]:
    """`value` with the digits from `at` appended, and where they end."""
    while at < end and _ZERO <= codes[at] <= _ZERO + 9:
        value = 10 * value + int(np.int64(codes[at]) - _ZERO)
        at += 1
    return value, at


@allocating
def _integer(codes: np.ndarray, at: int, end: int) -> tuple[int, bool]:
    sign, start = _signed(codes, at, end)
    value, at = _digits(codes, start, end, 0)
    return sign * value, start < at == end


@allocating
def _real(codes: np.ndarray, at: int, end: int) -> tuple[float, bool]:
    """A Fortran real such as -1.5D+03, or 1.5-100 where the exponent needs the letter's place."""
    sign, start = _signed(codes, at, end)
    mantissa, point = _digits(codes, start, end, 0)
    if point >= end or codes[point] != _POINT:
        return 0.0, False
    mantissa, at = _digits(codes, point + 1, end, mantissa)
    if at > end - 3 or at - start > 19:
        return 0.0, False
    exponent, good = _integer(codes, at + (1 if codes[at] >= _LETTERS else 0), end)
    exponent -= at - point - 1
    if exponent < -300 or exponent > 300:
        return (0.0 if exponent < 0 else np.inf), good
    scale = _POWERS_OF_TEN[abs(exponent)]
    return sign * (mantissa / scale if exponent < 0 else mantissa * scale), good
