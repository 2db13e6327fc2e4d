"""Two rows of teeth, as curved strips to be painted. MakeHuman's own are only blocks to fit others to."""

from dataclasses import dataclass

import numpy as np
from makehuman import Floats, Indices

COLUMNS = 21
HALF_WIDTH = 26.0
# Millimetres by which a row falls back, for each square millimetre from the middle.
CURVE = 0.038
# The same by which it rises, which gives a smile its arc.
ARC = 0.006


@dataclass
class Row:
    """Heights and depths are of its middle, in the template's space. Textures run from the gum to the edge."""

    gum: float
    edge: float
    front: float
    texture_rows: tuple[float, float]

    def strip(self) -> tuple[Floats, Floats, Indices]:
        """Positions, texture coordinates and quads."""
        x = np.linspace(-HALF_WIDTH, HALF_WIDTH, COLUMNS)
        z = self.front - CURVE * x**2
        length = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(z)))]
        positions = np.vstack([np.c_[x, y + ARC * x**2, z] for y in (self.gum, self.edge)])
        uvs = np.vstack([np.c_[length / length[-1], np.full(COLUMNS, v)] for v in self.texture_rows])
        first = np.arange(COLUMNS - 1)
        quads = np.c_[first, first + COLUMNS, first + COLUMNS + 1, first + 1]
        return positions, uvs, quads if self.gum > self.edge else quads[:, ::-1]


UPPER = Row(gum=-54.0, edge=-72.5, front=22.5, texture_rows=(0.02, 0.31))
LOWER = Row(gum=-83.0, edge=-68.5, front=19.5, texture_rows=(0.35, 0.64))
