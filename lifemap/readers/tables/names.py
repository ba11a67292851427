"""What the words of a header say: units, and the usual names of time and load."""

import re
import unicodedata

SECONDS_IN = {
    **dict.fromkeys(
        ["s", "sec", "secs", "second", "seconds", "sek", "sekunden", "с", "сек", "秒", "초"], 1.0
    ),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds", "мс"], 1e-3),
    **dict.fromkeys(["us", "µs", "μs", "usec", "micros", "microseconds"], 1e-6),
    "ns": 1e-9,
    **dict.fromkeys(["min", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hours"], 3600.0),
}
TIME_WORDS = frozenset(
    {"time", "times", "elapsed", "seconds", "sec", "secs", "zeit", "temps", "tiempo", "tempo"}
    | {"tid", "tijd", "czas", "čas", "aika", "время", "时间", "時間", "시간"}
)
DATE_WORDS = frozenset({"date", "datetime", "timestamp", "datum", "uhrzeit", "zeitstempel"})
INDEX_WORDS = frozenset(
    {"index", "idx", "i", "id", "no", "nr", "number", "row", "sample", "samples", "point", "scan"}
    | {"step", "increment", "frame", "record", "count", "counter", "cycle", "cycles", "unnamed"}
)
_LOAD_NAME = re.compile(
    r"load|force|moment|torque|stress|strain|pressure|displacement|acceleration|amplitude|signal"
    r"|value|kraft|last|spannung|dehnung|[fmp][xyz]?"
)
_LOAD_UNIT = re.compile(
    r"(?:k|m|da)?n(?:[ .*·-]?m{1,2}|/mm(?:2|\^2))?|[kmg]?pa|[pk]si|m?bar|kips?|kgf?|g|[mμu]?m|in"
    r"|(?:(?:ft|in)[ .*·-]?)?lb[fs]?(?:[ .*·-]?(?:ft|in))?|m/s(?:2|\^2)?|[mμu]?m/m{1,2}"
    r"|[μu][eε]|(?:micro|[μu])strain|m?v(?:/v)?|volts?|newtons?|°c?|deg|rad|%"
)
_OTHER_UNITS = frozenset(
    {"-", "1", "hz", "rpm", "km/h", "mph", "counts", "unit", "units", "w", "kw", "mw", "mg"}
    | {"rad/s", "deg/s", "°/s", "n/m", "n/mm", "kg/s", "mm/s", "l", "ml", "ma", "ft", "n/mm²"}
    | {"н", "кн", "нм", "кнм", "н·м", "кн·м", "мпа", "мм"}
)
_BRACKETED = re.compile(r"(.*?)(?:\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\))")


def name_and_unit(cell: str) -> tuple[str, str]:
    """`Fz [N]` as ("Fz", "N"). Round brackets count only around a known unit."""
    printable = "".join(c if c.isprintable() else " " for c in cell)
    text = unicodedata.normalize("NFC", " ".join(printable.split()))
    found = _BRACKETED.fullmatch(text)
    if not found or (found[4] is not None and not is_unit(found[4])):
        return text, ""
    return found[1].strip(" _,"), (found[2] or found[3] or found[4] or "").strip()


def words(name: str) -> list[str]:
    """The runs of letters in a name, in lower case: `ElapsedTime_ms` has three."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name).lower())


def is_unit(text: str) -> bool:
    text = text.strip().lower()
    return text in SECONDS_IN or text in _OTHER_UNITS or _is_load_unit(text)


def says_load(name: str, unit: str) -> bool:
    """Whether a column's heading names a force, a stress or the like."""
    named = [] if name == "X_Value" else words(name)  # LabVIEW's name for its time column
    return _is_load_unit(unit) or any(map(_LOAD_NAME.fullmatch, named))


def is_usual_heading(cell: str) -> bool:
    """Whether the cell is beyond doubt the heading of a column, and no title or stray word."""
    name, unit = name_and_unit(cell)
    name = name.lower()
    usual = name == "t" or name in TIME_WORDS | DATE_WORDS or _LOAD_NAME.fullmatch(name)
    return bool(usual or (name and is_unit(unit)))


def _is_load_unit(text: str) -> bool:
    return bool(_LOAD_UNIT.fullmatch(unicodedata.normalize("NFKC", text).lower()))
