"""`not-elastic`: the FE run let the material yield or creep."""

from collections.abc import Iterator

import numpy as np

from lifemap.checks.subject import Subject
from lifemap.data.model import Case
from lifemap.data.notice import Notice
from lifemap.data.tensors import von_mises


def check(subject: Subject) -> Iterator[Notice]:
    model = subject.model
    if not model.run.inelastic:
        return
    limit, frames = model.run.elastic_below, model.frames or model.cases
    if limit == np.inf or (limit and _stays_below(frames, limit)):
        return
    yield Notice("not-elastic", model.run.inelastic)


def _stays_below(frames: list[Case], limit: float) -> bool:
    """A step that was not read may have yielded, and have left its mark on the later ones."""
    steps = {case.step for case in frames}
    whole = steps == {str(number) for number in range(1, len(steps) + 1)}
    return whole and all(von_mises(case.stress).max() < limit for case in frames)
