"""What a measured channel is in. A strain is never taken for microstrain without being told."""

import unicodedata
from typing import NamedTuple

import numpy as np

from lifemap.data.history import Channel
from lifemap.errors import InputError, listing
from lifemap.job.tables import MPA_PER_UNIT
from lifemap.signals.units import unit_of

_STRESS = {name.casefold(): name for name in MPA_PER_UNIT} | {"n/mm2": "MPa", "n/m2": "Pa"}
_MICROSTRAIN_PER_UNIT = {"m/m": 1e6, "percent": 1e4, "mm/m": 1e3, "microstrain": 1.0}
_SPELLINGS = {
    "m/m": "m/m mm/mm in/in strain ε",
    "percent": "percent pct % %strain",
    "mm/m": "mm/m millistrain ‰",
    "microstrain": "microstrain microstrains με uε μe ue μm/m um/m μin/in uin/in μstrain ustrain "
    "μeps ueps",
}
_STRAIN = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_LOADS = ("N", "kN", "lbf", "kip", "Nm", "kNm", "V", "mV", "bar")
_PLAIN_STRAIN = 0.05
"""Without a unit, values up to this are taken as m/m."""


class Reading(NamedTuple):
    unit: str
    """Of the channel's values after `scale`."""
    factor: float
    """From that unit to MPa or microstrain."""


def _folded(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold()
    return "".join(c for c in plain if c not in " ^_")


def _known(unit: str) -> str | None:
    return _STRESS.get(_folded(unit)) or _STRAIN.get(_folded(unit))


def _ends_a_name(word: str) -> bool:
    """As in stress_ksi."""
    return bool(_known(word) and word.casefold() not in ("strain", "ε")) or word in _LOADS


def reading_of(
    channel: Channel, strain: bool, given: str | None, scale: float | None, warnings: list[str]
) -> Reading:
    """The unit from --unit, or else from the heading; InputError where it is in doubt."""
    factors = _MICROSTRAIN_PER_UNIT if strain else MPA_PER_UNIT
    heading = unit_of(channel, _ends_a_name)
    if not (strain or heading or given or scale) and "strain" in channel.name.casefold():
        raise InputError(f"'{channel.name}' sounds like a strain. Add --strain, or --unit MPa.")
    own, name = _known(heading), f"'{channel.name}'"
    unit = own if given is None else _known(given)
    if given is not None and unit not in factors:
        kind = "a strain" if strain else "a stress (add --strain for a strain)"
        raise InputError(f"--unit for {kind} is one of {listing(factors)}, not '{given}'.")
    if heading and own not in factors and scale is None and (own or given is None):
        raise InputError(f"{name} is in {heading}, {_remedy(strain, own)}")
    if unit in factors and own not in (None, unit) and scale is None:
        warnings.append(f"{name} is headed {heading}, and was read as {unit}, as --unit says.")
    if scale is not None and given is None and (own or strain):
        raise InputError(
            f"Say with --unit what {name} is in after --scale: one of {listing(factors)}."
        )
    unit = unit or (_plain_strain(channel, warnings) if strain else "MPa")
    return Reading(unit, factors[unit])


def _remedy(strain: bool, known: str | None) -> str:
    if known:
        return "a stress. Leave --strain out." if strain else "a strain. Add --strain."
    if strain:
        units = listing(_MICROSTRAIN_PER_UNIT)
        return f"which is no known unit of strain. Give --unit ({units}), with --scale if need be."
    return "which is no known unit of stress. Give --scale, the MPa for each unit, or --unit."


def _plain_strain(channel: Channel, warnings: list[str]) -> str:
    peak = np.abs(channel.values).max()
    if peak > _PLAIN_STRAIN:
        raise InputError(
            f"'{channel.name}' has no unit and reaches {peak:.4g}, too much for a strain in m/m. "
            "Say what it is in: --unit microstrain, --unit mm/m or --unit percent."
        )
    warnings.append(
        f"'{channel.name}' has no unit and was read as m/m, so that its peak is "
        f"{1e6 * peak:,.0f} microstrain. Give --unit to confirm or change that."
    )
    return "m/m"
