"""Axes that belong to a node, so that a search does not depend on how the model lies in space."""

import numpy as np

from lifemap.data.tensors import COLUMNS, ROWS, matrices


def in_axes(tensors: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """[n, cases, 6] tensors in each node's [n, 3, 3] axes, which are rows."""
    turned = axes[:, None] @ matrices(tensors) @ axes[:, None].swapaxes(-1, -2)
    return np.ascontiguousarray(turned[..., ROWS, COLUMNS])


def node_axes(tensors: np.ndarray, normals: np.ndarray | None) -> np.ndarray:
    """[n, 3, 3] axes in rows, for [n, cases, 6] tensors at the loads' peaks.

    z is the surface normal, or where there is none, the direction that carries the least traction.
    With one case all three are principal axes, and z is the one nearest to that.
    """
    stress = matrices(tensors / np.abs(tensors).max(axis=(1, 2), keepdims=True).clip(1e-300))
    if tensors.shape[1] == 1:
        return _principal_axes(stress[:, 0], normals)
    z = np.linalg.eigh(np.einsum("ncij,ncjk->nik", stress, stress))[1][:, :, 0]
    if normals is not None:
        z = np.where(normals.any(axis=1, keepdims=True), normals, z)
        z = z / np.linalg.norm(z, axis=1, keepdims=True)
    # Two arbitrary mixes of the cases turn the axes about z, and settle their signs.
    cases = np.arange(1, tensors.shape[1] + 1)
    one, other = (np.einsum("ncij,c->nij", stress, np.sin(rate * cases)) for rate in (1.1, 2.7))
    u = np.cross(z, np.eye(3)[np.abs(z).argmin(axis=1)])
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    v = np.cross(z, u)
    angle = 0.5 * np.arctan2(2 * _form(u, one, v), _form(u, one, u) - _form(v, one, v))
    x = np.cos(angle) * u + np.sin(angle) * v
    y = np.cross(z, x)
    y, z = (np.where(_form(x, other, axis) < 0, -axis, axis) for axis in (y, z))
    return np.stack([x, y, z], axis=1)


def _form(u: np.ndarray, matrix: np.ndarray, v: np.ndarray) -> np.ndarray:
    return np.einsum("ni,nij,nj->n", u, matrix, v)[:, None]


def _principal_axes(stress: np.ndarray, normals: np.ndarray | None) -> np.ndarray:
    if normals is not None:  # between equal principal stresses, this picks out the normal
        stress = stress + 1e-7 * normals[:, :, None] * normals[:, None]
    values, vectors = np.linalg.eigh(stress)
    axes, claim = vectors.swapaxes(1, 2), np.abs(values)
    if normals is not None:
        nearest = np.abs(np.einsum("nik,nk->ni", axes, normals)).argmax(axis=1)
        known = np.flatnonzero(normals.any(axis=1))
        claim[known, nearest[known]] = -1.0
    order = np.argsort(-claim, axis=1, kind="stable")
    return np.take_along_axis(axes, order[:, :, None], axis=1)


def upright(vectors: np.ndarray) -> np.ndarray:
    """[n, 3] axes, each with the sign that makes its largest component positive."""
    largest = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=1)[:, None], axis=1)
    return np.where(largest < 0, -vectors, vectors)


def in_global_axes(vectors: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """[n, 3] directions that are given in each node's [n, 3, 3] axes."""
    return upright(np.einsum("ni,nij->nj", vectors, axes))
