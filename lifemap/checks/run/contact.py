"""`contact`: a result with contact is reversed or scaled, as only a linear one may be."""

from collections.abc import Iterator

from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice
from lifemap.job.tables import MPA_PER_UNIT

_SLACK = 0.05
"""Of the FE load."""


def check(subject: Subject) -> Iterator[Notice]:
    if not (evidence := subject.model.run.contact):
        return
    events, unit = subject.plan.loading.events, MPA_PER_UNIT[subject.plan.job.model.stress_unit]
    # A blend of results, such as a preload and a loaded step, has factors that add up to one.
    low = min(float(event.factors.min()) for event in events) / unit
    high = max(float(event.factors.sum(axis=0).max()) for event in events) / unit
    if low < -_SLACK:
        misuse = f"reverses it, to {low:.3g} times the FE load, as if a contact could carry tension"
    elif abs(high - 1) > _SLACK:
        misuse = f"scales it to {high:.3g} times the FE load, though contact is not linear"
    else:
        return
    message = (
        f"The FE run has contact ({evidence}), and the job {misuse}. Solve each extreme of the "
        "load as a step, and play the steps with `sequence`."
    )
    yield Notice("contact", message, {"least_factor": low, "largest_factor": high})
