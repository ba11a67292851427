"""A warning as data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Notice:
    """Something that was assumed, or a reason to doubt a result."""

    code: str
    """Its kind, in lower case with hyphens."""
    message: str
    figures: Mapping[str, Any] = field(default_factory=dict)
    """The numbers in the message, by name."""
    alone: str = ""
    """The message for an explanation of one spot, where that of a map speaks of its nodes."""


def messages(notices: Iterable[Notice]) -> list[str]:
    """What users read: each message once."""
    return list(dict.fromkeys(notice.message for notice in notices))
