"""Units as loggers spell them. Pint knows their sizes, and is imported only if two differ."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import Any

from lifemap.data.history import Channel
from lifemap.errors import InputError

Factors = tuple[tuple[str, int], ...]
NO_UNIT = ("", "-", "1", "none")

# Pint would read Nm as a yarn count, lb as a mass and g as a gram.
_SPELLINGS = (
    (r"newtons?|н", "N"),
    (r"([kK]|da|M)?N(mm|cm|m|M)", lambda m: f"{m[1] or ''}N {m[2].lower()}"),
    (r"(?i:kn)|кН", "kN"),
    (r"(?i:mpa)(?<!mPa)|МПа", "MPa"),
    (r"(?i:([kg])pa)", lambda m: "kPa" if m[1] in "kK" else "GPa"),
    (r"(?i:(ft|in)lb[fs]?|lb[fs]?(ft|in))", lambda m: f"lbf {(m[1] or m[2]).lower()}"),
    (r"(?i:(k?)lb[fs]?)", lambda m: "kip" if m[1] else "lbf"),
    (r"(?i:(?:μ|u|micro)(?:ε|e|eps|strains?))", "ppm"),
    (r"strain|ε", "dimensionless"),
    (r"[gG]", "standard_gravity"),
    (r"mg", "millistandard_gravity"),
    (r"%", "percent"),
    (r"°", "degree"),
    (r"(?i:psi|ksi|bar|kips?|kgf|volts?|newtons?)", lambda m: m[0].lower()),
)
_SUFFIX = re.compile(r"(k|K|M|da)?N(mm?)?|kn|lbf|kips?|[kMG]?Pa|[pk]si|bar")
_WORD = re.compile(r"[^\W\d]+|[%°]")
_FACTOR = re.compile(r"(/?)\s*([^\W\d]+)(?:\^|\*\*)?(-?\d)?[-\s.*·⋅×]*")


def has_unit(text: str) -> bool:
    return text.strip().lower() not in NO_UNIT


def unit_of(channel: Channel, is_known: Callable[[str], object] = _SUFFIX.fullmatch) -> str:
    """The channel's unit, or the one that its name ends in, as in Fz_kN."""
    if has_unit(channel.unit):
        return channel.unit.strip()
    *before, last = re.split(r"[\s_,:-]", channel.name.strip())
    return last if is_known(last) and (before or last.upper() not in ("N", "MN")) else ""


def _respelt(word: re.Match[str]) -> str:
    text = word[0]
    for pattern, spelling in _SPELLINGS:
        if found := re.fullmatch(pattern, text):
            text = spelling(found) if callable(spelling) else spelling
    return text.replace("KN", "kN")


def _factors(unit: str) -> Factors | None:
    """`kN-m/s²` as kN, m and s to the power of -2; None if it is no product of names."""
    text = _WORD.sub(_respelt, unicodedata.normalize("NFKC", unit).replace("−", "-")).strip()
    found, sign, end = [], 1, 0
    while factor := _FACTOR.match(text, end):
        sign, end = -1 if factor[1] else sign, factor.end()
        found.append((factor[2], sign * int(factor[3] or 1)))
    return tuple(sorted(found)) if found and end == len(text) else None


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


def _measure(unit: str) -> tuple[float, Any]:
    """A unit's size, and the root units that it is a multiple of."""
    registry = _registry()
    try:
        whole = registry.Unit("")
        for name, power in _factors(unit) or [("?", 1)]:
            whole *= registry.Unit(name) ** power
        if registry.Quantity(0, whole).to_root_units().magnitude:
            raise ValueError("its zero lies elsewhere")
        return registry.get_root_units(whole)
    except Exception:  # Pint passes on what Python's own tokenizer raises
        raise InputError(f"'{unit}' is no unit that lifemap can convert.") from None


def _alike(one: str, other: str) -> bool:
    return one.strip() == other.strip() or _factors(one) == _factors(other) is not None


def converted(unit: str, to: str) -> float:
    """One `unit`, in `to`. Raises InputError if either is unknown, or they differ in kind."""
    if _alike(unit, to):
        return 1.0
    (size, kind), (other, other_kind) = _measure(unit), _measure(to)
    if kind != other_kind:
        raise InputError(f"'{unit}' and '{to}' differ in dimension.")
    return float(f"{size / other:.15g}")


def comparable(unit: str, to: str) -> float | None:
    """As `converted`, with None for no answer. A force and its moment need no library."""
    one, other = set(_factors(unit) or ()), set(_factors(to) or ())
    if not (one and other) or one < other or other < one:
        return None
    try:
        return converted(unit, to)
    except InputError:
        return None
