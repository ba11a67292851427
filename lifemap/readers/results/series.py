"""Several results on one mesh, joined into one model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from lifemap.data.model import Case, Model
from lifemap.data.run import Run
from lifemap.errors import InputError

_SAME_PLACE = 1e-5
"""Nodes agree within this share of the model's size, which allows for six printed digits."""


def join(models: Sequence[Model], titles: Sequence[str], numbers: Sequence[int]) -> Model:
    """One model with the cases of all. `titles` say which file or step each is.

    The only case of the model numbered n is named "n". Several cases of one model are named
    "n:case". Titles and the cases' own names become aliases.
    """
    first = models[0]
    for other in models[1:]:
        _require_same_mesh(first, other)
    cases = [
        _renamed(case, str(position), title, alone=len(model.cases) == 1)
        for model, title, position in zip(models, titles, numbers, strict=True)
        for case in model.cases
    ]
    return replace(
        first,
        cases=cases,
        run=reduce(Run.joined, (model.run for model in models)),
        mixed=any(model.mixed for model in models),
        sources=tuple(dict.fromkeys(path for model in models for path in model.sources)),
        warnings=list(dict.fromkeys(text for model in models for text in model.warnings)),
    )


def _renamed(case: Case, position: str, title: str, alone: bool) -> Case:
    own = (case.name, *case.aliases)
    prefixed = [f"{prefix}:{name}" for prefix in (position, title) for name in own]
    name = position if alone else prefixed[0]
    plain = [alias for alias in own if not alias.isdigit()]
    aliases = [*([title] if alone else []), *prefixed, *plain]
    return replace(
        case,
        name=name,
        label=f"{title}: {case.label or case.name}",
        aliases=tuple(alias for alias in dict.fromkeys(aliases) if alias != name),
    )


def _require_same_mesh(first: Model, other: Model) -> None:
    if cause := _difference(first, other):
        raise InputError(
            f"{other.name} is not on the same mesh as {first.name}: {cause}. "
            "Results that act together must come from one undeformed mesh."
        )


def _difference(first: Model, other: Model) -> str:
    a, b = first.mesh, other.mesh
    if len(a.points) != len(b.points):
        return f"it has {len(b.points)} nodes against {len(a.points)}"
    if not np.array_equal(a.node_ids, b.node_ids):
        return "its nodes are numbered differently"
    if not (
        np.array_equal(a.cell_types, b.cell_types)
        and np.array_equal(a.connectivity, b.connectivity)
    ):
        return "its elements differ"
    if not np.array_equal(a.points, b.points):
        moved = np.abs(a.points - b.points).max(axis=1)
        if moved.max() > _SAME_PLACE * np.abs(a.points).max():
            return f"node {a.node_ids[moved.argmax()]} is {moved.max():.3g} away from its place"
    faces = [None if model.sites is None else model.sites.face for model in (first, other)]
    if not np.array_equal(first.site_nodes, other.site_nodes) or (
        any(face is not None and face.any() for face in faces) and not np.array_equal(*faces)  # type: ignore[arg-type]
    ):
        return "it has stresses at other nodes, materials or shell faces"
    return ""
