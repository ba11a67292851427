"""The files that a pattern names."""

import glob
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lifemap.errors import InputError


def matches(folder: Path, pattern: str, fits: Callable[[Path], bool] = Path.is_file) -> list[Path]:
    """In natural order, so that run2 comes before run10."""
    spelt = os.path.expanduser(pattern.replace("\\", "/"))  # noqa: PTH111
    names = glob.glob(spelt, root_dir=folder, recursive=True)  # noqa: PTH207 (may be absolute)
    if found := [folder / name for name in sorted(names, key=_natural) if fits(folder / name)]:
        return found
    raise InputError(f"'{pattern}' matches no file in {folder.absolute()}. Check the pattern.")


def _natural(name: str) -> list[Any]:
    return [int(p) if i % 2 else p for i, p in enumerate(re.split("([0-9]+)", name))]
