"""The sets of a deck: SET in the case control, and SET1, SET3 and OptiStruct's SET in the bulk."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from lifemap.readers.results.nastran.bulk import Deck
from lifemap.readers.results.nastran.geometry import IdSet

_CONTROL_SET = re.compile(r"^[ \t]*SET[ \t]*(\d+)[ \t]*=((?:[^\n]*,[ \t]*\n\s*)*[^\n]*)", re.M)
_RANGE = re.compile(r"(\d{1,18})(?: THRU (\d{1,18}))? ")


def read_sets(deck: Deck) -> list[IdSet]:
    """The sets that are plain lists of ids and THRU ranges, and whose number is used once."""
    found = list(_candidates(deck))
    uses = Counter(name for name, _, _ in found)
    sets = []
    for name, kind, words in found:
        text = "".join(f"{word} " for word in words if word)
        if uses[name] == 1 and text and not _RANGE.sub("", text):
            ranges = [(int(first), int(last or first)) for first, last in _RANGE.findall(text)]
            sets.append(IdSet(name, np.array(ranges), kind in ("", "GRID"), kind in ("", "ELEM")))
    return sets


def _candidates(deck: Deck) -> Iterator[tuple[str, str, list[str]]]:
    """Each set's name, what it holds if the deck says so, and its words."""
    control = re.sub(r"\$[^\n]*", "", deck.control.upper())
    for name, members in _CONTROL_SET.findall(control):
        yield name, "", members.replace(",", " ").split()
    for entry in deck.entries["SET1"]:
        name, *words = entry.split()
        yield name, "", words
    for entry in deck.entries["SET3"]:
        name, kind, *words = entry.split()
        yield name, kind[:4], words
    for entry in deck.entries["SET"]:
        name, kind, subtype, *words = entry.split()
        if subtype in ("LIST", ""):
            yield name, kind, words
