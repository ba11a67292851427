"""The errors that lifemap raises, and words for their messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place, the cause and the remedy.

    The command line prints it without a traceback and exits with status 2.
    """


class NoMemory(InputError, MemoryError):
    """An input is too large for this machine. The command line exits with status 3."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Begin the message of an InputError with these words."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def fault(error: BaseException) -> str:
    """One line on a fault of the program or the machine; empty if the input is to blame."""
    if isinstance(error, MemoryError):
        return str(error) if isinstance(error, NoMemory) else "There is not enough memory for this."
    if isinstance(error, InputError):
        return ""
    return f"lifemap failed ({type(error).__name__}: {' '.join(str(error).split())[:300]})."


def listing(names: Iterable[object], most: int = 20) -> str:
    """Names joined for a message, cut short after `most`."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a leading space; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[near[0]]}'?" if near else ""
