"""Where plastic and non-proportional loading meet, so that no notch rule really holds."""

import numpy as np

from lifemap.analysis.solver import Fields
from lifemap.data.notice import Notice
from lifemap.data.tensors import VON_MISES
from lifemap.methods.shared.life.solver import local_responses
from lifemap_kernels.damage.cycle import Method

MOST_SKEW = 0.1
MOST_PLASTIC = 0.1
"""The plastic strain at the peak, over the elastic strain."""


def yield_fields(
    method: Method, tensors: np.ndarray, spread: np.ndarray, at_peak: np.ndarray
) -> Fields:
    """`nonproportionality` and `nonproportional_yield` for [n, cases, 6] tensors.

    They are judged at [k, cases] load states far from each other, and at each node's [n, cases]
    loads at its peak.
    """
    units = tensors @ VON_MISES
    states = np.concatenate([spread @ units, at_peak[:, None] @ units], axis=1)
    squares = np.einsum("nsk,nsk->ns", states, states)
    peak = states[np.arange(len(states)), squares.argmax(axis=1)]
    largest = squares.max(axis=1, keepdims=True).clip(1e-300)
    along = np.einsum("nsk,nk->ns", states, peak) / largest
    skew = np.sqrt((squares / largest - along**2).max(axis=1).clip(0))
    elastic = np.minimum(method.factor * np.sqrt(largest[:, 0]), method.static_high)
    stress, strain = local_responses(method, elastic).T
    plastic = strain * method.cyclic.E > (1 + MOST_PLASTIC) * stress
    flag = plastic & (skew > MOST_SKEW)
    return {
        "nonproportionality": skew,
        "nonproportional_yield": flag.astype(float),
        "_local_von_mises": stress,
    }


def yield_warnings(fields: Fields, worst: float) -> list[Notice]:
    flagged = fields.get("nonproportional_yield", np.zeros(0)) > 0
    if not flagged.any():
        return []
    among = ", the worst among them" if (fields["damage"][flagged] >= worst).any() else ""
    nodes, fact = int(flagged.sum()), "under non-proportional loading"
    effect = "The notch rule is an estimate there, and extra hardening is left out, so"
    message = (
        f"{nodes} nodes yield {fact}{among}; they are marked in `nonproportional_yield`. "
        f"{effect} their lives may be too long."
    )
    alone = f"It yields {fact}. {effect} its life may be too long."
    return [Notice("non-proportional-yield", message, {"nodes": nodes}, alone)]
