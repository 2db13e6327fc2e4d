"""Takes from a nude body what clothes hide. Lengths are in millimetres."""

import numpy as np
from makehuman import Floats, Indices
from meshes import edges_of
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

# Only the nipples, the navel and the groin are modelled more finely than this.
FINE_EDGE = 9
BALL_RADIUS = 220
BALL_SPACING = 30


class Smoother:
    """Moves some vertices toward the mean of their neighbours."""

    def __init__(self, quads: Indices, is_free: Mask) -> None:
        edges = edges_of(quads)
        edges = edges[is_free[edges[:, 0]]]
        self.edges = edges[edges[:, 0].argsort(kind="stable")]
        self.free, self.starts, self.counts = np.unique(self.edges[:, 0], return_index=True, return_counts=True)

    def mean(self, of_edges: Floats) -> Floats:
        return np.asarray(np.add.reduceat(of_edges, self.starts) / self.counts[:, None])

    def steps(self, positions: Floats) -> Floats:
        return self.mean(positions[self.edges[:, 1]]) - positions[self.free]

    def edge_lengths(self, positions: Floats) -> Floats:
        spans = positions[self.edges[:, 1]] - positions[self.edges[:, 0]]
        return self.mean(np.linalg.norm(spans, axis=1, keepdims=True))


def drape(positions: Floats, quads: Indices, cover: Floats, middle: float) -> None:
    """Irons out fine detail, and spans the hollows in front of and behind the plane at `middle`, as cloth does.

    `cover` says how far each vertex takes part, from 0 to 1.
    """
    smoother = Smoother(quads, cover > 0)
    free = smoother.free
    for _ in range(60):
        is_fine = smoother.edge_lengths(positions) < FINE_EDGE
        positions[free] += 0.6 * smoother.steps(positions) * is_fine
    for _ in range(3):
        for facing in (1, -1):
            heights = (positions[free, 2] - middle) * facing
            share = cover[free] * np.clip((heights - 15) / 30, 0, 1)
            positions[free, 2] += facing * share * (closed(positions[free, :2], heights) - heights)
        for _ in range(2):
            positions[free] += 0.5 * smoother.steps(positions) * cover[free, None]


def closed(places: Floats, heights: Floats) -> Floats:
    """The heights at which a ball, rolled over these points, passes them: a morphological closing."""
    sides = zip(places.min(0) - BALL_RADIUS, places.max(0) + BALL_RADIUS, strict=True)
    centres = np.stack(np.meshgrid(*(np.arange(low, high, BALL_SPACING) for low, high in sides)), -1).reshape(-1, 2)
    sags = ((centres**2).sum(1)[:, None] - 2 * centres @ places.T + (places**2).sum(1)) / (2 * BALL_RADIUS)
    return np.asarray(((heights - sags).max(1, keepdims=True) + sags).min(0))
