"""`local-axes`: the stresses are in the elements' own axes, and could not be turned back."""

from collections.abc import Iterator

from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice


def check(subject: Subject) -> Iterator[Notice]:
    if message := subject.model.run.local_axes:
        yield Notice("local-axes", message)
