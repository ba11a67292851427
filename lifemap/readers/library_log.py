"""Catching what a library prints while it reads a file."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from io import StringIO

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


@contextmanager
def captured_log() -> Iterator[list[str]]:
    """Collect what Python and compiled code write to standard error, as lines, on leaving."""
    lines: list[str] = []
    text = StringIO()
    sys.stderr.flush()
    with tempfile.TemporaryFile() as sink:
        saved = os.dup(2)
        os.dup2(sink.fileno(), 2)
        try:
            with redirect_stderr(text):
                yield lines
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            sink.seek(0)
            logged = _COLOUR.sub("", sink.read().decode(errors="replace") + text.getvalue())
            lines.extend(line.strip() for line in logged.splitlines() if line.strip())
