"""The built-in materials. Stresses are in MPa."""

from typing import Any

_THESIS = "A. Yazdanpanah, Computer aided fatigue design, thesis, Sheffield, 1990, chapter 3"
_KEYHOLE = "SAE keyhole test programme, as quoted by the lcf-strain-life package"
_KEYS = ("E", "K_prime", "n_prime", "sigma_f", "b", "epsilon_f", "c", "ultimate", "source")
_ROWS = {
    "41Cr4V": (214800, 944, 0.097, 840, -0.041, 0.387, -0.694, 940, _THESIS),
    "41CrS4": (210000, 1063, 0.100, 1040, -0.066, 1.22, -0.71, 1100, _THESIS),
    "SAE1046V": (204000, 1241, 0.127, 1200, -0.085, 0.268, -0.595, 890, _THESIS),
    "Man-Ten": (203000, 1200.6, 0.2, 915, -0.095, 0.26, -0.47, 565, _KEYHOLE),
    "RQC-100": (203000, 1131.6, 0.1, 1160, -0.075, 1.06, -0.75, 820, _KEYHOLE),
}

STEELS: dict[str, dict[str, Any]] = {
    name: {"name": name, **dict(zip(_KEYS, row, strict=True))} for name, row in _ROWS.items()
}
STEELS["41Cr4V"] |= {"yield_strength": 813, "cutoff_reversals": 1e7}


def find_steel(name: str) -> dict[str, Any] | None:
    """A built-in material's keys, whatever the case, spaces and hyphens of its name."""
    wanted = _plain(name)
    return next((keys for known, keys in STEELS.items() if _plain(known) == wanted), None)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()
