"""Split a deck into its keywords, following *INCLUDE and INPUT=."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lifemap.base.text import read_text
from lifemap.errors import InputError

DEEPEST_INCLUDE = 32
MOST_FILES = 10_000
MOST_READS_OF_A_FILE = 1_000

_STARRED = re.compile(r"\n[ \t]*\*([^\n]*)")
_CONTINUATION = re.compile(r"\n([ \t]*[A-Za-z][A-Za-z ]*(?:=|,|(?=\n))[^\n]*)")
_PARAMETER = re.compile(r'(?:"[^"]*"|[^,"])+')
_READS_INPUT = {"NODE", "ELEMENT", "NSET", "ELSET"}


class Lines(NamedTuple):
    """A stretch of a file, and the number of its first line."""

    text: str
    path: Path
    first: int

    def numbered(self) -> Iterator[tuple[str, str]]:
        """Each line that is not blank, after its place for messages."""
        for number, line in enumerate(self.text.split("\n"), self.first):
            if line.strip():
                yield f"{self.path}, line {number}", line


@dataclass(eq=False)
class Keyword:
    """A keyword line and its data. Names of keywords and parameters are upper case, unspaced."""

    name: str
    parameters: dict[str, str]
    place: str
    data: list[Lines] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(lines.text for lines in self.data)

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        """The place and the fields of each data line, without empty fields at its end."""
        for lines in self.data:
            for place, line in lines.numbered():
                yield place, [item.strip() for item in line.rstrip(", \t").split(",")]

    def choice(self, parameter: str, default: str = "") -> str:
        """The value of a parameter that is one of a few words, in upper case and unspaced."""
        return _squeezed(self.parameters.get(parameter, default))

    def required(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise InputError(f"{self.place}: *{self.name} lacks its {parameter}= parameter.")
        return self.parameters[parameter]


class KeywordReader:
    """Reads a deck and the files that it includes into `keywords`."""

    def __init__(self, path: Path) -> None:
        self.keywords: list[Keyword] = []
        self.reads: dict[Path, int] = {}
        self._files = 0
        self._read((path,))

    def _read(self, chain: tuple[Path, ...]) -> None:
        """Read the last file of a chain of files that include one another."""
        path = chain[-1]
        self._files += 1
        self.reads[path] = self.reads.get(path, 0) + 1
        text = "\n" + read_text(path)
        start = line = 0
        while True:
            star = _next_starred(text, start)
            data = text[start : star.start() if star else len(text)]
            if self.keywords and data and not data.isspace():
                self.keywords[-1].data.append(Lines(data, path, line))
            if star is None:
                return
            line += data.count("\n") + 1
            place, words, start = f"{path}, line {line}", star[1].rstrip(), star.end()
            if words.startswith("*"):
                continue
            while words.endswith(",") and (more := _continuation(words, text, start)):
                words, start, line = words + more[1].rstrip(), more.end(), line + 1
            self._add(_keyword(words, place), chain)

    def _add(self, keyword: Keyword, chain: tuple[Path, ...]) -> None:
        if keyword.name != "INCLUDE":
            self.keywords.append(keyword)
            if keyword.name not in _READS_INPUT or "INPUT" not in keyword.parameters:
                return
        path = _included(keyword, chain)
        if any(path.samefile(outer) for outer in chain):
            loop = " -> ".join(link.name for link in (*chain, path))
            raise InputError(f"{keyword.place}: the INCLUDEs form a loop: {loop}. Remove one.")
        if len(chain) > DEEPEST_INCLUDE:
            raise InputError(
                f"{keyword.place}: INCLUDEs are nested more than {DEEPEST_INCLUDE} deep. "
                "Include the files from the main deck."
            )
        if self._files > MOST_FILES or self.reads.get(path, 0) >= MOST_READS_OF_A_FILE:
            raise InputError(
                f"{keyword.place}: the deck has more than {MOST_FILES} INCLUDEs, or more than "
                f"{MOST_READS_OF_A_FILE} of one file. Write the mesh into fewer files."
            )
        self._read((*chain, path))


def _next_starred(text: str, start: int) -> re.Match[str] | None:
    """`_STARRED.search`, but ten times as fast over long tables of numbers."""
    star = text.find("*", start)
    return None if star < 0 else _STARRED.search(text, max(start, text.rfind("\n", start, star)))


def _continuation(words: str, text: str, start: int) -> re.Match[str] | None:
    """The next line, if it goes on with the parameters of a keyword line that ends in a comma."""
    more = _CONTINUATION.match(text, start)
    if more and "=" not in more[1] and _squeezed(words[:20]).startswith(("NSET", "ELSET")):
        flag = _squeezed(more[1]).split(",")[0]
        return more if flag in ("GENERATE", "INTERNAL", "UNSORTED") else None
    return more


def _squeezed(words: str) -> str:
    return "".join(words.split()).upper()


def _keyword(words: str, place: str) -> Keyword:
    name, _, rest = words.partition(",")
    pairs = (item.partition("=") for item in _PARAMETER.findall(rest))
    parameters = {_squeezed(key): value.strip().replace('"', "") for key, _, value in pairs}
    return Keyword(_squeezed(name), parameters, place)


def _included(keyword: Keyword, chain: tuple[Path, ...]) -> Path:
    """The file that INPUT= names, from the main deck's folder or else the including file's."""
    name = keyword.required("INPUT")
    for folder in (chain[0].parent, chain[-1].parent):
        path = folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return path
            for other in sorted(path.parent.iterdir()):
                if other.name.casefold() == path.name.casefold() and other.is_file():
                    return other
        except (OSError, ValueError):
            continue
    raise InputError(
        f"{keyword.place}: the included file '{name}' is missing. Put it beside {chain[0].name}."
    )
