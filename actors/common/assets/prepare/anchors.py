"""Where some of MediaPipe's face landmarks lie on the template."""

from typing import Any

import numpy as np
from makehuman import Floats, Indices

# Rings of vertices, counted outward from the eye's socket and from the inside of the mouth.
LID_EDGE = 3
LIPS_MEET = 2
LIP_CORNER = 6
LIP_EDGE = 7

# The person's right and left landmark, and how far it is from the eye's inner corner to its outer one.
UPPER_LID = [(133, 362, 0.0), (158, 385, 0.33), (159, 386, 0.52), (160, 387, 0.73), (33, 263, 1.0)]
LOWER_LID = [(153, 380, 0.33), (145, 374, 0.52), (144, 373, 0.71)]
# The same from the middle of the mouth to its corner, by ring and by whether it is on the upper lip.
LIPS = {
    (LIPS_MEET, True): [(13, 13, 0.0), (81, 311, 0.44)],
    (LIPS_MEET, False): [(14, 14, 0.0), (178, 402, 0.46)],
    (LIP_EDGE, True): [(0, 0, 0.0), (39, 269, 0.56)],
    (LIP_EDGE, False): [(17, 17, 0.0), (181, 405, 0.53)],
    (LIP_CORNER, True): [(61, 291, 1.0)],
}
# The nose and the chin, by position.
POINTS = [
    (168, 168, (0, 3, 26)),
    (6, 6, (0, -6, 28)),
    (4, 4, (0, -33, 43)),
    (2, 2, (0, -47, 33)),
    (129, 358, (19, -39, 23)),
    (199, 199, (0, -100, 24)),
]


def anchors(positions: Floats, eye_rings: Floats | Indices, lip_rings: Floats | Indices, is_upper: Floats) -> list[Any]:
    """Each is a landmark's number, two vertices, and how far it lies from the first to the second."""
    found = {}
    for side, sign in enumerate((-1, 1)):
        outward = positions[:, 0] * sign
        own = np.flatnonzero(outward >= -1e-6)
        curves = [(eye_rings, LID_EDGE, True, UPPER_LID), (eye_rings, LID_EDGE, False, LOWER_LID)]
        curves += [(lip_rings, ring, upper, rows) for (ring, upper), rows in LIPS.items()]
        for numbers, ring, upper, rows in curves:
            loop = own[numbers[own] == ring]
            corners = loop[[outward[loop].argmin(), outward[loop].argmax()]]
            half = loop[(is_upper[loop] > 0.5) == upper]
            curve = np.union1d(half, corners if numbers is eye_rings else corners[1:])
            curve = curve[outward[curve].argsort()]
            for *landmarks, share in rows:
                place = np.interp(np.interp(share, [0, 1], outward[corners]), outward[curve], np.arange(len(curve)))
                first = min(int(place), len(curve) - 2)
                found[landmarks[side]] = (curve[first : first + 2].tolist(), place - first)
        for right, left, point in POINTS:
            nearest = int(own[np.linalg.norm(positions[own] - np.multiply(point, [sign, 1, 1]), axis=1).argmin()])
            found[(right, left)[side]] = ([nearest, nearest], 0.0)
    return [{"landmark": number, "between": pair, "share": share} for number, (pair, share) in sorted(found.items())]
