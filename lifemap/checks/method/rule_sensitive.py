"""`rule-sensitive`: the job passes, and would fail by another common mean-stress rule."""

from collections.abc import Iterator

import numpy as np

from lifemap.analysis.measure import number
from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice

_SUSPECTS = 20


def check(subject: Subject) -> Iterator[Notice]:
    own, measure = subject.analysis.mean_stress, subject.measure
    worst = subject.outcome.rank[subject.outcome.hotspots[0]]
    if subject.analysis.required_life is None or worst > subject.limit:
        return
    # A cycle in compression is harmless by one rule, and may be the worst by another.
    widest = subject.most(subject.outcome.arrays["stress_range"], _SUSPECTS)
    nodes, failing = np.union1d(subject.outcome.hotspots, widest), {}
    for keys in subject.rivals("rule-sensitive"):
        if keys["mean_stress"] != own:
            trial = subject.trial(nodes, keys=keys)
            if (trial.rank > subject.limit).any():
                row = np.nanargmax(trial.rank)
                failing[keys["mean_stress"]] = float(trial.value[row]), int(nodes[row])
    if not failing:
        return
    life, node = min(failing.values())
    others = " and ".join(
        f"{measure.short(value)} by {rule}" for rule, (value, _) in failing.items()
    )
    message = (
        f"The PASS hangs on the mean-stress rule. By {own} the result is "
        f"{measure.words(subject.value(subject.worst))}, but {subject.name(node)} has {others}, "
        f"against {number(measure.needed or 0, 6)} required. Lower the stress, or justify the rule."
    )
    yield subject.notice("rule-sensitive", [node], message, **{measure.key: life})
