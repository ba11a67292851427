"""RPC III time histories, as MTS rigs and nCode write them.

The header is a run of 128-byte records, each a 32-byte key and its value, in blocks of 512 bytes.
The data follow in groups. A group holds PTS_PER_GROUP samples of each channel in turn, and the
last group is padded.
"""

import math
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import Channel, History
from lifemap.errors import InputError, listing
from lifemap.readers.loads.npy import require_finite
from lifemap.readers.loads.time_axis import is_named_time
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Report, quoted

SUFFIXES = (".rsp", ".rpc", ".tim", ".drv")
_KEY, _RECORD, _BLOCK = 32, 128, 512
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def is_rpc(start: bytes) -> bool:
    """Whether a file's first bytes are the FORMAT record."""
    return len(start) > _KEY and _text(start[:_KEY]).upper() == "FORMAT"


def read_rpc(path: Path) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        header = _Header(file, path)
        header.choice("FILE_TYPE", {"TIME_HISTORY": ""}, default="TIME_HISTORY")
        dtype = np.dtype(
            header.choice("FORMAT", _BYTE_ORDERS)
            + header.choice("DATA_TYPE", _DATA_TYPES, default="SHORT_INTEGER")
        )
        stored = _read_groups(file, header, dtype, report)
    samples = _sample_count(header)
    channels = []
    for number in range(1, stored.shape[1] + 1):
        name, unit = name_and_unit(header.get(f"DESC.CHAN_{number}", ""))
        unit = header.get(f"UNITS.CHAN_{number}") or unit
        if is_named_time(name, unit):
            continue
        with np.errstate(all="ignore"):
            values = stored[:, number - 1].astype(float).ravel()[:samples]
            values *= _scale(header, number, dtype, report)
        require_finite(values, f"channel {number}", report)
        channels.append(Channel(name or f"channel {number}", values, unit, number))
    if not channels:
        raise report.error(None, "there is a time channel but no load. Export the loads too.")
    interval = header.number("DELTA_T") if "DELTA_T" in header else 0
    return History(channels, path, interval if interval > 0 else None, report.warnings)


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
            self.setdefault(_text(record[:_KEY]).upper(), _text(record[_KEY:]))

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


def _sample_count(header: _Header) -> int:
    """Whole frames, unless the writer noted how much of the last one is real."""
    framed = header.count("FRAMES") * header.count("PTS_PER_FRAME")
    samples = header.count("SAMPLES") if "SAMPLES" in header else framed
    if samples > framed:
        raise header.damaged(f"SAMPLES is {samples}, but its frames hold {framed}")
    return samples


def _read_groups(file: BinaryIO, header: _Header, dtype: np.dtype, report: Report) -> np.ndarray:
    """[groups, channels, samples of a group], as stored."""
    channels, per_group = header.count("CHANNELS"), header.count("PTS_PER_GROUP")
    samples = header.count("FRAMES") * header.count("PTS_PER_FRAME")
    shape = (-(-samples // per_group), channels, per_group)
    wanted, present = math.prod(shape) * dtype.itemsize, header.file_size - file.tell()
    sizes = f"{channels} channels of {samples} samples take {wanted} bytes, but it holds {present}"
    half_frames = header.get("HALF_FRAMES", "0") not in ("", "0")
    # Twice the data points to a wrong count or type, and then every value would be wrong.
    if present < wanted or (present >= 2 * wanted and not half_frames):
        raise header.damaged(sizes)
    if present >= wanted + _BLOCK:
        report.warn(None, f"{sizes}. The rest was left out.")
    if half_frames:
        report.warn(None, f"it has added half frames. Its first {samples} samples were read.")
    return np.fromfile(file, dtype, math.prod(shape)).reshape(shape)


def _scale(header: _Header, number: int, dtype: np.dtype, report: Report) -> float:
    """Integers are scaled to engineering units. Floating-point data are in them already."""
    key = f"SCALE.CHAN_{number}"
    if dtype.kind == "i":
        return header.number(key)
    if header.get(key) and header.number(key) != 1:
        message = f"{key} is {header[key]}, but scales are not applied to floating-point data."
        report.warn(None, message, topic="scale")
    return 1.0


def _text(field: bytes) -> str:
    raw = field.partition(b"\0")[0]
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return "".join(filter(str.isprintable, text)).strip()
