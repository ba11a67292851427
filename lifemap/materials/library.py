"""The built-in materials, which library.toml holds."""

import tomllib
from pathlib import Path
from typing import Any

_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
STEELS: dict[str, dict[str, Any]] = {name: {"name": name, **keys} for name, keys in _TABLES.items()}


def find_steel(name: str) -> dict[str, Any] | None:
    """A built-in material's keys, whatever the case, spaces and hyphens of its name."""
    wanted = _plain(name)
    return next((keys for known, keys in STEELS.items() if _plain(known) == wanted), None)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()
