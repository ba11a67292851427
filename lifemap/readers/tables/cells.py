"""What a cell holds, and the number that it spells."""

import re
from enum import Enum, auto

from lifemap.readers.tables.stamps import is_stamp
from lifemap.readers.tables.table import Row


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    STAMP = auto()
    """A date, a time of day or both."""
    FAULTY = auto()
    """Stands where a number should: NaN, #DIV/0!, 12 kN, 1.2.3."""
    TEXT = auto()


SPREADSHEET_ERROR = r"#(?:N/?[AVD]\b|[A-ZÜ¡¿/0]{3,12}[!?])"

_PLAIN_SIGNS = str.maketrans(
    "−–‐‑－＋．，０１２３４５６７８９\u00a0\u202f\u2009’", "-----+.,0123456789   '"
)
# Fortran writes D for E, and drops the letter before an exponent of three digits.
_EXPONENT = r"(?:[eEdD](?P<power>[-+]?[0-9]+)|(?<=[0-9]{3})(?P<bare>[-+][0-9]{3}))?"
_NUMBER = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?[0-9])"
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other} '])"
        rf"[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]{least}))?{_EXPONENT}"
    )
    for mark, other, least in [(".", ",", "*"), (",", ".", "+")]
}
_GAP = re.compile(
    rf"{SPREADSHEET_ERROR}|[-+]?(?:nan|inf|infinity|∞|1\.#[A-Z]{{3,4}}0*|nan\(ind\))|nat|n/?a|n\.a\."
    r"|<na>|null|none|missing|err(?:or)?|over(?:load|flow|range)?|[-+*?.]+|",
    re.IGNORECASE,
)
_NEARLY_NUMBER = re.compile(r"[-+(<>~$€' ]*[.,]?\d[-+\d.,' ]*+\S{0,6}")


def to_number(cell: str, mark: str) -> float | None:
    """The value of a cell whose decimal mark is `mark`; None if it is no such number."""
    found = _NUMBER[mark].fullmatch(cell.translate(_PLAIN_SIGNS).strip())
    if not found or (found["bare"] and not found["fraction"]):
        return None
    whole = found["whole"].replace(found["group"] or " ", "")
    power = found["power"] or found["bare"] or 0
    return float(f"{found['sign']}{whole}.{found['fraction'] or 0}e{power}")


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_gap(cell: str) -> bool:
    """Whether the cell is empty, or says that its value is missing."""
    return bool(_GAP.fullmatch(cell.translate(_PLAIN_SIGNS).strip()))


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if is_number(cell):
        return Kind.NUMBER
    if is_stamp(cell):
        return Kind.STAMP
    faulty = is_gap(cell) or _NEARLY_NUMBER.fullmatch(cell.translate(_PLAIN_SIGNS))
    return Kind.FAULTY if faulty else Kind.TEXT


def kinds_in(row: Row) -> tuple[Kind, ...]:
    """The kind of each cell, up to the last that is not empty."""
    kinds = [kind_of(cell) for cell in row.cells]
    while kinds and kinds[-1] is Kind.EMPTY:
        kinds.pop()
    return tuple(kinds)
