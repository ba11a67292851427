"""Decoding of users' text files: job files, decks, reports and histories."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from lifemap.errors import InputError

StrPath = str | PathLike[str]

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Which of four bytes are mostly zero when Latin text is stored in wide units with no mark.
_ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_SAMPLE_BYTES = 4096
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_CTRL_Z = b"\x1a"
_AS_WINDOWS = "lifemap.windows-1252"
_HIGH_RUN = re.compile(rb"[\x80-\xff]{3}|(?:[\x81-\x9f\xe0-\xfc][\x40-\xfc]){2}")
_RUSSIAN = "время сила нагрузка момент усилие напряжение деформация амплитуда"
_CODE_PAGES = {
    "Windows-1251": _RUSSIAN,
    "KOI8-R": _RUSSIAN,
    "CP866": _RUSSIAN,
    "GBK": "时间 载荷 荷载 应力 应变 扭矩 力矩 位移",
    "CP932": "時間 時刻 荷重 応力 ひずみ トルク 変位",
    "CP949": "시간 하중 응력 변형 토크 변위",
    "Big5": "時間 負載 荷重 應力 應變 扭矩 位移",
}


@contextmanager
def open_binary(path: StrPath) -> Iterator[BinaryIO]:
    """Open any input file. One that is missing, unreadable or a folder raises InputError."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file inside it.")
        with path.open("rb") as file:
            yield file
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. "
            "Check its permissions, and close any program that has it open."
        ) from None


def read_text(path: StrPath, warnings: list[str] | None = None) -> str:
    """The text of a file, with no byte-order mark and with every line ending as `\\n`.

    UTF-8, UTF-16 and UTF-32 are recognised with or without a mark. Anything else is read in a
    code page, which is noted in `warnings`. A binary file raises InputError.
    """
    return read_utf8(path, warnings).decode()


def read_utf8(path: StrPath, warnings: list[str] | None = None) -> bytes:
    """`read_text` as UTF-8 bytes. A plain ASCII file with `\\n` line ends is not copied."""
    with open_binary(path) as file:
        return to_utf8(file.read(), path, warnings)


def read_start(path: StrPath, size: int = 65536) -> str:
    """The text of the first `size` bytes, to recognise a format by; empty for a binary file."""
    with open_binary(path) as file:
        data = file.read(size)
    encoding = wide_encoding(data)
    if encoding or data.startswith(codecs.BOM_UTF8):  # the cut may fall inside a character
        data = data.decode(encoding or "utf-8", errors="ignore").encode()
    try:
        return to_utf8(data, path).decode()
    except InputError:
        return ""


def to_utf8(
    data: bytes, path: StrPath, warnings: list[str] | None = None, first_line: int = 1
) -> bytes:
    """`read_utf8` for whole lines that were already read from `path`, from `first_line` on."""
    if first_line == 1 and (encoding := wide_encoding(data)):
        data = _from_wide(data, encoding, path)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if data[-_SAMPLE_BYTES:].rstrip().endswith(_CTRL_Z):
        data = data.rstrip().rstrip(_CTRL_Z)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _refuse_binary(data, path, first_line)
    return data if data.isascii() else _from_narrow(data, path, warnings)


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that the start of a file points to, if any."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    lanes = [data[start:_SAMPLE_BYTES:4] for start in range(4)]
    first, second, third, fourth = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZERO_PATTERNS.get((first, second, third, fourth))


def _from_wide(data: bytes, encoding: str, path: StrPath) -> bytes:
    if len(data) % 2 and data.endswith(_CTRL_Z):
        data = data[:-1]
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} begins as {encoding.upper()} text, but is damaged or cut off at byte "
            f"{error.start}. Save it again, as UTF-8 if you can."
        ) from None


def _from_narrow(data: bytes, path: StrPath, warnings: list[str] | None) -> bytes:
    try:
        data.decode()
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 2, 0) : error.start + _SAMPLE_BYTES]
        page = _code_page(data[: error.start + _SAMPLE_BYTES])
        if warnings is not None:
            foreign = ", but may be in a Cyrillic or East Asian code page"
            warnings.append(
                f"{path}, line {_line_at(data, error.start)}: the text is not UTF-8 and was read "
                f"as {page or 'Windows-1252' + foreign * bool(_HIGH_RUN.search(sample))}. "
                "If names look wrong, save the file as UTF-8."
            )
        return (data.decode(page, "replace") if page else data.decode(errors=_AS_WINDOWS)).encode()
    return data


def _code_page(start: bytes) -> str | None:
    """The code page in which the text spells a usual word for time or load."""
    for page, usual in _CODE_PAGES.items():
        text = start.decode(page, "replace").casefold()
        if "\ufffd" not in text[:-1] and any(word in text for word in usual.split()):
            return page
    return None


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Only the offending bytes are recoded, as a file may have been edited on two systems."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def _refuse_binary(data: bytes, path: StrPath, first_line: int) -> None:
    start, zero = data[:_SAMPLE_BYTES], data.find(0)
    before_any_line = zero >= 0 and data.find(b"\n", 0, zero) < 0
    if first_line == 1 and (before_any_line or 50 * len(_CONTROL.findall(start)) > len(start) + 50):
        raise InputError(f"{path} is a binary file, where text is expected. Check the file's type.")
    if zero >= 0:
        raise InputError(
            f"{path}, line {first_line - 1 + _line_at(data, zero)}: there are zero bytes, so the "
            "file is binary, damaged or was not written to its end. Export it again as text."
        )


def _line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1
