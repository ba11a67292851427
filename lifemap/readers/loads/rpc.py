"""RPC III time histories, as MTS rigs and nCode write them.

The header is a run of 128-byte records, each a 32-byte key and its value, in blocks of 512 bytes.
The data follow in groups. A group holds PTS_PER_GROUP samples of each channel in turn, and the
last group is padded.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.errors import InputError, listing
from lifemap.readers.loads.entries import Entry, decoded, evenly, from_entries, interleaved
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Report, quoted

_KEY, _RECORD, _BLOCK = 32, 128, 512
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
_TAPERED = 0.01
"""A channel that ends within this share of its last frame's peak was brought to rest."""


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        header = _Header(file, path)
        header.choice("FILE_TYPE", {"TIME_HISTORY": ""}, default="TIME_HISTORY")
        _refuse_other_layouts(header.get("TIME_TYPE", "").upper(), report)
        data = _Data(file, header, report)
        first, stop = data.real_samples()
        timing = evenly(header.number("DELTA_T") if "DELTA_T" in header else 0)
        entries = []
        for number in range(1, data.channels + 1):
            name, unit = name_and_unit(header.get(f"DESC.CHAN_{number}", ""))
            unit = header.get(f"UNITS.CHAN_{number}") or unit
            entries.append(Entry(name, unit, stop - first, timing))

        def load(picks: list[int]) -> Iterator[np.ndarray]:
            for pick, values in zip(picks, data.between(first, stop, picks), strict=True):
                with np.errstate(all="ignore"):
                    values *= _scale(header, pick + 1, data.dtype, report)
                yield values

        return from_entries(entries, load, keys, report)


def _refuse_other_layouts(kind: str, report: Report) -> None:
    if kind.startswith(("CONFIG", "MULT")):
        what = "multiplexed, which is not read" if kind[0] == "M" else "a set-up with no data"
        message = f"its TIME_TYPE is {kind}: it is {what}. Export a RESPONSE or DRIVE file."
        raise report.error(None, message)


class _Header(dict[str, str]):
    """The records by key. Reading it leaves the file at the start of the data."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self.path, self.file_size = path, path.stat().st_size
        self._add(file.read(_BLOCK))
        size = _BLOCK * self.count("NUM_HEADER_BLOCKS")
        if size > self.file_size:
            raise self.damaged(f"its header takes {size} bytes, but the file has {self.file_size}")
        self._add(file.read(size - _BLOCK)[: max(0, _RECORD * self.count("NUM_PARAMS") - _BLOCK)])

    def _add(self, records: bytes) -> None:
        for start in range(0, len(records), _RECORD):
            record = records[start : start + _RECORD]
            self.setdefault(decoded(record[:_KEY]).upper(), decoded(record[_KEY:]))

    def damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self.path} is a damaged or cut-off RPC III file: {cause}. Copy or export it again."
        )

    def number(self, key: str) -> float:
        if key not in self:
            raise self.damaged(f"its header has no {key}")
        try:
            value = float(self[key].upper().replace("D", "E").replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.damaged(f"{key} is {quoted(self[key])}, which is not a number")
        return value

    def count(self, key: str) -> int:
        value = self.number(key)
        if value < 1 or not value.is_integer():
            raise self.damaged(f"{key} is {quoted(self[key])}, but must be a whole number from 1")
        return int(value)

    def choice(self, key: str, choices: dict[str, str], default: str = "") -> str:
        value = (self.get(key) or default).upper()
        if value not in choices:
            raise InputError(
                f"{self.path} is an RPC III file whose {key} is {quoted(value)}. "
                f"Export it as {listing(choices).replace(', ', ' or ')}."
            )
        return choices[value]


class _Data:
    """The groups that follow the header."""

    def __init__(self, file: BinaryIO, header: _Header, report: Report) -> None:
        self.file, self.header, self.report, self.start = file, header, report, file.tell()
        self.dtype = np.dtype(
            header.choice("FORMAT", _BYTE_ORDERS)
            + header.choice("DATA_TYPE", _DATA_TYPES, default="SHORT_INTEGER")
        )
        self.channels, self.group = header.count("CHANNELS"), header.count("PTS_PER_GROUP")
        self.frame = header.count("PTS_PER_FRAME")

    def bytes_of(self, samples: int) -> int:
        return -(-samples // self.group) * self.group * self.channels * self.dtype.itemsize

    def between(self, first: int, stop: int, picks: list[int] | None = None) -> list[np.ndarray]:
        """As stored, of all channels or some."""
        skipped = first // self.group * self.group
        self.file.seek(self.start + self.bytes_of(skipped))
        shape = -(-(stop - skipped) // self.group), self.channels, self.group
        picks = list(range(self.channels)) if picks is None else picks
        arrays = interleaved(self.file, self.dtype, shape, picks)
        return [values[first - skipped : stop - skipped] for values in arrays]

    def real_samples(self) -> tuple[int, int]:
        """Where the load begins and ends, without half frames and padding."""
        header, present = self.header, self.header.file_size - self.start
        first, stop = 0, header.count("FRAMES") * self.frame
        halves = header.get("HALF_FRAMES", "0") not in ("", "0")
        # FRAMES may or may not count the two halves. If it does not, data follow its frames.
        if halves and present >= (longer := self.bytes_of(stop + self.frame)):
            follows = longer > self.bytes_of(stop) or np.any(self.between(stop, stop + self.frame))
            stop += self.frame * bool(follows)
        wanted = self.bytes_of(stop)
        sizes = f"{self.channels} channels of {stop} samples take {wanted} bytes, but it holds "
        # Twice the data points to a wrong count or type, and then every value would be wrong.
        if not wanted <= present < 2 * wanted:
            raise header.damaged(f"{sizes}{present}")
        if present >= wanted + _BLOCK:
            self.report.warn(None, f"{sizes}{present}. The rest was left out.")
        if halves:
            first, stop = self.frame // 2, stop - self.frame // 2
            self.report.warn(None, "the half frames that were added at its ends were left out.")
        if "SAMPLES" not in header:
            return first, stop - self._padding(max(first, stop - self.frame), stop)
        if header.count("SAMPLES") > stop - first:
            raise header.damaged(f"SAMPLES is {header['SAMPLES']}, but it holds {stop - first}")
        return first, first + header.count("SAMPLES")

    def _padding(self, first: int, stop: int) -> int:
        """The zeros that end the last frame of every channel, unless the loads taper to them."""
        last = np.abs(self.between(first, stop))
        loaded = np.flatnonzero(last.any(axis=0))
        zeros = stop - first - 1 - int(loaded[-1]) if len(loaded) else 0
        if zeros < 2 or (last[:, loaded[-1]] <= _TAPERED * last.max(axis=1)).all():
            return 0
        self.report.warn(None, f"{zeros} zeros that fill its last frame were left out.")
        return zeros


def _scale(header: _Header, number: int, dtype: np.dtype, report: Report) -> float:
    """Integers are scaled to engineering units. Floating-point data are in them already."""
    key = f"SCALE.CHAN_{number}"
    if dtype.kind == "i":
        return header.number(key)
    if header.get(key) and header.number(key) != 1:
        message = f"{key} is {header[key]}, but scales are not applied to floating-point data."
        report.warn(None, message, topic="scale")
    return 1.0
