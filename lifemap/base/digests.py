"""Telling inputs, and the program itself, by their content."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import lifemap_kernels
from lifemap.base.text import open_binary
from lifemap.version import __version__

_PROGRAM = ("*.py", "materials/*.toml")
"""The files that decide a result."""


class Digests(dict[Path, str]):
    """The SHA-256 of each file that is asked for, worked out once."""

    def __missing__(self, path: Path) -> str:
        with open_binary(path) as file:
            self[path] = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        return self[path]

    def listed(self, files: Iterable[Path]) -> list[dict[str, str]]:
        """As summary.json has them."""
        by_path = {path.resolve(): path for path in files}
        return [{"path": str(full), "sha256": self[path]} for full, path in by_path.items()]


@cache
def build() -> str:
    """The version and a digest of the source, as they were when this process first asked."""
    return build_on_disk()


def build_on_disk() -> str:
    """A checkout changes while its version does not. Line ends and the system do not count."""
    digest = hashlib.sha256()
    for package in (Path(__file__).parents[1], Path(lifemap_kernels.__file__).parent):
        files = {f.relative_to(package).as_posix(): f for p in _PROGRAM for f in package.rglob(p)}
        for name in sorted(files):
            digest.update(name.encode() + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:16]}"
