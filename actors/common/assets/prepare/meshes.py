"""Small operations on meshes of quads."""

from typing import Any

import numpy as np
from makehuman import Floats, Indices
from numpy.typing import NDArray


def edges_of(quads: Indices) -> Indices:
    return np.asarray(np.c_[quads.ravel(), np.roll(quads, -1, 1).ravel()])


def relax(values: Floats, edges: Indices, is_free: NDArray[np.bool_], share: float) -> None:
    """Moves each free vertex's value that share of the way to its neighbours' mean."""
    sums = np.zeros_like(values)
    np.add.at(sums, edges.ravel(), values[edges[:, ::-1].ravel()])
    counts = np.bincount(edges.ravel(), minlength=len(values))
    values[is_free] += share * (sums[is_free] / counts[is_free, None] - values[is_free])


def fan(quads: Indices, is_on_hole: NDArray[np.bool_], middle: int) -> Indices:
    edges = edges_of(quads)
    edges = edges[is_on_hole[edges].all(1)]
    edges = edges[~(edges[:, None] == edges[:, ::-1]).all(2).any(1)]
    return np.asarray(np.c_[edges[:, ::-1], np.full(len(edges), middle)])


def compacted(groups: list[Indices]) -> tuple[Indices, list[Indices]]:
    """The vertices that the groups of polygons use, the first group's first, and the polygons renumbered to suit."""
    used = np.array(list(dict.fromkeys(np.concatenate([np.unique(quads) for quads in groups]).tolist())))
    numbers = np.zeros(used.max() + 1, np.int64)
    numbers[used] = np.arange(len(used))
    return used, [numbers[quads] for quads in groups]


def triangles(quads: Indices) -> Indices:
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def metres(millimetres: Floats) -> Any:
    return (millimetres / 1000).round(5).tolist()
