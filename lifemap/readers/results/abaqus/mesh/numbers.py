"""Numbers in decks and printed tables."""

import math
import re
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from lifemap.errors import InputError

LARGEST_LABEL = 2**31 - 1

_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-]\d{3}$)")


def real(word: str, place: str) -> float:
    """A number as Fortran writes it: 1.5, 1.5E3, 1.5D3 or 1.5-100. A blank is 0."""
    try:
        value = float(_BARE_EXPONENT.sub("E", word.upper().replace("D", "E")) or 0)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in word:
        raise InputError(f"{place}: '{word[:40]}' is not a number. Correct it or export again.")
    return value


def reals(words: Sequence[str], count: int, place: str) -> list[float]:
    """The first `count` numbers of a line; 0 for those that it lacks."""
    return [real(word, place) for word in words[:count]] + [0.0] * (count - len(words))


def is_label(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 20


def label(word: str, place: str) -> int:
    """A node or element number."""
    if not is_label(word) or int(word) > LARGEST_LABEL:
        raise InputError(f"{place}: '{word[:40]}' is not a node or element number. Correct it.")
    return int(word)


def labels(column: np.ndarray, place: str) -> np.ndarray:
    """Numbers that must be labels of nodes, elements or points, as int64."""
    good = (column >= 0) & (column <= LARGEST_LABEL) & (column == np.floor(column))
    if not good.all():
        raise InputError(
            f"{place}: {column[~good][0]:g} stands where a node, element or point number belongs. "
            "Check the columns."
        )
    return column.astype(np.int64)


def plain_table(
    lines: Iterable[str], delimiter: str | None = None, dtype: type = float
) -> np.ndarray | None:
    """[rows, columns] by numpy's compiled reader; None unless the lines are a clean table."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            table: np.ndarray = np.loadtxt(lines, dtype, None, delimiter, ndmin=2)
    except (ValueError, Warning):
        return None
    return table if np.isfinite(table).all() else None
